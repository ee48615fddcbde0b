//! The tables that end `docs/fields.md` and `docs/layouts.md` are generated from the reader's own.

use std::collections::BTreeMap;

use super::*;
use crate::input::columns::layout::{CATALOGUE, Layout, Name, Names};
use crate::model::Standing;

const MARK: &str = "<!-- The rest is generated: UPDATE_DOCS=1 cargo test columns_page -->\n";

fn about(kind: Kind, target: &Target) -> &'static str {
    match (kind, target) {
        (Kind::OrgUnits, Target::Field(crate::model::Field::Description)) => "What the unit is for",
        (_, Target::Field(field)) => field.about(),
        (Kind::Users, Target::Action) => {
            "Blank, `create`, `update`, `delete`, `suspend`, `unsuspend`, `undelete` or `reset-password`"
        }
        (_, Target::Action) => "Blank, `create`, `update` or `delete`",
        (Kind::Aliases, Target::Email) => "The user or group that holds the alias",
        (Kind::Licenses, Target::Email) => "The user who is to hold it",
        (_, Target::Email) => "The primary address; a bare name gets the domain",
        (_, Target::NewEmail) => "Renames the account",
        (_, Target::NewEmployeeId) => "Changes the account's `employee_id`",
        (_, Target::Password) => "Taken exactly as written; `****` means none",
        (_, Target::HashFunction) => {
            "`MD5`, `SHA-1` or `crypt`: the password cell is then a digest"
        }
        (_, Target::Aliases) => "Aliases to add",
        (_, Target::Groups) => "Groups to join",
        (_, Target::Id) => "Google's id; read only from an export folder",
        (_, Target::License) => "A SKU's id or name; see [licences](licenses.md)",
        (_, Target::Licenses) => "[Licences](licenses.md) to assign; read only with `--licenses`",
        (_, Target::TransferTo) => {
            "Who [gets a leaver's files](leavers.md): an address, or `manager`"
        }
        (_, Target::WelcomeTo) => "Where the welcome mail goes",
        (_, Target::Alias) => "The other address",
        (_, Target::Group) => "The group's address",
        (_, Target::Member) => {
            "A user, group or outside address; `*` is everyone in the organisation"
        }
        (_, Target::Role) => {
            "`member`, `manager` or `owner`; blank adds as a member and never demotes"
        }
        (_, Target::OwnerOnly) => "An owner who is not a member (Provisioning API only)",
        (_, Target::Schema) => "The custom schema's name",
        (_, Target::Definition) => "JSON: its display name and fields",
        (_, Target::Status(_)) => "See [status words](layouts.md#status-words)",
        (_, Target::TerminationDate) => "The person has left once this day has passed",
        (_, Target::HireDate) => "The first day, for `--create-ahead` and to tell a rehire",
        (_, Target::ManagerId) => "The manager's `employee_id`",
        (_, Target::ManagerAddress) => "The manager's address, name or logon name",
        (_, Target::NewStatus) => "`Active`, `Suspended` or `Archived`",
        (_, Target::Type) => "`CUSTOMER` with no address is everyone in the organisation",
        (_, Target::FullName) => {
            "A [whole name](columns.md#whole-names), if the row has no first and last name"
        }
        (_, Target::LastNamePrefix) => "What comes before the last name, such as `van der`",
        (_, Target::SecondLastName) => "What comes after the last name",
        (_, Target::GroupNames) => "Groups to join, by names such as `Project Management`",
    }
}

fn listed(names: &[Name], joint: &str) -> String {
    names
        .iter()
        .map(|name| format!("`{}`", name.text.trim_start_matches('=')))
        .collect::<Vec<_>>()
        .join(joint)
}

fn names_of(by_kind: &BTreeMap<Kind, Names>, kind: Kind) -> &[(Target, Vec<Name>)] {
    by_kind.get(&kind).map_or(&[], |names| &names.0)
}

/// The cell of the column "Also read from".
fn other_names(kind: Kind, wanted: &Target) -> String {
    let mut lists = Vec::new();
    for (by_kind, condition) in [
        (&CATALOGUE.names, ""),
        (&CATALOGUE.fallback_names, "if no other column has it, "),
    ] {
        for (target, names) in names_of(by_kind, kind) {
            if target == wanted {
                lists.push(format!("{condition}{}", listed(names, ", ")));
            }
        }
    }
    for (target, names) in &CATALOGUE.likely_names.0 {
        if kind == Kind::Users && target == wanted {
            lists.push(format!("if the values fit, {}", listed(names, ", ")));
        }
    }
    lists.join("; ")
}

fn targets_of(kind: Kind) -> Vec<Target> {
    let mut targets = Target::own(kind);
    for (target, _) in names_of(&CATALOGUE.names, kind) {
        if !targets.contains(target) {
            targets.push(target.clone());
        }
    }
    if kind == Kind::Users {
        let likely = CATALOGUE.likely_names.0.iter().map(|(target, _)| target);
        for target in likely.chain([&Target::GroupNames]) {
            if !targets.contains(target) {
                targets.push(target.clone());
            }
        }
    }
    targets
}

fn kind_section(kind: Kind) -> Vec<String> {
    let mut lines = vec![
        format!("\n### {}\n", kind.name()),
        "| Column | Holds |".to_owned(),
        "| --- | --- |".to_owned(),
    ];
    for target in targets_of(kind) {
        lines.push(format!(
            "| `{}` | {} |",
            target.name(),
            about(kind, &target)
        ));
    }
    lines
}

fn other_names_section() -> Vec<String> {
    let mut lines = vec![
        "\n## Other names of columns\n".to_owned(),
        "| Kind of file | Column | Also read from |".to_owned(),
        "| --- | --- | --- |".to_owned(),
    ];
    for kind in Kind::ALL {
        for target in targets_of(kind) {
            let names = other_names(kind, &target);
            if !names.is_empty() {
                lines.push(format!(
                    "| {} | `{}` | {names} |",
                    kind.name(),
                    target.name()
                ));
            }
        }
    }
    lines
}

fn status_section() -> Vec<String> {
    let mut lines = vec![
        "\n## Status words\n".to_owned(),
        "| Field | Current | Left | Dormant | Guest |".to_owned(),
        "| --- | --- | --- | --- | --- |".to_owned(),
    ];
    for (name, status) in &CATALOGUE.statuses {
        let [mut current, mut left, dormant, guest] =
            status.lists().map(|(_, words)| listed(words, ", "));
        if let Some(yes) = status.yes {
            let [here, gone] = if yes == Standing::Current {
                ["yes", "no"]
            } else {
                ["no", "yes"]
            };
            current = format!("Any {here}, {current}")
                .trim_end_matches(", ")
                .to_owned();
            left = format!("Any {gone}, {left}");
        }
        lines.push(format!(
            "| `{name}` | {current} | {left} | {dormant} | {guest} |"
        ));
    }
    lines
}

fn layout_section(layout: &Layout) -> Vec<String> {
    let marks: Vec<String> = layout
        .when
        .iter()
        .map(|names| listed(names, " with "))
        .collect();
    let mut lines = vec![
        format!("\n### {}\n", layout.name),
        format!("- Known by: {}", marks.join("; or ")),
    ];
    for (target, names) in &layout.columns.0 {
        lines.push(format!(
            "- `{}` from {}",
            target.name(),
            listed(names, ", then ")
        ));
    }
    if !layout.passed_over.is_empty() {
        lines.push(format!(
            "- Passed over: {}",
            listed(&layout.passed_over, ", ")
        ));
    }
    lines
}

/// Compares the end of a page with `lines`, or rewrites it under `UPDATE_DOCS`.
fn check_page(page: &str, lines: &[String]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(page);
    let text = fs::read_to_string(&path).unwrap().replace('\r', "");
    let (prose, generated) = text.split_once(MARK).expect("the page has its mark");
    let wanted = lines.join("\n") + "\n";
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, format!("{prose}{MARK}{wanted}")).unwrap();
    } else {
        assert!(
            generated == wanted,
            "{page} is out of date: run UPDATE_DOCS=1 cargo test columns_page"
        );
    }
}

#[test]
fn columns_page_is_true_to_the_code() {
    let mut lines = vec!["\n## Columns by kind".to_owned()];
    lines.extend(Kind::ALL.into_iter().flat_map(kind_section));
    check_page("docs/fields.md", &lines);
}

#[test]
fn layouts_beside_the_columns_page_are_true_to_the_code() {
    let mut lines = other_names_section();
    lines.extend(status_section());
    lines.push("\n## Layouts".into());
    lines.extend(CATALOGUE.layouts.iter().flat_map(layout_section));
    check_page("docs/layouts.md", &lines);
}

//! The report's words for the model's terms.

use std::borrow::Cow;

use super::Report;
use crate::model::{Attention, Difference, Field, FieldType, Kind, ResultRow, Status};

pub const ATTENTIONS: [Attention; 3] = [
    Attention::NewAdmin,
    Attention::Removal,
    Attention::Unsuspension,
];

pub fn title(report: &Report) -> String {
    let what = match (report.is_plan, report.command) {
        (true, "undo") => "Plan to undo changes to",
        (false, "undo") => "Results of undoing changes to",
        (true, _) => "Plan for",
        (false, _) => "Results for",
    };
    format!("{what} {}", report.domain)
}

/// For all the rows with this status.
pub fn status(status: Status, is_plan: bool) -> &'static str {
    let (planned, done) = match status {
        Status::Created => ("Will be created or added", "Created or added"),
        Status::Updated => ("Will be changed", "Changed"),
        Status::Deleted => ("Will be deleted or removed", "Deleted or removed"),
        Status::Unchanged => ("No change needed", "No change needed"),
        Status::Failed => ("Cannot be done", "Failed"),
        Status::Skipped => ("Will be skipped", "Skipped"),
        Status::Pending => ("Not done yet", "Not done yet"),
    };
    if is_plan { planned } else { done }
}

/// For one row, in the most exact word.
pub fn outcome(row: &ResultRow, is_plan: bool) -> &'static str {
    let suspends = |difference: &Difference| {
        difference.field == Field::Suspended.name() && difference.new == "true"
    };
    let (planned, done) = match (row.status, row.kind) {
        (Status::Created, Kind::Members | Kind::Aliases) => ("Will be added", "Added"),
        (Status::Created, _) => ("Will be created", "Created"),
        (Status::Deleted, Kind::Members | Kind::Aliases) => ("Will be removed", "Removed"),
        (Status::Deleted, _) => ("Will be deleted", "Deleted"),
        (Status::Updated, _) if row.differences.iter().any(suspends) => {
            ("Will be suspended", "Suspended")
        }
        (other, _) => return status(other, is_plan),
    };
    if is_plan { planned } else { done }
}

pub struct Noun {
    pub one: &'static str,
    pub many: &'static str,
}

pub fn kind(kind: Kind) -> Noun {
    let (one, many) = match kind {
        Kind::Users => ("Account", "Accounts"),
        Kind::Aliases => ("Extra address", "Extra addresses (aliases)"),
        Kind::Groups => ("Group", "Groups"),
        Kind::Members => ("Group member", "Group members"),
        Kind::OrgUnits => ("Org unit", "Org units"),
        Kind::Schemas => ("Set of custom fields", "Sets of custom fields"),
    };
    Noun { one, many }
}

pub struct Mark {
    /// The value in the filter, beside the names of the statuses.
    pub name: &'static str,
    pub noun: Noun,
    pub meaning: &'static str,
}

pub fn attention(attention: Attention) -> Mark {
    let (name, one, many, meaning) = match attention {
        Attention::NewAdmin => (
            "admin",
            "New admin",
            "New admins",
            "An admin has full control of every account and setting.",
        ),
        Attention::Removal => (
            "removal",
            "Removal",
            "Removals",
            "Deleted, suspended, or taken out of a group.",
        ),
        Attention::Unsuspension => (
            "unsuspension",
            "Unsuspension",
            "Unsuspensions",
            "A suspended account can sign in again.",
        ),
    };
    Mark {
        name,
        noun: Noun { one, many },
        meaning,
    }
}

/// Who or what the row is about.
pub fn subject(row: &ResultRow) -> Cow<'_, str> {
    match row
        .key
        .split_once(' ')
        .filter(|_| row.kind == Kind::Members)
    {
        Some((group, "*")) => format!("everyone in the organisation\nin {group}").into(),
        Some((group, member)) => format!("{member}\nin {group}").into(),
        None => row.key.as_str().into(),
    }
}

/// The row's detail, less the phrases that only repeat the old and new values shown beside it.
pub fn detail(row: &ResultRow) -> Cow<'_, str> {
    let mut detail = Cow::from(&row.detail);
    for Difference { field, old, new } in row
        .differences
        .iter()
        .filter(|_| row.status == Status::Updated)
    {
        if let Some((before, after)) =
            detail.split_once(&format!("set {field} from \"{old}\" to \"{new}\""))
        {
            let rest = match after.strip_prefix(", ") {
                Some(after) => [before, after].concat(),
                None => [before.trim_end_matches(", "), after].concat(),
            };
            detail = rest.trim_start_matches("; ").to_owned().into();
        }
    }
    detail
}

/// The field, the old value and the new: `Suspended`, `no`, `yes`.
pub fn difference(Difference { field, old, new }: &Difference) -> [Cow<'_, str>; 3] {
    let is_flag = Field::named(field).is_some_and(|field| field.field_type() == FieldType::Flag);
    let [old, new] = [old, new].map(|value| match value.as_str() {
        "true" if is_flag => "yes",
        "false" if is_flag => "no",
        value => value,
    });
    let mut name = field.clone();
    // A name with a dot is the user's own.
    if !name.contains('.') {
        name = name.replace('_', " ");
        name.get_mut(..1)
            .into_iter()
            .for_each(str::make_ascii_uppercase);
    }
    [name.into(), old.into(), new.into()]
}

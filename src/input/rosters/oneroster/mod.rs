//! OneRoster 1.1 and 1.2: tables that refer to each other by id, joined into users, groups and members.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};

use crate::input::{
    Input, Options,
    cells::{self, Cell, Mode, quoted},
    columns::claims::{Column, Use},
    columns::header::{Header, Hints, NOT_FOUND},
    columns::layout::{Heading, key},
    columns::sheet::{Loaded, Sheet},
    formats::table::{Table, TableRow},
    options::template::Style,
    rows::reader::nothing,
    rows::shape::Shape,
};
use crate::model::{
    Action, Address, Fault, Kind, MemberRecord, MemberRef, Record, Role, Row, RowId, parse_flag,
};

const GUEST_ROLES: [&str; 3] = ["guardian", "parent", "relative"];
/// A longer id, such as a GUID, enters a group's address as a digest.
const LONGEST_ID: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Manifest,
    Users,
    Roles,
    Classes,
    Enrollments,
    /// Orgs, courses, sessions, demographics and the like.
    Other,
}

impl Part {
    pub fn of(table: &Table) -> Option<Self> {
        let keys: Vec<String> = table
            .rows_from(0)
            .next()?
            .cells()
            .filter(|cell| cell.len() < 40)
            .map(key)
            .collect();
        let has = |name: &str| keys.iter().any(|key| key == name);
        Some(match () {
            () if has("propertyname") && has("value") => Self::Manifest,
            // With `person_status` it is a file of failed rows, already joined.
            () if !has("sourcedid") || has("personstatus") => return None,
            () if has("givenname") => Self::Users,
            () if has("classsourcedid") && has("usersourcedid") => Self::Enrollments,
            () if has("usersourcedid") && has("role") => Self::Roles,
            () if has("title")
                && (has("classcode") || has("classtype") || has("schoolsourcedid")) =>
            {
                Self::Classes
            }
            () if has("email") || has("firstname") => return None,
            () => Self::Other,
        })
    }
}

/// One table of the set, with its columns found by name.
struct Joined {
    sheet: Sheet,
    shape: Shape,
    columns: HashMap<String, usize>,
}

impl Joined {
    fn new(loaded: Loaded, kind: Kind) -> Self {
        let mut sheet = Sheet::bare(loaded, kind);
        let column = |cell| Column {
            heading: Heading::new(cell),
            used: Use::PassedOver,
        };
        sheet.columns = sheet.table.row(0).cells().map(column).collect();
        let columns = sheet
            .columns
            .iter()
            .enumerate()
            .map(|(at, column)| (column.heading.key.clone(), at))
            .collect();
        Self {
            shape: Shape::of(&sheet),
            sheet,
            columns,
        }
    }

    fn cell<'a>(&self, row: TableRow<'a>, key: &str) -> &'a str {
        self.columns
            .get(key)
            .map_or("", |at| cells::trim(row.cell(*at)))
    }

    /// Whether the row is to be deleted, or why that cannot be told.
    fn is_deleted(&self, index: usize) -> Result<bool, Fault> {
        if let Some(fault) = self.shape.fault(&self.sheet, index) {
            return Err(fault);
        }
        match self.cell(self.sheet.table.row(index), "status") {
            word if ["", "active"].contains(&key(word).as_str()) => Ok(false),
            word if ["tobedeleted", "inactive"].contains(&key(word).as_str()) => Ok(true),
            word => Err(fault(
                "status",
                format!(
                    "{} is not a status; use active or tobedeleted",
                    quoted(word)
                ),
            )),
        }
    }

    fn rows(&self) -> impl Iterator<Item = (usize, TableRow<'_>)> {
        (1..).zip(self.sheet.rows())
    }

    /// Reads `table`, which has a row in our own columns for each of this one's, and returns the first row's id.
    fn add_as(&self, table: Table, input: &mut Input, options: &Options) -> Result<RowId> {
        let hints = Hints {
            kind: Some(self.sheet.kind),
            title: "",
        };
        let header = Header::find(&table, hints, options).context(NOT_FOUND)?;
        let first = input.desired.rows.len();
        let sheet = Sheet::new(self.sheet.origin_of(table), &header, options)
            .with_context(|| format!("cannot read {}", self.sheet.name))?;
        input.add(sheet);
        Ok(first)
    }
}

fn fault(column: &str, message: String) -> Fault {
    Fault {
        column: Some(column.into()),
        message,
    }
}

/// Adds the tables of one folder.
pub fn read(parts: Vec<(Part, Loaded)>, input: &mut Input, options: &Options) -> Result<()> {
    let mut set: Vec<(Part, Joined)> = Vec::new();
    for (part, loaded) in parts.into_iter().filter(|(part, _)| *part != Part::Other) {
        if let Some((_, twin)) = set.iter().find(|(other, _)| *other == part) {
            bail!(
                "{} and {} are the same OneRoster table; keep each set in a folder of its own",
                twin.sheet.name,
                loaded.name
            );
        }
        let kind = match part {
            Part::Classes => Kind::Groups,
            Part::Enrollments => Kind::Members,
            _ => Kind::Users,
        };
        set.push((part, Joined::new(loaded, kind)));
    }
    let mut take = |part| {
        set.iter()
            .position(|(each, _)| *each == part)
            .map(|at| set.remove(at).1)
    };
    let [manifest, users, roles, classes, enrollments] = [
        Part::Manifest,
        Part::Users,
        Part::Roles,
        Part::Classes,
        Part::Enrollments,
    ]
    .map(&mut take);
    if let Some(manifest) = manifest {
        let present = [
            ("users", &users),
            ("roles", &roles),
            ("classes", &classes),
            ("enrollments", &enrollments),
        ];
        read_manifest(&manifest, &present, input);
    }
    if let Some(enrollments) = &enrollments {
        let name = &enrollments.sheet.name;
        ensure!(
            input.is_delta || users.is_some() && classes.is_some(),
            "cannot read {name}: OneRoster enrolments refer to users.csv and classes.csv; give the whole folder or zip"
        );
    }
    let people = users
        .as_ref()
        .map(|users| add_users(users, roles.as_ref(), input, options))
        .transpose()?;
    let groups = classes
        .as_ref()
        .map(|classes| add_classes(classes, input, options))
        .transpose()?;
    if let Some(enrollments) = enrollments {
        add_enrollments(
            enrollments,
            &people.unwrap_or_default(),
            &groups.unwrap_or_default(),
            input,
        );
    }
    Ok(())
}

fn read_manifest(manifest: &Joined, present: &[(&str, &Option<Joined>)], input: &mut Input) {
    let name = &manifest.sheet.name;
    let mut is_delta = false;
    for (file, table) in present {
        let row = manifest
            .sheet
            .rows()
            .find(|row| key(manifest.cell(*row, "propertyname")) == format!("file{file}"));
        let mode = row
            .map(|row| key(manifest.cell(row, "value")))
            .unwrap_or_default();
        is_delta |= mode == "delta";
        if table.is_none() && ["bulk", "delta"].contains(&mode.as_str()) {
            input
                .warnings
                .push(format!("{name}: it lists {file}.csv, which is missing"));
        }
    }
    if is_delta {
        input.is_delta = true;
        input.warnings.push(format!(
            "{name}: this is a delta, which lists only changes, so nobody is absent from it"
        ));
    }
}

/// Each person's role in 1.2: the primary one, but any other before a guardian's.
fn main_roles(roles: &Joined) -> Result<HashMap<&str, &str>> {
    let mut best: HashMap<&str, (_, &str)> = HashMap::new();
    for (index, row) in roles.rows() {
        // A guardian whose role is lost would get an account.
        let is_deleted = match roles.is_deleted(index) {
            Ok(is_deleted) => is_deleted,
            Err(fault) => bail!(
                "cannot read {}: line {}: {fault}",
                roles.sheet.name,
                row.line()
            ),
        };
        let role = roles.cell(row, "role");
        let ranked = (
            (
                is_deleted,
                is_guest(role),
                key(roles.cell(row, "roletype")) != "primary",
            ),
            role,
        );
        let held = best
            .entry(roles.cell(row, "usersourcedid"))
            .or_insert(ranked);
        *held = ranked.min(*held);
    }
    Ok(best
        .into_iter()
        .map(|(user, (_, role))| (user, role))
        .collect())
}

fn is_guest(role: &str) -> bool {
    GUEST_ROLES
        .iter()
        .any(|guest| guest.eq_ignore_ascii_case(role))
}

/// Returns each person's row by `sourcedId`; `None` if the id is used twice.
fn add_users<'a>(
    users: &'a Joined,
    roles: Option<&Joined>,
    input: &mut Input,
    options: &Options,
) -> Result<HashMap<&'a str, Option<RowId>>> {
    let has_role = users.columns.contains_key("role");
    ensure!(
        has_role || roles.is_some() || input.is_delta,
        "cannot read {}: without roles.csv, pupils cannot be told from guardians; \
         give the whole OneRoster folder or zip",
        users.sheet.name
    );
    let roles = roles.map(main_roles).transpose()?.unwrap_or_default();
    let kept: Vec<usize> = (0..users.sheet.columns.len())
        .filter(|at| users.sheet.columns[*at].heading.key != "role")
        .collect();
    let heading = |at: &usize| match &users.sheet.columns[*at].heading {
        heading if heading.key == "givenname" => "first_name",
        heading if heading.key == "familyname" => "last_name",
        heading => &heading.text,
    };
    let mut table = Table::default();
    table.push_row(
        ["employee_id", "person_status", "role"]
            .into_iter()
            .chain(kept.iter().map(heading)),
        users.sheet.table.row(0).line(),
    )?;
    let mut faults = Vec::new();
    for (index, row) in users.rows() {
        let id = users.cell(row, "sourcedid");
        let role = if has_role {
            users.cell(row, "role")
        } else {
            roles.get(id).copied().unwrap_or_default()
        };
        let has_left =
            users
                .is_deleted(index)
                .and_then(|is_deleted| match users.cell(row, "enableduser") {
                    word if is_deleted || parse_flag(word) == Some(false) => Ok(true),
                    word if !word.is_empty() && parse_flag(word).is_none() => Err(fault(
                        "enabledUser",
                        format!("{} is neither true nor false", quoted(word)),
                    )),
                    _ if role.is_empty() => Err(fault(
                        "role",
                        "the person has no role, so may be a guardian; give one".into(),
                    )),
                    _ => Ok(false),
                });
        let status = match has_left {
            // No status has this word, so the row fails again until someone has looked at it.
            Err(fault) => {
                faults.push((index - 1, fault));
                "unknown"
            }
            Ok(_) if is_guest(role) => "guest",
            Ok(true) => "left",
            Ok(false) => "current",
        };
        let number = Some(users.cell(row, "identifier"))
            .filter(|number| !number.is_empty())
            .unwrap_or(id);
        table.push_row(
            [number, status, role]
                .into_iter()
                .chain(kept.iter().map(|at| row.cell(*at))),
            row.line(),
        )?;
    }
    let first = users.add_as(table, input, options)?;
    for (offset, fault) in faults {
        let Some(row) = input.desired.rows.get_mut(first + offset) else {
            continue;
        };
        if fault.column.is_none() {
            // The row's cells may be in the wrong columns.
            row.record = Record::User(Box::default());
        }
        row.faults = vec![fault];
    }
    let mut people = HashMap::new();
    for (index, row) in users.rows().take(input.desired.rows.len() - first) {
        people
            .entry(users.cell(row, "sourcedid"))
            .and_modify(|id| *id = None)
            .or_insert(Some(first + index - 1));
    }
    Ok(people)
}

/// A class's code and id. Codes repeat across schools and terms, and the name must not depend on any other row.
fn class_name(classes: &Joined, row: TableRow, umlauts: bool) -> String {
    let safe = |text| Style::Group { umlauts }.apply(Cell::read(text, Mode::Ordinary).text());
    let (mut code, id) = (
        safe(classes.cell(row, "classcode")),
        classes.cell(row, "sourcedid"),
    );
    code.truncate(Address::MAX_NAME - LONGEST_ID - 2);
    let id = match safe(id) {
        plain if plain.len() <= LONGEST_ID && plain.eq_ignore_ascii_case(id) => plain,
        _ => hex::encode(&Sha256::digest(id)[..5]),
    };
    let code = code.trim_end_matches(['.', '-']);
    if code.is_empty() || id.is_empty() || code == id {
        id
    } else {
        format!("{code}-{id}")
    }
}

struct Class {
    group: Address,
    is_deleted: bool,
}

/// Returns each class by `sourcedId`; `None` if its row is bad or the id is used twice.
fn add_classes<'a>(
    classes: &'a Joined,
    input: &mut Input,
    options: &Options,
) -> Result<HashMap<&'a str, Option<Class>>> {
    let mut table = Table::default();
    let extra = [
        "sourcedId",
        "classCode",
        "title",
        "grades",
        "schoolSourcedId",
    ];
    table.push_row(
        ["group", "name"].into_iter().chain(extra),
        classes.sheet.table.row(0).line(),
    )?;
    for row in classes.sheet.rows() {
        let name = &*class_name(classes, row, options.umlauts);
        // The dash keeps a row with neither name nor title from counting as blank.
        let title = Some(classes.cell(row, "title"))
            .filter(|title| !title.is_empty() || !name.is_empty())
            .unwrap_or("-");
        table.push_row(
            [name, title]
                .into_iter()
                .chain(extra.map(|column| classes.cell(row, &key(column)))),
            row.line(),
        )?;
    }
    let first = classes.add_as(table, input, options)?;
    let mut groups = HashMap::new();
    let address = |row: &Row| {
        if let Record::Group(group) = &row.record {
            group.email.clone()
        } else {
            None
        }
    };
    let mut uses: HashMap<Address, usize> = HashMap::new();
    input.desired.rows[first..]
        .iter()
        .filter_map(address)
        .for_each(|group| *uses.entry(group).or_default() += 1);
    for ((index, cells), row) in classes.rows().zip(&mut input.desired.rows[first..]) {
        let group = address(row);
        let status = match group.as_ref().filter(|group| uses[*group] > 1) {
            Some(group) => Err(fault(
                "sourcedId",
                format!("another class also gets the address {group}; make them differ"),
            )),
            None => classes.is_deleted(index),
        };
        let class = match status {
            Ok(is_deleted) => group.map(|group| Class { group, is_deleted }),
            Err(fault) => {
                (row.record, row.faults) = (Record::Group(Box::default()), vec![fault]);
                None
            }
        };
        if let Some(Class {
            group,
            is_deleted: true,
        }) = &class
        {
            row.record = nothing(
                group.as_str(),
                "the class is marked tobedeleted; its group is kept",
            );
            row.faults.clear();
        }
        groups
            .entry(classes.cell(cells, "sourcedid"))
            .and_modify(|class| *class = None)
            .or_insert(class);
    }
    Ok(groups)
}

fn add_enrollments(
    enrollments: Joined,
    people: &HashMap<&str, Option<RowId>>,
    classes: &HashMap<&str, Option<Class>>,
    input: &mut Input,
) {
    let source = input.desired.sources.len();
    let mut rows = Vec::new();
    for (index, cells) in enrollments.rows() {
        let [class_id, user_id, role] =
            ["classsourcedid", "usersourcedid", "role"].map(|key| enrollments.cell(cells, key));
        let class = classes.get(class_id).and_then(Option::as_ref);
        let person = people.get(user_id).copied().flatten();
        let mut faults = Vec::new();
        let is_deleted = enrollments
            .is_deleted(index)
            .map_err(|fault| faults.push(fault))
            == Ok(true);
        let references = [
            ("classSourcedId", class_id, class.is_some(), "classes"),
            ("userSourcedId", user_id, person.is_some(), "users"),
        ];
        if faults.is_empty() {
            for (column, id, _, file) in references
                .into_iter()
                .filter(|(_, _, is_found, _)| !is_found)
            {
                faults.push(fault(
                    column,
                    format!(
                        "{} is not the id of one good row of {file}.csv; export the whole set",
                        quoted(id)
                    ),
                ));
            }
        }
        let member = MemberRecord {
            group: class.map(|class| class.group.clone()),
            member: person.map(MemberRef::Row),
            role: role.eq_ignore_ascii_case("teacher").then_some(Role::Owner),
        };
        let action = if is_deleted || class.is_some_and(|class| class.is_deleted) {
            Action::Delete
        } else {
            Action::Match
        };
        let record = if is_guest(role) {
            nothing(user_id, "a guardian or relative")
        } else {
            Record::Member(member)
        };
        rows.push(Row {
            source,
            line: cells.line(),
            action,
            record,
            faults,
        });
    }
    drop_replaced_removals(&mut rows);
    input.desired.rows.append(&mut rows);
    input.add_joined(enrollments.sheet);
}

/// An enrolment that was replaced by another is listed as both deleted and active, and the person stays.
fn drop_replaced_removals(rows: &mut [Row]) {
    let pair = |row: &Row| match &row.record {
        Record::Member(MemberRecord {
            group: Some(group),
            member: Some(MemberRef::Row(person)),
            ..
        }) => Some((group.clone(), *person)),
        _ => None,
    };
    let active: HashSet<_> = rows
        .iter()
        .filter(|row| row.action != Action::Delete)
        .filter_map(pair)
        .collect();
    for row in rows.iter_mut().filter(|row| row.action == Action::Delete) {
        if let Some((group, _)) = pair(row).filter(|pair| active.contains(pair)) {
            (row.action, row.record) = (
                Action::Match,
                nothing(
                    group.as_str(),
                    "another enrolment keeps the person in the class",
                ),
            );
        }
    }
}

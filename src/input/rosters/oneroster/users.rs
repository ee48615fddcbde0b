//! OneRoster's `users.csv`, with the `roles.csv` of version 1.2.

use std::collections::HashMap;

use anyhow::{Result, anyhow, ensure};

use super::table::{BySourcedId, RosterTable, fault_in};
use crate::{
    input::{
        cells::quoted,
        collected::Input,
        columns::heading::{Heading, key},
        formats::table::Table,
        options::Options,
    },
    model::{Fault, Record, RowId, parse_flag},
};

const GUEST_ROLES: [&str; 3] = ["guardian", "parent", "relative"];

/// Whether a role is one that gets no account.
pub fn is_guest(role: &str) -> bool {
    GUEST_ROLES
        .iter()
        .any(|guest| guest.eq_ignore_ascii_case(role))
}

/// Adds a row for each person, and returns those rows.
pub fn add<'a>(
    users: &'a RosterTable,
    roles: Option<&RosterTable>,
    input: &mut Input,
    options: &Options,
) -> Result<BySourcedId<'a, RowId>> {
    ensure!(
        users.has_column("role") || roles.is_some() || input.is_delta(),
        "cannot read {}: without roles.csv, pupils cannot be told from guardians; \
         give the whole OneRoster folder or zip",
        users.name()
    );
    let main_roles = roles.map(main_roles).transpose()?.unwrap_or_default();
    let (rewritten, faults) = rewrite(users, &main_roles)?;
    let ids = users.add_rewritten(rewritten, input, options)?;
    let rows = &mut input.desired.rows[ids.clone()];
    for (row, fault) in rows.iter_mut().zip(faults) {
        let Some(fault) = fault else {
            continue;
        };
        // A fault of the whole row means that its cells may be in the wrong columns.
        if fault.column.is_none() {
            row.record = Record::User(Box::default());
        }
        row.faults = Box::new([fault]);
    }
    let mut people = BySourcedId::new();
    for (row, id) in users.sheet.rows().zip(ids) {
        people.insert(users.cell(row, "sourcedid"), Some(id));
    }
    Ok(people)
}

/// The table in our own columns, and each row's fault. The other columns stay, for templates to use.
fn rewrite(
    users: &RosterTable,
    main_roles: &HashMap<&str, RoleRow>,
) -> Result<(Table, Vec<Option<Fault>>)> {
    let mut header = vec!["employee_id", "person_status", "role"];
    let mut kept_columns = Vec::new();
    for (index, column) in users.sheet.outline.columns.iter().enumerate() {
        if column.heading.key != "role" {
            header.push(our_heading(&column.heading));
            kept_columns.push(index);
        }
    }
    let mut table = Table::default();
    table.push_row(header, users.header_line())?;
    let mut faults = Vec::new();
    for (index, row) in users.sheet.rows().enumerate() {
        let sourced_id = users.cell(row, "sourcedid");
        let employee_id = match users.cell(row, "identifier") {
            "" => sourced_id,
            identifier => identifier,
        };
        let role = if users.has_column("role") {
            users.cell(row, "role")
        } else {
            main_roles.get(sourced_id).map_or("", |main| main.role)
        };
        let status = person_status(users, index, role);
        // No status has the word `unknown`, so the row fails again until someone has looked at it.
        let status_word = status.as_ref().copied().unwrap_or("unknown");
        faults.push(status.err());
        let own_cells = [employee_id, status_word, role];
        let kept_cells = kept_columns.iter().map(|column| row.cell(*column));
        table.push_row(own_cells.into_iter().chain(kept_cells), row.line())?;
    }
    Ok((table, faults))
}

fn our_heading(heading: &Heading) -> &str {
    match heading.key.as_str() {
        "givenname" => "first_name",
        "familyname" => "last_name",
        _ => &heading.text,
    }
}

/// The word for our `person_status` column.
fn person_status(users: &RosterTable, index: usize, role: &str) -> Result<&'static str, Fault> {
    let is_deleted = users.is_deleted(index)?;
    let enabled = users.cell(users.sheet.row(index), "enableduser");
    let has_left = is_deleted || parse_flag(enabled) == Some(false);
    if !has_left && !enabled.is_empty() && parse_flag(enabled).is_none() {
        let message = format!("{} is neither true nor false", quoted(enabled));
        return Err(fault_in("enabledUser", message));
    }
    if is_guest(role) {
        Ok("guest")
    } else if has_left {
        Ok("left")
    } else if role.is_empty() {
        let message = "the person has no role, so may be a guardian; give one";
        Err(fault_in("role", message))
    } else {
        Ok("current")
    }
}

/// One of a person's roles. The least, by the order of these fields, is their main one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RoleRow<'a> {
    is_deleted: bool,
    is_guest: bool,
    is_secondary: bool,
    role: &'a str,
}

/// By the person's `sourcedId`.
fn main_roles(roles: &RosterTable) -> Result<HashMap<&str, RoleRow<'_>>> {
    let mut main_roles = HashMap::new();
    for (index, row) in roles.sheet.rows().enumerate() {
        // A bad row stops the reading, as a guardian whose role is lost would get an account.
        let is_deleted = roles.is_deleted(index).map_err(|fault| {
            anyhow!("cannot read {}: line {}: {fault}", roles.name(), row.line())
        })?;
        let role = roles.cell(row, "role");
        let candidate = RoleRow {
            is_deleted,
            is_guest: is_guest(role),
            is_secondary: key(roles.cell(row, "roletype")) != "primary",
            role,
        };
        let person = roles.cell(row, "usersourcedid");
        let main = main_roles.entry(person).or_insert(candidate);
        *main = candidate.min(*main);
    }
    Ok(main_roles)
}

//! OneRoster's `classes.csv`: a group for each class.

use std::collections::HashMap;

use anyhow::Result;
use sha2::{Digest, Sha256};

use super::table::{BySourcedId, RosterTable, fault_in};
use crate::{
    input::{
        cells::{Cell, Mode},
        collected::Input,
        columns::heading::key,
        formats::table::{Table, TableRow},
        options::{
            Options,
            style::{Style, Umlauts},
        },
        rows::records::nothing,
    },
    model::{Address, Fault, Record, Row},
};

/// A longer id, such as a GUID, enters a group's address as a digest.
const LONGEST_ID: usize = 20;
/// The columns that stay, for templates to use.
const KEPT_COLUMNS: [&str; 5] = [
    "sourcedId",
    "classCode",
    "title",
    "grades",
    "schoolSourcedId",
];

pub struct Class {
    pub group: Address,
    pub is_deleted: bool,
}

/// Adds a row for each class, and returns the classes.
pub fn add<'a>(
    classes: &'a RosterTable,
    input: &mut Input,
    options: &Options,
) -> Result<BySourcedId<'a, Class>> {
    let rewritten = rewrite(classes, options.umlaut_spelling())?;
    let ids = classes.add_rewritten(rewritten, input, options)?;
    let rows = &mut input.desired.rows[ids];
    let mut uses: HashMap<Address, usize> = HashMap::new();
    for group in rows.iter().filter_map(group_address) {
        *uses.entry(group.clone()).or_default() += 1;
    }
    let mut found = BySourcedId::new();
    for (index, row) in rows.iter_mut().enumerate() {
        let is_deleted = match group_address(row) {
            Some(group) if uses[group] > 1 => {
                let message =
                    format!("another class also gets the address {group}; make them differ");
                Err(fault_in("sourcedId", message))
            }
            _ => classes.is_deleted(index),
        };
        let sourced_id = classes.cell(classes.sheet.row(index), "sourcedid");
        found.insert(sourced_id, apply_status(row, is_deleted));
    }
    Ok(found)
}

/// Fails the row of a bad class and voids that of a deleted one. `None` if the class has no group.
fn apply_status(row: &mut Row, is_deleted: Result<bool, Fault>) -> Option<Class> {
    let is_deleted = match is_deleted {
        Ok(is_deleted) => is_deleted,
        Err(fault) => {
            row.record = Record::Group(Box::default());
            row.faults = Box::new([fault]);
            return None;
        }
    };
    let group = group_address(row)?.clone();
    if is_deleted {
        let reason = "the class is marked tobedeleted; its group is kept";
        row.record = nothing(group.as_str(), reason);
        row.faults = Box::default();
    }
    Some(Class { group, is_deleted })
}

fn group_address(row: &Row) -> Option<&Address> {
    match &row.record {
        Record::Group(group) => group.email.as_ref(),
        _ => None,
    }
}

/// The table in our own columns.
fn rewrite(classes: &RosterTable, umlauts: Umlauts) -> Result<Table> {
    let mut table = Table::default();
    let header = ["group", "name"].into_iter().chain(KEPT_COLUMNS);
    table.push_row(header, classes.header_line())?;
    let kept_keys = KEPT_COLUMNS.map(key);
    for row in classes.sheet.rows() {
        let group = group_name(classes, row, umlauts);
        let mut title = classes.cell(row, "title");
        // A blank row would be dropped, and the rows after it would no longer line up with this table's.
        if group.is_empty() && title.is_empty() {
            title = "-";
        }
        let kept_cells = kept_keys.iter().map(|key| classes.cell(row, key));
        table.push_row(
            [group.as_str(), title].into_iter().chain(kept_cells),
            row.line(),
        )?;
    }
    Ok(table)
}

/// A class's code and id. Codes repeat across schools and terms, and the name must not depend on any other row.
fn group_name(classes: &RosterTable, row: TableRow, umlauts: Umlauts) -> String {
    let id = id_for_address(classes.cell(row, "sourcedid"), umlauts);
    let mut code = for_address(classes.cell(row, "classcode"), umlauts);
    code.truncate(Address::MAX_NAME - LONGEST_ID - 2);
    let code = code.trim_end_matches(['.', '-']);
    if code.is_empty() || id.is_empty() || code == id {
        id
    } else {
        format!("{code}-{id}")
    }
}

/// The id itself if an address can hold it, and otherwise a digest, so that no two ids become one.
fn id_for_address(id: &str, umlauts: Umlauts) -> String {
    let safe = for_address(id, umlauts);
    if safe.len() <= LONGEST_ID && safe.eq_ignore_ascii_case(id) {
        safe
    } else {
        hex::encode(&Sha256::digest(id)[..5])
    }
}

fn for_address(cell: &str, umlauts: Umlauts) -> String {
    Style::Group(umlauts).apply(Cell::read(cell, Mode::Ordinary).text())
}

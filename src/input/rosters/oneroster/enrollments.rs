//! OneRoster's `enrollments.csv`: a membership for each enrolment.

use std::collections::HashSet;

use super::{
    classes::Class,
    table::{BySourcedId, RosterTable, fault_in},
    users::is_guest,
};
use crate::{
    input::{cells::quoted, rows::records::nothing},
    model::{Action, Address, Fault, MemberRecord, MemberRef, Record, Role, Row, RowId},
};

/// One row for each of the table's. `source` is the table's index among the sources.
pub fn rows(
    enrollments: &RosterTable,
    source: usize,
    people: &BySourcedId<RowId>,
    classes: &BySourcedId<Class>,
) -> Vec<Row> {
    let mut rows = Vec::with_capacity(enrollments.sheet.row_count());
    for (index, cells) in enrollments.sheet.rows().enumerate() {
        let class_id = enrollments.cell(cells, "classsourcedid");
        let user_id = enrollments.cell(cells, "usersourcedid");
        let role = enrollments.cell(cells, "role");
        let class = classes.get(class_id);
        let person = people.get(user_id);
        let mut faults = Vec::new();
        let mut is_deleted = class.is_some_and(|class| class.is_deleted);
        match enrollments.is_deleted(index) {
            Err(fault) => faults.push(fault),
            Ok(is_marked) => {
                is_deleted |= is_marked;
                if class.is_none() {
                    faults.push(unknown_id("classSourcedId", class_id, "classes.csv"));
                }
                if person.is_none() {
                    faults.push(unknown_id("userSourcedId", user_id, "users.csv"));
                }
            }
        }
        let record = if is_guest(role) {
            nothing(user_id, "a guardian or relative")
        } else {
            Record::Member(MemberRecord {
                group: class.map(|class| class.group.clone()),
                member: person.copied().map(MemberRef::Row),
                role: role.eq_ignore_ascii_case("teacher").then_some(Role::Owner),
            })
        };
        rows.push(Row {
            source,
            line: cells.line(),
            action: if is_deleted {
                Action::Delete
            } else {
                Action::Match
            },
            record,
            faults: faults.into(),
        });
    }
    void_replaced_removals(&mut rows);
    rows
}

fn unknown_id(column: &str, id: &str, file: &str) -> Fault {
    let id = quoted(id);
    let message = format!("{id} is not the id of one good row of {file}; export the whole set");
    fault_in(column, message)
}

/// An enrolment that was replaced by another is listed as both deleted and active, and the person stays.
fn void_replaced_removals(rows: &mut [Row]) {
    let active: HashSet<(Address, RowId)> = rows
        .iter()
        .filter(|row| row.action != Action::Delete)
        .filter_map(group_and_person)
        .collect();
    for row in rows {
        if row.action == Action::Delete
            && let Some(membership) = group_and_person(row)
            && active.contains(&membership)
        {
            let (group, _) = membership;
            row.action = Action::Match;
            row.record = nothing(
                group.as_str(),
                "another enrolment keeps the person in the class",
            );
        }
    }
}

fn group_and_person(row: &Row) -> Option<(Address, RowId)> {
    match &row.record {
        Record::Member(MemberRecord {
            group: Some(group),
            member: Some(MemberRef::Row(person)),
            ..
        }) => Some((group.clone(), *person)),
        _ => None,
    }
}

//! A report with history lists someone who came back twice: as having left, and as current.

use std::collections::HashMap;

use crate::input::rows::reader::nothing;
use crate::model::{Action, Desired, Field, Record, Row, RowId, Standing, UserRecord};

fn person(row: &Row, standing: Standing) -> Option<&UserRecord> {
    match &row.record {
        Record::User(user) if user.standing == standing && row.action == Action::Match => {
            Some(user)
        }
        _ => None,
    }
}

/// The address and the id, each marked as which it is.
fn keys(user: &UserRecord) -> impl Iterator<Item = (bool, &str)> {
    let address = user.email.as_ref().map_or("", |email| email.as_str());
    [
        (true, address),
        (false, user.values.text(&Field::EmployeeId)),
    ]
    .into_iter()
    .filter(|(_, key)| !key.is_empty())
}

/// Whether two rows with one address are its former and its next holder.
fn are_two_people(a: &UserRecord, b: &UserRecord) -> bool {
    let agree =
        |field| Some(a.values.get(&field)?.to_lowercase() == b.values.get(&field)?.to_lowercase());
    agree(Field::EmployeeId) != Some(true)
        && [Field::FirstName, Field::LastName]
            .map(agree)
            .contains(&Some(false))
}

/// Voids each row of a leaver whom a current row lists too.
pub fn prefer_current_rows(desired: &mut Desired) {
    let with = |standing| {
        desired
            .rows
            .iter()
            .enumerate()
            .filter_map(move |(id, row)| Some((id, person(row, standing)?)))
    };
    let mut left: HashMap<(bool, &str), Vec<(RowId, &UserRecord)>> = HashMap::new();
    for (id, user) in with(Standing::Left).filter(|(id, _)| desired.rows[*id].faults.is_empty()) {
        keys(user).for_each(|key| left.entry(key).or_default().push((id, user)));
    }
    let mut voided = Vec::new();
    for (current, user) in with(Standing::Current).take_while(|_| !left.is_empty()) {
        for key in keys(user) {
            let reason = || {
                format!(
                    "left out: {} lists this person as current",
                    desired.place(current)
                )
            };
            let same = left
                .get(&key)
                .into_iter()
                .flatten()
                .filter(|(_, leaver)| !are_two_people(leaver, user));
            voided.extend(same.map(|(id, _)| (*id, nothing(key.1, &reason()))));
        }
    }
    for (id, record) in voided.into_iter().rev() {
        desired.rows[id].record = record;
    }
}

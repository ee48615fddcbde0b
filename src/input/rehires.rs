//! A report with history lists someone who came back twice: as having left, and as current.

use std::collections::HashMap;

use super::rows::nothing;
use crate::model::{Action, Desired, Field, Record, Row, RowId, Standing, UserRecord};

fn person(row: &Row, standing: Standing) -> Option<&UserRecord> {
    match &row.record {
        Record::User(user) if user.standing == standing && row.action == Action::Match => Some(user),
        _ => None,
    }
}

/// The address and the id, each marked as which it is.
fn keys(user: &UserRecord) -> impl Iterator<Item = (bool, &str)> {
    let address = user.email.as_ref().map_or("", |email| email.as_str());
    [(true, address), (false, user.values.text(&Field::EmployeeId))].into_iter().filter(|(_, key)| !key.is_empty())
}

/// Voids each row of a leaver whose address or id a current row has too.
pub fn prefer_current_rows(desired: &mut Desired) {
    let with =
        |standing| desired.rows.iter().enumerate().filter_map(move |(id, row)| Some((id, person(row, standing)?)));
    let mut left: HashMap<(bool, &str), Vec<RowId>> = HashMap::new();
    for (id, user) in with(Standing::Left).filter(|(id, _)| desired.rows[*id].faults.is_empty()) {
        keys(user).for_each(|key| left.entry(key).or_default().push(id));
    }
    let mut voided = Vec::new();
    for (current, user) in with(Standing::Current).take_while(|_| !left.is_empty()) {
        for key in keys(user) {
            let reason = || format!("left out: {} lists this person as current", desired.place(current));
            voided.extend(left.get(&key).into_iter().flatten().map(|id| (*id, nothing(key.1, &reason()))));
        }
    }
    for (id, record) in voided.into_iter().rev() {
        desired.rows[id].record = record;
    }
}

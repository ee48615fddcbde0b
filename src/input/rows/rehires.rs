//! A report with history lists someone who came back twice: as having left, and as current.

use std::collections::HashMap;

use super::records::nothing;
use crate::model::{Action, Desired, Field, Record, Row, RowId, Standing, UserRecord};

/// What two rows about one person have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Address(&'a str),
    EmployeeId(&'a str),
}

impl<'a> Key<'a> {
    fn all_of(user: &'a UserRecord) -> impl Iterator<Item = Self> {
        let address = user.email.as_ref().map_or("", |email| email.as_str());
        let id = user.values.text(&Field::EmployeeId);
        [Self::Address(address), Self::EmployeeId(id)]
            .into_iter()
            .filter(|key| !key.text().is_empty())
    }

    fn text(self) -> &'a str {
        match self {
            Self::Address(text) | Self::EmployeeId(text) => text,
        }
    }
}

type Leavers<'a> = HashMap<Key<'a>, Vec<(RowId, &'a UserRecord)>>;

/// Voids each row of a leaver whom a current row lists too.
pub fn prefer_current_rows(desired: &mut Desired) {
    for (id, record) in superseded_rows(desired) {
        desired.rows[id].record = record;
    }
}

/// Each such row, with the record that points to the first current row.
fn superseded_rows(desired: &Desired) -> HashMap<RowId, Record> {
    let leavers = leavers(desired);
    let mut superseded = HashMap::new();
    if leavers.is_empty() {
        return superseded;
    }
    for (current_id, row) in desired.rows.iter().enumerate() {
        let Some(current) = person(row, Standing::Current) else {
            continue;
        };
        for key in Key::all_of(current) {
            for (leaver_id, leaver) in leavers.get(&key).into_iter().flatten() {
                if are_two_people(leaver, current) {
                    continue;
                }
                superseded.entry(*leaver_id).or_insert_with(|| {
                    let place = desired.place(current_id);
                    nothing(
                        key.text(),
                        &format!("left out: {place} lists this person as current"),
                    )
                });
            }
        }
    }
    superseded
}

fn leavers(desired: &Desired) -> Leavers<'_> {
    let mut leavers = Leavers::new();
    for (id, row) in desired.rows.iter().enumerate() {
        if let Some(leaver) = person(row, Standing::Left)
            && row.faults.is_empty()
        {
            for key in Key::all_of(leaver) {
                leavers.entry(key).or_default().push((id, leaver));
            }
        }
    }
    leavers
}

/// The row's person, if they have this standing and the row names no action.
fn person(row: &Row, standing: Standing) -> Option<&UserRecord> {
    let user = row.user()?;
    (user.standing == standing && row.action == Action::Match).then_some(user)
}

/// Whether two rows with one address are its former and its next holder.
fn are_two_people(a: &UserRecord, b: &UserRecord) -> bool {
    let have_one_id = agree(a, b, &Field::EmployeeId) == Some(true);
    let names_differ = agree(a, b, &Field::FirstName) == Some(false)
        || agree(a, b, &Field::LastName) == Some(false);
    names_differ && !have_one_id
}

/// `None` unless both rows give the field.
fn agree(a: &UserRecord, b: &UserRecord, field: &Field) -> Option<bool> {
    Some(a.values.get(field)?.to_lowercase() == b.values.get(field)?.to_lowercase())
}

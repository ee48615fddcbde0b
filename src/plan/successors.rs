//! An address can pass from one person to another, and what was meant for the one must not reach the other.

use std::{
    cmp::Ordering,
    collections::{HashMap, HashSet},
};

use super::{
    draft::{Draft, Fate},
    identity::{People, Who, differing_names, employee_id},
};
use crate::model::{Action, Address, RowId, Standing, User, UserRecord};

/// Where a leaver's row and a current person's give one address, the account is at most one of theirs.
/// Takes out of `rows` the leavers who no longer hold it, and rejects the newcomers who do not hold it yet.
pub fn divide_shared_addresses(draft: &mut Draft, rows: &mut Vec<(RowId, &UserRecord)>) {
    let with = |standing| {
        let listed = rows
            .iter()
            .filter(move |(_, record)| record.standing == standing);
        listed.filter_map(|(row, record)| Some((record.email.as_ref()?, (*row, *record))))
    };
    if with(Standing::Left).next().is_none() {
        return;
    }
    let current: HashMap<&Address, (RowId, &UserRecord)> = with(Standing::Current).collect();
    let mut former = Vec::new();
    for (email, (left, leaver)) in with(Standing::Left) {
        let Some(&(row, newcomer)) = current.get(email) else {
            continue;
        };
        if draft.is_rejected(left)
            || [left, row]
                .iter()
                .any(|row| draft.action(*row) != Action::Match)
        {
            continue;
        }
        match draft
            .existing
            .user(email)
            .map(|user| distance(leaver, user).cmp(&distance(newcomer, user)))
        {
            Some(Ordering::Equal) => {}
            Some(Ordering::Less) => {
                let place = draft.desired.place(left);
                draft.reject(
                    &[row],
                    format!(
                        "{email} belongs to the leaver in {place}; give this person another address"
                    ),
                );
            }
            _ => {
                draft.note(
                    left,
                    format!(
                        "left out: {} gives the address to someone else",
                        draft.desired.place(row)
                    ),
                );
                former.push(left);
            }
        }
    }
    rows.retain(|(row, _)| former.binary_search(row).is_err());
}

/// How unlike the row the account is. The id outweighs the names.
fn distance(record: &UserRecord, user: &User) -> (bool, usize) {
    let id = employee_id(&user.values);
    (
        id.is_empty() || !id.eq_ignore_ascii_case(employee_id(&record.values)),
        differing_names(record, user),
    )
}

/// A row that could not be told to be the holder of its address takes with it the aliases and memberships that other
/// rows give that address, unless the holder has a row too.
pub fn shield_holders(draft: &mut Draft, people: &People, unrecognised: &[(RowId, &UserRecord)]) {
    let listed: HashSet<&Address> = people
        .who
        .values()
        .filter(|_| !unrecognised.is_empty())
        .filter_map(Who::email)
        .collect();
    for (row, record) in unrecognised {
        let is_held =
            |email: &&Address| draft.existing.user(email).is_some() && !listed.contains(email);
        if let (Some(email), Action::Match | Action::Create) =
            (record.email.as_ref().filter(is_held), draft.action(*row))
        {
            draft
                .fates
                .entry(email.clone())
                .or_insert(Fate::Unborn(*row));
        }
    }
}

//! Which user or group of the later export each one of the earlier export has become.

use std::collections::{BTreeSet, HashMap};

use super::snapshot::{Entities, Snapshot};
use crate::model::Address;

/// Addresses in the earlier export, each with the same holder's address in the later one.
pub type Successors<'a> = HashMap<&'a Address, &'a Address>;

pub fn match_users<'a>(old: &Snapshot<'a>, new: &Snapshot<'a>) -> Successors<'a> {
    let mut matched = match_by_id(&old.users, &new.users);
    // The exports share no id after a restore into an empty domain.
    if matched.is_empty() {
        return match_by_address(&old.users, &new.users, new);
    }
    add_users_without_id(&mut matched, &old.users, &new.users);
    matched
}

pub fn match_groups<'a>(old: &Snapshot<'a>, new: &Snapshot<'a>) -> Successors<'a> {
    match_by_address(&old.groups, &new.groups, new)
}

/// The users and groups whose address changed.
pub fn renames<'a>(users: &Successors<'a>, groups: &Successors<'a>) -> Successors<'a> {
    let mut renames = Successors::new();
    for (&before, &after) in users.iter().chain(groups) {
        if before != after {
            renames.insert(before, after);
        }
    }
    renames
}

fn match_by_id<'a>(old: &Entities<'a>, new: &Entities<'a>) -> Successors<'a> {
    let mut unmatched_by_id = HashMap::new();
    for (&address, user) in new {
        if let Some(id) = user.id {
            unmatched_by_id.insert(id, address);
        }
    }
    let mut matched = Successors::new();
    for (&address, user) in old {
        if let Some(id) = user.id
            && let Some(successor) = unmatched_by_id.remove(id)
        {
            matched.insert(address, successor);
        }
    }
    matched
}

/// In an edited file a row may have lost its id, and then its address must do.
fn add_users_without_id<'a>(matched: &mut Successors<'a>, old: &Entities<'a>, new: &Entities<'a>) {
    let taken: BTreeSet<&Address> = matched.values().copied().collect();
    for (&address, before) in old {
        let Some(after) = new.get(address) else {
            continue;
        };
        let lacks_an_id = before.id.is_none() || after.id.is_none();
        if lacks_an_id && !taken.contains(address) {
            matched.entry(address).or_insert(address);
        }
    }
}

/// A rename shows in that the later export has the old address as an alias of a new one.
fn match_by_address<'a>(
    old: &Entities<'a>,
    new: &Entities<'a>,
    later: &Snapshot<'a>,
) -> Successors<'a> {
    let mut newcomers: BTreeSet<&Address> = new
        .keys()
        .copied()
        .filter(|address| !old.contains_key(address))
        .collect();
    let mut matched = Successors::new();
    for &address in old.keys() {
        if new.contains_key(address) {
            matched.insert(address, address);
        } else if let Some(&holder) = later.aliases.get(address)
            && newcomers.remove(holder)
        {
            matched.insert(address, holder);
        }
    }
    matched
}

//! What the decisions of an undo share: who is who today, and what has been decided so far.

use std::collections::{HashMap, HashSet};

use super::net_changes::{ChangedUser, Life, NetChanges};
use crate::{
    model::{Address, Existing, RowId, User},
    plan::earlier::Earlier,
};

pub struct State<'a> {
    pub changes: &'a NetChanges,
    pub existing: &'a Existing,
    /// What earlier attempts at this undo did.
    pub earlier: &'a Earlier,
    /// The run's users that still exist, by the address that it left them with.
    pub accounts: HashMap<&'a Address, &'a User>,
    /// The groups that each user or group is in.
    groups_of: HashMap<&'a Address, Vec<&'a Address>>,
    /// Aliases that must go so that a user or group can have its address back.
    pub reclaimed: HashSet<&'a Address>,
    /// Users and groups that the undo deletes, with their aliases and memberships.
    pub to_delete: HashSet<&'a Address>,
    /// Users and groups that are gone, and that the undo does not bring back.
    pub staying_gone: HashSet<&'a Address>,
    /// Users that the undo moves to another org unit.
    pub to_move: HashSet<&'a Address>,
    /// Users that the undo renames back.
    pub to_rename: HashSet<&'a Address>,
    /// The keys of the org units that the undo deletes.
    pub org_units_to_delete: HashSet<String>,
}

impl<'a> State<'a> {
    pub fn new(changes: &'a NetChanges, existing: &'a Existing, earlier: &'a Earlier) -> Self {
        let mut groups_of: HashMap<&Address, Vec<&Address>> = HashMap::new();
        for (group, members) in &existing.members {
            for member in members {
                groups_of.entry(&member.address).or_default().push(group);
            }
        }
        Self {
            changes,
            existing,
            earlier,
            accounts: find_accounts(changes, existing),
            groups_of,
            reclaimed: HashSet::new(),
            to_delete: HashSet::new(),
            staying_gone: HashSet::new(),
            to_move: HashSet::new(),
            to_rename: HashSet::new(),
            org_units_to_delete: HashSet::new(),
        }
    }

    /// The address today of whoever the run left at `address`.
    pub fn address_today(&self, address: &'a Address) -> &'a Address {
        if let Some(user) = self.accounts.get(address) {
            return &user.email;
        }
        // The address of a user or group that is gone may be someone else's alias.
        if self.changes.users.contains_key(address) || self.changes.groups.contains_key(address) {
            return address;
        }
        self.existing.primary(address)
    }

    /// Takes `address` back for its former holder, if it is nobody's or an alias that the run gave
    /// out. False if it has passed to someone else.
    pub fn reclaim(&mut self, address: &'a Address) -> bool {
        if let Some(holder) = self.changes.aliases.get(address)
            && let Some(given_to) = &holder.after
            && self.existing.holder_of(address) == Some(self.address_today(given_to))
        {
            self.reclaimed.insert(address);
            return true;
        }
        !self.existing.has(address)
    }

    /// Whether the user or group is in a group that the run did not put it in.
    pub fn has_joined_a_group_since(&self, address: &Address) -> bool {
        let Some(groups) = self.groups_of.get(address) else {
            return false;
        };
        groups.iter().any(|&group| {
            let membership = (group.clone(), address.clone());
            !self.changes.members.contains_key(&membership)
        })
    }

    /// Whether one of a user's or group's `aliases` is not the run's doing.
    pub fn has_gained_an_alias_since(&self, aliases: &[Address]) -> bool {
        aliases
            .iter()
            .any(|alias| !self.changes.aliases.contains_key(alias))
    }

    /// Whether an earlier attempt at this undo brought back the row's user or group.
    pub fn was_brought_back(&self, row: RowId) -> bool {
        self.earlier.created(row).is_some()
    }
}

fn find_accounts<'a>(
    changes: &'a NetChanges,
    existing: &'a Existing,
) -> HashMap<&'a Address, &'a User> {
    let mut by_id: HashMap<&str, &User> = HashMap::new();
    for user in existing.users.iter() {
        if let Some(id) = &user.id {
            by_id.insert(id, user);
        }
    }
    let mut accounts = HashMap::new();
    for (address, changed) in &changes.users {
        let account = match changed.id.as_deref() {
            Some(id) => by_id.get(id).copied(),
            None => find_by_address(address, changed, existing),
        };
        if let Some(account) = account {
            accounts.insert(address, account);
        }
    }
    accounts
}

/// Where there are no ids, a user is at the address that the run left, or at the one that it found.
fn find_by_address<'a>(
    address: &Address,
    changed: &ChangedUser,
    existing: &'a Existing,
) -> Option<&'a User> {
    // Whoever has a deleted user's address is someone else.
    if changed.life == Life::Deleted {
        return None;
    }
    let users = &existing.users;
    users
        .get(address)
        .or_else(|| users.get(&changed.first_address))
}

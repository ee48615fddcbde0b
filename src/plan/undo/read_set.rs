//! What an undo must read to see whether the run's work still stands.

use super::net_changes::{Life, NetChanges};
use crate::model::{ReadSet, Select};

pub fn read_set(changes: &NetChanges) -> ReadSet {
    let mut wanted = ReadSet {
        org_units: !changes.org_units.is_empty(),
        schemas: !changes.schemas.is_empty(),
        licenses: changes
            .licenses
            .keys()
            .map(|(_, product)| product.clone())
            .collect(),
        ..ReadSet::default()
    };
    add_users(changes, &mut wanted);
    add_groups(changes, &mut wanted);
    for (alias, holder) in &changes.aliases {
        wanted.taken.add(alias);
        if let Some(former_holder) = &holder.before {
            wanted.taken.add(former_holder);
        }
    }
    wanted
}

fn add_users(changes: &NetChanges, wanted: &mut ReadSet) {
    // A user may have any address by now, and anyone may be using a new org unit or schema.
    let needs_everyone = !changes.users.is_empty()
        || !changes.aliases.is_empty()
        || !changes.org_units.is_empty()
        || !changes.schemas.is_empty();
    if needs_everyone {
        wanted.users = Select::all();
    }
    wanted.users_are_optional = !needs_everyone;
    // A removed member's address may have passed to someone else.
    wanted.deleted_users = needs_everyone || !changes.removed_member_ids.is_empty();
    for member in changes.removed_member_ids.keys() {
        if !member.is_everyone() {
            wanted.users.add(member);
        }
    }
    for (address, user) in &changes.users {
        if user.life == Life::Created {
            wanted.groups_of.add(address);
        }
    }
}

fn add_groups(changes: &NetChanges, wanted: &mut ReadSet) {
    for (address, group) in &changes.groups {
        if group.life == Life::Created {
            wanted.groups_of.add(address);
        }
        let mut written = group.values.after.iter();
        if written.any(|(field, _)| field.is_setting()) {
            wanted.settings.add(address);
        }
    }
    let with_changed_members = changes.members.keys().map(|(group, _)| group);
    for address in changes.groups.keys().chain(with_changed_members) {
        wanted.groups.add(address);
        wanted.members.add(address);
    }
}

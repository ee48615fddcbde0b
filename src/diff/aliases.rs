//! Aliases, without those that a rename explains.

use super::{
    comparison::{Comparison, pairs},
    matching::Successors,
    snapshot::Snapshot,
};
use crate::model::{Address, Kind};

pub fn compare(comparison: &mut Comparison, old: &Snapshot, new: &Snapshot, renames: &Successors) {
    let skips_groups = old.is_provisioning() != new.is_provisioning();
    if skips_groups {
        comparison.notes.push(
            "aliases of groups are not compared: the Provisioning API does not list them".into(),
        );
    }
    for pair in pairs(&old.aliases, &new.aliases) {
        let alias = *pair.key;
        let old_holder = pair.old.copied();
        let new_holder = pair.new.copied();
        if follows_from_a_rename(alias, old_holder, new_holder, renames) {
            continue;
        }
        if skips_groups
            && let Some(holder) = old_holder.xor(new_holder)
            && is_group(holder, old, new)
        {
            continue;
        }
        comparison
            .about(Kind::Aliases, alias.as_str())
            .compare_only_value(
                "email",
                old_holder.map(Address::as_str),
                new_holder.map(Address::as_str),
            );
    }
}

fn follows_from_a_rename(
    alias: &Address,
    old_holder: Option<&Address>,
    new_holder: Option<&Address>,
    renames: &Successors,
) -> bool {
    let (from, to) = match (old_holder, new_holder) {
        // The holder was renamed, and kept the alias.
        (Some(old_holder), Some(new_holder)) => (old_holder, new_holder),
        // The holder's old address has become the alias.
        (None, Some(holder)) => (alias, holder),
        // The alias has become the holder's address.
        (Some(holder), None) => (holder, alias),
        (None, None) => return false,
    };
    renames.get(from) == Some(&to)
}

fn is_group(address: &Address, old: &Snapshot, new: &Snapshot) -> bool {
    old.groups.contains_key(address) || new.groups.contains_key(address)
}

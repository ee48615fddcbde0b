//! Memberships, followed across renames of the group or the member.

use std::collections::HashMap;

use super::{
    comparison::Comparison,
    matching::Successors,
    snapshot::{MemberKey, Snapshot},
};
use crate::model::{Kind, Role};

pub fn compare(comparison: &mut Comparison, old: &Snapshot, new: &Snapshot, renames: &Successors) {
    let mut matcher = Matcher {
        new,
        renames,
        unmatched: new.members.clone(),
    };
    // The renamed go first: one may have taken over the address of someone who was deleted.
    for (&key, &role) in &old.members {
        if matcher.after_renames(key) != key {
            matcher.follow(comparison, key, role);
        }
    }
    for (&key, &role) in &old.members {
        if matcher.after_renames(key) == key {
            matcher.follow(comparison, key, role);
        }
    }
    for (key, role) in matcher.unmatched {
        record(comparison, key, None, Some(role));
    }
}

struct Matcher<'a> {
    new: &'a Snapshot<'a>,
    renames: &'a Successors<'a>,
    /// The later export's memberships that no earlier one has been matched with yet.
    unmatched: HashMap<MemberKey<'a>, Role>,
}

impl<'a> Matcher<'a> {
    fn after_renames(&self, key: MemberKey<'a>) -> MemberKey<'a> {
        MemberKey {
            group: self.renames.get(key.group).unwrap_or(&key.group),
            member: self.renames.get(key.member).unwrap_or(&key.member),
        }
    }

    /// Records what became of one membership of the earlier export.
    fn follow(&mut self, comparison: &mut Comparison, old_key: MemberKey<'a>, old_role: Role) {
        let new_key = self.after_renames(old_key);
        let mut new_role = self.unmatched.remove(&new_key);
        // A member list can go on showing the old address after a rename.
        if new_role.is_none() && !self.has_changed_hands(old_key) {
            new_role = self.unmatched.remove(&old_key);
        }
        let key = if new_role.is_some() { new_key } else { old_key };
        record(comparison, key, Some(old_role), new_role);
    }

    /// Whether the group or the member was renamed, and another has taken its old address.
    fn has_changed_hands(&self, key: MemberKey) -> bool {
        [key.group, key.member]
            .into_iter()
            .any(|address| self.renames.contains_key(address) && self.new.has_entity(address))
    }
}

fn record(comparison: &mut Comparison, key: MemberKey, old: Option<Role>, new: Option<Role>) {
    // Most memberships are unchanged, and need no key to be built.
    if old == new {
        return;
    }
    let key = format!("{} {}", key.group, key.member);
    comparison.about(Kind::Members, &key).compare_only_value(
        "role",
        old.map(Role::describe),
        new.map(Role::describe),
    );
}

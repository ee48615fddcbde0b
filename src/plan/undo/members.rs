//! Giving each member their former role in a group, or none.

use std::{borrow::Cow, collections::HashMap};

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::{Changed, Life},
    state::State,
};
use crate::model::{Action, Address, MemberRecord, MemberRef, Record, Role, RowId, User};

pub struct RolesToday<'a> {
    state: &'a State<'a>,
    /// Each role today, by the group and the mailbox of the member's primary address.
    roles: HashMap<(&'a Address, Cow<'a, Address>), Role>,
}

impl<'a> RolesToday<'a> {
    pub fn new(state: &'a State<'a>) -> Self {
        let mut roles = HashMap::new();
        for (group, members) in &state.existing.members {
            for member in members {
                let mailbox = state.existing.primary(&member.address).mailbox();
                roles.insert((group, mailbox), member.role);
            }
        }
        Self { state, roles }
    }

    pub fn decide(
        &self,
        group: &'a Address,
        member: &'a Address,
        role: &Changed<Role>,
        row: RowId,
    ) -> Decision {
        let state = self.state;
        let member_today = state.address_today(member);
        let role_today = self.roles.get(&(group, member_today.mailbox())).copied();
        if state.to_delete.contains(group) || state.to_delete.contains(member) {
            return Decision::NothingToDo("goes with its user or group");
        }
        if role_today == role.before {
            return Decision::AlreadyBack;
        }
        if state.staying_gone.contains(group) || state.staying_gone.contains(member) {
            return Decision::LeaveAlone("its user or group does not come back");
        }
        if self.address_has_passed_on(member) {
            return Decision::LeaveAlone("the address has passed to someone else since the run");
        }
        // Where owners have a list of their own, an undo can be stopped between its two calls.
        let is_half_undone =
            state.existing.abilities.has_owner_feed() && state.earlier.touched(row);
        let role_changed_since = role_today != role.after && !is_half_undone;
        if role_changed_since || self.group_was_deleted_since(group) {
            return Decision::LeaveAlone(CHANGED_SINCE);
        }

        let action = match role.before {
            Some(_) => Action::Match,
            None => Action::Delete,
        };
        let record = MemberRecord {
            group: Some(group.clone()),
            member: Some(MemberRef::Address(member_today.clone())),
            role: role.before,
        };
        Decision::Reverse(action, Record::Member(record))
    }

    fn group_was_deleted_since(&self, group: &Address) -> bool {
        let changed = self.state.changes.groups.get(group);
        let run_deleted_it = changed.is_some_and(|group| group.life == Life::Deleted);
        !run_deleted_it && !self.state.existing.has(group)
    }

    /// Whether the account that the run removed from a group has given up its address to another.
    fn address_has_passed_on(&self, member: &'a Address) -> bool {
        let State {
            changes, existing, ..
        } = self.state;
        // The run's own users are followed by id, and get their addresses back.
        if changes.users.contains_key(member) {
            return false;
        }
        let Some(removed_id) = changes.removed_member_ids.get(member) else {
            return false;
        };
        let Some(holder) = existing.user(self.state.address_today(member)) else {
            return false;
        };
        if has_id(holder, removed_id) {
            return false;
        }
        // A member's id need not be a user's id, so a mismatch counts only if some user has it.
        let mut deleted = existing.deleted_users.values().flatten();
        existing.users.iter().any(|user| has_id(user, removed_id))
            || deleted.any(|deleted| has_id(&deleted.user, removed_id))
    }
}

fn has_id(user: &User, id: &str) -> bool {
    user.id.as_deref() == Some(id)
}

//! `--offboard`: ending every way into a leaver's account, and taking it out of every group.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::leaver::Leaver;
use crate::{
    model::{
        Account, Address, Change, Field, Member, Need, Revocation, Role, StepId, Task, Values,
        profile::{self, Extra},
        words::{a_few, counted},
    },
    plan::{changes::membership_steps, draft::Draft},
};

pub const RECOVERY_FIELDS: [Field; 2] = [Field::RecoveryEmail, Field::RecoveryPhone];

/// `after`, with what hides the account from the directory.
pub fn hidden(before: &Values, after: &Values) -> Values {
    let wanted = Values::from_iter([(Field::Extra, profile::HIDDEN)]);
    after.with(&profile::changes(
        &before.with(after),
        &wanted,
        &[],
        Extra::NamedKeys,
    ))
}

pub fn hidden_and_cleared(before: &Values, after: &Values) -> Values {
    let mut after = hidden(before, after);
    for field in RECOVERY_FIELDS {
        after.set(field, "");
    }
    after
}

/// Google refuses this for a suspended account, so it goes first. Its failure delays nothing.
pub fn invalidate_backup_codes(
    draft: &mut Draft,
    leaver: &Leaver,
    suspension: Option<StepId>,
) -> Option<StepId> {
    let user = Account::from(leaver.user);
    let task = Change::Task(Task::InvalidateBackupCodes { user });
    if draft.earlier.chores.has_performed(&task, leaver.user) {
        return None;
    }
    if !leaver.user.is_active() {
        let note =
            "backup codes are left, since Google will not invalidate those of a suspended account";
        if let Some(row) = leaver.rows.first() {
            draft.rows.note(*row, note);
        }
        return None;
    }
    let suspension = suspension?;
    let step = draft.steps.push(&leaver.rows, task, []);
    // Whatever calls off the suspension calls this off too.
    for (need, needed) in draft.steps[suspension].needs.clone() {
        if need == Need::Success {
            draft.steps.add_need(step, need, needed);
        }
    }
    draft.steps.order([step], suspension);
    Some(step)
}

/// If the suspension fails none of this is sent, and the next run finds the leaver again.
pub fn end_access(
    draft: &mut Draft,
    leaver: &Leaver,
    suspension: Option<StepId>,
    groups: &Groups,
) -> Vec<StepId> {
    let first = draft.steps.next_id();
    let user = Account::from(leaver.user);
    let sign_out = Change::Task(Task::SignOut { user: user.clone() });
    if !draft.earlier.chores.has_performed(&sign_out, leaver.user) {
        draft.steps.push(&leaver.rows, sign_out, []);
    }
    for credential in draft
        .existing
        .credentials
        .get(&user.email)
        .into_iter()
        .flatten()
    {
        let revocation = Change::Revocation(Revocation {
            user: user.clone(),
            credential: credential.clone(),
        });
        draft.steps.push(&leaver.rows, revocation, []);
    }
    for (group, member) in groups.to_leave.get(&user.email).into_iter().flatten() {
        membership_steps::remove_even_if_deleted(draft, &leaver.rows, group, member);
    }
    let steps = Vec::from_iter(first..draft.steps.next_id());
    if let Some(suspension) = suspension {
        for step in &steps {
            draft.steps.add_need(*step, Need::Success, suspension);
        }
    }
    steps
}

/// The groups of those who are offboarded.
#[derive(Default)]
pub struct Groups<'a> {
    /// By user, without the memberships that the plan ends anyway.
    to_leave: HashMap<&'a Address, Vec<(&'a Address, &'a Member)>>,
    owned: BTreeSet<&'a Address>,
}

impl<'a> Groups<'a> {
    pub fn of(draft: &Draft<'a>, leavers: &[Leaver]) -> Self {
        let offboarded = leavers.iter().filter(|leaver| leaver.is_offboarded);
        let offboarded: HashSet<&Address> = offboarded.map(|leaver| &leaver.user.email).collect();
        let mut groups = Self::default();
        if offboarded.is_empty() {
            return groups;
        }
        let roles = planned_roles(draft);
        let existing = draft.existing;
        for (group, members) in &existing.members {
            let is_deleted = draft.addresses.holder(group).is_err();
            for member in members {
                let user = existing.primary(&member.address);
                if is_deleted || !offboarded.contains(user) {
                    continue;
                }
                if member.role == Role::Owner {
                    groups.owned.insert(group);
                }
                if roles.get(&(group.clone(), user.clone())) != Some(&None) {
                    groups
                        .to_leave
                        .entry(user)
                        .or_default()
                        .push((group, member));
                }
            }
        }
        groups
    }

    /// Call it once the removals are planned.
    pub fn warn_of_lost_owners(&self, draft: &mut Draft) {
        if self.owned.is_empty() {
            return;
        }
        let roles = planned_roles(draft);
        let mut ownerless = self.owned.clone();
        for ((group, _), role) in &roles {
            if *role == Some(Role::Owner) {
                ownerless.remove(group);
            }
        }
        ownerless.retain(|group| {
            let mut owners = draft
                .existing
                .members_of(group)
                .iter()
                .filter(|member| member.role == Role::Owner);
            owners.all(|owner| {
                let is_deleted = draft.addresses.is_deleted(&owner.address);
                is_deleted
                    || roles
                        .contains_key(&((*group).clone(), draft.addresses.person(&owner.address)))
            })
        });
        if !ownerless.is_empty() {
            let names: Vec<String> = ownerless.iter().map(ToString::to_string).collect();
            draft.warnings.add(format!(
                "{} left with no owner ({}); add a members row with the role owner",
                counted(names.len(), "group is", "groups are"),
                a_few(&names)
            ));
        }
    }
}

/// The role that each step gives, by the group's and the member's addresses today.
fn planned_roles(draft: &Draft) -> HashMap<(Address, Address), Option<Role>> {
    let mut roles = HashMap::new();
    for (_, step) in draft.steps.iter() {
        if let Change::Membership(membership) = &step.change {
            let [group, member] =
                [&membership.group, &membership.member].map(|it| draft.addresses.person(it));
            roles.insert((group, member), membership.after);
        }
    }
    roles
}

//! Large removals need a second yes.

use std::collections::BTreeMap;

use super::{allowance::Allowance, draft::Draft};
use crate::model::{Address, Change, Field, GroupChange, Membership, UserChange, org_unit};

/// This many always pass.
pub const FEW: usize = 10;
const MOST_LEAVERS: usize = 200;

fn share(count: usize, of: usize) -> String {
    format!("{:.0}%", count as f64 * 100.0 / of.max(1) as f64)
}

/// The refusal, if `subtree` loses too many. `leavers` holds the org unit of each.
fn too_many_leavers(draft: &Draft, leavers: &[&str], subtree: &str) -> Option<String> {
    let count = leavers
        .iter()
        .filter(|path| org_unit::is_within(path, subtree))
        .count();
    let users = draft.existing.users.values();
    let active = users
        .filter(|user| user.is_active() && org_unit::is_within(user.org_unit(), subtree))
        .count();
    let (allowed, limit) = match draft.options.max_leavers {
        Some(limit) => (limit.allows(count, active), limit.to_string()),
        None => (
            count <= MOST_LEAVERS && Allowance::Percent(10.0).allows(count, active),
            format!("10% or {MOST_LEAVERS}"),
        ),
    };
    (count > FEW && !allowed).then(|| {
        format!(
            "the plan deletes, suspends or unsuspends {count} users, against {active} active in \
             {subtree} ({}, limit {limit}); if that is right, pass --max-leavers {}",
            share(count, active),
            leavers.len()
        )
    })
}

pub fn check(draft: &mut Draft, purpose: super::Purpose) {
    let (existing, options) = (draft.existing, draft.options);
    let (mut leavers, mut deleted_groups, mut removals) =
        (Vec::new(), 0, BTreeMap::<&Address, usize>::new());
    for step in draft.plan.steps.iter().filter(|step| {
        !step.rows.iter().any(|row| {
            purpose == super::Purpose::Undo && draft.action(*row) == crate::model::Action::Delete
        })
    }) {
        match &step.change {
            Change::User(UserChange::Delete { before, .. }) => leavers.push(before.org_unit()),
            Change::User(UserChange::Update {
                user,
                before,
                after,
            }) if after
                .get(&Field::Suspended)
                .or(after.get(&Field::Archived))
                .is_some()
                && existing.users.contains_key(&user.email)
                && !step
                    .rows
                    .iter()
                    .any(|row| draft.earlier.created(*row).is_some()) =>
            {
                leavers.push(before.text(&Field::OrgUnit));
            }
            Change::Group(GroupChange::Delete { .. }) => deleted_groups += 1,
            Change::Membership(Membership {
                group, after: None, ..
            }) => *removals.entry(group).or_default() += 1,
            _ => {}
        }
    }
    let mut refusals = Vec::new();

    // Leavers elsewhere must not dilute the share of the subtree.
    let mut scopes = options.suspend_missing.as_deref().into_iter().chain(["/"]);
    refusals.extend(scopes.find_map(|subtree| too_many_leavers(draft, &leavers, subtree)));

    let limit = options.max_removals.unwrap_or(Allowance::Percent(25.0));
    let groups = existing.groups.len();
    if deleted_groups > FEW && !limit.allows(deleted_groups, groups) {
        refusals.push(format!(
            "the plan deletes {deleted_groups} of {groups} groups ({}, limit {limit}); \
             if that is right, pass --max-removals {deleted_groups}",
            share(deleted_groups, groups)
        ));
    }
    let sized = removals
        .iter()
        .map(|(group, count)| (*count, existing.members_of(group).len(), *group));
    let excessive: Vec<_> = sized
        .filter(|(count, members, _)| !limit.allows(*count, *members))
        .collect();
    // One member leaving a club of three is no alarm, but many small groups emptied together are.
    let total: usize = excessive.iter().map(|(count, ..)| count).sum();
    if let Some((count, members, group)) = excessive.iter().max().filter(|_| total > FEW) {
        let others = match excessive.len() - 1 {
            0 => String::new(),
            1 => ", and too many from another group".to_owned(),
            others => format!(", and too many from {others} more groups"),
        };
        refusals.push(format!(
            "the plan removes {count} of {members} members from {group} ({}, limit {limit}){others}; \
             if that is right, pass --max-removals {count}",
            share(*count, *members)
        ));
    }
    draft.plan.refusals.extend(refusals);
}

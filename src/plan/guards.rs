//! Large removals need a second yes. A change counts by its `risk` alone.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::{BTreeMap, HashSet};

use super::{allowance::Allowance, draft::Draft};
use crate::model::{Action, Address, Guard, Sku, Step, org_unit};

/// This many removals always pass.
pub const ALWAYS_ALLOWED: usize = 10;
const MOST_LEAVERS: usize = 200;
const LEAVERS_SHARE: Allowance = Allowance::Percent(10.0);
const REMOVALS_SHARE: Allowance = Allowance::Percent(25.0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Import,
    /// Deleting what the run created is not counted.
    Undo,
}

/// Why the plan must not be applied. Empty if it may be.
pub fn refusals(draft: &Draft, purpose: Purpose) -> Vec<String> {
    let tally = Tally::of(draft, purpose);
    let refusals = [
        too_many_leavers(draft, &tally.leavers),
        too_many_groups(draft, tally.groups),
        too_many_members(draft, &tally.members),
        too_many_licenses(draft, &tally.licenses),
    ];
    refusals.into_iter().flatten().collect()
}

/// The changes that count towards each limit.
#[derive(Default)]
struct Tally<'a> {
    /// The org unit of each leaver.
    leavers: Vec<&'a str>,
    groups: usize,
    /// By group.
    members: BTreeMap<&'a Address, usize>,
    licenses: BTreeMap<&'a Sku, usize>,
}

impl<'a> Tally<'a> {
    fn of(draft: &'a Draft, purpose: Purpose) -> Self {
        let mut tally = Self::default();
        let mut counted_users = HashSet::new();
        for (_, step) in draft.steps.iter() {
            let Some(guard) = step.change.risk().access.guard() else {
                continue;
            };
            if purpose == Purpose::Undo && is_for_a_delete_row(draft, step) {
                continue;
            }
            match guard {
                Guard::Leavers { .. } if is_about_a_new_account(draft, step) => {}
                Guard::Leavers { org_unit } => {
                    // An account may be suspended on its way to being deleted.
                    if counted_users.insert(step.change.target()) {
                        tally.leavers.push(org_unit);
                    }
                }
                Guard::Licenses { sku } => *tally.licenses.entry(sku).or_default() += 1,
                Guard::Groups => tally.groups += 1,
                Guard::Members { group } => *tally.members.entry(group).or_default() += 1,
                Guard::Unlimited => {}
            }
        }
        tally
    }
}

fn is_for_a_delete_row(draft: &Draft, step: &Step) -> bool {
    step.rows
        .iter()
        .any(|row| draft.action(*row) == Action::Delete)
}

/// Nobody leaves when an account that this run creates or restores ends up suspended.
fn is_about_a_new_account(draft: &Draft, step: &Step) -> bool {
    let user = Address::new(step.change.target());
    !draft.existing.users.contains(&user) || draft.earlier.created_for_any(&step.rows)
}

fn share(count: usize, of: usize) -> String {
    format!("{:.0}%", count as f64 * 100.0 / of.max(1) as f64)
}

fn too_many_leavers(draft: &Draft, leavers: &[&str]) -> Option<String> {
    // The job's own subtree is judged first, since users elsewhere would dilute its share.
    if let Some(subtree) = &draft.options.suspend_missing
        && let Some(refusal) = too_many_leavers_in(draft, leavers, subtree)
    {
        return Some(refusal);
    }
    too_many_leavers_in(draft, leavers, "/")
}

fn too_many_leavers_in(draft: &Draft, leavers: &[&str], subtree: &str) -> Option<String> {
    let count = leavers
        .iter()
        .filter(|path| org_unit::is_within(path, subtree))
        .count();
    if count <= ALWAYS_ALLOWED {
        return None;
    }
    let users = draft.existing.users.iter();
    let active = users
        .filter(|user| user.is_active() && org_unit::is_within(user.org_unit(), subtree))
        .count();
    let limit = match draft.options.max_leavers {
        Some(limit) if limit.allows(count, active) => return None,
        Some(limit) => limit.to_string(),
        None if count <= MOST_LEAVERS && LEAVERS_SHARE.allows(count, active) => return None,
        None => format!("{LEAVERS_SHARE} or {MOST_LEAVERS}"),
    };
    Some(format!(
        "the plan deletes, suspends or unsuspends {count} users, against {active} active in \
         {subtree} ({}, limit {limit}); if that is right, pass --max-leavers {}",
        share(count, active),
        leavers.len()
    ))
}

fn too_many_groups(draft: &Draft, deleted: usize) -> Option<String> {
    let limit = draft.options.max_removals.unwrap_or(REMOVALS_SHARE);
    let groups = draft.existing.groups.len();
    if deleted <= ALWAYS_ALLOWED || limit.allows(deleted, groups) {
        return None;
    }
    Some(format!(
        "the plan deletes {deleted} of {groups} groups ({}, limit {limit}); \
         if that is right, pass --max-removals {deleted}",
        share(deleted, groups)
    ))
}

fn too_many_licenses(draft: &Draft, removals: &BTreeMap<&Sku, usize>) -> Option<String> {
    let limit = draft.options.max_removals.unwrap_or(REMOVALS_SHARE);
    let mut excesses = Vec::new();
    for (&sku, &removed) in removals {
        let holders = draft.existing.license_holders(&sku.product).ok()?;
        let held = holders.values().filter(|held| *held == sku).count();
        if !limit.allows(removed, held) {
            excesses.push((removed, held, sku));
        }
    }
    let total: usize = excesses.iter().map(|(removed, ..)| removed).sum();
    if total <= ALWAYS_ALLOWED {
        return None;
    }
    let (removed, held, sku) = excesses.into_iter().max()?;
    Some(format!(
        "the plan takes {sku} from {removed} of its {held} holders ({}, limit {limit}); \
         if that is right, pass --max-removals {removed}",
        share(removed, held)
    ))
}

/// A group that loses more than its limit. The greatest loses the most members.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Excess<'a> {
    removed: usize,
    members: usize,
    group: &'a Address,
}

fn too_many_members(draft: &Draft, removals: &BTreeMap<&Address, usize>) -> Option<String> {
    let limit = draft.options.max_removals.unwrap_or(REMOVALS_SHARE);
    let mut excesses = Vec::new();
    for (&group, &removed) in removals {
        let members = draft.existing.members_of(group).len();
        if !limit.allows(removed, members) {
            excesses.push(Excess {
                removed,
                members,
                group,
            });
        }
    }
    // One member leaving a club of three is no alarm, but many small groups emptied together are.
    let total: usize = excesses.iter().map(|excess| excess.removed).sum();
    if total <= ALWAYS_ALLOWED {
        return None;
    }
    let &Excess {
        removed,
        members,
        group,
    } = excesses.iter().max()?;
    let others = match excesses.len() - 1 {
        0 => String::new(),
        1 => ", and too many from another group".to_owned(),
        others => format!(", and too many from {others} more groups"),
    };
    Some(format!(
        "the plan removes {removed} of {members} members from {group} ({}, limit {limit}){others}; \
         if that is right, pass --max-removals {removed}",
        share(removed, members)
    ))
}

//! Removing and suspending those whom the files no longer list. A bad row never counts as absent.

use std::collections::{HashMap, HashSet};

use super::{
    doubts::{Doubts, incomplete_source},
    draft::Draft,
    identity::{self, People, name_key},
    members::{self, List, Lists, person},
};
use crate::model::{
    Account, Address, Change, Field, Membership, Need, Role, RowId, StepId, Values, org_unit,
};

pub fn plan(draft: &mut Draft, people: &People, lists: &Lists) {
    let options = draft.options;
    if !options.removes_the_absent() {
        return;
    }
    for (flag, subtree) in [
        ("--sync-within", &options.sync_within),
        ("--suspend-missing", &options.suspend_missing),
    ] {
        draft.plan.refusals.extend(
            subtree
                .as_deref()
                .and_then(|subtree| unusable_subtree(draft, flag, subtree)),
        );
    }
    if let Some(reason) = incomplete_source(draft) {
        return draft.plan.warnings.push(format!(
            "nobody is removed or suspended for being absent, since {reason}"
        ));
    }
    let doubts = Doubts::of(draft, people);
    let withheld = |draft: &mut Draft, what: &str, row: RowId| {
        draft.plan.warnings.push(format!(
            "{what} withheld, since we cannot tell whom {} meant; correct that row",
            draft.desired.place(row)
        ));
    };
    match (options.sync_members, doubts.user_row.or(doubts.member_row)) {
        (true, Some(row)) => withheld(draft, "removals from groups are", row),
        (true, None) => sync_members(draft, lists, &doubts, withheld),
        (false, _) => {}
    }
    match (&options.suspend_missing, doubts.user_row) {
        (Some(_), Some(row)) => withheld(draft, "suspensions are", row),
        (Some(subtree), None) => suspend_missing(draft, people, &doubts, subtree),
        (None, _) => {}
    }
}

fn unusable_subtree(draft: &Draft, flag: &str, subtree: &str) -> Option<String> {
    let existing = draft.existing;
    if subtree != "/" && !existing.abilities.has_org_units() {
        return Some(format!(
            "{flag} {subtree}: {} has no org units; use / for the whole domain",
            existing.abilities.api
        ));
    }
    // With --create-missing it may be about to exist; otherwise this is a slip that would do nothing, night after night.
    let is_unknown =
        existing.org_units.is_some() && !draft.places.contains_key(&org_unit::key(subtree));
    (is_unknown && !draft.desired.rows.is_empty())
        .then(|| format!("{flag} {subtree}: there is no such org unit; check its spelling"))
}

/// Whether `text` fits a pattern in which `*` is any text and `?` any character.
pub fn matches_pattern(pattern: &str, group: &Address) -> bool {
    let text = if pattern.contains('@') {
        group.as_str()
    } else {
        group.local()
    };
    wildmatch::WildMatch::new_case_insensitive(pattern).matches(text)
}

/// Makes the steps from `first` on wait until all of `before` took effect, with one link each.
fn wait_for(draft: &mut Draft, before: &[StepId], first: StepId) {
    if let Some((head, rest)) = draft.plan.steps[first..]
        .split_first_mut()
        .filter(|_| !before.is_empty())
    {
        head.needs
            .extend(before.iter().map(|step| (Need::Success, *step)));
        rest.iter_mut()
            .for_each(|step| step.needs.push((Need::Attempt, first)));
    }
}

fn sync_members(
    draft: &mut Draft,
    lists: &Lists,
    doubts: &Doubts,
    withheld: impl Fn(&mut Draft, &str, RowId),
) {
    let (existing, options) = (draft.existing, draft.options);
    let mut adds: HashMap<Address, Vec<StepId>> = HashMap::new();
    let mut moved_to: HashMap<Address, String> = HashMap::new();
    for (id, step) in draft.plan.steps.iter().enumerate() {
        match &step.change {
            Change::Membership(Membership {
                group,
                after: Some(_),
                ..
            }) => adds.entry(group.clone()).or_default().push(id),
            Change::UpdateUser { user, after, .. } => moved_to.extend(
                after
                    .get(&Field::OrgUnit)
                    .map(|path| (user.email.clone(), path.to_owned())),
            ),
            _ => {}
        }
    }
    let in_reach = |address: &Address| {
        options.sync_within.as_deref().is_none_or(|subtree| {
            let within = |path: &str| org_unit::is_within(path, subtree);
            existing.user(address).is_some_and(|user| {
                within(user.org_unit())
                    || moved_to.get(&user.email).is_some_and(|path| within(path))
            })
        })
    };
    let unnamed = List::default();
    let lists_members = lists
        .values()
        .any(|list| list.roles.contains(&Role::Member));
    for (group, members) in &existing.members {
        // A class whose last pupil has left is not named, or is named only for its teacher.
        let is_widened = lists_members
            && options
                .sync_groups
                .iter()
                .any(|pattern| matches_pattern(pattern, group));
        let Some(list) = lists
            .get(group)
            .or(is_widened.then_some(&unnamed))
            .filter(|_| draft.party(group).is_ok())
        else {
            continue;
        };
        let is_listed_role = |role: Role| {
            is_widened && role == Role::Member
                || list.roles.iter().any(|listed| listed.name() == role.name())
        };
        let absent = members.iter().filter(|member| {
            let person = person(draft, &member.address);
            (is_listed_role(member.role)
                || options
                    .demoted_earlier
                    .contains(&(group.clone(), member.address.clone())))
                && !list.named.contains(&person)
                && !doubts.spared.contains(&person)
                && in_reach(&member.address)
        });
        let absent: Vec<_> = absent.collect();
        if let Some(row) = doubts.groups.get(group).filter(|_| !absent.is_empty()) {
            withheld(draft, &format!("removals from {group} are"), *row);
            continue;
        }
        let first = draft.plan.steps.len();
        absent
            .into_iter()
            .for_each(|member| members::remove(draft, &[], group, member));
        wait_for(draft, adds.get(group).map_or(&[], Vec::as_slice), first);
    }
}

fn suspend_missing(draft: &mut Draft, people: &People, doubts: &Doubts, subtree: &str) {
    let rows = draft.rows(identity::record);
    if rows.is_empty() {
        return draft
            .plan
            .warnings
            .push("nobody is suspended for being absent, since no file lists users".into());
    }
    let present: HashSet<&Address> = rows
        .iter()
        .flat_map(|(row, _)| people.accounts(*row))
        .map(|user| &user.email)
        .collect();
    let creations = draft
        .plan
        .steps
        .iter()
        .enumerate()
        .filter_map(|(id, step)| match &step.change {
            Change::CreateUser { values, .. } => Some((id, name_key(values))),
            _ => None,
        });
    let (creations, newcomers): (Vec<StepId>, HashSet<_>) = creations.unzip();
    let first = draft.plan.steps.len();
    for user in draft.existing.users.values() {
        let is_admin = user.is_any_admin()
            || draft
                .options
                .admin
                .as_ref()
                .is_some_and(|admin| draft.existing.primary(admin) == &user.email);
        if is_admin
            || !user.is_active()
            || present.contains(&user.email)
            || doubts.spared.contains(&user.email)
            || !org_unit::is_within(user.org_unit(), subtree)
        {
            continue;
        }
        if newcomers.contains(&name_key(&user.values)) {
            draft.plan.warnings.push(format!(
                "{} is suspended as absent, and a new account has the same name; check that they are two people",
                user.email
            ));
        }
        let after = Values::from_iter([(Field::Suspended, "true")]);
        draft.push(
            &[],
            Change::UpdateUser {
                user: Account::from(user),
                before: user.values.clone(),
                after,
            },
            [],
        );
    }
    // A row that the server turns down may be a mistyped address of someone who stays.
    wait_for(draft, &creations, first);
}

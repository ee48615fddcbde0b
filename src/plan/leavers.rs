//! Removing and suspending those whom the files no longer list. A bad row never counts as absent.

use std::collections::{HashMap, HashSet};

use super::{
    draft::Draft,
    holds::RemovalHolds,
    identity::Identities,
    members::{self, List, Lists, person},
    truncation::incomplete_source,
};
use crate::model::{
    Account, Address, Change, Field, Membership, Need, Role, RowId, StepId, User, UserChange,
    Values, org_unit,
    words::{a_few, counted},
};

pub fn plan(draft: &mut Draft, people: &Identities, lists: &Lists) {
    let options = draft.options;
    for (flag, subtree) in [
        ("--within", &options.within),
        ("--sync-within", &options.sync_within),
        ("--suspend-missing", &options.suspend_missing),
    ] {
        draft.plan.refusals.extend(
            subtree
                .as_deref()
                .and_then(|subtree| unusable_subtree(draft, flag, subtree)),
        );
    }
    if !options.removes_the_absent() {
        return;
    }
    if let Some(reason) = incomplete_source(draft) {
        return draft.plan.warnings.push(format!(
            "nobody is removed or suspended for being absent, since {reason}"
        ));
    }
    let holds = RemovalHolds::of(draft, people);
    let newcomers = newcomers(draft, people);
    match (options.sync_members, holds.user_row.or(holds.member_row)) {
        (true, Some(row)) => warn_withheld(draft, "removals from groups", &[row]),
        (true, None) => sync_members(draft, lists, &holds, &newcomers),
        (false, _) => {}
    }
    match (&options.suspend_missing, holds.user_row) {
        (Some(_), Some(row)) => warn_withheld(draft, "suspensions", &[row]),
        (Some(subtree), None) => suspend_missing(draft, people, &holds, &newcomers, subtree),
        (None, _) => {}
    }
}

fn warn_withheld(draft: &mut Draft, what: &str, rows: &[RowId]) {
    let places: Vec<String> = rows.iter().map(|row| draft.desired.place(*row)).collect();
    draft.plan.warnings.push(format!(
        "{what} are withheld, since we cannot tell whom {} meant; correct {}",
        a_few(&places),
        if rows.len() == 1 {
            "that row"
        } else {
            "those rows"
        }
    ));
}

/// An account that the plan creates.
struct Newcomer<'a> {
    step: StepId,
    email: Address,
    /// If the server turns the new account down, its row may be a mistyped one for one of these.
    unclaimed_namesakes: Vec<&'a User>,
}

fn newcomers<'a>(draft: &Draft, people: &Identities<'a>) -> Vec<Newcomer<'a>> {
    let mut newcomers = Vec::new();
    for (id, step) in draft.plan.steps.iter().enumerate() {
        if let Change::User(UserChange::Create { email, .. }) = &step.change {
            let rows = step.rows.iter();
            newcomers.push(Newcomer {
                step: id,
                email: email.clone(),
                unclaimed_namesakes: rows
                    .flat_map(|row| people.unclaimed_namesakes(*row))
                    .collect(),
            });
        }
    }
    newcomers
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

/// Makes the steps from `first` on wait for `needs`, with one link each.
fn wait_for(draft: &mut Draft, needs: &[(Need, StepId)], first: StepId) {
    if needs.is_empty() {
        return;
    }
    if let Some((head, rest)) = draft.plan.steps[first..].split_first_mut() {
        head.needs.extend(needs);
        for step in rest {
            step.needs.push((Need::Attempt, first));
        }
    }
}

fn sync_members(draft: &mut Draft, lists: &Lists, holds: &RemovalHolds, newcomers: &[Newcomer]) {
    let (existing, options) = (draft.existing, draft.options);
    // Removals wait for a group's additions, but someone who is plainly new takes nobody's place.
    let plainly_new: HashSet<&Address> = newcomers
        .iter()
        .filter(|newcomer| newcomer.unclaimed_namesakes.is_empty())
        .map(|newcomer| &newcomer.email)
        .collect();
    let mut adds: HashMap<Address, Vec<(Need, StepId)>> = HashMap::new();
    let mut moved_to: HashMap<Address, String> = HashMap::new();
    for (id, step) in draft.plan.steps.iter().enumerate() {
        match &step.change {
            Change::Membership(Membership {
                group,
                member,
                after: Some(role),
                ..
            }) => {
                // A group must not lose its owner to a successor who never came.
                let need = if *role == Role::Member && plainly_new.contains(member) {
                    Need::Order
                } else {
                    Need::Success
                };
                adds.entry(group.clone()).or_default().push((need, id));
            }
            Change::User(UserChange::Update { user, after, .. }) => moved_to.extend(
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
    let (mut held_groups, mut unclear_rows) = (Vec::new(), Vec::new());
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
            (is_listed_role(member.role) || draft.earlier.demoted_by_sync(group, &member.address))
                && !list.named.contains(&person)
                && !holds.spared.contains(&person)
                && in_reach(&member.address)
        });
        let absent: Vec<_> = absent.collect();
        if let Some(row) = holds.groups.get(group)
            && !absent.is_empty()
        {
            held_groups.push(group.to_string());
            unclear_rows.push(*row);
            continue;
        }
        let first = draft.plan.steps.len();
        for member in absent {
            members::remove(draft, &[], group, member);
        }
        wait_for(draft, adds.get(group).map_or(&[], Vec::as_slice), first);
    }
    if !held_groups.is_empty() {
        let what = format!("removals from {}", a_few(&held_groups));
        warn_withheld(draft, &what, &unclear_rows);
    }
}

fn suspend_missing(
    draft: &mut Draft,
    people: &Identities,
    holds: &RemovalHolds,
    newcomers: &[Newcomer],
    subtree: &str,
) {
    if people.findings().is_empty() {
        let warning = "nobody is suspended for being absent, since no file lists users";
        return draft.plan.warnings.push(warning.into());
    }
    let mut new_namesakes: HashMap<&Address, Vec<StepId>> = HashMap::new();
    for newcomer in newcomers {
        for account in &newcomer.unclaimed_namesakes {
            new_namesakes
                .entry(&account.email)
                .or_default()
                .push(newcomer.step);
        }
    }
    let existing = draft.existing;
    let listed = people.listed();
    let signed_in = draft
        .options
        .admin
        .as_ref()
        .map(|admin| existing.primary(admin));
    let mut replaced = Vec::new();
    for user in existing.users.values() {
        if user.is_any_admin()
            || signed_in == Some(&user.email)
            || !user.is_active()
            || listed.contains(&user.email)
            || holds.spared.contains(&user.email)
            || !org_unit::is_within(user.org_unit(), subtree)
        {
            continue;
        }
        let creations = new_namesakes.remove(&user.email).unwrap_or_default();
        if !creations.is_empty() {
            replaced.push(user.email.to_string());
        }
        let change = Change::User(UserChange::Update {
            user: Account::from(user),
            before: user.values.clone(),
            after: Values::from_iter([(Field::Suspended, "true")]),
        });
        draft.push(&[], change, creations);
    }
    if !replaced.is_empty() {
        draft.plan.warnings.push(format!(
            "{} suspended as absent while a new account has the same name ({}); check that they are two people",
            counted(replaced.len(), "account is", "accounts are"),
            a_few(&replaced)
        ));
    }
}

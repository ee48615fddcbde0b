//! Removing and suspending those whom the files no longer list. A bad row never counts as absent.

use std::collections::{HashMap, HashSet};

use super::{
    draft::Draft,
    identity::{self, People, name_key},
    members::{self, List, Lists, person},
};
use crate::model::{
    Account, Address, Change, Field, Kind, MemberRecord, MemberRef, Membership, Need, Record, Role, RowId, Standing,
    StepId, User, Values, org_unit,
};

/// What the rejected rows leave in doubt.
#[derive(Default)]
struct Doubts {
    /// People whom a rejected row names.
    spared: HashSet<Address>,
    /// Groups with a row whose person is unknown.
    groups: HashMap<Address, RowId>,
    /// A users row whose person is unknown.
    user_row: Option<RowId>,
    /// A members row whose person and group are both unknown.
    member_row: Option<RowId>,
}

pub fn plan(draft: &mut Draft, people: &People, lists: &Lists) {
    let options = draft.options;
    if !options.sync_members && options.suspend_missing.is_none() {
        return;
    }
    for (flag, subtree) in [("--sync-within", &options.sync_within), ("--suspend-missing", &options.suspend_missing)] {
        draft.plan.refusals.extend(subtree.as_deref().and_then(|subtree| unusable_subtree(draft, flag, subtree)));
    }
    if let Some(reason) = incomplete_source(draft, people) {
        return draft.plan.warnings.push(format!("nobody is removed or suspended for being absent, since {reason}"));
    }
    let doubts = doubts(draft, people);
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
        (Some(subtree), None) => suspend_missing(draft, people, subtree),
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
    let is_unknown = existing.org_units.is_some() && !draft.places.contains_key(&org_unit::key(subtree));
    (is_unknown && !draft.desired.rows.is_empty())
        .then(|| format!("{flag} {subtree}: there is no such org unit; check its spelling"))
}

/// Why some list of people may lack its end.
fn incomplete_source(draft: &Draft, people: &People) -> Option<String> {
    let mut last_rows = vec![None; draft.desired.sources.len()];
    draft.desired.rows.iter().enumerate().for_each(|(id, row)| last_rows[row.source] = Some(id));
    let mut lists = draft
        .desired
        .sources
        .iter()
        .zip(last_rows)
        .filter(|(source, _)| matches!(source.kind, Kind::Users | Kind::Members));
    lists.find_map(|(source, last_row)| match last_row {
        None if !(source.backup && source.kind == Kind::Members) => Some(format!("{} has no rows", source.name)),
        Some(row) if source.ends_abruptly && (draft.is_rejected(row) || is_stump(draft, people, row)) => {
            Some(format!("{} looks cut off in its last row; if it is whole, end it with a line break", source.name))
        }
        _ => None,
    })
}

/// Whether a valid row reads like the start of a longer one. Many whole files lack a last line end too.
fn is_stump(draft: &Draft, people: &People, row: RowId) -> bool {
    let existing = draft.existing;
    let starts =
        |whole: &str, part: &str| whole.len() > part.len() && whole.to_lowercase().starts_with(&part.to_lowercase());
    let (groups, account) = match &draft.desired.rows[row].record {
        Record::User(user) => {
            let account = people.accounts(row).first().copied();
            let above = row.checked_sub(1).and_then(|above| identity::record(&draft.desired.rows[above]));
            let lost_groups = user.groups.is_empty()
                && user.standing == Standing::Current
                && above.is_some_and(|above| !above.groups.is_empty());
            let lost_text =
                |account: &User| user.values.iter().any(|(field, value)| starts(account.values.text(field), value));
            if lost_groups || account.is_some_and(lost_text) {
                return true;
            }
            (user.groups.as_slice(), account)
        }
        Record::Member(MemberRecord { group, member: Some(MemberRef::Address(member)), .. }) => {
            (group.as_slice(), existing.user(member))
        }
        _ => return false,
    };
    let is_in = |group: &Address| {
        account.is_some_and(|account| existing.members_of(group).iter().any(|member| member.address == account.email))
    };
    groups.iter().filter(|group| !is_in(group)).any(|group| {
        existing
            .members
            .keys()
            .any(|longer| starts(longer.local(), group.local()) && (is_in(longer) || !existing.has(group)))
    })
}

fn doubts(draft: &Draft, people: &People) -> Doubts {
    let mut doubts = Doubts::default();
    let mut rejected: Vec<RowId> = draft.plan.rejected.keys().copied().collect();
    rejected.sort_unstable();
    let accounts = |row: RowId| people.accounts(row).iter().map(|user| user.email.clone()).collect::<Vec<_>>();
    for id in rejected {
        let row = &draft.desired.rows[id];
        let (meant, group) = match (&row.record, draft.desired.sources[row.source].kind) {
            (Record::Member(record), _) => {
                let meant = match &record.member {
                    Some(MemberRef::Row(user_row)) => accounts(*user_row),
                    Some(MemberRef::Address(address)) => {
                        let members = record
                            .group
                            .as_ref()
                            .map_or(&[][..], |group| draft.existing.members_of(draft.existing.primary(group)));
                        let is_known = draft.existing.has(address)
                            || members.iter().any(|member| member.address.mailbox() == address.mailbox());
                        Vec::from_iter(is_known.then(|| person(draft, address)))
                    }
                    None => Vec::new(),
                };
                (meant, Some(record.group.as_ref().and_then(|group| draft.existing.group(group))))
            }
            (_, Kind::Members) => (Vec::new(), Some(None)),
            (_, Kind::Users) => (accounts(id), None),
            _ => continue,
        };
        match (meant.is_empty(), group) {
            (false, _) => doubts.spared.extend(meant),
            (true, Some(Some(group))) => _ = doubts.groups.entry(group.email.clone()).or_insert(id),
            (true, Some(None)) => _ = doubts.member_row.get_or_insert(id),
            (true, None) => _ = doubts.user_row.get_or_insert(id),
        }
    }
    doubts
}

/// Whether `text` fits a pattern in which `*` is any text and `?` any character.
pub fn matches_pattern(pattern: &str, group: &Address) -> bool {
    let text = if pattern.contains('@') { group.as_str() } else { group.local() };
    wildmatch::WildMatch::new_case_insensitive(pattern).matches(text)
}

/// Makes the steps from `first` on wait until all of `before` took effect, with one link each.
fn wait_for(draft: &mut Draft, before: &[StepId], first: StepId) {
    if let Some((head, rest)) = draft.plan.steps[first..].split_first_mut().filter(|_| !before.is_empty()) {
        head.needs.extend(before.iter().map(|step| (Need::Success, *step)));
        rest.iter_mut().for_each(|step| step.needs.push((Need::Attempt, first)));
    }
}

/// The names of the accounts that the plan creates. An absent namesake may be the same person under a mistyped id.
fn newcomers(draft: &Draft) -> HashSet<(String, String)> {
    let names = draft.plan.steps.iter().filter_map(|step| match &step.change {
        Change::CreateUser { values, .. } => Some(name_key(values)),
        _ => None,
    });
    let earlier = draft.options.created_earlier.values().filter_map(|address| draft.existing.users.get(address));
    names.chain(earlier.map(|user| name_key(&user.values))).collect()
}

fn sync_members(draft: &mut Draft, lists: &Lists, doubts: &Doubts, withheld: impl Fn(&mut Draft, &str, RowId)) {
    let (existing, options) = (draft.existing, draft.options);
    let mut adds: HashMap<Address, Vec<StepId>> = HashMap::new();
    let mut moved_to: HashMap<Address, String> = HashMap::new();
    for (id, step) in draft.plan.steps.iter().enumerate() {
        match &step.change {
            Change::Membership(Membership { group, after: Some(_), .. }) => {
                adds.entry(group.clone()).or_default().push(id)
            }
            Change::UpdateUser { user, after, .. } => {
                moved_to.extend(after.get(&Field::OrgUnit).map(|path| (user.email.clone(), path.to_owned())))
            }
            _ => {}
        }
    }
    let in_reach = |address: &Address| {
        options.sync_within.as_deref().is_none_or(|subtree| {
            let within = |path: &str| org_unit::is_within(path, subtree);
            existing.user(address).is_some_and(|user| {
                within(user.org_unit()) || moved_to.get(&user.email).is_some_and(|path| within(path))
            })
        })
    };
    let newcomers = newcomers(draft);
    let present: HashSet<&Address> = lists.values().flat_map(|list| &list.named).collect();
    let has_newcomers_name = |person: &Address| {
        !newcomers.is_empty()
            && !present.contains(person)
            && existing.user(person).is_some_and(|user| newcomers.contains(&name_key(&user.values)))
    };
    let unnamed = List { roles: [Role::Member].into(), named: HashSet::new() };
    let widened = |group: &Address| {
        lists.values().any(|list| !list.roles.is_empty())
            && options.sync_groups.iter().any(|pattern| matches_pattern(pattern, group))
    };
    for (group, members) in &existing.members {
        let Some(list) =
            lists.get(group).or_else(|| widened(group).then_some(&unnamed)).filter(|_| draft.party(group).is_ok())
        else {
            continue;
        };
        let is_listed_role = |role: Role| list.roles.iter().any(|listed| listed.name() == role.name());
        let absent = members.iter().filter(|member| {
            let person = person(draft, &member.address);
            (is_listed_role(member.role) || options.demoted_earlier.contains(&(group.clone(), member.address.clone())))
                && !list.named.contains(&person)
                && !doubts.spared.contains(&person)
                && in_reach(&member.address)
        });
        let (kept, absent): (Vec<_>, Vec<_>) = absent.partition(|member| has_newcomers_name(&member.address));
        for member in kept {
            draft.plan.warnings.push(format!(
                "{} stays in {group} for now: a new account has the same name, so a row may be mistyped",
                member.address
            ));
        }
        if let Some(row) = doubts.groups.get(group).filter(|_| !absent.is_empty()) {
            withheld(draft, &format!("removals from {group} are"), *row);
            continue;
        }
        let first = draft.plan.steps.len();
        absent.into_iter().for_each(|member| members::remove(draft, &[], group, member));
        wait_for(draft, adds.get(group).map_or(&[], Vec::as_slice), first);
    }
}

fn suspend_missing(draft: &mut Draft, people: &People, subtree: &str) {
    let rows = draft.rows(identity::record);
    if rows.is_empty() {
        return draft.plan.warnings.push("nobody is suspended for being absent, since no file lists users".into());
    }
    let present: HashSet<&Address> =
        rows.iter().flat_map(|(row, _)| people.accounts(*row)).map(|user| &user.email).collect();
    let creations =
        draft.plan.steps.iter().enumerate().filter(|(_, step)| matches!(step.change, Change::CreateUser { .. }));
    let creations: Vec<StepId> = creations.map(|(id, _)| id).collect();
    let (newcomers, first) = (newcomers(draft), draft.plan.steps.len());
    for user in draft.existing.users.values() {
        let is_admin = user.is_any_admin()
            || draft.options.admin.as_ref().is_some_and(|admin| draft.existing.primary(admin) == &user.email);
        if is_admin
            || !user.is_active()
            || present.contains(&user.email)
            || !org_unit::is_within(user.org_unit(), subtree)
        {
            continue;
        }
        if newcomers.contains(&name_key(&user.values)) {
            draft.plan.warnings.push(format!(
                "{} is not suspended for now: a new account has the same name, so a row may be mistyped",
                user.email
            ));
            continue;
        }
        let after = Values::from_iter([(Field::Suspended, "true")]);
        draft.push(&[], Change::UpdateUser { user: Account::from(user), before: user.values.clone(), after }, []);
    }
    // A row that the server turns down may be a mistyped address of someone who stays.
    wait_for(draft, &creations, first);
}

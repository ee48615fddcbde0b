//! Memberships, from members rows and from `groups` cells. People are compared, not spellings.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{
    contradictions::{among, blame},
    draft::{Draft, Fate, Obstacle, PlannedHolder},
    groups,
    identity::Identities,
    users,
};
use crate::model::{
    Action, Address, Change, GroupChange, Member, MemberRef, Membership, Record, Role, RowId,
    StepId,
};

/// What the files list for one group, as a sync needs it.
#[derive(Default)]
pub struct List {
    pub roles: BTreeSet<Role>,
    /// Everyone whom a row names, as [`person`] gives them.
    pub named: HashSet<Address>,
}

/// By the group's primary address.
pub type Lists = BTreeMap<Address, List>;

struct Ask {
    row: RowId,
    member: Address,
    role: Option<Role>,
    remove: bool,
}

/// One value for every spelling of a person, before and after a rename.
pub fn person(draft: &Draft, address: &Address) -> Address {
    match draft.fates.get(address) {
        Some(Fate::Stays(party)) => party.listed_as.clone(),
        _ => draft.existing.primary(address).mailbox().into_owned(),
    }
}

pub fn plan(draft: &mut Draft, people: &Identities) -> Lists {
    let mut by_name: BTreeMap<&Address, Vec<Ask>> = BTreeMap::new();
    let desired = draft.desired;
    for (id, row) in desired.rows.iter().enumerate() {
        match &row.record {
            _ if draft.is_rejected(id) => {}
            Record::User(user) => {
                for (group, member) in users::joining(draft, people, id, user)
                    .into_iter()
                    .flat_map(|email| user.groups.iter().map(move |group| (group, email)))
                {
                    by_name.entry(group).or_default().push(Ask {
                        row: id,
                        member: member.clone(),
                        role: None,
                        remove: false,
                    });
                }
            }
            Record::Member(record) => {
                if let Some((group, member)) = record.group.as_ref().zip(member_address(
                    draft,
                    people,
                    id,
                    record.member.as_ref(),
                )) {
                    by_name.entry(group).or_default().push(Ask {
                        row: id,
                        member,
                        role: record.role,
                        remove: row.action == Action::Delete,
                    });
                }
            }
            _ => {}
        }
    }
    let mut by_group: BTreeMap<Address, (PlannedHolder, Vec<Ask>)> = BTreeMap::new();
    for (name, mut asks) in by_name {
        let group =
            if asks.iter().all(|ask| ask.remove) && !matches!(draft.party(name), Ok(Some(_))) {
                None
            } else {
                Some(groups::require(draft, name))
            };
        match group {
            Some(Ok(group)) => by_group
                .entry(group.listed_as.clone())
                .or_insert((group, Vec::new()))
                .1
                .append(&mut asks),
            // What is to be removed from a group that is not there is gone already.
            Some(Err(obstacle)) => draft.reject(
                &asks
                    .iter()
                    .filter(|ask| !ask.remove)
                    .map(|ask| ask.row)
                    .collect::<Vec<_>>(),
                obstacle,
            ),
            None => {}
        }
    }
    // Settings decide who may join, so they go first.
    let settings = draft
        .plan
        .steps
        .iter()
        .enumerate()
        .filter_map(|(id, step)| match &step.change {
            Change::Group(GroupChange::UpdateSettings { email, .. }) => Some((email.clone(), id)),
            _ => None,
        });
    let settings: HashMap<Address, StepId> = settings.collect();
    let mut lists = Lists::new();
    for (address, (group, asks)) in by_group {
        let first = draft.plan.steps.len();
        let list = plan_group(draft, &group, &asks);
        (first..draft.plan.steps.len())
            .for_each(|step| draft.order(settings.get(&address).copied(), step));
        lists.extend(draft.options.sync_members.then_some((address, list)));
    }
    lists
}

fn member_address(
    draft: &mut Draft,
    people: &Identities,
    row: RowId,
    member: Option<&MemberRef>,
) -> Option<Address> {
    let user_row = match member? {
        MemberRef::Address(address) => return Some(address.clone()),
        MemberRef::Row(user_row) => *user_row,
    };
    if draft.is_rejected(user_row) {
        draft.reject(&[row], Obstacle::Row(user_row));
        return None;
    }
    let joining = draft.desired.rows[user_row]
        .user()
        .and_then(|user| users::joining(draft, people, user_row, user));
    match (joining, people.account(user_row)) {
        (Some(email), _) => Some(email.clone()),
        (None, Some(user)) if draft.action(row) == Action::Delete => Some(user.email.clone()),
        (None, _) => {
            draft.note(row, "left out: the person is inactive or a guest");
            None
        }
    }
}

fn plan_group(draft: &mut Draft, group: &PlannedHolder, asks: &[Ask]) -> List {
    let listed = draft.existing.members_of(&group.listed_as);
    let listed: HashMap<Address, &Member> = listed
        .iter()
        .map(|member| {
            (
                draft
                    .existing
                    .primary(&member.address)
                    .mailbox()
                    .into_owned(),
                member,
            )
        })
        .collect();
    let mut by_person: Vec<(Address, &Ask)> = asks
        .iter()
        .map(|ask| (person(draft, &ask.member), ask))
        .collect();
    by_person.sort_by(|a, b| (&a.0, a.1.row).cmp(&(&b.0, b.1.row)));
    let mut list = List::default();
    for same in by_person.chunk_by(|a, b| a.0 == b.0) {
        let (person, first) = &same[0];
        let mut rows: Vec<RowId> = same.iter().map(|(_, ask)| ask.row).collect();
        rows.dedup();
        let role = same.iter().find_map(|(_, ask)| ask.role);
        if let Some((_, other)) = same.iter().find(|(_, ask)| ask.remove != first.remove) {
            let faults = blame(
                draft.desired,
                &rows,
                (first.row, other.row),
                &format!("whether {} is in {}", first.member, group.listed_as),
            );
            faults
                .into_iter()
                .for_each(|(row, fault)| draft.reject(&[row], fault));
        } else if !first.remove
            && same
                .iter()
                .any(|(_, ask)| ask.role.is_some() && ask.role != role)
        {
            let with_role: Vec<RowId> = same
                .iter()
                .filter(|(_, ask)| ask.role.is_some())
                .map(|(_, ask)| ask.row)
                .collect();
            among(draft.desired, &with_role)
                .into_iter()
                .for_each(|(row, fault)| draft.reject(&[row], fault));
        } else if first.remove {
            if let Some(member) = listed.get(person) {
                remove(draft, &rows, &group.listed_as, member);
            }
        } else {
            add(
                draft,
                &rows,
                group,
                &first.member,
                listed.get(person).copied(),
                role,
            )
            .unwrap_or_else(|obstacle| draft.reject(&rows, obstacle));
        }
        if draft.options.sync_members {
            list.roles.extend(
                same.iter()
                    .filter(|(_, ask)| !ask.remove)
                    .map(|(_, ask)| ask.role.unwrap_or(Role::Member)),
            );
            list.named.insert(person.clone());
        }
    }
    list
}

/// Removes a member, unless the plan deletes them anyway.
pub fn remove(draft: &mut Draft, rows: &[RowId], group: &Address, member: &Member) {
    if let Ok(party) = draft.party(&member.address) {
        let renamed = party.filter(|party| party.ready.is_some());
        let address = renamed
            .as_ref()
            .map_or(&member.address, |party| party.holder.email())
            .clone();
        let membership = Membership {
            group: group.clone(),
            member: address,
            id: member.id.clone(),
            before: Some(member.role),
            after: None,
        };
        push(
            draft,
            rows,
            membership,
            renamed.and_then(|party| party.ready).into_iter().collect(),
        );
    }
}

fn add(
    draft: &mut Draft,
    rows: &[RowId],
    group: &PlannedHolder,
    address: &Address,
    listed: Option<&Member>,
    role: Option<Role>,
) -> Result<(), Obstacle> {
    let abilities = &draft.existing.abilities;
    let before = listed.map(|member| member.role);
    let after = match (role, before) {
        (Some(Role::OwnerOnly), _)
            if !abilities.has_owner_feed() && abilities.roles.contains(&Role::Owner) =>
        {
            draft.note(
                rows[0],
                format!(
                    "not stored: owner_only, since in {} every owner is a member",
                    abilities.api
                ),
            );
            Role::Owner
        }
        (Some(role), _) if !abilities.roles.contains(&role) => {
            return Err(format!(
                "column role: there is no role {:?} in {}; use another",
                role.name(),
                abilities.api
            )
            .into());
        }
        (Some(role), _) => role,
        (None, Some(Role::OwnerOnly)) => Role::Owner,
        (None, before) => before.unwrap_or(Role::Member),
    };
    if before == Some(after) {
        return Ok(());
    }
    match (
        draft.action(rows[0]),
        &draft.desired.rows[rows[0]].record,
        before,
    ) {
        (Action::Create, Record::Member(_), Some(role))
            if !(abilities.has_owner_feed() && after == Role::Owner) =>
        {
            return Err(format!(
                "{address} is already in the group as {}; leave action blank to change the role",
                role.describe()
            )
            .into());
        }
        (Action::Update, Record::Member(_), None) => {
            return Err(
                format!("{address} is not in the group; leave action blank to add them").into(),
            );
        }
        _ => {}
    }
    let party = draft.party(address)?;
    if party.is_none() && listed.is_none() {
        check_stranger(draft, rows[0], address)?;
    }
    let membership = Membership {
        group: group.holder.email().clone(),
        member: party
            .as_ref()
            .map_or(listed.map_or(address, |member| &member.address), |party| {
                party.holder.email()
            })
            .clone(),
        id: listed.and_then(|member| member.id.clone()),
        before,
        after: Some(after),
    };
    push(
        draft,
        rows,
        membership,
        group
            .ready
            .into_iter()
            .chain(party.and_then(|party| party.ready))
            .collect(),
    );
    Ok(())
}

/// An address that is nobody's here is an outsider's, or a slip. In a sync, a slip would remove the person meant.
fn check_stranger(draft: &mut Draft, row: RowId, address: &Address) -> Result<(), Obstacle> {
    let existing = draft.existing;
    if existing.owns_domain_of(address) {
        let fault = format!("there is no user or group {address}");
        if draft.options.sync_members {
            return Err(format!("column member: {fault}; correct the address").into());
        }
        if !existing.lacks_users {
            draft.note(row, fault);
        }
    } else if draft.options.sync_members
        && address
            .domain()
            .is_some_and(|domain| strsim::osa_distance(domain, &existing.name) == 1)
    {
        return Err(format!(
            "column member: {address} looks like a slip for {}; correct it, or add it without --sync-members",
            address.at(&existing.name)
        )
        .into());
    }
    Ok(())
}

/// Where owners and members are separate feeds, a change to both takes two steps.
fn push(draft: &mut Draft, rows: &[RowId], membership: Membership, mut needs: Vec<StepId>) {
    let Membership { before, after, .. } = membership;
    let halfway = match (before, after) {
        _ if !draft.existing.abilities.has_owner_feed() => None,
        (None, Some(Role::Owner)) | (Some(Role::Owner), None) => Some(Role::Member),
        (Some(Role::Member), Some(Role::OwnerOnly))
        | (Some(Role::OwnerOnly), Some(Role::Member)) => Some(Role::Owner),
        _ => None,
    };
    if halfway.is_some() {
        needs = vec![draft.push(
            rows,
            Change::Membership(Membership {
                after: halfway,
                ..membership.clone()
            }),
            needs,
        )];
    }
    draft.push(
        rows,
        Change::Membership(Membership {
            before: halfway.or(before),
            ..membership
        }),
        needs,
    );
}

//! Addresses for rows that have none. The outcome does not depend on the order of the rows.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{
    draft::Draft,
    identity::{People, Who, employee_id, name_key},
};
use crate::model::{Action, Address, Field, Record, RowId, Standing, User, UserRecord};

/// The generated address, the id and the name. Rows with an id share a key only with that id's rows.
type Key<'a> = (&'a Address, String, (String, String));

pub fn assign<'a>(
    draft: &mut Draft<'a>,
    rows: &[(RowId, &'a UserRecord)],
    people: &mut People<'a>,
) {
    let mut waiting: BTreeMap<Key, Vec<RowId>> = BTreeMap::new();
    for (row, record) in rows {
        if let (Some(Who::Unnamed), Some(base), false) = (
            people.who.get(row),
            &record.username,
            draft.is_rejected(*row),
        ) {
            waiting
                .entry((
                    base,
                    employee_id(&record.values).to_lowercase(),
                    name_key(&record.values),
                ))
                .or_default()
                .push(*row);
        }
    }
    if waiting.is_empty() {
        return;
    }
    reject_split_ids(draft, &mut waiting);
    recognise(draft, &mut waiting, people);
    waiting.retain(|_, set| {
        let row = &draft.desired.rows[set[0]];
        let is_current =
            matches!(&row.record, Record::User(user) if user.standing == Standing::Current);
        is_current && matches!(row.action, Action::Match | Action::Create)
    });

    let mut taken = named_in_rows(draft);
    taken.extend(people.who.values().filter_map(Who::email).cloned());
    let existing = draft.existing;
    let mut take = |address: &Address| {
        !existing.has(address)
            && !existing.deleted_users.contains_key(address)
            && !address.is_reserved()
            && taken.insert(address.clone())
    };
    // Plain names go first, so that a numbered one never takes what another row's template gives.
    let (plain, clashing): (Vec<_>, Vec<_>) =
        waiting.into_iter().partition(|((base, ..), _)| take(base));
    let mut named: Vec<(Address, Vec<RowId>)> = plain
        .into_iter()
        .map(|((base, ..), set)| (base.clone(), set))
        .collect();
    let mut numbers: HashMap<&Address, std::ops::RangeFrom<u64>> = HashMap::new();
    for ((base, ..), set) in clashing {
        let numbered = |number| {
            Address::new(&format!("{}{number}", base.local()))
                .or_at(base.domain().unwrap_or_default())
        };
        if let Some(address) = numbers
            .entry(base)
            .or_insert(2..)
            .map(numbered)
            .find(&mut take)
        {
            draft.note(set[0], format!("{base} is taken"));
            named.push((address, set));
        }
    }
    for (address, set) in named {
        people
            .who
            .extend(set.into_iter().map(|row| (row, Who::New(address.clone()))));
    }
}

/// One id under two names would otherwise get two accounts.
fn reject_split_ids(draft: &mut Draft, waiting: &mut BTreeMap<Key, Vec<RowId>>) {
    let mut by_id: HashMap<&str, Vec<&Vec<RowId>>> = HashMap::new();
    for ((_, id, _), set) in waiting.iter().filter(|((_, id, _), _)| !id.is_empty()) {
        by_id.entry(id).or_default().push(set);
    }
    for sets in by_id.into_values().filter(|sets| sets.len() > 1) {
        let rows: Vec<RowId> = sets.iter().copied().flatten().copied().collect();
        for (row, fault) in super::contradictions::blame(
            draft.desired,
            &rows,
            (sets[0][0], sets[1][0]),
            "who has this employee_id",
        ) {
            draft.reject(&[row], fault);
        }
    }
    waiting.retain(|_, set| !draft.is_rejected(set[0]));
}

/// Whether `address` is `base`, or `base` with a number.
fn derives_from(address: &Address, base: &Address) -> bool {
    address.domain() == base.domain()
        && address
            .local()
            .strip_prefix(base.local())
            .is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Where there is no id, the account with the generated address and the same name is that person.
fn recognise<'a>(
    draft: &mut Draft<'a>,
    waiting: &mut BTreeMap<Key, Vec<RowId>>,
    people: &mut People<'a>,
) {
    let existing = draft.existing;
    let claimed: HashSet<Address> = people
        .who
        .values()
        .filter_map(Who::email)
        .cloned()
        .collect();
    let deleted = existing
        .deleted_users
        .values()
        .filter_map(|namesakes| namesakes.first())
        .map(|deleted| &deleted.user);
    let mut by_name: HashMap<(String, String), Vec<&User>> = HashMap::new();
    for user in existing
        .users
        .values()
        .chain(deleted.filter(|user| !existing.has(&user.email)))
        .filter(|user| !claimed.contains(&user.email))
    {
        by_name
            .entry(name_key(&user.values))
            .or_default()
            .push(user);
    }
    let stores_ids = existing.abilities.stores_user_field(&Field::EmployeeId);
    let mut namesakes: HashMap<(&Address, (String, String)), Vec<RowId>> = HashMap::new();
    for ((base, id, name), set) in waiting
        .iter()
        .filter(|((_, id, _), _)| id.is_empty() || !stores_ids)
    {
        // Without an id even two equal rows may be two people.
        namesakes
            .entry((base, name.clone()))
            .or_default()
            .extend(if id.is_empty() { &set[..] } else { &set[..1] });
    }
    waiting.retain(|(base, id, name), set| {
        let matches = |user: &&&User| {
            std::iter::once(&user.email)
                .chain(&user.aliases)
                .any(|address| derives_from(address, base))
        };
        let (live, gone): (Vec<&User>, Vec<&User>) = by_name
            .get(name)
            .into_iter()
            .flatten()
            .filter(matches)
            .partition(|user| existing.users.contains_key(&user.email));
        if stores_ids && !id.is_empty() {
            if let Some(user) = live
                .iter()
                .find(|user| employee_id(&user.values).is_empty())
            {
                draft.note(
                    set[0],
                    format!(
                        "{} has the same name and no employee_id; \
                         if that is this person, put that address in the row",
                        user.email
                    ),
                );
            }
            return true;
        }
        let twin = namesakes[&(*base, name.clone())]
            .iter()
            .find(|other| **other != set[0]);
        let who = match (twin, live.as_slice(), gone.first()) {
            (Some(twin), ..) => Err(format!(
                "{} and {} cannot be told apart: they have the same name and no id \
                 that is stored; give each an address",
                draft.desired.place(set[0]),
                draft.desired.place(*twin)
            )),
            (None, [first, second, ..], _) => Err(format!(
                "this could be {} or {}, who have the same name; give the row an address",
                first.email, second.email
            )),
            (None, [user], _) => Ok(Who::Existing(user)),
            (None, [], Some(user)) if draft.action(set[0]) != Action::Create => {
                Ok(Who::Deleted(user))
            }
            (None, [], _) => return true,
        };
        match who {
            Ok(who) => {
                draft.note(
                    set[0],
                    "matched by name and generated address, as there is no employee_id to go by",
                );
                people.who.extend(set.iter().map(|row| (*row, who.clone())));
            }
            Err(fault) => draft.reject(set, fault),
        }
        false
    });
}

/// Every address that some row gives to a user, alias or group.
fn named_in_rows(draft: &Draft) -> HashSet<Address> {
    let mut named = HashSet::new();
    for row in &draft.desired.rows {
        match &row.record {
            Record::User(user) => named.extend(
                user.email
                    .iter()
                    .chain(&user.new_email)
                    .chain(&user.aliases)
                    .chain(&user.groups)
                    .cloned(),
            ),
            Record::Group(group) => named.extend(group.email.iter().chain(&group.aliases).cloned()),
            Record::Alias(alias) => named.extend(alias.alias.clone()),
            Record::Member(member) => named.extend(member.group.clone()),
            Record::OrgUnit(_) | Record::Schema(_) | Record::Nothing { .. } => {}
        }
    }
    named
}

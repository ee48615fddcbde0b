//! What bad and suspect rows leave in doubt, so that nobody is removed on the strength of a slip.

use std::collections::{HashMap, HashSet};

use super::{
    draft::Draft,
    identity::{self, People, Who, differing_names, employee_id, name_key},
    members::person,
};
use crate::model::{
    Action, Address, Field, Kind, MemberRecord, MemberRef, Record, RowId, Standing, User,
    UserRecord, Values,
};

#[derive(Default)]
pub struct Doubts {
    /// People whom a rejected row may have meant.
    pub spared: HashSet<Address>,
    /// Groups with a row whose person is unknown.
    pub groups: HashMap<Address, RowId>,
    /// A users row whose person is unknown.
    pub user_row: Option<RowId>,
    /// A members row whose person and group are both unknown.
    pub member_row: Option<RowId>,
}

type Names = (String, String);
type ByName<'a> = HashMap<Names, Vec<&'a User>>;

fn by_name<'a>(users: impl Iterator<Item = &'a User>) -> ByName<'a> {
    let mut by_name = ByName::new();
    users.for_each(|user| {
        by_name
            .entry(name_key(&user.values))
            .or_default()
            .push(user)
    });
    by_name
}

impl Doubts {
    pub fn of(draft: &Draft, people: &People) -> Self {
        let mut doubts = Self::default();
        let mut rejected: Vec<RowId> = draft.plan.rejected.keys().copied().collect();
        rejected.sort_unstable();
        let by_name = by_name(
            draft
                .existing
                .users
                .values()
                .filter(|_| !rejected.is_empty()),
        );
        let accounts = |row: RowId| accounts_meant(draft, people, &by_name, row);
        for id in rejected {
            let row = &draft.desired.rows[id];
            let (meant, group) = match (&row.record, draft.desired.sources[row.source].kind) {
                (Record::Member(record), _) => {
                    let meant = match &record.member {
                        Some(MemberRef::Row(user_row)) => accounts(*user_row),
                        Some(MemberRef::Address(address)) => {
                            Vec::from_iter(known_member(draft, record, address))
                        }
                        None => Vec::new(),
                    };
                    (
                        meant,
                        Some(
                            record
                                .group
                                .as_ref()
                                .and_then(|group| draft.existing.group(group)),
                        ),
                    )
                }
                (_, Kind::Members) => (Vec::new(), Some(None)),
                (_, Kind::Users) => (accounts(id), None),
                _ => continue,
            };
            match (meant.is_empty(), group) {
                (false, _) => doubts.spared.extend(meant),
                (true, Some(Some(group))) => {
                    _ = doubts.groups.entry(group.email.clone()).or_insert(id)
                }
                (true, Some(None)) => _ = doubts.member_row.get_or_insert(id),
                (true, None) => _ = doubts.user_row.get_or_insert(id),
            }
        }
        doubts
    }
}

/// The accounts that a users row may be about, or none if we cannot tell. A wrong id or address points at
/// someone else, so the accounts with the row's name count too.
fn accounts_meant(draft: &Draft, people: &People, by_name: &ByName, row: RowId) -> Vec<Address> {
    let pointed_at = people.accounts(row);
    let Some(record) =
        identity::record(&draft.desired.rows[row]).filter(|_| !pointed_at.is_empty())
    else {
        return Vec::new();
    };
    let meant = pointed_at
        .iter()
        .chain(by_name.get(&name_key(&record.values)).into_iter().flatten());
    let fits = meant.clone().any(|user| differing_names(record, user) < 2);
    meant
        .filter(|_| fits)
        .map(|user| user.email.clone())
        .collect()
}

fn known_member(draft: &Draft, record: &MemberRecord, address: &Address) -> Option<Address> {
    let existing = draft.existing;
    let members = record.group.as_ref().map_or(&[][..], |group| {
        existing.members_of(existing.primary(group))
    });
    let is_listed = members
        .iter()
        .any(|member| member.address.mailbox() == address.mailbox());
    (existing.has(address) || is_listed).then(|| person(draft, address))
}

/// Where absence removes people, fails the valid rows that are most likely slips.
pub fn reject_slips<'a>(draft: &mut Draft<'a>, people: &mut People<'a>) {
    if !draft.options.removes_the_absent() {
        return;
    }
    let rows = draft.rows(identity::record);
    let present: HashSet<&Address> = rows
        .iter()
        .flat_map(|(row, _)| people.accounts(*row))
        .map(|user| &user.email)
        .collect();
    let absent: Vec<&User> = draft
        .existing
        .users
        .values()
        .filter(|user| user.is_active() && !present.contains(&user.email))
        .collect();
    for (_, row) in last_rows(draft) {
        if let Some(row) = row.filter(|row| is_cut_short(draft, people, &absent, *row)) {
            draft.reject(
                &[row],
                "the file looks cut off in this row; if it is whole, end it with a line break",
            );
        }
    }
    let has_no_id = |user: &&User| employee_id(&user.values).is_empty();
    let misspelt = absent.iter().copied().filter(has_no_id).flat_map(|user| {
        misspellings(&user.values)
            .into_iter()
            .map(move |names| (names, user))
    });
    let misspelt: HashMap<_, _> = misspelt.collect();
    let absent = by_name(absent.into_iter());
    let called = |names: &Names| absent.get(names).into_iter().flatten().copied();
    for (row, record) in rows {
        let Some(Who::New(email)) = people.who.get(&row) else {
            continue;
        };
        if draft.action(row) != Action::Match
            || record.standing != Standing::Current
            || draft.is_backup(row)
        {
            continue;
        }
        let names = name_key(&record.values);
        // With no id or address to go by, the name is all that tells the person.
        let by_spelling = || {
            let with_extra_letter = || {
                misspellings(&record.values)
                    .iter()
                    .flat_map(called)
                    .find(has_no_id)
            };
            record
                .email
                .is_none()
                .then(|| misspelt.get(&names).copied().or_else(with_extra_letter))?
        };
        if let Some(user) = called(&names)
            .find(|user| is_slip_for(record, email, user))
            .or_else(by_spelling)
        {
            let fault = format!(
                "this looks like {}, who is absent, with a mistyped employee_id, address or name; correct it, or set \
                 action to create for another person",
                user.email
            );
            draft.reject(&[row], fault);
            people.who.remove(&row);
            draft.plan.accounts.remove(&row);
            people.suspects.insert(row, vec![user]);
        }
    }
}

/// The names with one letter dropped, or two swapped. Short names have too many real neighbours.
fn misspellings(values: &Values) -> Vec<Names> {
    let slips = |name: &str| {
        let is_word = name.len() > 4 && name.bytes().all(|byte| byte.is_ascii_alphabetic());
        let mut slips = Vec::new();
        for at in (1..name.len()).filter(|_| is_word) {
            let (before, letter, after) = (&name[..at], &name[at..=at], &name[at + 1..]);
            slips.extend([
                [before, after].concat(),
                [&before[..at - 1], letter, &before[at - 1..], after].concat(),
            ]);
        }
        slips.retain(|slip| slip != name);
        slips
    };
    let (first, last) = name_key(values);
    let of_first = slips(&first).into_iter().map(|slip| (slip, last.clone()));
    of_first
        .chain(slips(&last).into_iter().map(|slip| (first.clone(), slip)))
        .collect()
}

/// Whether a new person differs from a namesake by one keystroke. The next number in a series is no slip.
fn is_slip_for(record: &UserRecord, email: &Address, user: &User) -> bool {
    let is_near = |a: &str, b: &str| strsim::osa_distance(a, b) == 1;
    match (employee_id(&record.values), employee_id(&user.values)) {
        ("", _) | (_, "") => {
            let letters =
                |address: &Address| address.as_str().replace(|c: char| c.is_ascii_digit(), "");
            email.local().len() > 4 && is_near(&letters(email), &letters(&user.email))
        }
        (new, old) => {
            let shape = |id: &str| Vec::from_iter(id.chars().map(|c| c.is_ascii_digit()));
            let is_swap = strsim::hamming(new, old) == Ok(2);
            is_near(new, old) && (is_swap || shape(new) != shape(old))
        }
    }
}

/// Each list of people, as its place among the sources, with its last row.
fn last_rows(draft: &Draft) -> Vec<(usize, Option<RowId>)> {
    let mut last_rows = vec![None; draft.desired.sources.len()];
    draft
        .desired
        .rows
        .iter()
        .enumerate()
        .for_each(|(id, row)| last_rows[row.source] = Some(id));
    let is_list = |(source, _): &(usize, _)| {
        matches!(
            draft.desired.sources[*source].kind,
            Kind::Users | Kind::Members
        )
    };
    last_rows.into_iter().enumerate().filter(is_list).collect()
}

/// Why some list of people may lack its end.
pub fn incomplete_source(draft: &Draft) -> Option<String> {
    last_rows(draft).into_iter().find_map(|(source, last_row)| {
        let source = &draft.desired.sources[source];
        match last_row {
            None if !(source.backup && source.kind == Kind::Members) => {
                Some(format!("{} has no rows", source.name))
            }
            Some(row)
                if source.ends_abruptly
                    && (draft.is_rejected(row) || has_lost_its_groups(draft, row)) =>
            {
                Some(format!(
                    "{} looks cut off in its last row; if it is whole, end it with a line break",
                    source.name
                ))
            }
            _ => None,
        }
    })
}

fn has_lost_its_groups(draft: &Draft, row: RowId) -> bool {
    let record = |row: RowId| identity::record(&draft.desired.rows[row]);
    record(row).is_some_and(|user| user.groups.is_empty() && user.standing == Standing::Current)
        && row
            .checked_sub(1)
            .and_then(record)
            .is_some_and(|above| !above.groups.is_empty())
}

fn starts(whole: &str, part: &str) -> bool {
    whole.len() > part.len() && whole.to_lowercase().starts_with(&part.to_lowercase())
}

/// Whether the row's id, names and address are the account's, but for the lost end of one of them.
fn is_start_of(record: &UserRecord, user: &User) -> bool {
    let fields = [Field::EmployeeId, Field::FirstName, Field::LastName];
    let texts = fields
        .iter()
        .map(|field| (user.values.text(field), record.values.text(field)));
    // A name that has lost its domain has been given ours.
    let address = record
        .email
        .iter()
        .map(|email| match email.domain() == user.email.domain() {
            true => (user.email.local(), email.local()),
            false => (user.email.as_str(), email.as_str()),
        });
    let mut differing = texts
        .chain(address)
        .filter(|(whole, part)| !whole.is_empty() && !part.is_empty() && whole != part);
    differing
        .next()
        .is_some_and(|(whole, part)| starts(whole, part))
        && differing.next().is_none()
}

/// Whether a file's last row has no line end and reads like the start of a longer one.
fn is_cut_short(draft: &Draft, people: &People, absent: &[&User], row: RowId) -> bool {
    let (existing, last) = (draft.existing, &draft.desired.rows[row]);
    let (groups, account) = match &last.record {
        _ if !draft.desired.sources[last.source].ends_abruptly => return false,
        Record::User(user) => {
            let account = people.accounts(row).first().copied();
            let has_lost_text = |account: &User| {
                user.values.iter().any(|(field, value)| {
                    !value.is_empty() && starts(account.values.text(field), value)
                })
            };
            if account.map_or_else(
                || absent.iter().any(|absent| is_start_of(user, absent)),
                has_lost_text,
            ) {
                return true;
            }
            (user.groups.as_slice(), account)
        }
        Record::Member(MemberRecord {
            group,
            member: Some(MemberRef::Address(member)),
            ..
        }) => (group.as_slice(), existing.user(member)),
        _ => return false,
    };
    let is_in = |group: &Address| {
        account.is_some_and(|account| {
            existing
                .members_of(group)
                .iter()
                .any(|member| member.address == account.email)
        })
    };
    groups.iter().filter(|group| !is_in(group)).any(|group| {
        let mut longer = existing
            .members
            .keys()
            .filter(|longer| starts(longer.local(), group.local()));
        longer.any(|longer| is_in(longer) || !existing.has(group))
    })
}

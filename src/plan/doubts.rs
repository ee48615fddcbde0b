//! What bad and suspect rows leave in doubt, so that nobody is removed on the strength of a slip.

use std::collections::{HashMap, HashSet};

use super::{
    draft::Draft,
    identity::{self, People, Who, differing_names, employee_id, name_key},
    members::person,
};
use crate::model::{Action, Address, Kind, MemberRecord, MemberRef, Record, RowId, Standing, User, UserRecord};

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

type ByName<'a> = HashMap<(String, String), Vec<&'a User>>;

fn by_name<'a>(users: impl Iterator<Item = &'a User>) -> ByName<'a> {
    let mut by_name = ByName::new();
    users.for_each(|user| by_name.entry(name_key(&user.values)).or_default().push(user));
    by_name
}

impl Doubts {
    pub fn of(draft: &Draft, people: &People) -> Self {
        let mut doubts = Self::default();
        let mut rejected: Vec<RowId> = draft.plan.rejected.keys().copied().collect();
        rejected.sort_unstable();
        let by_name = by_name(draft.existing.users.values().filter(|_| !rejected.is_empty()));
        let accounts = |row: RowId| accounts_meant(draft, people, &by_name, row);
        for id in rejected {
            let row = &draft.desired.rows[id];
            let (meant, group) = match (&row.record, draft.desired.sources[row.source].kind) {
                (Record::Member(record), _) => {
                    let meant = match &record.member {
                        Some(MemberRef::Row(user_row)) => accounts(*user_row),
                        Some(MemberRef::Address(address)) => Vec::from_iter(known_member(draft, record, address)),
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
}

/// The accounts that a users row may be about, or none if we cannot tell. A wrong id or address points at
/// someone else, so the accounts with the row's name count too.
fn accounts_meant(draft: &Draft, people: &People, by_name: &ByName, row: RowId) -> Vec<Address> {
    let pointed_at = people.accounts(row);
    let Some(record) = identity::record(&draft.desired.rows[row]).filter(|_| !pointed_at.is_empty()) else {
        return Vec::new();
    };
    let meant = pointed_at.iter().chain(by_name.get(&name_key(&record.values)).into_iter().flatten());
    let fits = meant.clone().any(|user| differing_names(record, user) < 2);
    meant.filter(|_| fits).map(|user| user.email.clone()).collect()
}

fn known_member(draft: &Draft, record: &MemberRecord, address: &Address) -> Option<Address> {
    let existing = draft.existing;
    let members = record.group.as_ref().map_or(&[][..], |group| existing.members_of(existing.primary(group)));
    let is_listed = members.iter().any(|member| member.address.mailbox() == address.mailbox());
    (existing.has(address) || is_listed).then(|| person(draft, address))
}

/// Where absence removes people, fails the valid rows that are most likely slips.
pub fn reject_slips<'a>(draft: &mut Draft<'a>, people: &mut People<'a>) {
    if !draft.options.removes_the_absent() {
        return;
    }
    for (_, row) in last_rows(draft) {
        if let Some(row) = row.filter(|row| is_cut_short(draft, people, *row)) {
            draft.reject(&[row], "the file looks cut off in this row; if it is whole, end it with a line break");
        }
    }
    let rows = draft.rows(identity::record);
    let present: HashSet<&Address> =
        rows.iter().flat_map(|(row, _)| people.accounts(*row)).map(|user| &user.email).collect();
    let absent =
        by_name(draft.existing.users.values().filter(|user| user.is_active() && !present.contains(&user.email)));
    for (row, record) in rows {
        let Some(Who::New(email)) = people.who.get(&row) else { continue };
        let creates = draft.action(row) == Action::Match && record.standing == Standing::Current;
        let namesakes = absent.get(&name_key(&record.values)).filter(|_| creates && !draft.is_backup(row));
        if let Some(user) = namesakes.into_iter().flatten().find(|user| is_slip_for(record, email, user)) {
            let fault = format!(
                "this looks like {}, who is absent, with a mistyped employee_id or address; correct it, or set action \
                 to create for another person",
                user.email
            );
            draft.reject(&[row], fault);
            people.who.remove(&row);
            draft.plan.accounts.remove(&row);
            people.suspects.insert(row, vec![user]);
        }
    }
}

/// Whether a new person differs from a namesake by one keystroke. The next number in a series is no slip.
fn is_slip_for(record: &UserRecord, email: &Address, user: &User) -> bool {
    let is_near = |a: &str, b: &str| strsim::osa_distance(a, b) == 1;
    match (employee_id(&record.values), employee_id(&user.values)) {
        ("", _) | (_, "") => {
            let letters = |address: &Address| address.as_str().replace(|c: char| c.is_ascii_digit(), "");
            email.local().len() > 4 && is_near(&letters(email), &letters(&user.email))
        }
        (new, old) => {
            let shape = |id: &str| Vec::from_iter(id.chars().map(|c| c.is_ascii_digit()));
            is_near(new, old) && shape(new) != shape(old)
        }
    }
}

/// Each list of people, as its place among the sources, with its last row.
fn last_rows(draft: &Draft) -> Vec<(usize, Option<RowId>)> {
    let mut last_rows = vec![None; draft.desired.sources.len()];
    draft.desired.rows.iter().enumerate().for_each(|(id, row)| last_rows[row.source] = Some(id));
    let is_list = |(source, _): &(usize, _)| matches!(draft.desired.sources[*source].kind, Kind::Users | Kind::Members);
    last_rows.into_iter().enumerate().filter(is_list).collect()
}

/// Why some list of people may lack its end.
pub fn incomplete_source(draft: &Draft) -> Option<String> {
    last_rows(draft).into_iter().find_map(|(source, last_row)| {
        let source = &draft.desired.sources[source];
        match last_row {
            None if !(source.backup && source.kind == Kind::Members) => Some(format!("{} has no rows", source.name)),
            Some(row) if source.ends_abruptly && (draft.is_rejected(row) || has_lost_its_groups(draft, row)) => {
                Some(format!("{} looks cut off in its last row; if it is whole, end it with a line break", source.name))
            }
            _ => None,
        }
    })
}

fn has_lost_its_groups(draft: &Draft, row: RowId) -> bool {
    let record = |row: RowId| identity::record(&draft.desired.rows[row]);
    record(row).is_some_and(|user| user.groups.is_empty() && user.standing == Standing::Current)
        && row.checked_sub(1).and_then(record).is_some_and(|above| !above.groups.is_empty())
}

/// Whether a file's last row has no line end and reads like the start of a longer one.
fn is_cut_short(draft: &Draft, people: &People, row: RowId) -> bool {
    let (existing, last) = (draft.existing, &draft.desired.rows[row]);
    let starts =
        |whole: &str, part: &str| whole.len() > part.len() && whole.to_lowercase().starts_with(&part.to_lowercase());
    let (groups, account) = match &last.record {
        _ if !draft.desired.sources[last.source].ends_abruptly => return false,
        Record::User(user) => {
            let account = people.accounts(row).first().copied();
            let has_lost_text = |account: &User| {
                user.values.iter().any(|(field, value)| !value.is_empty() && starts(account.values.text(field), value))
            };
            if account.is_some_and(has_lost_text) {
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
        let mut longer = existing.members.keys().filter(|longer| starts(longer.local(), group.local()));
        longer.any(|longer| is_in(longer) || !existing.has(group))
    })
}

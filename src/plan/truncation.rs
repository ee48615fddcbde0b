//! Lists of people that may have lost their end, from which nobody can count as absent.

use super::{draft::Draft, identity::Identities};
use crate::model::{
    Address, Field, Kind, MemberRecord, MemberRef, Record, RowId, Standing, User, UserRecord,
};

/// Where absence removes people, fails each last row that looks cut off.
pub fn reject_cut_rows(draft: &mut Draft, people: &Identities) {
    if !draft.options.removes_the_absent() {
        return;
    }
    for (_, row) in last_rows(draft) {
        if let Some(row) = row
            && is_cut_short(draft, people, row)
        {
            draft.reject(
                &[row],
                "the file looks cut off in this row; if it is whole, end it with a line break",
            );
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
    let record = |row: RowId| draft.desired.rows[row].user();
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
fn is_cut_short(draft: &Draft, people: &Identities, row: RowId) -> bool {
    let (existing, last) = (draft.existing, &draft.desired.rows[row]);
    let (groups, account) = match &last.record {
        _ if !draft.desired.sources[last.source].ends_abruptly => return false,
        Record::User(user) => {
            let account = people.account(row);
            let has_lost_text = |account: &User| {
                user.values.iter().any(|(field, value)| {
                    !value.is_empty() && starts(account.values.text(field), value)
                })
            };
            let starts_an_absent_account = || {
                let listed = people.listed();
                existing.users.values().any(|other| {
                    other.is_active() && !listed.contains(&other.email) && is_start_of(user, other)
                })
            };
            if account.map_or_else(starts_an_absent_account, has_lost_text) {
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
    let is_in = |group: &Address| account.is_some_and(|account| existing.is_member(account, group));
    groups.iter().filter(|group| !is_in(group)).any(|group| {
        let mut longer = existing
            .members
            .keys()
            .filter(|longer| starts(longer.local(), group.local()));
        longer.any(|longer| is_in(longer) || !existing.has(group))
    })
}

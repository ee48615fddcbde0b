//! Lists of people that may have lost their end, from which nobody can count as absent.

use crate::{
    model::{
        Address, Desired, Existing, Field, Kind, MemberRef, Record, RowId, Source, Standing, User,
        UserRecord,
    },
    plan::{draft::Draft, identity::Identities},
};

/// Where absence removes people, fails each last row that looks cut off.
pub fn reject_cut_rows(draft: &mut Draft, people: &Identities) {
    if !draft.options.removes_the_absent() {
        return;
    }
    for (source, last_row) in lists_of_people(draft.desired) {
        if let Some(row) = last_row
            && source.ends_abruptly
            && reads_like_a_start(draft, people, row)
        {
            let fault =
                "the file looks cut off in this row; if it is whole, end it with a line break";
            draft.rows.reject(&[row], fault);
        }
    }
}

/// Why some list of people may lack its end.
pub fn incomplete_source(draft: &Draft) -> Option<String> {
    for (source, last_row) in lists_of_people(draft.desired) {
        let Some(row) = last_row else {
            // A domain may well have no memberships, and its backup says so.
            if source.backup && source.kind == Kind::Members {
                continue;
            }
            return Some(format!("{} has no rows", source.name));
        };
        let is_suspect = draft.rows.is_rejected(row) || has_lost_its_groups(draft.desired, row);
        if source.ends_abruptly && is_suspect {
            return Some(format!(
                "{} looks cut off in its last row; if it is whole, end it with a line break",
                source.name
            ));
        }
    }
    None
}

/// Each users or members file, with its last row.
fn lists_of_people(desired: &Desired) -> Vec<(&Source, Option<RowId>)> {
    let mut lists: Vec<_> = desired.sources.iter().map(|list| (list, None)).collect();
    for (id, row) in desired.rows.iter().enumerate() {
        let (_, last_row) = &mut lists[row.source];
        *last_row = Some(id);
    }
    lists.retain(|(source, _)| matches!(source.kind, Kind::Users | Kind::Members));
    lists
}

/// Whether a current person's row names no group, although the row above does.
fn has_lost_its_groups(desired: &Desired, row: RowId) -> bool {
    let [.., above, last] = &desired.rows[..=row] else {
        return false;
    };
    let (Some(above), Some(last)) = (above.user(), last.user()) else {
        return false;
    };
    last.standing == Standing::Current && last.groups.is_empty() && !above.groups.is_empty()
}

/// Whether a row reads like the start of a longer one.
fn reads_like_a_start(draft: &Draft, people: &Identities, row: RowId) -> bool {
    let existing = draft.existing;
    match &draft.desired.rows[row].record {
        Record::User(record) => {
            let account = people.account(row);
            let has_cut_value = match account {
                Some(account) => has_start_of_a_value(record, account),
                None => starts_an_absent_account(existing, people, record),
            };
            let mut groups = record.groups.iter();
            has_cut_value || groups.any(|group| is_cut_group(existing, group, account))
        }
        Record::Member(record) => match (&record.group, &record.member) {
            (Some(group), Some(MemberRef::Address(member))) => {
                is_cut_group(existing, group, existing.user(member))
            }
            _ => false,
        },
        _ => false,
    }
}

fn is_start(part: &str, whole: &str) -> bool {
    whole.len() > part.len() && whole.to_lowercase().starts_with(&part.to_lowercase())
}

fn has_start_of_a_value(record: &UserRecord, account: &User) -> bool {
    let mut values = record.values.iter();
    values.any(|(field, value)| !value.is_empty() && is_start(value, account.values.text(field)))
}

fn starts_an_absent_account(existing: &Existing, people: &Identities, record: &UserRecord) -> bool {
    let listed = people.listed();
    existing.users.iter().any(|account| {
        account.is_active() && !listed.contains(&account.email) && is_cut_copy(record, account)
    })
}

/// Whether the row's id, names and address are the account's, but for the lost end of one of them.
fn is_cut_copy(record: &UserRecord, account: &User) -> bool {
    let mut pairs = Vec::new();
    for field in [Field::EmployeeId, Field::FirstName, Field::LastName] {
        pairs.push((record.values.text(&field), account.values.text(&field)));
    }
    if let Some(email) = &record.email {
        // An address that was cut before its @ has been given our domain.
        if email.domain() == account.email.domain() {
            pairs.push((email.local(), account.email.local()));
        } else {
            pairs.push((email.as_str(), account.email.as_str()));
        }
    }
    pairs.retain(|(part, whole)| !part.is_empty() && !whole.is_empty() && part != whole);
    matches!(pairs[..], [(part, whole)] if is_start(part, whole))
}

/// Whether `group` is the start of another group's name, where the person is in that other group
/// or `group` does not exist.
fn is_cut_group(existing: &Existing, group: &Address, account: Option<&User>) -> bool {
    let is_in = |group: &Address| account.is_some_and(|user| existing.is_member(user, group));
    if is_in(group) {
        return false;
    }
    let groups = existing.members.keys();
    let mut longer = groups.filter(|other| is_start(group.local(), other.local()));
    longer.any(|other| is_in(other) || !existing.has(group))
}

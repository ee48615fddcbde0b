//! The key of each result. A faulty row's key holds as much as could be read.

use crate::{
    model::{
        Address, Change, Desired, Field, Key, MemberRecord, MemberRef, Record, RowId, UserRecord,
    },
    plan::draft::Plan,
};

pub fn of_row(desired: &Desired, plan: &Plan, id: RowId) -> Key {
    let row = &desired.rows[id];
    match &row.record {
        Record::User(user) => of_user(user, plan.accounts.get(&id)),
        Record::Alias(record) => of_address(record.alias.as_ref()),
        Record::Group(record) => of_address(record.email.as_ref()),
        Record::Member(record) => of_member(desired, plan, record),
        Record::OrgUnit(unit) => Key::text(&unit.path),
        Record::Schema(schema) => Key::text(&schema.name),
        Record::License(license) => license.key(),
        Record::Nothing { key, .. } => key.clone(),
    }
}

pub fn of_change(change: &Change) -> Key {
    if let Change::Membership(membership) = change {
        return Key::membership(&membership.group, &membership.member);
    }
    Key::text(&change.key())
}

fn of_address(address: Option<&Address>) -> Key {
    match address {
        Some(address) => Key::address(address),
        None => Key::text(""),
    }
}

/// `account` is the one that the planner found or made for the row.
fn of_user(user: &UserRecord, account: Option<&Address>) -> Key {
    if let Some(email) = user.email.as_ref().or(account) {
        Key::address(email)
    } else if let Some(id) = user.values.get(&Field::EmployeeId) {
        Key::text(id)
    } else {
        of_address(user.username.as_ref())
    }
}

fn of_member(desired: &Desired, plan: &Plan, record: &MemberRecord) -> Key {
    let group = record.group.as_ref();
    let member = match (&record.member, group) {
        (Some(MemberRef::Address(member)), Some(group)) => return Key::membership(group, member),
        (Some(MemberRef::Address(member)), None) => Key::address(member),
        (Some(MemberRef::Row(row)), _) => of_row(desired, plan, *row),
        (None, _) => Key::text(""),
    };
    match group {
        Some(group) if member.name().is_empty() => Key::address(group),
        Some(group) => Key::text_membership(group.as_str(), member.name()),
        None => member,
    }
}

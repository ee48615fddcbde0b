//! Rows that need something which could not be read. They fail, and the others go ahead.

use super::{draft::Draft, identity::Identities};
use crate::model::{Action, Address, Existing, MemberRef, Part, Record, Row, RowId, UnreadObject};

pub fn reject_rows(draft: &mut Draft, people: &Identities) {
    let existing = draft.existing;
    if existing.unread.is_empty() {
        return;
    }
    for (id, row) in draft.desired.rows.iter().enumerate() {
        if draft.desired.left_out.has_person(id) {
            continue;
        }
        if let Some(object) = first_unread(existing, people, id, row) {
            draft.rows.reject(&[id], object.to_string());
        }
    }
    for object in existing.unread.iter() {
        draft.warnings.add(object.to_string());
    }
}

fn first_unread<'a>(
    existing: &'a Existing,
    people: &Identities,
    id: RowId,
    row: &Row,
) -> Option<&'a UnreadObject> {
    let any_of = |parts: &[Part], address: &Address| {
        parts
            .iter()
            .find_map(|part| existing.unread.get(*part, existing.primary(address)))
    };
    let holder = |address: &Address| any_of(&[Part::User, Part::Group], address);
    let list = |group: &Address| any_of(&[Part::Group, Part::Members], group);
    let deletes = row.action == Action::Delete;
    match &row.record {
        Record::User(user) => {
            // An undo could not bring back memberships that were not recorded.
            let to_delete = if deletes { people.account(id) } else { None };
            let mut own = user
                .email
                .iter()
                .chain(&user.new_email)
                .chain(&user.aliases);
            own.find_map(holder)
                .or_else(|| user.groups.iter().find_map(list))
                .or_else(|| any_of(&[Part::Memberships], &to_delete?.email))
        }
        Record::Alias(alias) => alias.alias.iter().chain(&alias.holder).find_map(holder),
        Record::Group(group) => {
            let email = group.email.as_ref()?;
            let sets = group
                .values
                .iter()
                .any(|(field, value)| field.is_setting() && !value.is_empty());
            let parts: &[Part] = match (deletes, sets) {
                (true, _) => &[Part::Settings, Part::Members, Part::Memberships],
                (false, true) => &[Part::Settings],
                (false, false) => &[],
            };
            let mut own = group.aliases.iter().chain([email]);
            own.find_map(holder).or_else(|| any_of(parts, email))
        }
        Record::Member(record) => list(record.group.as_ref()?).or_else(|| match &record.member {
            Some(MemberRef::Address(member)) => holder(member),
            Some(MemberRef::Row(_)) | None => None,
        }),
        Record::License(license) => holder(license.user.as_ref()?),
        Record::OrgUnit(_) | Record::Schema(_) | Record::Nothing { .. } => None,
    }
}

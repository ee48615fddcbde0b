//! The record of each kind, from a row whose templates have been filled.

use super::{groups, password, row_reader::RowReader, values};
use crate::{
    input::{
        cells::{self, Cell, Mode},
        target::{ORG_UNIT, Target},
    },
    model::{
        Action, Address, AliasRecord, Field, GroupRecord, Key, Kind, LicenseRecord, MemberRecord,
        MemberRef, OrgUnitRecord, Record, Role, Schema, Sku, UserRecord,
    },
};

/// The fields of which a layout with `several_values` can list more than one.
const MULTIPLE_FIELDS: [Field; 5] = [
    Field::WorkPhone,
    Field::MobilePhone,
    Field::HomePhone,
    Field::WorkSecondaryEmail,
    Field::HomeSecondaryEmail,
];

/// The record of a row that asks for nothing.
pub fn nothing(key: &str, reason: &str) -> Record {
    Record::Nothing {
        key: Key::text(key),
        reason: reason.into(),
    }
}

pub(super) fn record(reader: &mut RowReader, action: Action) -> Record {
    match reader.outline.kind {
        Kind::Users => Record::User(Box::new(user(reader))),
        Kind::Aliases => Record::Alias(alias(reader, action)),
        Kind::Groups => Record::Group(Box::new(group(reader))),
        Kind::Members => Record::Member(member(reader)),
        Kind::OrgUnits => Record::OrgUnit(Box::new(org_unit(reader))),
        Kind::Schemas => Record::Schema(Box::new(schema(reader, action))),
        Kind::Licenses => Record::License(Box::new(license(reader))),
    }
}

/// What the cells say of a person. The order here is that of the row's faults.
pub(super) fn user(reader: &mut RowReader) -> UserRecord {
    let mode = reader.mode();
    UserRecord {
        further: take_further_values(reader),
        email: reader.address(&Target::Email),
        has_templated_address: reader
            .entry(&Target::Email)
            .is_some_and(|entry| entry.column.is_none()),
        id: google_id(reader),
        values: reader.values(),
        password: password::read(reader),
        new_email: reader.address(&Target::NewEmail),
        new_employee_id: reader.parse(&Target::NewEmployeeId, |id| {
            values::field_value(&Field::EmployeeId, id, mode)
        }),
        aliases: reader.addresses(&Target::Aliases),
        groups: reader.addresses(&Target::Groups),
        licenses: reader
            .parse(&Target::Licenses, Sku::parse_list)
            .unwrap_or_default()
            .into(),
        transfer_to: reader.parse(&Target::TransferTo, str::parse).map(Box::new),
        welcome_to: welcome_to(reader),
        ..UserRecord::default()
    }
}

fn welcome_to(reader: &RowReader) -> Option<arcstr::ArcStr> {
    let text = reader.text(&Target::WelcomeTo);
    (!text.is_empty() && !cells::stands_for_nothing(text)).then(|| text.into())
}

/// Outside a backup, a column called `id` is some other system's.
fn google_id(reader: &RowReader) -> Option<Box<str>> {
    let id = reader.text(&Target::Id).trim();
    if id.is_empty() || !reader.outline.is_backup() {
        return None;
    }
    Some(id.into())
}

/// Where a cell lists several values, leaves the first in its entry and returns the others.
fn take_further_values(reader: &mut RowReader) -> Vec<(Field, String)> {
    let mut further = Vec::new();
    if !reader
        .outline
        .layout
        .is_some_and(|layout| layout.several_values)
    {
        return further;
    }
    for field in MULTIPLE_FIELDS {
        let Some(index) = reader.position(&Target::Field(field.clone())) else {
            continue;
        };
        let text = reader.entries[index].cell.text();
        // The comma in `1,23E+11` is a decimal one.
        if !text.contains(',') || cells::is_rounded_number(text) {
            continue;
        }
        let listed = reader.parse_at(index, |text| split_values(&field, text));
        let mut listed = listed.unwrap_or_default().into_iter();
        if let Some(first) = listed.next() {
            reader.entries[index].cell = Cell::Text(first.into());
        } else {
            reader.entries.remove(index);
        }
        further.extend(listed.map(|value| (field.clone(), value)));
    }
    further
}

fn split_values(field: &Field, text: &str) -> Result<Vec<String>, String> {
    text.split(',')
        .map(str::trim)
        .filter(|item| !item.is_empty())
        .map(|item| values::stored_form(field, item, Mode::Ordinary).map(String::from))
        .collect()
}

fn alias(reader: &mut RowReader, action: Action) -> AliasRecord {
    let alias = reader.required_address(&Target::Alias);
    if action != Action::Delete {
        reader.require(&Target::Email);
    }
    let holder = reader.address(&Target::Email);
    AliasRecord { alias, holder }
}

fn license(reader: &mut RowReader) -> LicenseRecord {
    let user = reader.required_address(&Target::Email);
    reader.require(&Target::License);
    let sku = reader.parse(&Target::License, Sku::parse);
    LicenseRecord { user, sku }
}

fn group(reader: &mut RowReader) -> GroupRecord {
    GroupRecord {
        email: reader.required_address(&Target::Group),
        values: reader.values(),
        aliases: reader.addresses(&Target::Aliases),
        renamed_to: None,
    }
}

fn member(reader: &mut RowReader) -> MemberRecord {
    groups::spell_one(reader);
    let group = reader.required_address(&Target::Group);
    // Google lists "everyone in the organisation" as a member of this type with no address.
    // <https://developers.google.com/workspace/admin/directory/reference/rest/v1/members>
    let is_everyone = reader.text(&Target::Type).eq_ignore_ascii_case("customer")
        && !reader.text(&Target::Member).contains('@');
    let member = if is_everyone {
        Some(Address::everyone())
    } else {
        reader.required_address(&Target::Member)
    };
    MemberRecord {
        group,
        member: member.map(MemberRef::Address),
        role: role(reader),
    }
}

fn role(reader: &mut RowReader) -> Option<Role> {
    let role = reader.parse(&Target::Role, parse_role);
    if reader.parse(&Target::OwnerOnly, values::flag) != Some(true) {
        return role;
    }
    if role == Some(Role::Owner) {
        return Some(Role::OwnerOnly);
    }
    let message = "only an owner can be owner_only; change it or the role";
    reader.add_fault_in(&Target::OwnerOnly, message);
    role
}

fn parse_role(word: &str) -> Result<Role, String> {
    [Role::Member, Role::Manager, Role::Owner]
        .into_iter()
        .find(|role| role.name().eq_ignore_ascii_case(word.trim()))
        .ok_or_else(|| "is not a role; use member, manager or owner".into())
}

fn org_unit(reader: &mut RowReader) -> OrgUnitRecord {
    // A cleared path would mean the root, so it counts as missing.
    reader
        .entries
        .retain(|entry| !(entry.target == ORG_UNIT && entry.cell == Cell::Clear));
    reader.require(&ORG_UNIT);
    let values = reader.values();
    OrgUnitRecord {
        path: values.text(&Field::OrgUnit).to_owned(),
        description: values.get(&Field::Description).map(str::to_owned),
    }
}

fn schema(reader: &mut RowReader, action: Action) -> Schema {
    reader.require(&Target::Schema);
    if action != Action::Delete {
        reader.require(&Target::Definition);
    }
    let name = reader.parse(&Target::Schema, |name| Ok(name.trim().to_owned()));
    let definition = reader.parse(&Target::Definition, values::json_object);
    Schema {
        name: name.unwrap_or_default(),
        definition: definition.unwrap_or_default(),
    }
}

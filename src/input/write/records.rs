//! Records as CSV in our own columns. Passwords are masked.

use std::{collections::BTreeSet, io};

use crate::{
    input::{
        cells::PASSWORD_MASK,
        target::{PERSON_STATUS, Target},
    },
    model::{
        Address, AliasRecord, Desired, Field, GroupRecord, HashFunction, Kind, LicenseRecord,
        MemberRecord, MemberRef, OrgUnitRecord, Record, Role, Row, Schema, Sku, Standing,
        UserRecord,
        cell::{CLEAR, protect},
        profile,
    },
};

/// `None` for a row that asks for nothing.
pub fn kind_of(record: &Record) -> Option<Kind> {
    match record {
        Record::User(_) => Some(Kind::Users),
        Record::Alias(_) => Some(Kind::Aliases),
        Record::Group(_) => Some(Kind::Groups),
        Record::Member(_) => Some(Kind::Members),
        Record::OrgUnit(_) => Some(Kind::OrgUnits),
        Record::Schema(_) => Some(Kind::Schemas),
        Record::License(_) => Some(Kind::Licenses),
        Record::Nothing { .. } => None,
    }
}

/// Whether to write a generated name, which a clash may yet change, where there is no address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usernames {
    Shown,
    Withheld,
}

pub struct RecordWriter<'a> {
    /// For the people that memberships refer to by row.
    pub desired: &'a Desired,
    pub usernames: Usernames,
}

impl RecordWriter<'_> {
    /// Writes rows of one kind under a header of the columns that any of them uses.
    pub fn write(&self, kind: Kind, rows: &[&Row], out: impl io::Write) -> io::Result<()> {
        let columns = self.columns(kind, rows);
        let mut writer = csv::Writer::from_writer(out);
        let header = columns.iter().map(|target| target.name().into_owned());
        writer.write_record(header).map_err(io_error)?;
        for row in rows {
            let cells = columns.iter().map(|target| self.cell(row, target));
            writer.write_record(cells).map_err(io_error)?;
        }
        writer.flush()
    }

    /// The columns that say what a row is about, and those of the rest that some row fills.
    fn columns(&self, kind: Kind, rows: &[&Row]) -> Vec<Target> {
        let key_columns = match kind {
            Kind::Aliases | Kind::Members | Kind::Licenses => 2,
            Kind::Users | Kind::Groups | Kind::OrgUnits | Kind::Schemas => 1,
        };
        let mut columns = Target::own(kind);
        let mut optional = columns.split_off(key_columns);
        optional.extend(custom_fields(rows).into_iter().cloned().map(Target::Field));
        for target in optional {
            if rows.iter().any(|row| !self.cell(row, &target).is_empty()) {
                columns.push(target);
            }
        }
        columns
    }

    fn cell(&self, row: &Row, target: &Target) -> String {
        if *target == Target::Action {
            return row.action.name().into();
        }
        match &row.record {
            Record::User(user) => self.user_cell(user, target),
            Record::Alias(alias) => alias_cell(alias, target),
            Record::Group(group) => group_cell(group, target),
            Record::Member(member) => self.member_cell(member, target),
            Record::OrgUnit(unit) => org_unit_cell(unit, target),
            Record::Schema(schema) => schema_cell(schema, target),
            Record::License(license) => license_cell(license, target),
            Record::Nothing { .. } => String::new(),
        }
    }

    fn user_cell(&self, user: &UserRecord, target: &Target) -> String {
        match target {
            Target::Email => self.person_cell(user),
            Target::Field(field) => user_field_cell(user, field),
            Target::Password if user.password.is_some() => PASSWORD_MASK.into(),
            Target::HashFunction => {
                let function = user
                    .password
                    .as_ref()
                    .and_then(|password| password.hash_function);
                function.map_or("", HashFunction::name).into()
            }
            Target::NewEmail => address_cell(user.new_email.as_ref()),
            Target::NewEmployeeId => text_cell(user.new_employee_id.as_deref().unwrap_or_default()),
            Target::Aliases => list_cell(&user.aliases),
            Target::Groups => list_cell(&user.groups),
            Target::Licenses => {
                text_cell(&Vec::from_iter(user.licenses.iter().map(Sku::cell)).join(";"))
            }
            Target::TransferTo => {
                let receiver = user.transfer_to.as_ref().map(ToString::to_string);
                text_cell(&receiver.unwrap_or_default())
            }
            Target::Id => text_cell(user.id.as_deref().unwrap_or_default()),
            _ if *target == PERSON_STATUS && user.standing != Standing::Current => {
                user.standing.name().into()
            }
            _ => String::new(),
        }
    }

    fn person_cell(&self, user: &UserRecord) -> String {
        match self.usernames {
            Usernames::Shown => address_cell(user.email.as_ref().or(user.username.as_ref())),
            Usernames::Withheld => address_cell(user.email.as_ref()),
        }
    }

    fn member_cell(&self, membership: &MemberRecord, target: &Target) -> String {
        match target {
            Target::Group => address_cell(membership.group.as_ref()),
            Target::Member => match &membership.member {
                Some(MemberRef::Address(address)) => address_cell(Some(address)),
                Some(MemberRef::Row(id)) => {
                    let person = self.desired.rows.get(*id).and_then(Row::user);
                    person
                        .map(|user| self.person_cell(user))
                        .unwrap_or_default()
                }
                None => String::new(),
            },
            Target::Role => membership.role.map_or("", Role::name).into(),
            Target::OwnerOnly if membership.role == Some(Role::OwnerOnly) => "true".into(),
            _ => String::new(),
        }
    }
}

fn custom_fields<'a>(rows: &[&'a Row]) -> BTreeSet<&'a Field> {
    let mut fields = BTreeSet::new();
    for user in rows.iter().filter_map(|row| row.user()) {
        for (field, _) in user.values.iter() {
            if field.custom_path().is_some() {
                fields.insert(field);
            }
        }
    }
    fields
}

/// The field's value, and after commas any further ones.
fn user_field_cell(user: &UserRecord, wanted: &Field) -> String {
    let mut cell = value_cell(user.values.get(wanted));
    for (field, value) in &user.further {
        if field == wanted {
            cell.push(',');
            cell.push_str(value);
        }
    }
    cell
}

fn alias_cell(alias: &AliasRecord, target: &Target) -> String {
    match target {
        Target::Alias => address_cell(alias.alias.as_ref()),
        Target::Email => address_cell(alias.holder.as_ref()),
        _ => String::new(),
    }
}

fn license_cell(license: &LicenseRecord, target: &Target) -> String {
    match (target, &license.sku) {
        (Target::Email, _) => address_cell(license.user.as_ref()),
        (Target::License, Some(sku)) => text_cell(&sku.cell()),
        _ => String::new(),
    }
}

fn group_cell(group: &GroupRecord, target: &Target) -> String {
    match target {
        Target::Group => address_cell(group.email.as_ref()),
        Target::Field(field) => value_cell(group.values.get(field)),
        Target::Aliases => list_cell(&group.aliases),
        _ => String::new(),
    }
}

fn org_unit_cell(unit: &OrgUnitRecord, target: &Target) -> String {
    match target {
        Target::Field(Field::OrgUnit) => text_cell(&unit.path),
        Target::Field(Field::Description) => value_cell(unit.description.as_deref()),
        _ => String::new(),
    }
}

fn schema_cell(schema: &Schema, target: &Target) -> String {
    match target {
        Target::Schema => text_cell(&schema.name),
        Target::Definition => profile::extra_cell(schema.definition.clone()),
        _ => String::new(),
    }
}

fn text_cell(text: &str) -> String {
    protect(text).into_owned()
}

/// A field that is absent is left alone, and one that is empty is cleared.
fn value_cell(value: Option<&str>) -> String {
    match value {
        None => String::new(),
        Some("") => CLEAR.to_owned(),
        Some(text) => text_cell(text),
    }
}

fn address_cell(address: Option<&Address>) -> String {
    text_cell(address.map_or("", Address::as_str))
}

fn list_cell(addresses: &[Address]) -> String {
    let texts: Vec<&str> = addresses.iter().map(Address::as_str).collect();
    text_cell(&texts.join(";"))
}

/// Keeps the error's kind, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

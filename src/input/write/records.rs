//! Rows as CSV again: records in our own columns, and failed rows in their original ones.

use std::{borrow::Cow, collections::BTreeSet, io};

use crate::input::{
    cells::Cell,
    columns::sheet::Sheet,
    formats::table::TableRow,
    rows::user::MASK,
    target::{PERSON_STATUS, Target},
};
use crate::model::{
    Address, Desired, Field, Kind, MemberRef, Record, Role, Row, Standing, UserRecord, Values,
    cell::{CLEAR, protect},
};

pub const BOM: &[u8] = "\u{feff}".as_bytes();

pub fn kind_of(record: &Record) -> Option<Kind> {
    Some(match record {
        Record::User(_) => Kind::Users,
        Record::Alias(_) => Kind::Aliases,
        Record::Group(_) => Kind::Groups,
        Record::Member(_) => Kind::Members,
        Record::OrgUnit(_) => Kind::OrgUnits,
        Record::Schema(_) => Kind::Schemas,
        Record::Nothing { .. } => return None,
    })
}

/// Whether to write a generated name, which a clash may yet change, where there is no address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usernames {
    Shown,
    Withheld,
}

/// Writes rows of one kind under a header of the columns that any of them uses. Passwords are masked.
pub fn records(
    desired: &Desired,
    kind: Kind,
    rows: &[&Row],
    usernames: Usernames,
    out: impl io::Write,
) -> io::Result<()> {
    let custom: BTreeSet<&Field> = (rows.iter())
        .filter_map(|row| {
            if let Record::User(user) = &row.record {
                Some(&user.values)
            } else {
                None
            }
        })
        .flat_map(|values| {
            values
                .iter()
                .map(|(field, _)| field)
                .filter(|field| field.custom_path().is_some())
        })
        .collect();
    let cell = |row, target: &Target| cell(desired, row, target, usernames);
    let keys = if matches!(kind, Kind::Aliases | Kind::Members) {
        2
    } else {
        1
    };
    let mut columns = Target::own(kind);
    columns.extend(custom.into_iter().cloned().map(Target::Field));
    let optional = columns.split_off(keys);
    columns.extend(
        optional
            .into_iter()
            .filter(|target| rows.iter().any(|row| !cell(row, target).is_empty())),
    );

    let mut writer = csv::Writer::from_writer(out);
    writer
        .write_record(columns.iter().map(|target| target.name().into_owned()))
        .map_err(io_error)?;
    for row in rows {
        writer
            .write_record(columns.iter().map(|target| cell(row, target)))
            .map_err(io_error)?;
    }
    writer.flush()
}

/// Keeps the error's kind, by which a closed pipe is known.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn cell(desired: &Desired, row: &Row, target: &Target, usernames: Usernames) -> String {
    let text = |text: &str| protect(text).into_owned();
    let address = |address: Option<&Address>| text(address.map_or("", Address::as_str));
    let list = |addresses: &[Address]| {
        text(
            &addresses
                .iter()
                .map(Address::as_str)
                .collect::<Vec<_>>()
                .join(";"),
        )
    };
    let stored = |value: Option<&str>| {
        if value == Some("") {
            CLEAR.to_owned()
        } else {
            text(value.unwrap_or_default())
        }
    };
    let field = |values: &Values, field: &Field| stored(values.get(field));
    let person = |user: &UserRecord| {
        address(
            user.email.as_ref().or(user
                .username
                .as_ref()
                .filter(|_| usernames == Usernames::Shown)),
        )
    };
    match (&row.record, target) {
        (_, Target::Action) => row.action.name().into(),
        (Record::User(user), Target::Email) => person(user),
        (Record::User(user), Target::Field(wanted)) => {
            let further = user.further.iter().filter(|(field, _)| field == wanted);
            further.fold(field(&user.values, wanted), |cell, (_, value)| {
                format!("{cell},{value}")
            })
        }
        (Record::User(user), Target::Password) if user.password.is_some() => MASK.into(),
        (Record::User(user), Target::HashFunction) => user
            .password
            .as_ref()
            .and_then(|password| password.hash_function)
            .map_or("", |function| function.name())
            .into(),
        (Record::User(user), Target::NewEmail) => address(user.new_email.as_ref()),
        (Record::User(user), Target::NewEmployeeId) => {
            text(user.new_employee_id.as_deref().unwrap_or_default())
        }
        (Record::User(user), Target::Aliases) => list(&user.aliases),
        (Record::User(user), Target::Groups) => list(&user.groups),
        (Record::User(user), Target::Id) => text(user.id.as_deref().unwrap_or_default()),
        (Record::User(user), _) if *target == PERSON_STATUS => standing_name(user.standing).into(),
        (Record::Alias(alias), Target::Alias) => address(alias.alias.as_ref()),
        (Record::Alias(alias), Target::Email) => address(alias.holder.as_ref()),
        (Record::Group(group), Target::Group) => address(group.email.as_ref()),
        (Record::Group(group), Target::Field(wanted)) => field(&group.values, wanted),
        (Record::Group(group), Target::Aliases) => list(&group.aliases),
        (Record::Member(member), Target::Group) => address(member.group.as_ref()),
        (Record::Member(member), Target::Member) => match &member.member {
            Some(MemberRef::Address(member)) => address(Some(member)),
            Some(MemberRef::Row(id)) => match desired.rows.get(*id).map(|row| &row.record) {
                Some(Record::User(user)) => person(user),
                _ => String::new(),
            },
            None => String::new(),
        },
        (Record::Member(member), Target::Role) => member.role.map_or("", Role::name).into(),
        (Record::Member(member), Target::OwnerOnly) if member.role == Some(Role::OwnerOnly) => {
            "true".into()
        }
        (Record::OrgUnit(unit), Target::Field(Field::OrgUnit)) => text(&unit.path),
        (Record::OrgUnit(unit), Target::Field(Field::Description)) => {
            stored(unit.description.as_deref())
        }
        (Record::Schema(schema), Target::Schema) => text(&schema.name),
        (Record::Schema(schema), Target::Definition) => {
            crate::model::profile::extra_cell(schema.definition.clone())
        }
        _ => String::new(),
    }
}

fn standing_name(standing: Standing) -> &'static str {
    match standing {
        Standing::Current => "",
        Standing::Left => "left",
        Standing::Dormant => "dormant",
        Standing::Guest => "guest",
    }
}

/// The header and these rows of the table, so that reading them as an ordinary file gives the same records.
pub fn originals(sheet: &Sheet, rows: &[usize], out: &mut Vec<u8>) -> io::Result<()> {
    let mut builder = csv::WriterBuilder::new();
    builder
        .flexible(true)
        .delimiter(sheet.separator.unwrap_or(b','))
        .terminator(csv::Terminator::CRLF);
    let mut writer = builder.from_writer(&mut *out);
    writer.write_record(
        sheet
            .columns
            .iter()
            .map(|column| protect(&column.heading.text).into_owned()),
    )?;
    for row in rows.iter().map(|index| sheet.table.row(*index)) {
        // In a workbook, cells beyond the header are notes; in text they are the row's fault.
        let width = if sheet.separator.is_some() {
            row.width()
        } else {
            sheet.columns.len()
        };
        writer.write_record((0..width).map(|at| original(sheet, row, at).into_owned()))?;
    }
    writer.flush()?;
    drop(writer);
    // A row that may be cut short must not come back looking whole.
    if sheet.ends_abruptly
        && rows
            .last()
            .is_some_and(|last| last + 1 == sheet.table.len())
        && crate::input::rows::shape::Shape::of(sheet).is_cut_off
    {
        out.truncate(out.len().saturating_sub(2));
    }
    Ok(())
}

fn original<'a>(sheet: &Sheet, row: TableRow<'a>, at: usize) -> Cow<'a, str> {
    let target = sheet
        .columns
        .get(at)
        .and_then(|column| column.claim())
        .map(|claim| &claim.target);
    let can_clear = |target: &Target| {
        sheet.is_value(target)
            && !matches!(target, Target::Field(Field::FirstName | Field::LastName))
    };
    match Cell::read(row.cell(at), sheet.mode) {
        // Reading never alters a password, so a protecting `'` would become part of it.
        _ if target == Some(&Target::Password) => row.cell(at).into(),
        Cell::Blank if sheet.mode.is_backup() && target.is_some_and(can_clear) => CLEAR.into(),
        Cell::Blank => "".into(),
        Cell::Clear => CLEAR.into(),
        // A leading space is the sign of a value split at its comma.
        Cell::Text(text) if row.width() > sheet.columns.len() && protect(&text) == text => {
            row.cell(at).into()
        }
        Cell::Text(text) => protect(&text).into_owned().into(),
    }
}

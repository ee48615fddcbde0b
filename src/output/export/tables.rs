//! The columns and rows of each file of an export.

use std::{
    collections::BTreeSet,
    fs::File,
    io,
    path::{Path, PathBuf},
};

use super::{ExportOptions, checksum::Summing, file_name};
use crate::{
    model::{
        CUSTOM_COLUMNS, EXPORT_FORMAT, Existing, Field, FileEntry, GROUP_FIELDS, Kind,
        MANIFEST_FILE, Manifest, Role, Schema, USER_FIELDS, Values,
    },
    output::sheet::{Formulas, Sheet},
    platform::{self, Access},
};

const READ_ONLY_COLUMNS: [&str; 3] = ["id", "created", "last_login"];

/// Writes the files and their manifest into an empty folder, and waits until they are on disk.
pub fn write_all(
    folder: &Path,
    domain: &Existing,
    options: &ExportOptions,
) -> io::Result<Manifest> {
    let mut manifest = Manifest {
        format_version: EXPORT_FORMAT,
        domain: domain.name.clone(),
        time: format!("{:.0}", jiff::Timestamp::now()),
        api: options.api.clone(),
        raw: options.raw,
        narrowed: options.narrowed.clone(),
        files: Default::default(),
    };
    for kind in Kind::ALL
        .into_iter()
        .filter(|kind| options.kinds.contains(kind))
    {
        let table = Table {
            path: folder.join(file_name(kind)),
            raw: options.raw,
        };
        let entry = match kind {
            Kind::Users => users(table, domain),
            Kind::Aliases => aliases(table, domain),
            Kind::Groups => groups(table, domain),
            Kind::Members => members(table, domain),
            // An empty file would say that there are none.
            Kind::OrgUnits if domain.org_units.is_none() && domain.abilities.has_org_units() => {
                continue;
            }
            Kind::OrgUnits => org_units(table, domain),
            Kind::Schemas if domain.schemas.as_ref().is_none_or(Vec::is_empty) => continue,
            Kind::Schemas => schemas(table, domain),
        };
        manifest.files.insert(file_name(kind), entry?);
    }
    let text = serde_json::to_string_pretty(&manifest)? + "\n";
    platform::replace(&folder.join(MANIFEST_FILE), text.as_bytes(), Access::Usual)?;
    Ok(manifest)
}

struct Table {
    path: PathBuf,
    raw: bool,
}

impl Table {
    fn write(
        self,
        header: &[impl AsRef<str>],
        rows: impl FnOnce(&mut Sheet<Summing<File>>) -> io::Result<()>,
    ) -> io::Result<FileEntry> {
        let mut sheet = Sheet::new(
            Summing::new(File::create(&self.path)?),
            header,
            if self.raw {
                Formulas::Raw
            } else {
                Formulas::Disarmed
            },
        )?;
        rows(&mut sheet)?;
        let (summing, rows) = sheet.finish()?;
        let (file, sha256) = summing.finish();
        file.sync_all()?;
        Ok(FileEntry {
            rows,
            sha256,
            columns_left_out: Vec::new(),
        })
    }
}

fn names(fields: &[Field]) -> Vec<String> {
    fields.iter().map(Field::to_string).collect()
}

fn cells<'a>(fields: &'a [Field], values: &'a Values) -> impl Iterator<Item = &'a str> {
    fields
        .iter()
        .map(|field| field.or_default(values.text(field)))
}

fn users(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let abilities = &domain.abilities;
    let (mut fields, unread): (Vec<_>, Vec<_>) = USER_FIELDS
        .iter()
        .cloned()
        .partition(|field| abilities.stores_user_field(field));
    let mut columns_left_out = names(&unread);
    if abilities.schemas {
        let at = fields
            .iter()
            .position(|field| *field == Field::Extra)
            .unwrap_or(fields.len());
        fields.splice(at..at, custom_fields(domain));
    } else {
        columns_left_out.push(CUSTOM_COLUMNS.into());
    }
    let mut header = [vec!["email".into()], names(&fields)].concat();
    if abilities.user_ids_and_dates {
        &mut header
    } else {
        &mut columns_left_out
    }
    .extend(READ_ONLY_COLUMNS.map(String::from));

    let entry = table.write(&header, |sheet| {
        domain.users.values().try_for_each(|user| {
            let read_only = [&user.id, &user.created, &user.last_login]
                .map(|value| value.as_deref().unwrap_or(""));
            let read_only = read_only
                .into_iter()
                .filter(|_| abilities.user_ids_and_dates);
            sheet.row(
                [user.email.as_str()]
                    .into_iter()
                    .chain(cells(&fields, &user.values))
                    .chain(read_only),
            )
        })
    })?;
    Ok(FileEntry {
        columns_left_out,
        ..entry
    })
}

/// Those that a schema defines, and those that a user has: the schemas may not have been readable.
fn custom_fields(domain: &Existing) -> BTreeSet<Field> {
    let defined = domain.schemas.iter().flatten().flat_map(|schema| {
        let names = schema
            .fields()
            .map(Schema::field_name)
            .filter(|name| !name.is_empty());
        names.map(|name| Field::custom(&schema.name, name))
    });
    let held = domain
        .users
        .values()
        .flat_map(|user| user.values.iter().map(|(field, _)| field));
    let mut fields = BTreeSet::from_iter(defined);
    fields.extend(held.filter(|field| field.custom_path().is_some()).cloned());
    fields
}

fn aliases(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let users = domain
        .users
        .values()
        .map(|user| (&user.email, &user.aliases));
    let groups = domain
        .groups
        .values()
        .map(|group| (&group.email, &group.aliases));
    let mut rows: Vec<_> = users
        .chain(groups)
        .flat_map(|(holder, aliases)| aliases.iter().map(move |alias| [alias, holder]))
        .collect();
    rows.sort_unstable();
    table.write(&["alias", "email"], |sheet| {
        rows.iter()
            .try_for_each(|row| sheet.row(row.map(|cell| cell.as_str())))
    })
}

fn groups(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let was_read = |field: &Field| {
        let is_setting = matches!(field, Field::EmailPermission | Field::Extra);
        domain.abilities.group_fields.contains(field)
            && !(is_setting && domain.settings_unavailable.is_some())
    };
    let (fields, unread): (Vec<_>, Vec<_>) = GROUP_FIELDS.iter().cloned().partition(was_read);
    let entry = table.write(&[vec!["group".into()], names(&fields)].concat(), |sheet| {
        let mut groups = domain.groups.values();
        groups.try_for_each(|group| {
            sheet.row(
                [group.email.as_str()]
                    .into_iter()
                    .chain(cells(&fields, &group.values)),
            )
        })
    })?;
    Ok(FileEntry {
        columns_left_out: names(&unread),
        ..entry
    })
}

fn members(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let has_owner_only = domain
        .members
        .values()
        .flatten()
        .any(|member| member.role == Role::OwnerOnly);
    let width = if has_owner_only { 4 } else { 3 };
    table.write(
        &["group", "member", "role", "owner_only"][..width],
        |sheet| {
            for (group, members) in &domain.members {
                let mut members: Vec<_> = members.iter().collect();
                members.sort_unstable_by_key(|member| &member.address);
                for member in members {
                    let owner_only = if member.role == Role::OwnerOnly {
                        "true"
                    } else {
                        "false"
                    };
                    let cells = [
                        group.as_str(),
                        member.address.as_str(),
                        member.role.name(),
                        owner_only,
                    ];
                    sheet.row(cells.into_iter().take(width))?;
                }
            }
            Ok(())
        },
    )
}

fn org_units(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let mut rows: Vec<_> = domain
        .org_units
        .iter()
        .flatten()
        .map(|unit| [&*unit.path, &unit.description])
        .collect();
    rows.sort_unstable();
    table.write(&["org_unit", "description"], |sheet| {
        rows.into_iter().try_for_each(|row| sheet.row(row))
    })
}

fn schemas(table: Table, domain: &Existing) -> io::Result<FileEntry> {
    let mut schemas: Vec<_> = domain.schemas.iter().flatten().collect();
    schemas.sort_unstable_by_key(|schema| &schema.name);
    table.write(&["schema", "definition"], |sheet| {
        schemas.iter().try_for_each(|schema| {
            sheet.row([&*schema.name, &serde_json::to_string(&schema.definition)?])
        })
    })
}

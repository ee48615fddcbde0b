//! The columns and rows of each file of an export.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    fs::File,
    io,
    path::{Path, PathBuf},
};

use super::{
    checksum::Summing,
    options::{ExportOptions, file_name},
};
use crate::{
    model::{
        CUSTOM_COLUMNS, EXPORT_FORMAT, Existing, Field, FileEntry, GROUP_FIELDS, Kind,
        MANIFEST_FILE, Manifest, Role, Schema, USER_FIELDS, Values,
    },
    output::csv_file::{CsvFile, Formulas},
    platform::{self, Access},
};

const READ_ONLY_COLUMNS: [&str; 3] = ["id", "created", "last_login"];

/// Writes the files and their manifest into an empty folder, and waits until they are on disk.
pub fn write_all(
    folder: &Path,
    existing: &Existing,
    options: &ExportOptions,
) -> io::Result<Manifest> {
    let mut manifest = Manifest {
        format_version: EXPORT_FORMAT,
        domain: existing.name.clone(),
        time: format!("{:.0}", jiff::Timestamp::now()),
        api: options.api.clone(),
        raw: options.raw,
        narrowed: options.narrowed.clone(),
        files: BTreeMap::new(),
        unread: existing.unread.clone(),
        unread_products: unread_products(existing),
    };
    let formulas = if options.raw {
        Formulas::Raw
    } else {
        Formulas::Disarmed
    };
    for kind in Kind::ALL {
        if !options.kinds.contains(&kind) || !has_file(kind, existing) {
            continue;
        }
        let table = Table {
            path: folder.join(file_name(kind)),
            formulas,
        };
        let entry = match kind {
            Kind::Users => users(&table, existing)?,
            Kind::Aliases => aliases(&table, existing)?,
            Kind::Groups => groups(&table, existing)?,
            Kind::Members => members(&table, existing)?,
            Kind::OrgUnits => org_units(&table, existing)?,
            Kind::Schemas => schemas(&table, existing)?,
            Kind::Licenses => licenses(&table, existing)?,
        };
        manifest.files.insert(file_name(kind), entry);
    }
    let text = serde_json::to_string_pretty(&manifest)? + "\n";
    platform::replace(&folder.join(MANIFEST_FILE), text.as_bytes(), Access::Usual)?;
    Ok(manifest)
}

fn unread_products(existing: &Existing) -> Vec<String> {
    let unread = existing
        .licenses
        .iter()
        .filter(|(_, holders)| holders.is_err());
    unread.map(|(product, _)| product.to_string()).collect()
}

fn has_file(kind: Kind, existing: &Existing) -> bool {
    match kind {
        Kind::Users | Kind::Aliases | Kind::Groups | Kind::Members => true,
        Kind::Licenses => !existing.licenses.is_empty(),
        // Org units that could not be read get no file: an empty one would say that there are none.
        Kind::OrgUnits => existing.org_units.is_some() || !existing.abilities.has_org_units(),
        Kind::Schemas => existing
            .schemas
            .as_ref()
            .is_some_and(|schemas| !schemas.is_empty()),
    }
}

/// One file that is still to write.
struct Table {
    path: PathBuf,
    formulas: Formulas,
}

impl Table {
    fn start(&self, header: &[impl AsRef<str>]) -> io::Result<CsvFile<Summing<File>>> {
        let file = File::create(&self.path)?;
        CsvFile::new(Summing::new(file), header, self.formulas)
    }
}

/// Waits until the file is on disk, and returns its entry for the manifest.
fn finish(csv: CsvFile<Summing<File>>, columns_left_out: Vec<String>) -> io::Result<FileEntry> {
    let (summing, rows) = csv.finish()?;
    let (file, sha256) = summing.finish();
    file.sync_all()?;
    Ok(FileEntry {
        rows,
        sha256,
        columns_left_out,
    })
}

fn names(fields: &[Field]) -> Vec<String> {
    fields.iter().map(Field::to_string).collect()
}

fn cells<'a>(fields: &'a [Field], values: &'a Values) -> impl Iterator<Item = &'a str> {
    fields
        .iter()
        .map(|field| field.or_default(values.text(field)))
}

fn users(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let abilities = &existing.abilities;
    let (mut fields, unread): (Vec<_>, Vec<_>) = USER_FIELDS
        .iter()
        .cloned()
        .partition(|field| abilities.stores_user_field(field));
    let mut columns_left_out = names(&unread);
    if abilities.schemas {
        // The custom columns go just before `extra`.
        let at = fields
            .iter()
            .position(|field| *field == Field::Extra)
            .unwrap_or(fields.len());
        fields.splice(at..at, custom_fields(existing));
    } else {
        columns_left_out.push(CUSTOM_COLUMNS.into());
    }
    let mut header = vec!["email".to_owned()];
    header.extend(names(&fields));
    if abilities.user_ids_and_dates {
        header.extend(READ_ONLY_COLUMNS.map(String::from));
    } else {
        columns_left_out.extend(READ_ONLY_COLUMNS.map(String::from));
    }

    let mut csv = table.start(&header)?;
    let mut row = Vec::new();
    for user in existing.users.iter() {
        row.push(user.email.as_str());
        row.extend(cells(&fields, &user.values));
        if abilities.user_ids_and_dates {
            row.push(user.id.as_deref().unwrap_or_default());
            row.push(user.created.as_deref().unwrap_or_default());
            row.push(user.last_login.as_deref().unwrap_or_default());
        }
        csv.row(row.drain(..))?;
    }
    finish(csv, columns_left_out)
}

/// Those that a schema defines, and those that a user has: the schemas may not have been readable.
fn custom_fields(existing: &Existing) -> BTreeSet<Field> {
    let mut fields = BTreeSet::new();
    for schema in existing.schemas.iter().flatten() {
        for name in schema.fields().map(Schema::field_name) {
            if !name.is_empty() {
                fields.insert(Field::custom(&schema.name, name));
            }
        }
    }
    for user in existing.users.iter() {
        for (field, _) in user.values.iter() {
            if field.is_custom() {
                fields.insert(field.clone());
            }
        }
    }
    fields
}

fn aliases(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let mut rows = Vec::new();
    for user in existing.users.iter() {
        for alias in &user.aliases {
            rows.push([alias.as_str(), user.email.as_str()]);
        }
    }
    for group in existing.groups.values() {
        for alias in &group.aliases {
            rows.push([alias.as_str(), group.email.as_str()]);
        }
    }
    rows.sort_unstable();
    let mut csv = table.start(&["alias", "email"])?;
    for row in rows {
        csv.row(row)?;
    }
    finish(csv, Vec::new())
}

fn groups(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let (fields, unread): (Vec<_>, Vec<_>) = GROUP_FIELDS
        .iter()
        .cloned()
        .partition(|field| was_read_of_groups(field, existing));
    let mut header = vec!["group".to_owned()];
    header.extend(names(&fields));

    let mut csv = table.start(&header)?;
    let mut row = Vec::new();
    for group in existing.groups.values() {
        row.push(group.email.as_str());
        row.extend(cells(&fields, &group.values));
        csv.row(row.drain(..))?;
    }
    finish(csv, names(&unread))
}

fn was_read_of_groups(field: &Field, existing: &Existing) -> bool {
    if field.is_setting() && existing.settings_unavailable.is_some() {
        return false;
    }
    existing.abilities.group_fields.contains(field)
}

fn members(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let has_owner_only = existing
        .members
        .values()
        .flatten()
        .any(|member| member.role == Role::OwnerOnly);
    let mut header = vec!["group", "member", "role"];
    if has_owner_only {
        header.push("owner_only");
    }

    let mut csv = table.start(&header)?;
    let mut row = Vec::new();
    for (group, members) in &existing.members {
        let mut members: Vec<_> = members.iter().collect();
        members.sort_unstable_by_key(|member| (&member.address, Reverse(member.role)));
        // Two entries at one address would be two rows that contradict each other.
        members.dedup_by_key(|member| &member.address);
        for member in members {
            row.extend([group.as_str(), member.address.as_str(), member.role.name()]);
            if has_owner_only {
                let is_owner_only = member.role == Role::OwnerOnly;
                row.push(if is_owner_only { "true" } else { "false" });
            }
            csv.row(row.drain(..))?;
        }
    }
    finish(csv, Vec::new())
}

fn licenses(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let mut rows = Vec::from_iter(existing.licenses.values().flatten().flatten());
    rows.sort_unstable();
    let mut csv = table.start(&["email", "license"])?;
    for (user, sku) in rows {
        csv.row([user.as_str(), &sku.cell()])?;
    }
    finish(csv, Vec::new())
}

fn org_units(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let mut units: Vec<_> = existing.org_units.iter().flatten().collect();
    units.sort_unstable_by_key(|unit| &unit.path);
    let mut csv = table.start(&["org_unit", "description"])?;
    for unit in units {
        csv.row([unit.path.as_str(), &unit.description])?;
    }
    finish(csv, Vec::new())
}

fn schemas(table: &Table, existing: &Existing) -> io::Result<FileEntry> {
    let mut schemas: Vec<_> = existing.schemas.iter().flatten().collect();
    schemas.sort_unstable_by_key(|schema| &schema.name);
    let mut csv = table.start(&["schema", "definition"])?;
    for schema in schemas {
        let definition = serde_json::to_string(&schema.definition)?;
        csv.row([schema.name.as_str(), &definition])?;
    }
    finish(csv, Vec::new())
}

//! Reads the OneRoster tables of one folder together.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};

use super::{
    classes, enrollments,
    part::Part,
    table::{BySourcedId, RosterTable},
    users,
};
use crate::{
    input::{
        collected::Input,
        columns::{heading::key, sheet::Origin, warnings::sheet_warnings},
        formats::table::Table,
        options::Options,
    },
    model::Kind,
};

/// The parts that we read, by their names in the manifest.
const LISTED_PARTS: [(&str, Part); 4] = [
    ("users", Part::Users),
    ("roles", Part::Roles),
    ("classes", Part::Classes),
    ("enrollments", Part::Enrollments),
];

pub struct PartFile {
    pub part: Part,
    pub origin: Origin,
    pub table: Table,
}

type Tables = BTreeMap<Part, RosterTable>;

/// Adds the users, groups and members of one folder.
pub fn read(files: Vec<PartFile>, input: &mut Input, options: &Options) -> Result<()> {
    let mut tables = tables_by_part(files)?;
    if let Some(manifest) = tables.get(&Part::Manifest) {
        read_manifest(manifest, &tables, input);
    }
    let enrollments = tables.remove(&Part::Enrollments);
    let users = tables.get(&Part::Users);
    let classes = tables.get(&Part::Classes);
    if let Some(enrollments) = &enrollments {
        let is_complete = users.is_some() && classes.is_some();
        ensure!(
            is_complete || input.is_delta(),
            "cannot read {}: OneRoster enrolments refer to users.csv and classes.csv; \
             give the whole folder or zip",
            enrollments.name()
        );
    }
    let people = match users {
        Some(users) => users::add(users, tables.get(&Part::Roles), input, options)?,
        None => BySourcedId::new(),
    };
    let groups = match classes {
        Some(classes) => classes::add(classes, input, options)?,
        None => BySourcedId::new(),
    };
    if let Some(enrollments) = enrollments {
        let source = input.desired.sources.len();
        let rows = enrollments::rows(&enrollments, source, &people, &groups);
        input.warnings.extend(sheet_warnings(&enrollments.sheet));
        input.add_joined(enrollments.sheet.outline, rows);
    }
    Ok(())
}

fn tables_by_part(files: Vec<PartFile>) -> Result<Tables> {
    let mut tables = Tables::new();
    for file in files {
        let kind = match file.part {
            Part::Other => continue,
            Part::Classes => Kind::Groups,
            Part::Enrollments => Kind::Members,
            Part::Manifest | Part::Users | Part::Roles => Kind::Users,
        };
        if let Some(earlier) = tables.get(&file.part) {
            bail!(
                "{} and {} are the same OneRoster table; keep each set in a folder of its own",
                earlier.name(),
                file.origin.name
            );
        }
        tables.insert(file.part, RosterTable::new(file.origin, file.table, kind));
    }
    Ok(tables)
}

/// The manifest says of each file whether it is `absent`, whole (`bulk`) or only changes (`delta`).
fn read_manifest(manifest: &RosterTable, tables: &Tables, input: &mut Input) {
    let name = manifest.name();
    let mut is_delta = false;
    for (file, part) in LISTED_PARTS {
        let mode = property(manifest, &format!("file{file}")).unwrap_or_default();
        is_delta |= mode == "delta";
        let is_listed = mode == "bulk" || mode == "delta";
        if is_listed && !tables.contains_key(&part) {
            input
                .warnings
                .push(format!("{name}: it lists {file}.csv, which is missing"));
        }
    }
    if is_delta {
        input.mark_as_delta();
        input.warnings.push(format!(
            "{name}: this is a delta, which lists only changes, so nobody is absent from it"
        ));
    }
}

/// The key of a property's value, by the key of its name.
fn property(manifest: &RosterTable, name: &str) -> Option<String> {
    let mut rows = manifest.sheet.rows();
    let row = rows.find(|row| key(manifest.cell(*row, "propertyname")) == name)?;
    Some(key(manifest.cell(row, "value")))
}

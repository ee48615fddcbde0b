//! The rows of each file, with what each row should bring about, and how they are written out.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use serde_json::Value;

use super::effects::Effects;
use crate::harness::World;

/// The files, in the order of the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    OrgUnits,
    Schemas,
    Users,
    /// People without an address.
    Joiners,
    Aliases,
    Groups,
    Members,
}

impl Table {
    /// The file's name, and the columns that it always has, by which Rollbook tells its kind.
    fn layout(self) -> (&'static str, &'static str) {
        match self {
            Self::OrgUnits => ("org_units.csv", "org_unit,description,action"),
            Self::Schemas => ("schemas.csv", "schema,definition,action"),
            Self::Users => ("users.csv", "email,first_name,last_name,action"),
            Self::Joiners => ("joiners.csv", "email,first_name,last_name"),
            Self::Aliases => ("aliases.csv", "alias,email,action"),
            Self::Groups => (
                "groups.csv",
                "group,name,description,email_permission,action",
            ),
            Self::Members => ("members.csv", "group,member,role,action"),
        }
    }
}

/// The result of a row that changes something.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Created,
    Updated,
    Deleted,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Deleted => "deleted",
        }
    }

    /// The row gets this status, and leaves a state of which `holds` is true.
    pub fn so_that(self, holds: impl Fn(&Value) -> bool + 'static) -> Expect {
        Expect::Fact {
            status: self,
            holds: Box::new(holds),
        }
    }
}

pub enum Expect {
    /// The row fails or is skipped.
    Problem,
    /// The account gets a new password, which no state shows.
    PasswordReset,
    /// `holds` is true of the state in the end. The row has this status, or is unchanged if that
    /// was true at the start.
    Fact {
        status: Status,
        holds: Box<dyn Fn(&Value) -> bool>,
    },
}

/// A column's name, and the text in it.
pub type Cell<'a> = (&'static str, &'a str);

pub struct InputRow {
    pub line: usize,
    pub cells: BTreeMap<&'static str, String>,
    pub expect: Expect,
}

#[derive(Default)]
pub struct Files {
    tables: BTreeMap<Table, Vec<InputRow>>,
    /// The flags to import them with.
    pub flags: Vec<&'static str>,
    pub effects: Effects,
}

impl Files {
    pub(super) fn add(&mut self, table: Table, cells: &[Cell], expect: Expect) {
        let rows = self.tables.entry(table).or_default();
        let cells = cells.iter().map(|&(column, text)| (column, text.into()));
        rows.push(InputRow {
            // The header is line 1.
            line: rows.len() + 2,
            cells: cells.collect(),
            expect,
        });
    }

    pub(super) fn has_rows(&self, table: Table) -> bool {
        self.tables.contains_key(&table)
    }

    /// In the order of their results.
    pub fn rows(&self) -> impl Iterator<Item = &InputRow> {
        self.tables.values().flatten()
    }

    pub fn has_problems(&self) -> bool {
        self.rows().any(|row| matches!(row.expect, Expect::Problem))
    }

    pub fn has_password_resets(&self) -> bool {
        self.rows()
            .any(|row| matches!(row.expect, Expect::PasswordReset))
    }

    /// Writes each file that has rows, and returns their paths.
    pub fn write(&self, world: &World) -> Vec<String> {
        let mut paths = Vec::new();
        for (table, rows) in &self.tables {
            let (name, fixed_columns) = table.layout();
            let path = world.path(name);
            write_csv(&path, fixed_columns, rows);
            paths.push(path.to_str().unwrap().to_owned());
        }
        paths
    }
}

fn write_csv(path: &Path, fixed_columns: &str, rows: &[InputRow]) {
    let mut columns: BTreeSet<&str> = fixed_columns.split(',').collect();
    for row in rows {
        columns.extend(row.cells.keys());
    }
    let mut csv = csv::Writer::from_path(path).unwrap();
    csv.write_record(&columns).unwrap();
    for row in rows {
        let record = columns
            .iter()
            .map(|column| row.cells.get(column).map_or("", String::as_str));
        csv.write_record(record).unwrap();
    }
    csv.flush().unwrap();
}

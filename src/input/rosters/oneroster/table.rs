//! One table of a OneRoster set, with its columns found by name.

use std::{
    collections::{HashMap, hash_map::Entry},
    ops::Range,
};

use anyhow::{Context, Result};

use crate::{
    input::{
        cells::{self, quoted},
        collected::Input,
        columns::{
            claims::{Column, Use},
            header::{Header, Hints, NOT_FOUND},
            heading::{Heading, key},
            sheet::{Origin, Sheet},
            warnings::sheet_warnings,
        },
        formats::table::{Table, TableRow},
        options::Options,
        rows::shape::Shape,
    },
    model::{Fault, Kind, RowId},
};

pub struct RosterTable {
    pub sheet: Sheet,
    shape: Shape,
    /// By the key of the heading.
    column_indexes: HashMap<String, usize>,
}

impl RosterTable {
    pub fn new(origin: Origin, table: Table, kind: Kind) -> Self {
        let mut sheet = Sheet::without_columns(origin, table, kind);
        let mut column_indexes = HashMap::new();
        for (index, cell) in sheet.table.row(0).cells().enumerate() {
            let heading = Heading::new(cell);
            column_indexes.insert(heading.key.clone(), index);
            sheet.outline.columns.push(Column {
                heading,
                used: Use::PassedOver,
            });
        }
        Self {
            shape: Shape::of(&sheet),
            sheet,
            column_indexes,
        }
    }

    pub fn name(&self) -> &str {
        &self.sheet.outline.origin.name
    }

    pub fn header_line(&self) -> u32 {
        self.sheet.table.row(0).line()
    }

    pub fn has_column(&self, key: &str) -> bool {
        self.column_indexes.contains_key(key)
    }

    /// Trimmed, and empty if no heading has this key.
    pub fn cell<'a>(&self, row: TableRow<'a>, key: &str) -> &'a str {
        let index = self.column_indexes.get(key);
        index.map_or("", |index| cells::trim(row.cell(*index)))
    }

    /// Whether the row at `index` is to be deleted, or why that cannot be told.
    pub fn is_deleted(&self, index: usize) -> Result<bool, Fault> {
        if let Some(fault) = self.shape.fault(&self.sheet, index) {
            return Err(fault);
        }
        let status = self.cell(self.sheet.row(index), "status");
        match key(status).as_str() {
            "" | "active" => Ok(false),
            "tobedeleted" | "inactive" => Ok(true),
            _ => {
                let message = format!(
                    "{} is not a status; use active or tobedeleted",
                    quoted(status)
                );
                Err(fault_in("status", message))
            }
        }
    }

    /// Reads `rewritten`, which has a row in our own columns for each of this table's, and returns
    /// the ids of its rows.
    pub fn add_rewritten(
        &self,
        rewritten: Table,
        input: &mut Input,
        options: &Options,
    ) -> Result<Range<RowId>> {
        let hints = Hints {
            kind: Some(self.sheet.outline.kind),
            title: "",
        };
        let header = Header::find(&rewritten, hints, options).context(NOT_FOUND)?;
        let origin = self.sheet.outline.origin.clone();
        let sheet = Sheet::new(origin, rewritten, &header, options)
            .with_context(|| format!("cannot read {}", self.name()))?;
        input.warnings.extend(sheet_warnings(&sheet));
        Ok(input.add_sheet(sheet))
    }
}

pub fn fault_in(column: &str, message: impl Into<String>) -> Fault {
    Fault {
        column: Some(column.into()),
        message: message.into(),
    }
}

/// What each `sourcedId` of a table stands for. An id of a bad row, or of two rows, stands for nothing.
pub struct BySourcedId<'a, T>(HashMap<&'a str, Option<T>>);

impl<'a, T> BySourcedId<'a, T> {
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    pub fn insert(&mut self, id: &'a str, value: Option<T>) {
        match self.0.entry(id) {
            Entry::Occupied(mut earlier) => *earlier.get_mut() = None,
            Entry::Vacant(place) => {
                place.insert(value);
            }
        }
    }

    pub fn get(&self, id: &str) -> Option<&T> {
        self.0.get(id)?.as_ref()
    }
}

//! One table of a set, with its columns found by name and its rows by key.

use std::{
    collections::{HashMap, hash_map::Entry},
    ops::Range,
};

use anyhow::{Context, Result};

use super::{catalogue::TableSpec, gather::SetFile};
use crate::{
    input::{
        cells::{self, quoted},
        collected::Input,
        columns::{
            claims::{Column, Use},
            header::{Header, Hints},
            heading::{Heading, key},
            sheet::{Origin, Outline, Sheet},
            warnings::sheet_warnings,
        },
        formats::{
            decode::decode,
            delimited::{self, Dialect},
            table::{Table, TableRow},
        },
        options::Options,
        rows::shape::Shape,
    },
    model::{Fault, Kind, RowId},
};

pub struct SetTable {
    pub spec: &'static TableSpec,
    pub sheet: Sheet,
    shape: Shape,
    pub key: Columns,
    status: Columns,
}

/// The columns that give one value, by their indexes.
#[derive(Default)]
pub struct Columns(Vec<usize>);

impl Columns {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The filled cells, trimmed.
    pub fn cells<'a>(&self, row: TableRow<'a>) -> impl Iterator<Item = &'a str> {
        let cells = self
            .0
            .iter()
            .map(move |index| cells::trim(row.cell(*index)));
        cells.filter(|cell| !cell.is_empty())
    }

    /// The first filled cell, or else nothing.
    pub fn cell<'a>(&self, row: TableRow<'a>) -> &'a str {
        self.cells(row).next().unwrap_or_default()
    }
}

impl SetTable {
    pub fn load(found: SetFile, options: &Options, warnings: &mut Vec<String>) -> Result<Self> {
        let SetFile { spec, file, header } = found;
        let stem = file.stem();
        let decoded = decode(file.bytes, options.encoding)?;
        warnings.extend(decoded.warning(&file.name));
        let dialect = Dialect {
            separator: header.separator,
            width: Some(header.width),
        };
        let table = delimited::parse(&decoded.text, dialect, usize::MAX)?;
        anyhow::ensure!(
            header.row < table.len(),
            "its encoding is unclear; name it with --encoding"
        );
        let origin = Origin {
            name: file.name,
            stem,
            format: decoded.encoding,
            separator: Some(header.separator),
            ends_abruptly: delimited::ends_abruptly(&decoded.text),
            mode: file.mode,
        };
        let mut sheet = Sheet::without_columns(origin, table, Kind::Members);
        let header_row = sheet.table.row(header.row);
        sheet.first_row = header.row + 1;
        sheet.outline.header_line = Some(header_row.line());
        sheet.outline.columns = Vec::from_iter(header_row.cells().map(|cell| Column {
            heading: Heading::new(cell),
            used: Use::PassedOver,
        }));
        let mut loaded = Self {
            spec,
            shape: Shape::of(&sheet),
            sheet,
            key: Columns::default(),
            status: Columns::default(),
        };
        loaded.key = loaded.columns(&spec.key);
        loaded.status = loaded.columns(&spec.status);
        Ok(loaded)
    }

    pub fn name(&self) -> &str {
        &self.sheet.outline.origin.name
    }

    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        let columns = self.sheet.outline.columns.iter();
        columns.map(|column| &column.heading)
    }

    /// Those of these columns that the table has.
    pub fn columns(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Columns {
        let keys = names.into_iter().map(|name| key(name.as_ref()));
        let indexes = keys.filter_map(|key| self.headings().position(|heading| heading.key == key));
        Columns(indexes.collect())
    }

    /// The first of these columns that the table has, and its numbered forms, each with its heading.
    pub fn numbered_columns(&self, names: &[String]) -> Vec<(&str, Columns)> {
        for name in names.iter().map(|name| key(name)) {
            let mut found = Vec::new();
            for (index, heading) in self.headings().enumerate() {
                if heading.key.replace(|c: char| c.is_ascii_digit(), "") == name {
                    found.push((heading.text.as_str(), Columns(vec![index])));
                }
            }
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// A fault in the first of `columns`.
    pub fn fault_in(&self, columns: &Columns, message: String) -> Fault {
        let heading = columns.0.first().and_then(|at| self.headings().nth(*at));
        Fault {
            column: heading.map(|heading| heading.text.as_str().into()),
            message,
        }
    }

    /// Whether the row at `index` is to be deleted, or why that cannot be told.
    pub fn is_deleted(&self, index: usize) -> Result<bool, Fault> {
        if let Some(fault) = self.shape.fault(&self.sheet, index) {
            return Err(fault);
        }
        let status = self.status.cell(self.sheet.row(index));
        match key(status).as_str() {
            "" | "active" => Ok(false),
            "tobedeleted" | "inactive" => Ok(true),
            _ => {
                let status = quoted(status);
                let message = format!("{status} is not a status; use active or tobedeleted");
                Err(self.fault_in(&self.status, message))
            }
        }
    }

    /// For the memberships that this table gives.
    pub fn outline_of_members(&self) -> Outline {
        let origin = self.sheet.outline.origin.clone();
        Outline {
            header_line: self.sheet.outline.header_line,
            ..Sheet::without_columns(origin, Table::default(), Kind::Members).outline
        }
    }

    /// Reads the table as a sheet of `kind`, with the `added` columns before its own, and returns the
    /// ids of its rows. `cells_of` gives the added cells of the row at an index.
    pub fn add_as<C: AsRef<str>>(
        &self,
        kind: Kind,
        added: &[&str],
        mut cells_of: impl FnMut(usize) -> Vec<C>,
        input: &mut Input,
        options: &Options,
    ) -> Result<Range<RowId>> {
        let replaced: Vec<String> = added.iter().map(|name| key(name)).collect();
        let mut kept: Vec<(usize, &Heading)> = self.headings().enumerate().collect();
        kept.retain(|(_, heading)| !replaced.contains(&heading.key));

        let mut table = Table::default();
        let kept_headings = kept.iter().map(|(_, heading)| heading.text.as_str());
        let header_line = self.sheet.outline.header_line.unwrap_or(1);
        table.push_row(added.iter().copied().chain(kept_headings), header_line)?;
        for (index, row) in self.sheet.rows().enumerate() {
            for cell in cells_of(index) {
                table.push_cell(cell.as_ref(), row.line())?;
            }
            table.push_row(kept.iter().map(|(at, _)| row.cell(*at)), row.line())?;
        }

        let hints = Hints {
            kind: Some(kind),
            title: "",
            is_backup: false,
        };
        let header = Header::find(&table, hints, options)
            .unwrap_or_else(|| Header::unknown(&table, options));
        let origin = self.sheet.outline.origin.clone();
        let sheet = Sheet::new(origin, table, &header, options)
            .with_context(|| format!("cannot read {}", self.name()))?;
        input.warnings.extend(sheet_warnings(&sheet, options));
        Ok(input.add_sheet(sheet))
    }
}

/// The tables of one set.
pub struct Tables(pub Vec<SetTable>);

impl Tables {
    pub fn get(&self, file: &str) -> Option<&SetTable> {
        self.0.iter().find(|table| table.spec.file == file)
    }
}

/// What each key of a table stands for. The key of a bad row, or of two things, stands for nothing.
pub struct ByKey<'a, T>(HashMap<&'a str, Option<T>>);

impl<'a, T> ByKey<'a, T> {
    pub fn new() -> Self {
        Self(HashMap::new())
    }

    /// `is_same` says whether an earlier row with this key is about the same thing.
    pub fn insert(&mut self, key: &'a str, value: Option<T>, is_same: impl Fn(&T, &T) -> bool) {
        if key.is_empty() {
            return;
        }
        match self.0.entry(key) {
            Entry::Vacant(place) => {
                place.insert(value);
            }
            Entry::Occupied(mut earlier) => {
                let both = earlier.get().as_ref().zip(value.as_ref());
                if !both.is_some_and(|(earlier, later)| is_same(earlier, later)) {
                    earlier.insert(None);
                }
            }
        }
    }

    pub fn get(&self, key: &str) -> Option<&T> {
        self.0.get(key)?.as_ref()
    }

    /// Whether any row has this key, good or bad.
    pub fn lists(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }
}

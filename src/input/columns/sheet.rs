//! A table whose header is understood, and the account of how it was read.

use anyhow::{Result, bail};
use serde::Serialize;

use crate::input::{
    Options,
    cells::{self, Mode, quoted},
    columns::claims::{self as columns, Column, Use},
    columns::header::Header,
    columns::layout::Layout,
    formats::delimited,
    formats::table::{Table, TableRow},
    limits,
    rows::fill::Templates,
    target::Target,
};
use crate::model::{Field, Kind};

/// A table as it came out of a file.
#[derive(Default)]
pub struct Loaded {
    /// The path as given, with the sheet's name for a workbook.
    pub name: String,
    /// For its file in `failed/`.
    pub stem: String,
    /// The encoding, or the kind of workbook.
    pub format: String,
    pub separator: Option<u8>,
    pub ends_abruptly: bool,
    pub mode: Mode,
    pub table: Table,
}

pub struct Sheet {
    pub name: String,
    pub stem: String,
    format: String,
    pub separator: Option<u8>,
    pub ends_abruptly: bool,
    pub mode: Mode,
    pub table: Table,
    /// The index of the row under the header.
    pub first_row: usize,
    pub kind: Kind,
    pub layout: Option<&'static Layout>,
    pub columns: Vec<Column>,
    pub templates: Templates,
}

/// How one table was read.
#[derive(Debug, Serialize)]
pub struct Reading {
    pub file: String,
    pub kind: Kind,
    pub layout: Option<&'static str>,
    pub encoding: String,
    pub separator: Option<String>,
    pub header_line: Option<u32>,
    pub backup: bool,
    pub rows: usize,
    pub columns: Vec<ColumnReading>,
}

#[derive(Debug, Serialize)]
pub struct ColumnReading {
    pub column: String,
    pub field: Option<String>,
    /// Why there is no field.
    pub note: Option<&'static str>,
}

impl Sheet {
    /// A table with no header to understand.
    pub fn bare(loaded: Loaded, kind: Kind) -> Self {
        let Loaded {
            name,
            stem,
            format,
            separator,
            ends_abruptly,
            mode,
            table,
        } = loaded;
        let (first_row, layout, columns, templates) =
            (table.len().min(1), None, Vec::new(), Templates::default());
        Self {
            name,
            stem,
            format,
            separator,
            ends_abruptly,
            mode,
            table,
            first_row,
            kind,
            layout,
            columns,
            templates,
        }
    }

    pub fn new(loaded: Loaded, header: &Header, options: &Options) -> Result<Self> {
        let kind = header.kind()?;
        header.check_preamble(&loaded.table)?;
        let mut sheet = Self {
            first_row: header.row + 1,
            layout: header.layout,
            ..Self::bare(loaded, kind)
        };
        if sheet.table.len() - sheet.first_row > limits::ROWS {
            return Err(limits::too_many_rows());
        }
        let header_row = sheet.table.row(header.row);
        if header_row.has_bad_quote() {
            bail!(
                "the header on line {} has a quote with no partner; close it or remove it",
                header_row.line()
            );
        }
        let no_options = Options::default();
        let options = if sheet.holds_links() {
            &no_options
        } else {
            options
        };
        sheet.columns = columns::resolve(header, kind, options)?;
        sheet.templates = Templates::bind(&mut sheet.columns, kind, options)?;
        let needed: &[Target] = match kind {
            Kind::Members => &[Target::Group, Target::Member],
            Kind::Groups => &[Target::Group],
            Kind::Aliases => &[Target::Alias],
            Kind::OrgUnits => &[Target::Field(Field::OrgUnit)],
            Kind::Users | Kind::Schemas => &[],
        };
        if let Some(missing) = needed.iter().find(|target| !sheet.gives(target)) {
            let (kind, name) = (kind.name(), missing.name());
            bail!(
                "a {kind} file needs a {name} column; add one, or use --map 'THEIR COLUMN={name}' or --set {name}=VALUE"
            );
        }
        Ok(sheet)
    }

    /// `table` as if it had come from this sheet's file.
    pub fn origin_of(&self, table: Table) -> Loaded {
        let (name, stem, format) = (self.name.clone(), self.stem.clone(), self.format.clone());
        Loaded {
            name,
            stem,
            format,
            separator: self.separator,
            ends_abruptly: self.ends_abruptly,
            mode: self.mode,
            table,
        }
    }

    pub fn holds_links(&self) -> bool {
        self.layout.is_some_and(|layout| layout.links)
    }

    fn gives(&self, target: &Target) -> bool {
        self.templates.sets(target) || self.columns.iter().any(|column| column.is(target))
    }

    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> + Clone {
        self.table.rows_from(self.first_row)
    }

    /// Whether `target` is a stored value, which a backup's blank cell empties.
    pub fn is_value(&self, target: &Target) -> bool {
        matches!(target, Target::Field(field) if self.kind != Kind::OrgUnits || *field != Field::OrgUnit)
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.first_row == self.table.len() && !self.mode.is_backup() {
            warnings.push("no rows were read".to_owned());
        }
        let is_filled = |at: usize| self.rows().any(|row| !cells::trim(row.cell(at)).is_empty());
        let mut unknown = Vec::new();
        for (at, Column { heading, used }) in self.columns.iter().enumerate() {
            match used {
                Use::Unknown if heading.text.is_empty() => {
                    unknown
                        .extend(is_filled(at).then(|| format!("column {} (no heading)", at + 1)));
                }
                Use::Unknown => unknown.push(
                    match columns::suggestion(heading, self.kind, &self.columns) {
                        Some(near) => format!(
                            "{} (if it is {1}, use --map '{2}={1}')",
                            quoted(&heading.text),
                            near.name(),
                            heading.text
                        ),
                        None => quoted(&heading.text),
                    },
                ),
                _ => {}
            }
        }
        if self.separator.is_none()
            && !self.columns.is_empty()
            && self.rows().any(|row| row.width() > self.columns.len())
        {
            unknown.push("cells to the right of the header".into());
        }
        if !unknown.is_empty() {
            warnings.push(format!(
                "unknown columns are ignored: {}",
                unknown.join(", ")
            ));
        }
        if let Some(at) = self
            .columns
            .iter()
            .position(|column| column.is(&Target::Password))
        {
            let is_padded = |cell: &str| {
                cells::trim(cell) != cell
                    && !["", crate::input::rows::user::MASK].contains(&cells::trim(cell))
            };
            if let Some(row) = self.rows().find(|row| is_padded(row.cell(at))) {
                warnings.push(format!(
                    "spaces around a password are part of it (first on line {})",
                    row.line()
                ));
            }
        }
        warnings
            .into_iter()
            .map(|warning| format!("{}: {warning}", self.name))
            .collect()
    }

    pub fn reading(&self) -> Reading {
        let column = |column: &Column| {
            let (field, note) = match &column.used {
                Use::Read(claim) if claim.target == Target::Id && !self.mode.is_backup() => {
                    (None, Some("not needed"))
                }
                Use::Read(claim) => (Some(claim.target.name().into_owned()), None),
                Use::Listed { list, .. } => (Some(format!("the fields in {list}")), None),
                Use::Template => (None, Some("used by a template")),
                Use::Ignored => (None, Some("ignored by --ignore")),
                Use::PassedOver => (None, Some("ignored: not needed")),
                Use::Outranked => (None, Some("ignored: another column has its field")),
                Use::Unknown => (None, Some("ignored: unknown")),
            };
            ColumnReading {
                column: column.heading.text.clone(),
                field,
                note,
            }
        };
        Reading {
            file: self.name.clone(),
            kind: self.kind,
            layout: self.layout.map(|layout| layout.name.as_str()),
            encoding: self.format.clone(),
            separator: self.separator.map(delimited::separator_name),
            header_line: self
                .first_row
                .checked_sub(1)
                .map(|header| self.table.row(header).line()),
            backup: self.mode.is_backup(),
            rows: self.table.len() - self.first_row,
            columns: self
                .columns
                .iter()
                .filter(|column| !column.heading.text.is_empty())
                .map(column)
                .collect(),
        }
    }
}

//! A table whose header is understood.

use anyhow::{Result, bail, ensure};

use super::{
    claims::{Column, has_column},
    doubt::Doubt,
    header::Header,
    judge::{self, Judge},
    layout::Layout,
    resolve::resolve,
    rules::BoundRules,
    sample::Sample,
    status::Vocabulary,
    templates::Templates,
    unknown_header,
};
use crate::{
    input::{
        cells::{Mode, whole_name::Naming},
        formats::table::{Table, TableRow},
        limits,
        options::Options,
        target::{ORG_UNIT, Target},
    },
    model::Kind,
};

/// Where a table came from, and in what form.
#[derive(Clone, Default)]
pub struct Origin {
    /// The path as given, with the sheet's name for a workbook.
    pub name: String,
    /// For its file in `failed/`.
    pub stem: String,
    /// The encoding, or the kind of workbook.
    pub format: String,
    /// `None` for a workbook or JSON.
    pub separator: Option<u8>,
    /// The text stops without a line end.
    pub ends_abruptly: bool,
    pub mode: Mode,
}

/// All that is known of a sheet but its cells, which take far more memory and are not kept as long.
pub struct Outline {
    pub origin: Origin,
    pub kind: Kind,
    pub layout: Option<&'static Layout>,
    pub header_line: Option<u32>,
    pub columns: Vec<Column>,
    pub templates: Templates,
    pub rules: BoundRules,
    pub vocabulary: Vocabulary,
    pub naming: Naming,
}

pub struct Sheet {
    pub outline: Outline,
    pub table: Table,
    /// The index of the row under the header.
    pub first_row: usize,
}

impl Sheet {
    /// A table that is empty, or whose first row is a header that is not in our terms.
    pub fn without_columns(origin: Origin, table: Table, kind: Kind) -> Self {
        let outline = Outline {
            origin,
            kind,
            layout: None,
            header_line: table.rows_from(0).next().map(TableRow::line),
            columns: Vec::new(),
            templates: Templates::default(),
            rules: BoundRules::default(),
            vocabulary: Vocabulary::default(),
            naming: Naming::default(),
        };
        Self {
            outline,
            first_row: table.len().min(1),
            table,
        }
    }

    /// A [`Doubt`] is among the errors.
    pub fn new(origin: Origin, table: Table, header: &Header, options: &Options) -> Result<Self> {
        let kind = header.kind()?;
        header.check_preamble(&table)?;
        let first_row = header.first_row();
        if table.len() - first_row > limits::ROWS {
            return Err(limits::too_many_rows());
        }
        let header_row = header.row.map(|index| table.row(index));
        if let Some(row) = header_row {
            ensure!(
                !row.has_stray_quote(),
                "the header on line {} has a quote with no partner; close it or remove it",
                row.line()
            );
        }
        // A job's flags describe its own files, and not the one that `rollbook link` wrote for it.
        let holds_links = header.layout.is_some_and(|layout| layout.links);
        let options = if holds_links {
            &Options::default()
        } else {
            options
        };
        let (mut columns, doubts) = judged_columns(&origin, &table, header, kind, options);
        if let Some(doubt) = doubts.into_iter().next() {
            return Err(doubt.into());
        }
        let naming = judge::naming(
            Sample::new(&table, first_row),
            &columns,
            &origin.format,
            options,
        );
        let templates = Templates::bind(&mut columns, kind, options)?;
        let rules = BoundRules::bind(&mut columns, kind, &options.rules)?;
        let outline = Outline {
            origin,
            kind,
            layout: header.layout,
            header_line: header_row.map(TableRow::line),
            columns,
            templates,
            rules,
            vocabulary: Vocabulary::new(&options.status, header.layout),
            naming,
        };
        outline.check_required_columns()?;
        Ok(Self {
            outline,
            table,
            first_row,
        })
    }

    pub fn sample(&self) -> Sample<'_> {
        Sample::new(&self.table, self.first_row)
    }

    /// The rows under the header.
    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> + Clone {
        self.table.rows_from(self.first_row)
    }

    /// By its index among [`Self::rows`].
    pub fn row(&self, index: usize) -> TableRow<'_> {
        self.table.row(self.first_row + index)
    }

    pub fn row_count(&self) -> usize {
        self.table.len() - self.first_row
    }
}

/// What each column gives, and the doubts that keep the table from being read.
pub fn judged_columns(
    origin: &Origin,
    table: &Table,
    header: &Header,
    kind: Kind,
    options: &Options,
) -> (Vec<Column>, Vec<Doubt>) {
    let judge = Judge {
        sample: Sample::new(table, header.first_row()),
        options,
        vocabulary: &Vocabulary::new(&options.status, header.layout),
    };
    let is_ours = origin.mode.is_backup() || header.layout.is_some_and(|layout| layout.links);
    let is_judged = kind == Kind::Users && !is_ours;
    let (columns, mut doubts) = resolve(header, kind, options, is_judged.then_some(&judge));
    if let Some(doubt) = unknown_header::doubt(table, header, &columns, kind) {
        doubts.insert(0, doubt);
    }
    (columns, doubts)
}

impl Outline {
    pub fn is_backup(&self) -> bool {
        self.origin.mode.is_backup()
    }

    /// In delimited text a row's width is as written. A workbook stores no blank cells at a row's end.
    pub fn is_delimited(&self) -> bool {
        self.origin.separator.is_some()
    }

    pub fn holds_links(&self) -> bool {
        self.layout.is_some_and(|layout| layout.links)
    }

    /// Whether `target` is a stored value, which a backup's blank cell empties.
    pub fn is_stored_value(&self, target: &Target) -> bool {
        let is_key = self.kind == Kind::OrgUnits && *target == ORG_UNIT;
        matches!(target, Target::Field(_)) && !is_key
    }

    fn check_required_columns(&self) -> Result<()> {
        let required: &[Target] = match self.kind {
            Kind::Members => &[Target::Group, Target::Member],
            Kind::Groups => &[Target::Group],
            Kind::Aliases => &[Target::Alias],
            Kind::OrgUnits => &[ORG_UNIT],
            Kind::Licenses => &[Target::Email, Target::License],
            Kind::Users | Kind::Schemas => &[],
        };
        for target in required {
            if !self.templates.sets(target) && !has_column(&self.columns, target) {
                let name = target.name();
                bail!(
                    "a {} file needs a {name} column; \
                     add one, or use --map 'THEIR COLUMN={name}' or --set {name}=VALUE",
                    self.kind.name()
                );
            }
        }
        Ok(())
    }
}

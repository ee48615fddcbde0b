//! Finds the header, and with it the kind of file and its layout.

use anyhow::{Result, bail};

use super::{
    claims::claim_of,
    heading::Heading,
    kind::{self, KindGuess},
    layout::{CATALOGUE, Layout},
};
use crate::{
    input::{
        formats::table::{Table, TableRow},
        limits,
        options::Options,
        target::{EMPLOYEE_ID, ORG_UNIT, Target},
    },
    model::{Address, Field, Kind},
};

pub const NOT_FOUND: &str = "no header row was found: no line names a column such as email, \
                             first_name, group or alias. Add a header, or name your columns with \
                             --map 'THEIR COLUMN=field'";

/// No heading is this long, and making a key of a huge cell takes time.
const MAX_HEADING_CHARACTERS: usize = 300;

pub struct Header {
    /// Its index in the table.
    pub row: usize,
    pub headings: Vec<Heading>,
    kind: KindGuess,
    pub layout: Option<&'static Layout>,
    /// How many of its columns mean something to us.
    pub known_columns: usize,
}

/// What is known of a table before its header is read.
#[derive(Clone, Copy)]
pub struct Hints<'a> {
    pub kind: Option<Kind>,
    /// The name of the file or sheet.
    pub title: &'a str,
}

impl Header {
    /// The first row that names two columns we know, or else the first that names one.
    pub fn find(table: &Table, hints: Hints, options: &Options) -> Option<Self> {
        let mut with_one_column = None;
        for row in 0..table.len().min(limits::HEADER_SEARCH) {
            let Some(header) = Self::read(table, row, hints, options) else {
                continue;
            };
            if header.known_columns > 1 {
                return Some(header);
            }
            if with_one_column.is_none() && !header.has_label() {
                with_one_column = Some(header);
            }
        }
        with_one_column
    }

    /// `None` if the row is no header: it names no column that says what a row is about.
    fn read(table: &Table, row: usize, hints: Hints, options: &Options) -> Option<Self> {
        let cells = table.row(row).cells();
        // `Email,hr@example.com` in a title block has a name that we know, but it is no header.
        if cells.clone().any(is_address) {
            return None;
        }
        let headings: Vec<Heading> = cells.map(shortened_heading).collect();
        let (guess, layout) = kind_and_layout(&headings, hints, options)?;
        let (KindGuess::Sure(kind) | KindGuess::Either(kind, _)) = guess;
        let targets: Vec<Target> = headings
            .iter()
            .filter_map(|heading| claim_of(heading, kind, layout, options))
            .map(|claim| claim.target)
            .collect();
        let template_columns = kind::count_used_by_templates(&headings, options);
        let known_columns = targets.len() + template_columns;
        let keys = key_targets(kind);
        let has_key = targets.iter().any(|target| keys.contains(target))
            || options.set.iter().any(|(target, _)| keys.contains(target))
            || template_columns > 0;
        if !has_key || known_columns == 0 {
            return None;
        }
        Some(Self {
            row,
            headings,
            kind: guess,
            layout,
            known_columns,
        })
    }

    /// `Group:` labels a value in a title block.
    fn has_label(&self) -> bool {
        self.headings
            .iter()
            .any(|heading| heading.text.ends_with(':'))
    }

    /// An error if the header fits two kinds.
    pub fn kind(&self) -> Result<Kind> {
        match self.kind {
            KindGuess::Sure(kind) => Ok(kind),
            KindGuess::Either(a, b) => bail!(
                "its header fits both {0} and {1}; say which with --kind {0} or --kind {1}",
                a.name(),
                b.name()
            ),
        }
    }

    /// Refuses data above the header, which sorting a sheet with its header leaves there.
    pub fn check_preamble(&self, table: &Table) -> Result<()> {
        let header = table.row(self.row);
        let min_filled = count_filled(header).min(3);
        for row in table.rows_from(0).take(self.row) {
            let has_address = row.cells().any(is_address);
            if has_address && !row.cells().any(is_label) && count_filled(row) >= min_filled {
                bail!(
                    "line {} looks like data but comes before the header on line {}; \
                     move the header to the top",
                    row.line(),
                    header.line()
                );
            }
        }
        Ok(())
    }
}

fn kind_and_layout(
    headings: &[Heading],
    hints: Hints,
    options: &Options,
) -> Option<(KindGuess, Option<&'static Layout>)> {
    let guess = match hints.kind {
        Some(kind) => Some(KindGuess::Sure(kind)),
        None => kind::guess(headings, hints.title, options),
    };
    let fixed_kind = match guess {
        // A column such as `Hire Date` marks a layout of people, but not in a list of members.
        Some(KindGuess::Sure(kind @ (Kind::Members | Kind::Aliases))) => Some(kind),
        _ => hints.kind,
    };
    let layout = CATALOGUE
        .layouts_of(headings)
        .find(|layout| fixed_kind.is_none_or(|kind| kind == layout.kind));
    match layout {
        Some(layout) => Some((KindGuess::Sure(layout.kind), Some(layout))),
        None => Some((guess?, None)),
    }
}

fn shortened_heading(cell: &str) -> Heading {
    let start: String = cell.chars().take(MAX_HEADING_CHARACTERS).collect();
    Heading::new(&start)
}

fn is_address(cell: &str) -> bool {
    cell.contains('@') && Address::parse(cell).is_ok()
}

/// `Contact:` or `Email`, before an address in a title block.
fn is_label(cell: &str) -> bool {
    cell.trim_end().ends_with(':') || Target::named(cell) == Some(Target::Email)
}

fn count_filled(row: TableRow) -> usize {
    row.cells().filter(|cell| !cell.trim().is_empty()).count()
}

/// The columns that say what a row is about.
fn key_targets(kind: Kind) -> &'static [Target] {
    match kind {
        Kind::Users => &[
            Target::Email,
            Target::Field(Field::FirstName),
            Target::Field(Field::LastName),
            EMPLOYEE_ID,
            Target::FullName,
        ],
        Kind::Aliases => &[Target::Alias],
        Kind::Groups => &[Target::Group],
        Kind::Members => &[Target::Group, Target::Member],
        Kind::OrgUnits => &[ORG_UNIT],
        Kind::Schemas => &[Target::Schema],
    }
}

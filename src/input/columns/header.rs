//! Finds the header, and with it the kind of file and its layout.

use anyhow::{Result, bail};

use super::{
    claims::{Claim, Strength, claim_of},
    doubt::{Doubt, Setting, Topic},
    heading::Heading,
    kind::{self, KindGuess},
    layout::{CATALOGUE, Layout, is_among},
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

/// No heading is this long, and making a key of a huge cell takes time.
const MAX_HEADING_CHARACTERS: usize = 300;

pub struct Header {
    /// Its index in the table. `None` under `--no-header`, where the headings are numbers.
    pub row: Option<usize>,
    pub headings: Vec<Heading>,
    kind: KindGuess,
    pub layout: Option<&'static Layout>,
    /// How many of its columns mean something to us.
    pub known_columns: usize,
    /// How many of those do so whatever their values.
    firm_columns: usize,
    /// One of these says what a row is about.
    pub is_firm: bool,
    /// How many columns may do so, if their values fit.
    likely_keys: usize,
}

/// What is known of a table before its header is read.
#[derive(Clone, Copy)]
pub struct Hints<'a> {
    pub kind: Option<Kind>,
    /// The name of the file or sheet.
    pub title: &'a str,
    /// The flags about headers are not meant for an export.
    pub is_backup: bool,
}

impl Header {
    /// The first row that names two columns we know, or else the first that names one. Names that
    /// depend on their values count for less, since a title can have them too.
    pub fn find(table: &Table, hints: Hints, options: &Options) -> Option<Self> {
        if options.no_header && !hints.is_backup {
            return Self::read(numbers(table), None, hints, options);
        }
        let mut best: Option<Self> = None;
        for row in 0..table.len().min(limits::HEADER_SEARCH) {
            let cells = table.row(row).cells();
            // `Email,hr@example.com` in a title block has a name that we know, but it is no header.
            if cells.clone().any(is_address) {
                continue;
            }
            let headings = cells.map(shortened_heading).collect();
            let Some(header) = Self::read(headings, Some(row), hints, options) else {
                continue;
            };
            if header.is_firm && header.firm_columns > 1 {
                return Some(header);
            }
            let is_better = best
                .as_ref()
                .is_none_or(|best| header.merit() > best.merit());
            if is_better && !header.has_label() {
                best = Some(header);
            }
        }
        best
    }

    /// Whether it shows by itself that the table is one of ours, among others that are not.
    pub fn is_plain(&self) -> bool {
        let some_name = &CATALOGUE.headings.some_name;
        let vague = self
            .headings
            .iter()
            .filter(|heading| is_among(heading, some_name));
        self.is_firm || self.likely_keys > vague.count().min(1)
    }

    fn merit(&self) -> (bool, bool) {
        (self.known_columns > 1, self.is_firm)
    }

    /// For a table in which [`Self::find`] finds nothing: the first of its widest rows.
    pub fn unknown(table: &Table, options: &Options) -> Self {
        let rows = table.rows_from(0).take(limits::HEADER_SEARCH);
        let most = rows.clone().map(count_filled).max().unwrap_or(0);
        let row = rows.clone().position(|row| count_filled(row) * 2 > most);
        let (row, headings) = match row {
            Some(row) if !options.no_header => (
                Some(row),
                table.row(row).cells().map(shortened_heading).collect(),
            ),
            _ => (None, numbers(table)),
        };
        Self {
            row,
            headings,
            kind: KindGuess::Sure(options.kind.unwrap_or(Kind::Users)),
            layout: None,
            known_columns: 0,
            firm_columns: 0,
            is_firm: false,
            likely_keys: 0,
        }
    }

    /// `None` if the headings name no column that says what a row is about.
    fn read(
        headings: Vec<Heading>,
        row: Option<usize>,
        hints: Hints,
        options: &Options,
    ) -> Option<Self> {
        let (guess, layout) = kind_and_layout(&headings, hints, options)?;
        let (KindGuess::Sure(kind) | KindGuess::Either(kind, _)) = guess;
        let claims: Vec<Claim> = headings
            .iter()
            .filter_map(|heading| claim_of(heading, kind, layout, options))
            .collect();
        let firm = claims
            .iter()
            .filter(|claim| claim.strength != Strength::Likely);
        let template_columns = kind::count_used_by_templates(&headings, options);
        let keys = key_targets(kind);
        let has_key_by_flags = template_columns > 0 || keys.iter().any(|key| options.sets(key));
        let is_key = |claim: &Claim| keys.contains(&claim.target);
        let header = Self {
            row,
            headings,
            kind: guess,
            layout,
            known_columns: claims.len() + template_columns,
            firm_columns: firm.clone().count() + template_columns,
            is_firm: has_key_by_flags || firm.clone().any(is_key),
            likely_keys: claims.iter().filter(|claim| is_key(claim)).count(),
        };
        let has_key = header.is_firm || header.likely_keys > 0;
        (has_key && header.known_columns > 0).then_some(header)
    }

    /// The index of the row under it.
    pub fn first_row(&self) -> usize {
        self.row.map_or(0, |row| row + 1)
    }

    /// `Group:` labels a value in a title block.
    fn has_label(&self) -> bool {
        self.headings
            .iter()
            .any(|heading| heading.text.ends_with(':'))
    }

    /// The doubt, if the header fits two kinds.
    pub fn kind(&self) -> Result<Kind, Doubt> {
        match self.kind {
            KindGuess::Sure(kind) => Ok(kind),
            KindGuess::Either(a, b) => {
                let problem = format!("its header fits both {} and {}", a.name(), b.name());
                Err(Doubt::new(Topic::Kind, problem)
                    .or(&format!("it lists {}", a.name()), [Setting::Kind(a)])
                    .or(&format!("it lists {}", b.name()), [Setting::Kind(b)]))
            }
        }
    }

    /// Refuses data above the header, which sorting a sheet with its header leaves there.
    pub fn check_preamble(&self, table: &Table) -> Result<()> {
        let Some(index) = self.row else {
            return Ok(());
        };
        let header = table.row(index);
        let min_filled = count_filled(header).min(3);
        for row in table.rows_from(0).take(index) {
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
        Some(KindGuess::Sure(kind @ (Kind::Members | Kind::Aliases | Kind::Licenses))) => {
            Some(kind)
        }
        _ => hints.kind,
    };
    let layout = CATALOGUE.layouts_of(headings).find(|layout| {
        // `Nickname` makes Google Groups' list of members look like one of aliases.
        let corrects_guess = hints.kind.is_none() && layout.kind == Kind::Members;
        let has_kind = corrects_guess || fixed_kind.is_none_or(|kind| kind == layout.kind);
        has_kind && suits_maps(layout.kind, headings, options)
    });
    match layout {
        Some(layout) => Some((KindGuess::Sure(layout.kind), Some(layout))),
        None => Some((guess?, None)),
    }
}

/// Whether a file of this kind has a use for each of its columns that `--map` names.
fn suits_maps(kind: Kind, headings: &[Heading], options: &Options) -> bool {
    headings.iter().all(|heading| {
        let mut maps = options
            .map
            .iter()
            .filter(|(name, _)| heading.is_called(name))
            .peekable();
        kind == Kind::Users || maps.peek().is_none() || maps.any(|(_, target)| target.suits(kind))
    })
}

/// `1`, `2` and so on, for as many columns as the first rows have.
fn numbers(table: &Table) -> Vec<Heading> {
    let rows = table.rows_from(0).take(limits::HEADER_SEARCH);
    let mut widths: Vec<usize> = rows.map(TableRow::width).collect();
    widths.sort_unstable();
    // The middle width, so that a row with a stray separator is still too wide.
    let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
    (1..=width)
        .map(|number| Heading::new(&number.to_string()))
        .collect()
}

fn shortened_heading(cell: &str) -> Heading {
    let start: String = cell.chars().take(MAX_HEADING_CHARACTERS).collect();
    Heading::new(&start)
}

pub fn is_address(cell: &str) -> bool {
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
pub fn key_targets(kind: Kind) -> &'static [Target] {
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
        Kind::Licenses => &[Target::Email, Target::License],
    }
}

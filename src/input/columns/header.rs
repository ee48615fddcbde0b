//! Finds the header, and from it the kind of file and its layout.

use anyhow::{Result, bail};

use crate::input::{
    Options,
    columns::claims::{self as columns, Claim, Strength},
    columns::layout::{CATALOGUE, Heading, Layout},
    formats::table::{Table, TableRow},
    limits,
    target::Target,
};
use crate::model::{Address, Field, Kind};

pub struct Header {
    /// Its index in the table.
    pub row: usize,
    pub headings: Vec<Heading>,
    /// The two readings, if the header fits both.
    kind: Result<Kind, [Kind; 2]>,
    pub layout: Option<&'static Layout>,
    /// How many of its columns mean something to us.
    pub known: usize,
}

/// What is known of a table before its header is read.
#[derive(Clone, Copy)]
pub struct Hints<'a> {
    pub kind: Option<Kind>,
    /// The name of the file or sheet.
    pub title: &'a str,
}

pub const NOT_FOUND: &str = "no header row was found: no line names a column such as email, first_name, group or \
                             alias. Add a header, or name your columns with --map 'THEIR COLUMN=field'";

impl Header {
    /// The first row that names two columns we know, or else the first that names one.
    pub fn find(table: &Table, hints: Hints, options: &Options) -> Option<Self> {
        let mut single = None;
        for row in 0..table.len().min(limits::HEADER_SEARCH) {
            let Some(header) = Self::read(table.row(row), row, hints, options) else {
                continue;
            };
            if header.known > 1 {
                return Some(header);
            }
            // `Group:` labels a value in a title block.
            if single.is_none()
                && !header
                    .headings
                    .iter()
                    .any(|heading| heading.text.ends_with(':'))
            {
                single = Some(header);
            }
        }
        single
    }

    fn read(cells: TableRow, row: usize, hints: Hints, options: &Options) -> Option<Self> {
        // `Email,hr@example.com` in a title block has a name that we know, but it is no header.
        if cells.cells().any(is_address) {
            return None;
        }
        // No heading is this long, and making a key of a huge cell takes time.
        let short = |cell: &str| Heading::new(&cell.chars().take(300).collect::<String>());
        let headings: Vec<Heading> = cells.cells().map(short).collect();
        let plain_kind = || kind_of(&headings, hints.title, options);
        let wanted = hints.kind.or_else(|| {
            // A column such as `Hire Date` marks a layout of people, but not in a list of members.
            plain_kind()?
                .ok()
                .filter(|kind| matches!(kind, Kind::Members | Kind::Aliases))
        });
        let layout = CATALOGUE
            .layouts_of(&headings)
            .find(|layout| wanted.is_none_or(|kind| kind == layout.kind));
        let kind = wanted
            .or(layout.map(|layout| layout.kind))
            .map(Ok)
            .or_else(plain_kind)?;
        let reading = kind.unwrap_or_else(|[first, _]| first);
        let claims = headings
            .iter()
            .filter_map(|heading| columns::claim(heading, reading, layout, options));
        let targets: Vec<Target> = claims.map(|claim| claim.target).collect();
        let keys = key_targets(reading);
        let has_key = targets.iter().any(|target| keys.contains(target))
            || options.set.iter().any(|(target, _)| keys.contains(target)) && !targets.is_empty()
            || templates_use(&headings, options) > 0;
        let known = targets.len() + templates_use(&headings, options);
        (has_key && known > 0).then_some(Self {
            row,
            headings,
            kind,
            layout,
            known,
        })
    }

    pub fn kind(&self) -> Result<Kind> {
        match self.kind {
            Ok(kind) => Ok(kind),
            Err([a, b]) => {
                bail!(
                    "its header fits both {0} and {1}; say which with --kind {0} or --kind {1}",
                    a.name(),
                    b.name()
                )
            }
        }
    }

    /// Refuses data above the header, which sorting a sheet with its header leaves there.
    pub fn check_preamble(&self, table: &Table) -> Result<()> {
        let filled = |row: TableRow| row.cells().filter(|cell| !cell.trim().is_empty()).count();
        let header = table.row(self.row);
        for row in table.rows_from(0).take(self.row) {
            let is_labelled = row.cells().any(|cell| {
                cell.trim_end().ends_with(':') || Target::named(cell) == Some(Target::Email)
            });
            if row.cells().any(is_address) && !is_labelled && filled(row) >= filled(header).min(3) {
                bail!(
                    "line {} looks like data but comes before the header on line {}; move the header to the top",
                    row.line(),
                    header.line()
                );
            }
        }
        Ok(())
    }
}

fn is_address(cell: &str) -> bool {
    cell.contains('@') && Address::parse(cell).is_ok()
}

/// The columns that say what a row is about.
fn key_targets(kind: Kind) -> &'static [Target] {
    use Field::*;
    match kind {
        Kind::Users => &[
            Target::Email,
            Target::Field(FirstName),
            Target::Field(LastName),
            Target::Field(EmployeeId),
            Target::FullName,
        ],
        Kind::Aliases => &[Target::Alias],
        Kind::Groups => &[Target::Group],
        Kind::Members => &[Target::Group, Target::Member],
        Kind::OrgUnits => &[Target::Field(OrgUnit)],
        Kind::Schemas => &[Target::Schema],
    }
}

/// How many headings a template names, not counting our own columns.
fn templates_use(headings: &[Heading], options: &Options) -> usize {
    let names = || {
        options
            .templates()
            .flat_map(|template| template.placeholders())
    };
    let is_used = |heading: &&Heading| {
        names().any(|name| Target::named(name).is_none() && heading.is_called(name))
    };
    headings.iter().filter(is_used).count()
}

fn kind_of(
    headings: &[Heading],
    title: &str,
    options: &Options,
) -> Option<Result<Kind, [Kind; 2]>> {
    use Kind::*;
    let claims = |kind| {
        headings
            .iter()
            .filter_map(|heading| columns::claim(heading, kind, None, options))
            .collect()
    };
    let claims: [Vec<Claim>; 6] = Kind::ALL.map(claims);
    let of = |kind| {
        Kind::ALL
            .iter()
            .zip(&claims)
            .filter(move |(each, _)| **each == kind)
            .flat_map(|(_, found)| found)
    };
    let may_have = |kind, target: Target| of(kind).any(|claim| claim.target == target);
    let has = |kind, target: Target| {
        of(kind).any(|claim| claim.target == target && claim.strength != Strength::Fallback)
    };
    let field = |kind, field| has(kind, Target::Field(field));

    let names = field(Users, Field::FirstName) || field(Users, Field::LastName);
    let account = has(Users, Target::Password) || field(Users, Field::OrgUnit);
    let person = names || field(Users, Field::EmployeeId) || has(Users, Target::Password);
    let email = may_have(Users, Target::Email);
    let (group, role) = (has(Members, Target::Group), has(Members, Target::Role));
    let group_details = field(Groups, Field::Description) || field(Groups, Field::EmailPermission);
    let pair = may_have(Members, Target::Group) && may_have(Members, Target::Member);
    // All that GAM prints for groups by default is `email`.
    let is_titled_groups = || {
        title
            .to_lowercase()
            .split('.')
            .next()
            .is_some_and(|stem| stem.ends_with("groups"))
    };

    Some(Ok(match () {
        () if has(Schemas, Target::Schema) && !email => Schemas,
        () if has(Members, Target::Member) && (group || !person && !email) => Members,
        () if pair && role && !account && !names => Members,
        () if pair && role && !account => return Some(Err([Members, Users])),
        () if person || account && email => Users,
        () if has(Aliases, Target::Alias) && !group => Aliases,
        () if pair && group && !group_details => Members,
        () if pair && !group && group_details => Groups,
        () if pair => return Some(Err([Members, Groups])),
        () if group => Groups,
        () if email
            && (group_details && field(Groups, Field::Name)
                || field(Groups, Field::EmailPermission)) =>
        {
            Groups
        }
        () if email && of(Users).count() == 1 && is_titled_groups() => Groups,
        () if email => Users,
        () if has(OrgUnits, Target::Field(Field::OrgUnit)) => OrgUnits,
        () if templates_use(headings, options) > 0 => Users,
        () => return None,
    }))
}

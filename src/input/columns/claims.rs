//! What one heading asks for, whatever the other columns are.

use std::{collections::BTreeMap, sync::LazyLock};

use super::{
    heading::{Heading, key},
    json_paths::use_of_json_path,
    layout::{CATALOGUE, Layout, Names, is_among},
};
use crate::{
    input::{options::Options, target::Target},
    model::{Field, Kind},
};

/// Our own columns for each kind of file, with the keys of their names.
static OWN_COLUMNS: LazyLock<BTreeMap<Kind, Vec<(String, Target)>>> = LazyLock::new(|| {
    let mut by_kind = BTreeMap::new();
    for kind in Kind::ALL {
        let targets = Target::own(kind).into_iter();
        let keyed = targets.map(|target| (key(&target.name()), target));
        by_kind.insert(kind, keyed.collect());
    }
    by_kind
});

/// Why a column is taken for a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// `--map` says so.
    Mapped,
    /// The file's layout says so.
    Layout,
    /// The heading is our name for the field, or one that means it in any file.
    Name,
    /// The heading means the field only if no other column has it.
    Fallback,
    /// As a fallback, and only if the values fit too.
    Likely,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub target: Target,
    pub strength: Strength,
    /// Among one layout's names for the target, lower comes first.
    pub rank: usize,
}

/// What becomes of a column.
#[derive(Clone, Debug)]
pub enum Use {
    Read(Claim),
    /// One value of an entry of one of Google's lists: `phones.0.value`.
    Listed {
        list: &'static str,
        entry: usize,
        key: String,
    },
    /// Only a template reads it.
    Template,
    /// Only `--where`, `--skip` or `--slips-by` reads it.
    Rule,
    /// By `--ignore`.
    Ignored,
    /// Known, and of no use to us.
    PassedOver,
    /// Another column has its field.
    Outranked,
    Unknown,
}

impl Use {
    pub fn gives(&self, target: &Target) -> bool {
        matches!(self, Self::Read(claim) if claim.target == *target)
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub heading: Heading,
    pub used: Use,
}

impl Column {
    pub fn claim(&self) -> Option<&Claim> {
        match &self.used {
            Use::Read(claim) => Some(claim),
            _ => None,
        }
    }

    pub fn is_claimed_as(&self, strength: Strength) -> bool {
        self.claim().is_some_and(|claim| claim.strength == strength)
    }

    /// Reads the column as `target`, for the reason that it was read for so far.
    pub fn retarget(&mut self, target: Target) {
        match &mut self.used {
            Use::Read(claim) => claim.target = target,
            unread => *unread = read_as(target, Strength::Likely, 0),
        }
    }

    pub fn gives(&self, target: &Target) -> bool {
        self.used.gives(target)
    }
}

/// The index of the first column that gives `target`.
pub fn position_of(columns: &[Column], target: &Target) -> Option<usize> {
    columns.iter().position(|column| column.gives(target))
}

pub fn has_column(columns: &[Column], target: &Target) -> bool {
    position_of(columns, target).is_some()
}

/// Our own columns for a kind of file, with the keys of their names.
pub fn own_columns(kind: Kind) -> &'static [(String, Target)] {
    &OWN_COLUMNS[&kind]
}

/// The field that a heading asks for.
pub fn claim_of(
    heading: &Heading,
    kind: Kind,
    layout: Option<&Layout>,
    options: &Options,
) -> Option<Claim> {
    match use_of(heading, kind, layout, options) {
        Use::Read(claim) => Some(claim),
        _ => None,
    }
}

/// The flags decide first, then the layout, then the names that hold in any file.
pub fn use_of(heading: &Heading, kind: Kind, layout: Option<&Layout>, options: &Options) -> Use {
    let used = use_with_licenses(heading, kind, layout, options);
    if !options.licenses && used.gives(&Target::Licenses) {
        return Use::PassedOver;
    }
    used
}

/// As [`use_of`] under `--licenses`.
pub fn use_with_licenses(
    heading: &Heading,
    kind: Kind,
    layout: Option<&Layout>,
    options: &Options,
) -> Use {
    if heading.text.is_empty() {
        return Use::Unknown;
    }
    use_by_flags(heading, kind, options)
        .or_else(|| use_by_layout(heading, layout?))
        .or_else(|| use_by_name(heading, kind))
        .unwrap_or(Use::Unknown)
}

pub fn read_as(target: Target, strength: Strength, rank: usize) -> Use {
    Use::Read(Claim {
        target,
        strength,
        rank,
    })
}

fn use_among(names: &Names, heading: &Heading, strength: Strength) -> Option<Use> {
    let (target, rank) = names.find(heading)?;
    Some(read_as(target, strength, rank))
}

fn use_by_flags(heading: &Heading, kind: Kind, options: &Options) -> Option<Use> {
    if options.ignore.iter().any(|name| heading.is_called(name)) {
        return Some(Use::Ignored);
    }
    for (name, target) in &options.map {
        if heading.is_called(name) && target.suits(kind) {
            return Some(read_as(target.clone(), Strength::Mapped, 0));
        }
    }
    None
}

fn use_by_layout(heading: &Heading, layout: &Layout) -> Option<Use> {
    if let Some(used) = use_among(&layout.columns, heading, Strength::Layout) {
        return Some(used);
    }
    if layout.passed_over.iter().any(|name| name.matches(heading)) {
        return Some(Use::PassedOver);
    }
    if layout.flattened {
        return use_of_json_path(&heading.text);
    }
    None
}

fn use_by_name(heading: &Heading, kind: Kind) -> Option<Use> {
    if let Some(target) = own_target(heading, kind).or_else(|| custom_target(heading, kind)) {
        return Some(read_as(target, Strength::Name, 0));
    }
    for (names_by_kind, strength) in [
        (&CATALOGUE.names, Strength::Name),
        (&CATALOGUE.fallback_names, Strength::Fallback),
    ] {
        if let Some(names) = names_by_kind.get(&kind)
            && let Some(used) = use_among(names, heading, strength)
        {
            return Some(used);
        }
    }
    if kind == Kind::Users
        && let Some(claim) = likely_claims(heading).into_iter().next()
    {
        return Some(Use::Read(claim));
    }
    let passed_over = CATALOGUE.passed_over.get(&kind)?;
    let is_passed_over = passed_over.iter().any(|name| name.matches(heading));
    is_passed_over.then_some(Use::PassedOver)
}

/// All that a heading in a list of people may mean. The values decide which it does.
pub fn likely_claims(heading: &Heading) -> Vec<Claim> {
    let mut found: Vec<(Target, usize)> = CATALOGUE.likely_names.find_all(heading).collect();
    for rest in without_person(heading) {
        let own = own_target(&rest, Kind::Users).map(|target| (target, 0));
        let named = CATALOGUE
            .names
            .get(&Kind::Users)
            .and_then(|names| names.find(&rest));
        let mut meanings: Vec<_> = own.into_iter().chain(named).collect();
        meanings.extend(CATALOGUE.likely_names.find_all(&rest));
        if is_among(&rest, &CATALOGUE.headings.some_name) {
            meanings.push((Target::FullName, 0));
        }
        meanings.retain(|(target, _)| may_follow_person(target));
        found.extend(meanings);
    }
    let claims = found.into_iter().map(|(target, rank)| Claim {
        target,
        strength: Strength::Likely,
        rank,
    });
    claims.collect()
}

/// `Surname` for `Pupil Surname`.
pub fn without_person(heading: &Heading) -> impl Iterator<Item = Heading> {
    CATALOGUE.headings.people.iter().filter_map(|person| {
        let after = heading.key.strip_prefix(person.key());
        let rest = after.or_else(|| heading.key.strip_suffix(person.key()))?;
        (!rest.is_empty()).then(|| Heading::new(rest))
    })
}

/// Not an id, since `User ID` may be any system's, nor anything that does harm if it is wrong.
fn may_follow_person(target: &Target) -> bool {
    target.is_person_name()
        || matches!(
            target,
            Target::Email
                | Target::FullName
                | Target::Status(_)
                | Target::HireDate
                | Target::TerminationDate
        )
}

fn own_target(heading: &Heading, kind: Kind) -> Option<Target> {
    let (_, target) = own_columns(kind)
        .iter()
        .find(|(key, _)| heading.has_key(key))?;
    let is_dangerous = matches!(
        target,
        Target::Action | Target::Password | Target::Field(Field::Admin)
    );
    // `Admin?` may ask who works in the office, and `Password?` who has been given one.
    if is_dangerous && heading.text.contains('?') {
        return None;
    }
    Some(target.clone())
}

/// `custom.SCHEMA.FIELD`.
fn custom_target(heading: &Heading, kind: Kind) -> Option<Target> {
    if !heading.text.contains('.') {
        return None;
    }
    Target::named(&heading.text).filter(|target| target.suits(kind))
}

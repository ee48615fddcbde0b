//! Decides what each column of a header becomes.

use std::{collections::BTreeMap, sync::LazyLock};

use anyhow::{Result, bail};

use crate::input::{
    Options,
    cells::{is_digits, quoted},
    columns::header::Header,
    columns::layout::{CATALOGUE, Heading, Layout, key},
    target::Target,
};
use crate::model::{Field, Kind, nearest};

static OWN: LazyLock<BTreeMap<Kind, Vec<(String, Target)>>> = LazyLock::new(|| {
    let keyed = |kind| {
        Target::own(kind)
            .into_iter()
            .map(|target| (key(&target.name()), target))
            .collect()
    };
    Kind::ALL
        .into_iter()
        .map(|kind| (kind, keyed(kind)))
        .collect()
});

/// The lists of a flattened user that hold our fields.
const LISTS: [&str; 7] = [
    "phones",
    "externalIds",
    "organizations",
    "relations",
    "emails",
    "addresses",
    "locations",
];

/// Why a column is taken for a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    Mapped,
    Layout,
    Name,
    Fallback,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub target: Target,
    pub strength: Strength,
    /// Among one layout's names for the target, lower comes first.
    pub rank: usize,
}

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
    Ignored,
    PassedOver,
    /// Another column has its field.
    Outranked,
    Unknown,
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

    pub fn is(&self, target: &Target) -> bool {
        self.claim().is_some_and(|claim| claim.target == *target)
    }
}

/// The field that a heading asks for, whatever the other columns are.
pub fn claim(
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

fn use_of(heading: &Heading, kind: Kind, layout: Option<&Layout>, options: &Options) -> Use {
    let read = |strength, (target, rank)| {
        Use::Read(Claim {
            target,
            strength,
            rank,
        })
    };
    if heading.text.is_empty() {
        return Use::Unknown;
    }
    if options.ignore.iter().any(|name| heading.is_called(name)) {
        return Use::Ignored;
    }
    if let Some((_, target)) = options
        .map
        .iter()
        .find(|(name, target)| heading.is_called(name) && target.suits(kind))
    {
        return read(Strength::Mapped, (target.clone(), 0));
    }
    if let Some(layout) = layout {
        if let Some(found) = layout.columns.find(heading) {
            return read(Strength::Layout, found);
        }
        if layout.passed_over.iter().any(|name| name.matches(heading)) {
            return Use::PassedOver;
        }
        if let Some(used) = layout.flattened.then(|| flattened(&heading.text)).flatten() {
            return used;
        }
    }
    let own = OWN[&kind]
        .iter()
        .find(|(key, _)| heading.has_key(key))
        .map(|(_, target)| target.clone());
    // `Admin?` may ask who works in the office, and `Password?` who has been given one.
    let is_weighty = |target: &Target| {
        matches!(
            target,
            Target::Action | Target::Password | Target::Field(Field::Admin)
        )
    };
    let own = own.filter(|target| !(is_weighty(target) && heading.text.contains('?')));
    let custom = || {
        heading
            .text
            .contains('.')
            .then(|| Target::named(&heading.text))
            .flatten()
    };
    let named = own
        .or_else(|| custom().filter(|target| target.suits(kind)))
        .map(|target| (target, 0));
    if let Some(found) = named.or_else(|| CATALOGUE.names.get(&kind)?.find(heading)) {
        read(Strength::Name, found)
    } else if let Some(found) = CATALOGUE
        .fallback_names
        .get(&kind)
        .and_then(|names| names.find(heading))
    {
        read(Strength::Fallback, found)
    } else if CATALOGUE
        .passed_over
        .get(&kind)
        .is_some_and(|names| names.iter().any(|name| name.matches(heading)))
    {
        Use::PassedOver
    } else {
        Use::Unknown
    }
}

fn flattened(heading: &str) -> Option<Use> {
    let read = |target, rank| {
        Use::Read(Claim {
            target,
            strength: Strength::Layout,
            rank,
        })
    };
    let index = |text: &str| {
        text.parse::<usize>()
            .ok()
            .filter(|index| *index < crate::input::limits::COLUMNS)
    };
    let is = str::eq_ignore_ascii_case;
    match heading.split('.').collect::<Vec<_>>()[..] {
        [name] if is(name, "aliases") => Some(read(Target::Aliases, 0)),
        [name, entry] if is(name, "aliases") => Some(read(Target::Aliases, index(entry)? + 1)),
        [name, schema, field] if is(name, "customSchemas") && !is_digits(field) => {
            Some(read(Target::Field(Field::custom(schema, field)), 0))
        }
        [name, entry, key] => {
            let list = LISTS.into_iter().find(|list| is(list, name))?;
            // The keys that matter are in lower case, but for these.
            let camel = ["costCenter", "buildingId", "floorName", "floorSection"]
                .into_iter()
                .find(|own| is(own, key));
            Some(Use::Listed {
                list,
                entry: index(entry)?,
                key: camel.map_or_else(|| key.to_lowercase(), str::to_owned),
            })
        }
        _ => None,
    }
}

/// A use for every column, with no field claimed twice unless the layout ranks the claims.
pub fn resolve(header: &Header, kind: Kind, options: &Options) -> Result<Vec<Column>> {
    let column = |heading: &Heading| Column {
        heading: heading.clone(),
        used: use_of(heading, kind, header.layout, options),
    };
    let mut columns: Vec<Column> = header.headings.iter().map(column).collect();
    if header.layout.is_some_and(|layout| layout.flattened) {
        pass_over_counts(&mut columns);
    }
    let first_only = header.layout.is_some_and(|layout| layout.first_column_only);
    let claims: Vec<(usize, Claim)> = columns
        .iter()
        .enumerate()
        .filter_map(|(at, column)| Some((at, column.claim()?.clone())))
        .collect();
    let rivals = |own: usize, claim: &Claim| {
        let target = claim.target.clone();
        claims
            .iter()
            .filter(move |(at, other)| *at != own && other.target == target)
    };
    let outranks = |a: &Claim, b: &Claim| match (a.strength, b.strength) {
        (Strength::Fallback, Strength::Fallback) => a.rank < b.rank,
        (Strength::Layout, Strength::Layout) => first_only && a.rank < b.rank,
        (a, b) => a != b && (a == Strength::Mapped || b == Strength::Fallback),
    };
    for (at, claim) in &claims {
        if rivals(*at, claim).any(|(_, rival)| outranks(rival, claim)) {
            columns[*at].used = Use::Outranked;
        }
    }
    let is_read = |at: usize| columns[at].claim().is_some();
    for (at, claim) in claims.iter().filter(|(at, _)| is_read(*at)) {
        let is_ranked = |rival: &Claim| {
            [claim.strength, rival.strength] == [Strength::Layout; 2] && claim.rank != rival.rank
        };
        if let Some((other, _)) =
            rivals(*at, claim).find(|(other, rival)| is_read(*other) && !is_ranked(rival))
        {
            let (a, b) = (&columns[*at].heading, &columns[*other].heading);
            let remedy = match a.key == b.key {
                true => "rename or remove one of them".to_owned(),
                false => format!("leave one out, as with --ignore {}", quoted(&b.text)),
            };
            let (a, b, field) = (quoted(&a.text), quoted(&b.text), claim.target.name());
            bail!(
                "columns {} ({a}) and {} ({b}) both give {field}; {remedy}",
                at + 1,
                other + 1
            );
        }
    }
    Ok(columns)
}

/// `customSchemas.HR.tags` is a count if `customSchemas.HR.tags.0.value` is there too.
fn pass_over_counts(columns: &mut [Column]) {
    let parents: Vec<String> = columns
        .iter()
        .filter_map(|column| Some(column.heading.text.split_once(".0.")?.0.to_owned()))
        .collect();
    for column in columns
        .iter_mut()
        .filter(|column| parents.contains(&column.heading.text))
    {
        column.used = Use::PassedOver;
    }
}

/// The field that an unknown column may have meant, if no column has it yet.
pub fn suggestion(heading: &Heading, kind: Kind, columns: &[Column]) -> Option<Target> {
    let mut known: Vec<(String, Target)> = OWN[&kind].clone();
    for (target, names) in CATALOGUE
        .names
        .get(&kind)
        .into_iter()
        .flat_map(|names| &names.0)
    {
        known.extend(names.iter().map(|name| (key(&name.text), target.clone())));
    }
    if kind == Kind::Users {
        let likely = [
            ("status", "status"),
            ("active", "enabled"),
            ("enabled", "enabled"),
            ("phone", "work_phone"),
            ("name", "full_name"),
            ("fullname", "full_name"),
        ];
        known.extend(
            likely
                .into_iter()
                .filter_map(|(name, target)| Some((name.into(), Target::named(target)?))),
        );
    }
    known.retain(|(_, target)| {
        *target != Target::Id && !columns.iter().any(|column| column.is(target))
    });
    let near = nearest(&heading.key, known.iter().map(|(key, _)| key.as_str()))?;
    known
        .iter()
        .find(|(key, _)| key == near)
        .map(|(_, target)| target.clone())
}

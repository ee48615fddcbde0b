//! What we know of other programs' files, loaded from the TOML files beside this one.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use super::{
    heading::{Heading, key},
    status::Status,
};
use crate::{input::target::Target, model::Kind};

const SOURCE: &str = concat!(
    include_str!("names.toml"),
    include_str!("statuses.toml"),
    include_str!("layouts.toml")
);

pub static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(SOURCE).expect("the catalogue is valid"));

/// A column's name in the catalogue.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub struct Name {
    pub text: String,
    key: String,
    form: Form,
}

/// How a name is written, and so which headings it matches.
#[derive(Clone, Copy, Debug)]
enum Form {
    /// `Name`: a heading with its key.
    Plain,
    /// `[tag]`: a heading with that tag.
    Tag,
    /// `=Name`: only that spelling.
    Spelling,
    /// `Name*`: with any ending.
    Start,
    /// `*name*`: any heading that has it.
    Part,
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        let form = match text.as_bytes() {
            [b'[', ..] => Form::Tag,
            [b'=', ..] => Form::Spelling,
            [b'*', .., b'*'] => Form::Part,
            [.., b'*'] => Form::Start,
            _ => Form::Plain,
        };
        Self {
            key: key(&text),
            text,
            form,
        }
    }
}

impl Name {
    pub fn matches(&self, heading: &Heading) -> bool {
        match self.form {
            Form::Plain => heading.has_key(&self.key),
            Form::Tag => heading.tag.as_ref() == Some(&self.key),
            Form::Spelling => heading.text.eq_ignore_ascii_case(&self.text[1..]),
            Form::Start | Form::Part => self.matches_part_of(&heading.key),
        }
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    pub fn is_pattern(&self) -> bool {
        matches!(self.form, Form::Start | Form::Part)
    }

    pub fn matches_part_of(&self, key: &str) -> bool {
        match self.form {
            Form::Part => key.contains(&self.key),
            _ => key.starts_with(&self.key),
        }
    }
}

pub fn is_among(heading: &Heading, names: &[Name]) -> bool {
    names.iter().any(|name| name.matches(heading))
}

/// The names that each target goes by.
#[derive(Debug, Default, Deserialize)]
#[serde(try_from = "BTreeMap<String, Vec<Name>>")]
pub struct Names(pub Vec<(Target, Vec<Name>)>);

impl TryFrom<BTreeMap<String, Vec<Name>>> for Names {
    type Error = String;

    fn try_from(by_target: BTreeMap<String, Vec<Name>>) -> Result<Self, String> {
        let mut parsed = Vec::new();
        for (target, names) in by_target {
            parsed.push((Target::parse(&target)?, names));
        }
        Ok(Self(parsed))
    }
}

impl Names {
    /// The heading's target, and the place of its name in that target's list.
    pub fn find(&self, heading: &Heading) -> Option<(Target, usize)> {
        self.find_all(heading).next()
    }

    pub fn find_all(&self, heading: &Heading) -> impl Iterator<Item = (Target, usize)> {
        self.0.iter().filter_map(|(target, names)| {
            let rank = names.iter().position(|name| name.matches(heading))?;
            Some((target.clone(), rank))
        })
    }
}

/// The file that one program writes.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub name: String,
    pub kind: Kind,
    /// A header has this layout if it has all the names of any one of these lists.
    pub when: Vec<Vec<Name>>,
    #[serde(default)]
    pub unless: Vec<Name>,
    #[serde(default)]
    pub columns: Names,
    /// Columns that are known and of no use to us.
    #[serde(default)]
    pub passed_over: Vec<Name>,
    /// Our words for the values of the columns that this layout names.
    #[serde(default)]
    pub words: BTreeMap<String, String>,
    /// A blank cell is not filled from the next column of its list.
    #[serde(default)]
    pub first_column_only: bool,
    /// A phone or secondary address cell may list several values.
    #[serde(default)]
    pub several_values: bool,
    /// Google's JSON with a column for each leaf (`phones.0.value`), lists' counts, and doubled backslashes.
    #[serde(default)]
    pub flattened: bool,
    /// Rows add to what exists and never create it.
    #[serde(default)]
    pub updates_only: bool,
    /// Written by `rollbook link`: a job's reading flags are not meant for it, a row without an
    /// address is not settled yet, and nobody is absent from it.
    #[serde(default)]
    pub links: bool,
    /// The first row is the template's example if a cell starts with one of these.
    #[serde(default)]
    pub examples: Vec<String>,
    /// A row with this column filled, and no key, describes something that cannot be written.
    pub void_with: Option<Name>,
    /// Words in the role column for people who are listed, but are not in the group.
    #[serde(default)]
    pub non_members: Vec<String>,
}

impl Layout {
    pub fn our_word(&self, theirs: &str) -> Option<&str> {
        let mut words = self.words.iter();
        let (_, ours) = words.find(|(word, _)| word.eq_ignore_ascii_case(theirs))?;
        Some(ours)
    }

    fn fits(&self, headings: &[Heading]) -> bool {
        let is_ruled_out = headings
            .iter()
            .any(|heading| is_among(heading, &self.unless));
        !is_ruled_out && self.when.iter().any(|names| has_all(headings, names))
    }
}

fn has_all(headings: &[Heading], names: &[Name]) -> bool {
    names
        .iter()
        .all(|name| headings.iter().any(|heading| name.matches(heading)))
}

/// What else a heading can show. `names.toml` explains each list.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Headings {
    pub people: Vec<Name>,
    pub some_name: Vec<Name>,
    pub surname_first: Vec<Name>,
    pub status_or_region: Vec<Name>,
    pub places: Vec<Name>,
    pub may_have_left: Vec<Name>,
    pub may_be_last_day: Vec<Name>,
    pub other_statuses: Vec<Name>,
    pub not_the_account: Vec<Name>,
    pub staff: Vec<Name>,
    pub mail: Vec<Name>,
    pub one_group: Vec<Name>,
    pub some_number: Vec<Name>,
    pub class: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    pub names: BTreeMap<Kind, Names>,
    /// Names that count only if no other column has the field.
    pub fallback_names: BTreeMap<Kind, Names>,
    /// Names in a list of people that count only if the values fit, too.
    pub likely_names: Names,
    pub headings: Headings,
    pub passed_over: BTreeMap<Kind, Vec<Name>>,
    pub statuses: BTreeMap<String, Status>,
    #[serde(rename = "layout")]
    pub layouts: Vec<Layout>,
}

impl Catalogue {
    /// The layouts that this header has the marks of.
    pub fn layouts_of<'a>(&'a self, headings: &[Heading]) -> impl Iterator<Item = &'a Layout> {
        self.layouts.iter().filter(|layout| layout.fits(headings))
    }
}

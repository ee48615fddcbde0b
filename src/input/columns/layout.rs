//! What we know of other programs' files, loaded from `layouts.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use super::heading::{Heading, key};
use crate::{
    input::target::Target,
    model::{Kind, Standing, parse_flag},
};

pub static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(include_str!("layouts.toml")).expect("layouts.toml is valid"));

/// A column's name in the catalogue.
///
/// `[tag]` matches a heading with that tag, `=Name` only that spelling, and `Name*` any ending.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub struct Name {
    pub text: String,
    key: String,
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self {
            key: key(&text),
            text,
        }
    }
}

impl Name {
    pub fn matches(&self, heading: &Heading) -> bool {
        if self.text.starts_with('[') {
            heading.tag.as_ref() == Some(&self.key)
        } else if let Some(spelling) = self.text.strip_prefix('=') {
            heading.text.eq_ignore_ascii_case(spelling)
        } else if self.text.ends_with('*') {
            heading.key.starts_with(&self.key)
        } else {
            heading.has_key(&self.key)
        }
    }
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
        for (target, names) in &self.0 {
            if let Some(rank) = names.iter().position(|name| name.matches(heading)) {
                return Some((target.clone(), rank));
            }
        }
        None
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
}

impl Layout {
    fn fits(&self, headings: &[Heading]) -> bool {
        self.when.iter().any(|names| has_all(headings, names))
    }
}

fn has_all(headings: &[Heading], names: &[Name]) -> bool {
    names
        .iter()
        .all(|name| headings.iter().any(|heading| name.matches(heading)))
}

/// The words of one kind of status column.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Status {
    /// Yes is current and no is left.
    pub yes_no: bool,
    current: Vec<Name>,
    left: Vec<Name>,
    dormant: Vec<Name>,
    guest: Vec<Name>,
}

impl Status {
    pub fn lists(&self) -> [(Standing, &[Name]); 4] {
        [
            (Standing::Current, &self.current),
            (Standing::Left, &self.left),
            (Standing::Dormant, &self.dormant),
            (Standing::Guest, &self.guest),
        ]
    }

    pub fn standing(&self, word: &str) -> Option<Standing> {
        if self.yes_no {
            match parse_flag(word) {
                Some(true) => return Some(Standing::Current),
                Some(false) => return Some(Standing::Left),
                None => {}
            }
        }
        let word = key(word);
        for (standing, names) in self.lists() {
            if names.iter().any(|name| name.key == word) {
                return Some(standing);
            }
        }
        None
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    pub names: BTreeMap<Kind, Names>,
    /// Names that count only if no other column has the field.
    pub fallback_names: BTreeMap<Kind, Names>,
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

//! What we know of other programs' files, loaded from `layouts.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use crate::input::{cells, target::Target};
use crate::model::{Kind, Standing, parse_flag};

pub static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(include_str!("layouts.toml")).expect("layouts.toml is valid"));

/// A name without its case, accents, spaces and punctuation.
pub fn key(name: &str) -> String {
    let name = cells::trim(name);
    let spelled = name
        .strip_suffix('#')
        .map_or_else(|| name.to_owned(), |rest| format!("{rest}number"));
    let mut key = String::new();
    for c in spelled.chars().filter(|c| c.is_alphanumeric()) {
        key.extend(
            any_ascii::any_ascii_char(c)
                .chars()
                .filter(char::is_ascii_alphanumeric),
        );
    }
    key.make_ascii_lowercase();
    key
}

/// A cell of the header.
#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub key: String,
    /// The key without a note such as `[Required]` or `(optional)`.
    plain: String,
    /// The key of the part in square brackets.
    tag: Option<String>,
}

impl Heading {
    pub fn new(cell: &str) -> Self {
        let text = cells::trim(crate::model::cell::unprotect(cell));
        let bracketed = text
            .split_once('[')
            .and_then(|(name, rest)| Some((name, key(rest.split_once(']')?.0))));
        let is_note = |tag: &str| {
            ["required", "optional", "uploadonly", "readonly"].contains(&tag)
                || tag.starts_with("mustbe")
        };
        let whole = key(text);
        let plain = match &bracketed {
            Some((name, tag)) if is_note(tag) => key(name),
            _ if text.ends_with(')') => whole
                .trim_end_matches("required")
                .trim_end_matches("optional")
                .to_owned(),
            _ => whole.clone(),
        };
        Self {
            text: text.to_owned(),
            key: whole,
            plain,
            tag: bracketed.map(|(_, tag)| tag),
        }
    }

    /// Whether the user means this column by `name`.
    pub fn is_called(&self, name: &str) -> bool {
        let wanted = key(name);
        if wanted.is_empty() {
            self.text == name.trim()
        } else {
            wanted == self.key || wanted == self.plain
        }
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.key == key || self.plain == key
    }
}

/// A column's name in the catalogue.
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

    fn try_from(names: BTreeMap<String, Vec<Name>>) -> Result<Self, String> {
        names
            .into_iter()
            .map(|(target, names)| Ok((Target::parse(&target)?, names)))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl Names {
    /// The heading's target, and the place of its name in that target's list.
    pub fn find(&self, heading: &Heading) -> Option<(Target, usize)> {
        self.0.iter().find_map(|(target, names)| {
            Some((
                target.clone(),
                names.iter().position(|name| name.matches(heading))?,
            ))
        })
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    pub name: String,
    pub kind: Kind,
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
        use Standing::*;
        [
            (Current, &self.current),
            (Left, &self.left),
            (Dormant, &self.dormant),
            (Guest, &self.guest),
        ]
    }

    pub fn standing(&self, word: &str) -> Option<Standing> {
        if let Some(yes) = self.yes_no.then(|| parse_flag(word)).flatten() {
            return Some(if yes {
                Standing::Current
            } else {
                Standing::Left
            });
        }
        let word = key(word);
        self.lists()
            .into_iter()
            .find(|(_, names)| names.iter().any(|name| name.key == word))
            .map(|(found, _)| found)
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Catalogue {
    pub names: BTreeMap<Kind, Names>,
    pub fallback_names: BTreeMap<Kind, Names>,
    pub passed_over: BTreeMap<Kind, Vec<Name>>,
    pub statuses: BTreeMap<String, Status>,
    #[serde(rename = "layout")]
    pub layouts: Vec<Layout>,
}

impl Catalogue {
    /// The layouts that this header has the marks of.
    pub fn layouts_of<'a>(&'a self, headings: &[Heading]) -> impl Iterator<Item = &'a Layout> {
        let has = move |name: &Name| headings.iter().any(|heading| name.matches(heading));
        self.layouts
            .iter()
            .filter(move |layout| layout.when.iter().any(|names| names.iter().all(has)))
    }
}

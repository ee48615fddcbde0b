//! The templates of `--username` and `--set`: text with `{placeholders}`.

use std::str::FromStr;

use crate::model::Address;

/// Leaves room for the number that a clash adds.
pub const USERNAME_LENGTH: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Text(String),
    /// `take` is the first N characters, or if negative the last.
    Placeholder {
        name: String,
        take: Option<isize>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template(Vec<Part>);

/// What is done to a value before it goes into a template.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// One level of an org unit's path.
    Level,
    /// Part of a person's address.
    Person {
        umlauts: bool,
    },
    /// Part of a group's address. Gaps become dashes, as classes 1/12 and 11/2 must stay apart.
    Group {
        umlauts: bool,
    },
}

impl FromStr for Template {
    type Err = &'static str;

    /// The error never quotes the template, which may be a password.
    fn from_str(mut rest: &str) -> Result<Self, Self::Err> {
        const UNPAIRED: &str = "a brace has no partner; write {{ or }} for the character itself";
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            let (text, from) = rest.split_at(brace);
            if from.starts_with("{{") || from.starts_with("}}") {
                parts.push(Part::Text(rest[..=brace].into()));
                rest = &from[2..];
                continue;
            }
            let (inside, after) = from
                .strip_prefix('{')
                .and_then(|open| open.split_once('}'))
                .ok_or(UNPAIRED)?;
            let sliced = inside
                .rsplit_once(':')
                .and_then(|(name, take)| Some((name, take.trim().parse().ok()?)));
            let (name, take) = sliced.map_or((inside, None), |(name, take)| (name, Some(take)));
            if name.trim().is_empty() || take == Some(0) {
                return Err(
                    "a placeholder looks like {last_name}, {first_name:1} or {employee_id:-3}",
                );
            }
            parts.extend([
                Part::Text(text.into()),
                Part::Placeholder {
                    name: name.trim().into(),
                    take,
                },
            ]);
            rest = after;
        }
        parts.push(Part::Text(rest.into()));
        parts.retain(|part| *part != Part::Text(String::new()));
        Ok(Self(parts))
    }
}

impl Template {
    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|part| match part {
            Part::Placeholder { name, .. } => Some(name.as_str()),
            Part::Text(_) => None,
        })
    }

    /// Whether the template is one whole value and nothing else.
    pub fn is_lone_placeholder(&self) -> bool {
        matches!(self.0[..], [Part::Placeholder { take: None, .. }])
    }

    /// `values` has one value for each placeholder. The error is the index of one that came out empty.
    pub fn fill(&self, values: &[(&str, Style)]) -> Result<String, usize> {
        let mut values = values.iter().enumerate();
        let mut filled = String::with_capacity(USERNAME_LENGTH);
        for part in &self.0 {
            match part {
                Part::Text(text) => filled.push_str(text),
                Part::Placeholder { take, .. } => {
                    let Some((index, (value, style))) = values.next() else {
                        continue;
                    };
                    let value = match *style {
                        // After the `@` the value is a domain, whose dots and dashes must stay.
                        Style::Person { .. } | Style::Group { .. } if filled.ends_with('@') => {
                            (*value).to_owned()
                        }
                        style => style.apply(value),
                    };
                    if value.is_empty() {
                        return Err(index);
                    }
                    let (length, take) = (value.chars().count(), take.unwrap_or(isize::MAX));
                    let skip = if take < 0 {
                        length.saturating_sub(take.unsigned_abs())
                    } else {
                        0
                    };
                    filled.extend(value.chars().skip(skip).take(take.unsigned_abs()));
                }
            }
        }
        Ok(filled)
    }
}

impl Style {
    pub fn apply(self, value: &str) -> String {
        match self {
            Self::Plain => value.to_owned(),
            Self::Level => value.replace('/', "-"),
            Self::Person { umlauts } => tidy(ascii(value, umlauts)),
            Self::Group { umlauts } => {
                let ascii = ascii(value, umlauts);
                let words: Vec<&str> = ascii
                    .split(|c| c == '-' || !Address::allows_in_name(c))
                    .filter(|word| !word.is_empty())
                    .collect();
                tidy(words.join("-"))
            }
        }
    }
}

/// Lower-case ASCII. Apostrophes go: Google allows them, but many sign-up forms do not.
fn ascii(value: &str, umlauts: bool) -> String {
    let mut ascii = String::with_capacity(value.len());
    for c in value.chars().flat_map(char::to_lowercase) {
        match c {
            _ if c.is_ascii() => ascii.push(c),
            'ä' if umlauts => ascii.push_str("ae"),
            'ö' if umlauts => ascii.push_str("oe"),
            'ü' if umlauts => ascii.push_str("ue"),
            _ if c.is_alphanumeric() || matches!(c, '‐'..='—' | '’') => {
                ascii.push_str(any_ascii::any_ascii_char(c));
            }
            // Symbols would be spelled out as words.
            _ => ascii.push(' '),
        }
    }
    ascii.make_ascii_lowercase();
    ascii.retain(|c| c != '\'' && c != '`');
    ascii
}

/// Drops what a name cannot hold, dots at its ends and doubled dots.
fn tidy(mut name: String) -> String {
    let mut last = '.';
    name.retain(|c| Address::allows_in_name(c) && [std::mem::replace(&mut last, c), c] != ['.'; 2]);
    name.truncate(name.trim_end_matches('.').len());
    name
}

/// A filled template as a valid name of at most `most` characters, with its `@domain` if it has one.
pub fn valid_name(filled: &str, most: usize, umlauts: bool) -> String {
    let (name, domain) = filled.split_at(filled.rfind('@').unwrap_or(filled.len()));
    let mut name = Style::Person { umlauts }.apply(name);
    name.truncate(most);
    tidy(name) + domain.trim()
}

//! The templates of `--username` and `--set`: text with `{placeholders}`.

use std::str::FromStr;

use super::style::Style;

const UNPAIRED_BRACE: &str = "a brace has no partner; write {{ or }} for the character itself";
const BAD_PLACEHOLDER: &str =
    "a placeholder looks like {last_name}, {first_name:1} or {employee_id:-3}";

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

/// What goes into one placeholder.
pub struct Filling<'a> {
    pub text: &'a str,
    pub style: Style,
}

impl FromStr for Template {
    type Err = &'static str;

    /// The error never quotes the template, which may be a password.
    fn from_str(mut rest: &str) -> Result<Self, Self::Err> {
        let mut parts = Vec::new();
        while let Some(brace) = rest.find(['{', '}']) {
            let (text, from_brace) = rest.split_at(brace);
            if from_brace.starts_with("{{") || from_brace.starts_with("}}") {
                parts.push(Part::Text(rest[..=brace].into()));
                rest = &from_brace[2..];
                continue;
            }
            let opened = from_brace.strip_prefix('{').ok_or(UNPAIRED_BRACE)?;
            let (inside, after) = opened.split_once('}').ok_or(UNPAIRED_BRACE)?;
            if !text.is_empty() {
                parts.push(Part::Text(text.into()));
            }
            parts.push(parse_placeholder(inside)?);
            rest = after;
        }
        if !rest.is_empty() {
            parts.push(Part::Text(rest.into()));
        }
        Ok(Self(parts))
    }
}

/// A colon with no number after it is part of the column's name.
fn parse_placeholder(inside: &str) -> Result<Part, &'static str> {
    let mut name = inside;
    let mut take = None;
    if let Some((before, after)) = inside.rsplit_once(':')
        && let Ok(count) = after.trim().parse()
    {
        name = before;
        take = Some(count);
    }
    let name = name.trim().to_owned();
    if name.is_empty() || take == Some(0) {
        return Err(BAD_PLACEHOLDER);
    }
    Ok(Part::Placeholder { name, take })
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

    /// `fillings` has one for each placeholder. The error is the index of one that came out empty.
    pub fn fill(&self, fillings: &[Filling]) -> Result<String, usize> {
        let mut fillings = fillings.iter().enumerate();
        // Room for most results, so that they never grow.
        let mut filled = String::with_capacity(64);
        for part in &self.0 {
            match part {
                Part::Text(text) => filled.push_str(text),
                Part::Placeholder { take, .. } => {
                    let Some((index, filling)) = fillings.next() else {
                        continue;
                    };
                    // After the `@` the value is a domain, whose dots and dashes must stay.
                    let value = if filling.style.is_for_address() && filled.ends_with('@') {
                        filling.text.to_owned()
                    } else {
                        filling.style.apply(filling.text)
                    };
                    if value.is_empty() {
                        return Err(index);
                    }
                    push_taken(&mut filled, &value, *take);
                }
            }
        }
        Ok(filled)
    }
}

fn push_taken(filled: &mut String, value: &str, take: Option<isize>) {
    match take {
        None => filled.push_str(value),
        Some(first @ 0..) => filled.extend(value.chars().take(first.unsigned_abs())),
        Some(last) => {
            let skipped = value.chars().count().saturating_sub(last.unsigned_abs());
            filled.extend(value.chars().skip(skipped));
        }
    }
}

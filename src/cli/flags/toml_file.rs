//! What job files and the configuration file have in common.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Deserializer};

const FORMAT_VERSION: i64 = 1;

/// Reads a file's text, with `-` in its top-level keys read as `_`. The `format_version` is checked
/// and taken out.
pub fn parse(text: &str) -> Result<toml::Table> {
    let parsed = text.trim_start_matches('\u{feff}').parse();
    let mut table = snake_case(parsed.map_err(|error| syntax_error(text, &error))?);
    if let Some(version) = table.remove("format_version") {
        let Some(version) = version.as_integer() else {
            bail!("format_version must be a number");
        };
        ensure!(
            version <= FORMAT_VERSION,
            "it has format version {version}, and this Rollbook reads up to {FORMAT_VERSION}; \
             upgrade Rollbook"
        );
    }
    Ok(table)
}

/// The toml crate's own message quotes the line, which may hold a password.
fn syntax_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line_ends = text.bytes().take(offset).filter(|byte| *byte == b'\n');
    anyhow!("line {}: {}", line_ends.count() + 1, error.message())
}

pub fn snake_case(table: toml::Table) -> toml::Table {
    table
        .into_iter()
        .map(|(key, value)| (key.replace('-', "_"), value))
        .collect()
}

/// Reads a repeatable option: one string, a list of them, or a table whose entries become
/// `key=value`.
pub fn strings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Ok(Written::deserialize(deserializer)?.into_strings())
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a string, a list of strings or a table"
)]
enum Written {
    Text(String),
    Flag(bool),
    Number(i64),
    List(Vec<Written>),
    Table(BTreeMap<String, Written>),
}

impl Written {
    fn into_strings(self) -> Vec<String> {
        match self {
            Self::Text(text) => vec![text],
            Self::Flag(flag) => vec![flag.to_string()],
            Self::Number(number) => vec![number.to_string()],
            Self::List(items) => items.into_iter().flat_map(Self::into_strings).collect(),
            Self::Table(entries) => {
                let mut strings = Vec::new();
                for (key, value) in entries {
                    // TOML reads `custom.HR.badge = "x"` as tables within tables.
                    let is_dotted_key = matches!(value, Self::Table(_));
                    let joint = if is_dotted_key { '.' } else { '=' };
                    for rest in value.into_strings() {
                        strings.push(format!("{key}{joint}{rest}"));
                    }
                }
                strings
            }
        }
    }
}

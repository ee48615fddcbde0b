//! The flags that say how to read files, shared by `check` and `import` and their job files.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Deserializer};

use crate::input::{self, Target};

// Every name is one word, so kebab case and snake case are the same.
#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Reading files")]
pub struct ReadingArgs {
    /// What the files hold, if the header does not say: users, aliases, groups, members, org_units or schemas
    #[arg(long)]
    pub kind: Option<String>,

    /// The encoding of files with no byte-order mark, such as windows-1252 or macintosh
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,

    /// The separator: one character, or comma, semicolon, tab or pipe
    #[arg(long, value_name = "CHAR")]
    pub delimiter: Option<String>,

    /// The sheet of a workbook to read; repeat it for several
    #[arg(long, value_name = "NAME")]
    #[serde(deserialize_with = "strings")]
    pub sheet: Vec<String>,

    /// Read one of your columns as one of our fields: --map 'Pupil no=employee_id'
    #[arg(long, value_name = "COLUMN=FIELD")]
    #[serde(deserialize_with = "strings")]
    pub map: Vec<String>,

    /// Leave a column out
    #[arg(long, value_name = "COLUMN")]
    #[serde(deserialize_with = "strings")]
    pub ignore: Vec<String>,

    /// Make an address for each row that has none: --username '{first_name:1}{last_name}'
    #[arg(long, value_name = "TEMPLATE")]
    pub username: Option<String>,

    /// Give a field to every row: --set 'org_unit=/Pupils/{Grade}'
    #[arg(long, value_name = "FIELD=TEMPLATE")]
    #[serde(deserialize_with = "strings")]
    pub set: Vec<String>,

    /// In generated addresses write ä, ö and ü as ae, oe and ue
    #[arg(long)]
    pub umlauts: bool,
}

/// One string, a list of them, or a table whose entries become `key=value`.
pub fn strings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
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
    fn flatten(written: Written) -> Vec<String> {
        match written {
            Written::Text(text) => vec![text],
            Written::Flag(flag) => vec![flag.to_string()],
            Written::Number(number) => vec![number.to_string()],
            Written::List(items) => items.into_iter().flat_map(flatten).collect(),
            Written::Table(entries) => (entries.into_iter())
                .flat_map(|(key, value)| {
                    // TOML reads `custom.HR.badge = "x"` as tables within tables.
                    let joint = if matches!(value, Written::Table(_)) {
                        '.'
                    } else {
                        '='
                    };
                    flatten(value)
                        .into_iter()
                        .map(move |rest| format!("{key}{joint}{rest}"))
                })
                .collect(),
        }
    }
    Written::deserialize(deserializer).map(flatten)
}

impl ReadingArgs {
    /// These flags laid over a job file. `--map` and `--set` replace only the job's entries for the same column or field.
    pub fn over(self, mut job: ReadingArgs) -> ReadingArgs {
        let field = |set: &str| {
            set.split_once('=')
                .and_then(|(field, _)| Target::named(field))
        };
        let column = |map: &str| {
            map.rsplit_once('=')
                .map_or(map, |(column, _)| column)
                .trim()
                .to_lowercase()
        };
        let mapped = |map: &str| {
            map.rsplit_once('=')
                .and_then(|(_, field)| Target::named(field))
        };
        job.set
            .retain(|old| !self.set.iter().any(|new| field(new) == field(old)));
        job.map
            .retain(|old| !self.map.iter().any(|new| mapped(new) == mapped(old)));
        job.map.retain(|old| {
            !self
                .map
                .iter()
                .chain(&self.ignore)
                .any(|new| column(new) == column(old))
        });
        job.ignore
            .retain(|old| !self.map.iter().any(|new| column(new) == column(old)));
        ReadingArgs {
            kind: self.kind.or(job.kind),
            encoding: self.encoding.or(job.encoding),
            delimiter: self.delimiter.or(job.delimiter),
            sheet: if self.sheet.is_empty() {
                job.sheet
            } else {
                self.sheet
            },
            map: [job.map, self.map].concat(),
            ignore: [job.ignore, self.ignore].concat(),
            username: self.username.or(job.username),
            set: [job.set, self.set].concat(),
            umlauts: self.umlauts || job.umlauts,
        }
    }

    pub fn options(&self) -> Result<input::Options> {
        fn parsed<T: std::str::FromStr<Err: std::fmt::Display>>(
            flag: &str,
            text: &Option<String>,
        ) -> Result<Option<T>> {
            text.as_ref()
                .map(|text| {
                    text.parse()
                        .map_err(|why| anyhow!("--{flag} {text:?}: {why}"))
                })
                .transpose()
        }
        let mut options = input::Options {
            kind: parsed("kind", &self.kind)?,
            encoding: parsed("encoding", &self.encoding)?,
            delimiter: self.delimiter.as_deref().map(separator).transpose()?,
            sheet: self.sheet.clone(),
            ignore: self.ignore.clone(),
            username: parsed("username", &self.username)?,
            umlauts: self.umlauts,
            ..input::Options::default()
        };
        if let Some(template) = &options.username {
            ensure!(
                template.placeholders().next().is_some(),
                "--username needs a placeholder, as in '{{first_name}}.{{last_name}}'"
            );
        }
        for map in &self.map {
            let Some((column, field)) = map.rsplit_once('=') else {
                bail!("--map {map:?}: write it as 'THEIR COLUMN=field'")
            };
            let target = Target::parse(field).map_err(|why| anyhow!("--map {map:?}: {why}"))?;
            options.map.push((column.trim().to_owned(), target));
        }
        for set in &self.set {
            // The template may be a password, so no message quotes it.
            let Some((field, template)) = set.split_once('=') else {
                bail!("--set takes FIELD=TEMPLATE, as in 'org_unit=/Pupils'")
            };
            let target = Target::parse(field).map_err(|why| anyhow!("--set: {why}"))?;
            let name = target.name();
            ensure!(
                target.can_be_set(),
                "--set {name}: that is a column to read with --map, not a field to set"
            );
            ensure!(
                !template.trim().is_empty(),
                "--set {name}: the value is missing; <clear> empties a field"
            );
            let is_repeated = !matches!(target, Target::Groups | Target::Aliases)
                && options.set.iter().any(|(set, _)| *set == target);
            ensure!(!is_repeated, "--set {name} is given twice; keep one");
            options.set.push((
                target,
                template
                    .parse()
                    .map_err(|why| anyhow!("--set {name}: {why}"))?,
            ));
        }
        Ok(options)
    }
}

fn separator(text: &str) -> Result<u8> {
    Ok(match text.to_lowercase().as_bytes() {
        b"comma" => b',',
        b"semicolon" => b';',
        b"tab" | b"\\t" => b'\t',
        b"pipe" => b'|',
        [byte] if input::can_separate(*byte) => *byte,
        _ => bail!(
            "--delimiter {text:?}: use one punctuation mark, or comma, semicolon, tab or pipe"
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_replace_only_the_same_entries_of_a_job_file() {
        let job = "map = ['No=employee_id']\nsheet = 'A'\n[set]\norg_unit = '/Job'\nsuspended = false\ncustom.HR.site = 'x'";
        let flags = ReadingArgs {
            set: vec!["org_unit=/Flag".into()],
            ..ReadingArgs::default()
        };
        let merged = flags.over(toml::from_str(job).unwrap());
        assert_eq!(
            merged.set,
            ["custom.HR.site=x", "suspended=false", "org_unit=/Flag"]
        );
        let options = merged.options().unwrap();
        assert_eq!((options.map.len(), options.sheet.len()), (1, 1));
    }
}

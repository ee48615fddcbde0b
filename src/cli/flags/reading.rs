//! The flags that say how to read files, shared by `check`, `import` and `link`.

use std::{fmt::Display, str::FromStr, sync::Arc};

use anyhow::{Result, anyhow, bail, ensure};
use serde::Deserialize;

use super::{overlay::Switch, rules::RuleArgs, toml_file};
use crate::{
    input::{self, Target, Template},
    model::Standing,
};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Reading files")]
pub struct ReadingArgs {
    /// What the files hold, if the header does not say: users, aliases, groups, members, org_units, schemas or licenses
    #[arg(long)]
    kind: Option<String>,
    /// The encoding of files with no byte-order mark, such as windows-1252 or macintosh
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The separator: one character, or comma, semicolon, tab or pipe
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The sheet of a workbook or tab of a Google Sheet to read; repeat it for several
    #[arg(long, value_name = "NAME")]
    #[serde(deserialize_with = "toml_file::strings")]
    sheet: Vec<String>,
    /// Read one of your columns as one of our fields: --map 'Pupil no=employee_id'
    #[arg(long, value_name = "COLUMN=FIELD")]
    #[serde(deserialize_with = "toml_file::strings")]
    map: Vec<String>,
    /// Leave a column out
    #[arg(long, value_name = "COLUMN")]
    #[serde(deserialize_with = "toml_file::strings")]
    ignore: Vec<String>,
    /// The first line is data, so columns go by number: --no-header --map 2=last_name
    #[arg(long, switch())]
    no_header: Option<bool>,
    /// What a word in a status column means: current, left, dormant or guest, as in --status 'Garden leave=left'
    #[arg(long, value_name = "WORD=STANDING")]
    #[serde(deserialize_with = "toml_file::strings")]
    status: Vec<String>,
    /// How to split a whole name that has no comma: first-last, last-first, first-last-last or last-last-first
    #[arg(long, value_name = "ORDER")]
    name_order: Option<String>,
    /// Make an address for each row that has none: --username '{first_name:1}{last_name}'
    #[arg(long, value_name = "TEMPLATE")]
    username: Option<String>,
    /// Give a field to every row: --set 'org_unit=/Pupils/{Grade}'
    #[arg(long, value_name = "FIELD=TEMPLATE")]
    #[serde(deserialize_with = "toml_file::strings")]
    set: Vec<String>,
    /// In generated addresses write ä, ö and ü as ae, oe and ue
    #[arg(long, switch())]
    umlauts: Option<bool>,
    /// Read a licenses column or file, and assign those licences, which Google may bill
    #[arg(long, switch(), alias = "licences")]
    licenses: Option<bool>,
    #[command(flatten)]
    #[serde(flatten)]
    rules: RuleArgs,
}

impl ReadingArgs {
    /// These flags laid over a job file. `--map`, `--ignore`, `--set` and `--status` replace only
    /// the file's entries for the same column, field or word.
    pub fn over(self, mut file: Self) -> Self {
        for set in &self.set {
            file.set.retain(|old| set_target(old) != set_target(set));
        }
        for map in &self.map {
            file.map.retain(|old| map_target(old) != map_target(map));
            file.map.retain(|old| column(old) != column(map));
            file.ignore.retain(|old| column(old) != column(map));
        }
        for ignored in &self.ignore {
            file.map.retain(|old| column(old) != column(ignored));
        }
        for status in &self.status {
            file.status.retain(|old| column(old) != column(status));
        }
        Self {
            kind: self.kind.or(file.kind),
            encoding: self.encoding.or(file.encoding),
            delimiter: self.delimiter.or(file.delimiter),
            sheet: if self.sheet.is_empty() {
                file.sheet
            } else {
                self.sheet
            },
            map: [file.map, self.map].concat(),
            ignore: [file.ignore, self.ignore].concat(),
            username: self.username.or(file.username),
            set: [file.set, self.set].concat(),
            umlauts: self.umlauts.or(file.umlauts),
            licenses: self.licenses.or(file.licenses),
            no_header: self.no_header.or(file.no_header),
            status: [file.status, self.status].concat(),
            name_order: self.name_order.or(file.name_order),
            rules: self.rules.over(file.rules),
        }
    }

    pub fn options(&self) -> Result<input::Options> {
        let mut options = input::Options {
            kind: parse_value("--kind", self.kind.as_deref())?,
            encoding: parse_value("--encoding", self.encoding.as_deref())?,
            delimiter: self.delimiter.as_deref().map(separator).transpose()?,
            sheet: self.sheet.clone(),
            username: parse_username(self.username.as_deref())?,
            map: parse_maps(&self.map)?,
            ignore: self.ignore.clone(),
            set: parse_sets(&self.set)?,
            umlauts: self.umlauts.unwrap_or_default(),
            no_header: self.no_header.unwrap_or_default(),
            status: parse_statuses(&self.status)?,
            name_order: parse_value("--name-order", self.name_order.as_deref())?,
            domains: Vec::new(),
            rules: self.rules.rules()?,
            licenses: self.licenses.unwrap_or_default(),
            spreadsheets: Arc::default(),
        };
        let mapped = options.map.iter().map(|(_, target)| target);
        let mut targets = mapped.chain(options.set.iter().map(|(target, _)| target));
        ensure!(
            self.licenses.is_some() || !targets.any(|target| *target == Target::Licenses),
            "licences cost money, so they are assigned only with --licenses; pass that too"
        );
        if !options.licenses {
            options
                .set
                .retain(|(target, _)| *target != Target::Licenses);
            options
                .map
                .retain(|(_, target)| *target != Target::Licenses);
        }
        Ok(options)
    }
}

/// The field of a `--set` entry.
fn set_target(entry: &str) -> Option<Target> {
    let (field, _) = entry.split_once('=')?;
    Target::named(field)
}

/// The field of a `--map` entry.
fn map_target(entry: &str) -> Option<Target> {
    let (_, field) = entry.rsplit_once('=')?;
    Target::named(field)
}

/// The column of a `--map` or `--ignore` entry, or the word of a `--status`, in a form for comparing.
fn column(entry: &str) -> String {
    let column = entry.rsplit_once('=').map_or(entry, |(column, _)| column);
    column.trim().to_lowercase()
}

pub(super) fn parse_value<T: FromStr<Err: Display>>(
    flag: &str,
    text: Option<&str>,
) -> Result<Option<T>> {
    let Some(text) = text else {
        return Ok(None);
    };
    match text.parse() {
        Ok(value) => Ok(Some(value)),
        Err(why) => bail!("{flag} {text:?}: {why}"),
    }
}

fn parse_username(text: Option<&str>) -> Result<Option<Template>> {
    let template: Option<Template> = parse_value("--username", text)?;
    if let Some(template) = &template {
        ensure!(
            template.placeholders().next().is_some(),
            "--username needs a placeholder, as in '{{first_name}}.{{last_name}}'"
        );
    }
    Ok(template)
}

fn parse_maps(entries: &[String]) -> Result<Vec<(String, Target)>> {
    let mut maps = Vec::new();
    for entry in entries {
        let Some((column, field)) = entry.rsplit_once('=') else {
            bail!("--map {entry:?}: write it as 'THEIR COLUMN=field'")
        };
        let target = Target::parse(field).map_err(|why| anyhow!("--map {entry:?}: {why}"))?;
        maps.push((column.trim().to_owned(), target));
    }
    Ok(maps)
}

fn parse_statuses(entries: &[String]) -> Result<Vec<(String, Standing)>> {
    let mut statuses: Vec<(String, Standing)> = Vec::new();
    for entry in entries {
        let (word, name) = entry.rsplit_once('=').unwrap_or((entry, ""));
        let word = word.trim();
        let mut standings = Standing::ALL.into_iter();
        let Some(standing) = standings.find(|known| known.name().eq_ignore_ascii_case(name.trim()))
        else {
            bail!("--status {entry:?}: write it as WORD=current, left, dormant or guest")
        };
        ensure!(
            !word.is_empty(),
            "--status {entry:?}: a blank cell is always current"
        );
        let is_contradicted = statuses.iter().any(|(earlier, meaning)| {
            earlier.to_lowercase() == word.to_lowercase() && *meaning != standing
        });
        ensure!(
            !is_contradicted,
            "--status gives {word:?} two meanings; keep one"
        );
        statuses.push((word.to_owned(), standing));
    }
    Ok(statuses)
}

/// A template may be a password, so no message here quotes one.
fn parse_sets(entries: &[String]) -> Result<Vec<(Target, Template)>> {
    let mut sets: Vec<(Target, Template)> = Vec::new();
    for entry in entries {
        let Some((field, template)) = entry.split_once('=') else {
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
        let takes_several = matches!(target, Target::Groups | Target::Aliases);
        let is_repeated = sets.iter().any(|(earlier, _)| *earlier == target);
        ensure!(
            takes_several || !is_repeated,
            "--set {name} is given twice; keep one"
        );
        let template = template
            .parse()
            .map_err(|why| anyhow!("--set {name}: {why}"))?;
        sets.push((target, template));
    }
    Ok(sets)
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

//! A flag that fits no file is most likely mistyped.
//!
//! Of a set of files, only some may come back from `failed/`, to be imported with the same flags. So
//! where the files that a flag is about may be absent, it gets a warning instead of an error.

use anyhow::{Result, bail};

use super::{
    cells::quoted,
    columns::{claims::Column, sheet::Outline},
    options::Options,
    target::Target,
    unused_rules,
};
use crate::model::{Kind, nearest};

/// Returns the warnings.
pub fn check<'a>(
    outlines: impl Iterator<Item = &'a Outline>,
    options: &Options,
) -> Result<Vec<String>> {
    let (links, mut lists): (Vec<_>, Vec<_>) = outlines.partition(|outline| outline.holds_links());
    lists.retain(|outline| !outline.columns.is_empty());
    let mut warnings = Vec::new();
    if lists.is_empty() && !links.is_empty() {
        return Ok(warnings);
    }
    let columns: Vec<&Column> = lists.iter().flat_map(|outline| &outline.columns).collect();
    let has_people = lists.iter().any(|outline| outline.kind == Kind::Users);
    for (name, target) in &options.map {
        let Some(message) = map_problem(name, target, &columns) else {
            continue;
        };
        if has_people || lists.iter().any(|outline| target.suits(outline.kind)) {
            bail!(message);
        }
        warnings.push(message);
    }
    for name in &options.ignore {
        if !columns.iter().any(|column| column.heading.is_called(name)) {
            warnings.push(format!("--ignore: no file has a column {}", quoted(name)));
        }
    }
    for (target, _) in &options.set {
        if lists.iter().any(|outline| outline.templates.sets(target)) {
            continue;
        }
        let message = format!(
            "{}: no file is of a kind with that field and has its placeholders; see --kind",
            target.set_flag()
        );
        if has_people {
            bail!(message);
        }
        warnings.push(message);
    }
    let mut claims = columns.iter().filter_map(|column| column.claim());
    if has_people
        && !options.status.is_empty()
        && !claims.any(|claim| matches!(claim.target, Target::Status(_)))
    {
        bail!("--status: no column is read as a status; name it with --map 'THEIR COLUMN=status'");
    }
    check_username(&lists)?;
    warnings.extend(unused_rules::check(&lists, &options.rules)?);
    Ok(warnings)
}

/// Why `--map NAME=TARGET` had no effect, if it had none.
fn map_problem(name: &str, target: &Target, columns: &[&Column]) -> Option<String> {
    let named: Vec<_> = columns
        .iter()
        .filter(|column| column.heading.is_called(name))
        .collect();
    if named.iter().any(|column| column.gives(target)) {
        return None;
    }
    if !named.is_empty() {
        return Some(format!(
            "--map: column {} cannot be {} in this kind of file; see --kind",
            quoted(name),
            target.name()
        ));
    }
    let headings = columns.iter().map(|column| column.heading.text.as_str());
    let hint = match nearest(name, headings) {
        Some(near) => format!("; did you mean {}?", quoted(near)),
        None => String::new(),
    };
    Some(format!(
        "--map: no file has a column {}{hint}",
        quoted(name)
    ))
}

/// `--username` must fit at least one of the lists of people.
fn check_username(lists: &[&Outline]) -> Result<()> {
    let attempts: Vec<_> = lists
        .iter()
        .filter_map(|outline| outline.templates.username.as_ref())
        .collect();
    let fits_any = attempts.iter().any(|attempt| attempt.is_ok());
    if !fits_any && let Some(Err(error)) = attempts.first() {
        bail!("{error}");
    }
    Ok(())
}

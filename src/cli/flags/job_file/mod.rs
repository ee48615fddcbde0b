//! The job file: the flags of an import, written in TOML.

#[cfg(test)]
mod tests;

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;

use super::{import::ImportArgs, toml_file};
use crate::model::nearest;

impl ImportArgs {
    /// The options in the job file at `path`. With no path, there are none.
    pub fn from_job_file(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else {
            return Ok(Self::default());
        };
        let context = || format!("cannot use the job file {}", path.display());
        let text = fs::read_to_string(path).with_context(context)?;
        let mut args = parse(&text).with_context(context)?;
        args.lifecycle.start_paths_at(path.parent().unwrap_or(path));
        Ok(args)
    }

    pub fn from_job_text(text: &str) -> Result<Self> {
        parse(text)
    }
}

fn parse(text: &str) -> Result<ImportArgs> {
    let mut table = toml_file::parse(text)?;
    if let Some(value) = table.remove("licences") {
        table.entry("licenses").or_insert(value);
    }
    check_keys(&table)?;
    // These may be written as a number or a date or, like their flags' values, as text.
    for key in ["max_leavers", "max_removals", "create_ahead", "today"] {
        if let Some(value) = table.get_mut(key)
            && (value.is_integer() || value.is_datetime())
        {
            *value = value.to_string().into();
        }
    }
    table.try_into().map_err(|error: toml::de::Error| {
        let one_line = error.to_string().trim().replace('\n', " ");
        anyhow!("{one_line}")
    })
}

/// A mistyped safety option must not be passed over, and serde cannot refuse unknown keys in a
/// struct with flattened parts.
fn check_keys(table: &toml::Table) -> Result<()> {
    let command = ImportArgs::augment_args(clap::Command::new("job"));
    let known: Vec<&str> = command
        .get_arguments()
        .map(|argument| argument.get_id().as_str())
        .chain(["lookup"])
        .collect();
    let Some(key) = table.keys().find(|key| !known.contains(&key.as_str())) else {
        return Ok(());
    };
    match nearest(key, known.iter().copied()) {
        Some(near) => bail!("there is no option {key:?}; did you mean {near}?"),
        None => bail!("there is no option {key:?}; it takes {}", known.join(", ")),
    }
}

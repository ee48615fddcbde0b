//! `rollbook diff`: what changed between two exports.

mod export;
mod page;
mod render;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use self::export::Export;
use super::{console, exit::Exit};
use crate::{diff, input::wildcards, output};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook diff backups/monday backups/friday
  rollbook diff backups/nightly --html changes.html
  rollbook diff backups/monday backups/friday --csv > changes.csv")]
pub struct Args {
    /// The earlier export's folder; given alone, it is compared with the backup before it
    old: PathBuf,
    /// The later export's folder
    new: Option<PathBuf>,
    /// Also write the differences as a page, with new admins, unsuspensions and deletions first
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print the differences as CSV: kind,key,change,field,old,new
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print the totals and the differences as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Exit> {
    let named = Vec::from_iter([args.old].into_iter().chain(args.new));
    let (old, new) = match &wildcards::expand(&named)?[..] {
        [only] => Export::read_pair(&backup_before(only)?, only)?,
        [old, new] => Export::read_pair(old, new)?,
        found => bail!("{} folders match; name one or two", found.len()),
    };
    let (old_snapshot, new_snapshot) = (old.snapshot(), new.snapshot());
    let comparison = diff::compare(&old_snapshot, &new_snapshot);
    if let Some(path) = &args.html {
        let highlights = diff::highlights(&comparison, &old_snapshot, &new_snapshot);
        let page = page::of(&comparison, &highlights, &old.manifest, &new.manifest);
        output::write_diff_page(path, &page)
            .with_context(|| format!("--html {}", path.display()))?;
        console::say(&format!("The page is in {}.", path.display()));
    }
    for note in &comparison.notes {
        console::say(&format!("note: {note}"));
    }
    if args.csv {
        console::data(|out| render::write_csv(out, &comparison))?;
    } else if args.json {
        console::json(&render::Summary::of(&comparison))?;
    } else {
        console::data(|out| render::write_text(out, &comparison))?;
    }
    Ok(Exit::from_problem_count(comparison.findings.len()))
}

fn backup_before(dir: &Path) -> Result<PathBuf> {
    Export::check_is_one(dir)?;
    let before = output::backup_before(dir).with_context(|| {
        format!(
            "{0} holds no earlier backup to compare with; `rollbook export {0} --keep 7` keeps \
             them from now on, or name two exports",
            dir.display()
        )
    })?;
    console::say(&format!("Comparing with {}.", before.display()));
    Ok(before)
}

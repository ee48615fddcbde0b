//! `rollbook export`: backs the domain up to a folder of CSV files.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    console,
    exit::Exit,
    flags::{self, ConnectArgs},
    progress::Progress,
};
use crate::{
    job::export::{self, Selection},
    model::{Kind, org_unit},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook export backups/monday
  rollbook export backups/nightly --keep 14
  rollbook export pupils --org-unit /Pupils --only users
  rollbook export sales --group sales --group sales-emea")]
pub struct Args {
    /// The folder to write; an earlier export in it is replaced once the new one is whole
    dir: PathBuf,
    /// Keep the N previous backups in DIR/earlier/<time>/, and remove older ones
    #[arg(long, value_name = "N")]
    keep: Option<usize>,
    /// Only these files: users, aliases, groups, members, org_units, schemas, licenses
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    only: Vec<Kind>,
    /// Only the users in this org unit or below it, with their aliases, memberships and groups
    #[arg(long, value_name = "PATH")]
    org_unit: Option<String>,
    /// Only this group, with its members; repeat it for several
    #[arg(long, value_name = "ADDRESS", value_delimiter = ',')]
    group: Vec<String>,
    /// Write licenses.csv too, which takes a second for every hundred licences
    #[arg(long, alias = "licences")]
    licenses: bool,
    /// Write cells as they are, without protection against spreadsheet formulas
    #[arg(long)]
    raw: bool,
    /// Print the manifest as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let request = export::Request {
        folder: args.dir,
        selection: Selection {
            only: args.only,
            subtree: args.org_unit.as_deref().map(org_unit::tidy),
            groups: flags::addresses("--group", &args.group)?,
            licenses: args.licenses,
        },
        raw: args.raw,
        keep: args.keep,
        connect: args.connect.resolve()?,
    };
    let exported = export::run(&request, &mut Progress::new())?;
    let manifest = &exported.manifest;

    let folder = request.folder.display();
    console::say(&format!("Exported {} to {folder}:", manifest.domain));
    for (name, file) in &manifest.files {
        let noun = if file.rows == 1 { "row" } else { "rows" };
        console::say(&format!("  {name:14} {:>7} {noun}", file.rows));
    }
    if let Some(previous) = &exported.previous {
        let path = request.folder.join(previous);
        console::say(&format!("The backup before it is in {}.", path.display()));
    }
    if args.json {
        console::json(manifest)?;
    }
    // A key without the settings' scope is a supported set-up, so a lost column only warns.
    let problems = manifest.unread.len() + usize::from(exported.has_shrunk());
    Ok(Exit::from_problem_count(problems))
}

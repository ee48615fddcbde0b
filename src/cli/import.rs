//! `rollbook import`: makes the domain match files.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    apply::ApplyArgs,
    exit::Exit,
    flags::{ConnectArgs, ImportArgs, PickArgs},
    progress::Progress,
};
use crate::{
    input,
    job::{ImportOptions, import},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook import new-staff.csv --dry-run
  rollbook import onboarding --sandbox --yes
  rollbook import pupils.csv --username '{first_name}.{last_name}' \\
      --set 'org_unit=/Pupils/{Grade}' --set 'groups=class-{Class}' --create-missing
  rollbook import pupils.csv --job school.toml --yes --out runs/nightly
  rollbook import late-joiners.csv --job school.toml --sync-members=false --suspend-missing=
  rollbook import pupils.csv --job school.toml --approved runs/september
  rollbook import joiners.csv --licenses --welcome-to '{recovery_email}'
  rollbook import leavers.csv --offboard --transfer-to manager
  rollbook import backups/monday
  rollbook import backups/monday --group sales")]
pub struct Args {
    /// CSV files, workbooks, folders, zips, an export or the URL of a Google Sheet; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// A TOML file that holds options; flags override it, and --SWITCH=false or --suspend-missing= turns one off
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    #[command(flatten)]
    apply: ApplyArgs,
    #[command(flatten)]
    options: ImportArgs,
    #[command(flatten)]
    picks: PickArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let job_file = ImportArgs::from_job_file(args.job.as_deref())?;
    let options = args.options.over(job_file);
    let approval = options.approval.options(args.apply.mode())?;
    let request = import::Request {
        files: input::wildcards::expand(&args.files)?,
        options: ImportOptions {
            picks: args.picks.picks()?,
            ..options.options()?
        },
        run: args.apply.run_options(approval)?,
        connect: args.connect.resolve()?,
    };
    let mut progress = Progress::new();
    let prepared = import::prepare(&request, &mut progress)?;
    args.apply.carry_out(prepared, &mut progress)
}

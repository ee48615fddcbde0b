//! `rollbook undo`: plans the reverse of a run, and then goes on as `import` does.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    apply::ApplyArgs,
    exit::Exit,
    flags::{ConnectArgs, GuardArgs},
    progress::Progress,
};
use crate::{
    input::wildcards,
    job::{ApprovalOptions, undo},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook undo rollbook-runs/2026-09-01T06-00-00Z --dry-run
  rollbook undo runs/nightly --yes")]
pub struct Args {
    /// The folder of the run to take back
    #[arg(value_name = "RUN_DIR")]
    run_dir: PathBuf,
    #[command(flatten)]
    apply: ApplyArgs,
    #[command(flatten)]
    guards: GuardArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let request = undo::Request {
        undone_folder: wildcards::expand_to_one(args.run_dir)?,
        limits: args.guards.limits(),
        run: args.apply.run_options(ApprovalOptions::Unused)?,
        connect: args.connect.resolve()?,
    };
    let mut progress = Progress::new();
    let prepared = undo::prepare(&request, &mut progress)?;
    args.apply.carry_out(prepared, &mut progress)
}

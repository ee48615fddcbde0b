//! `rollbook diff`: what changed between two exports.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The earlier export's folder
    old: PathBuf,
    /// The later export's folder
    new: PathBuf,
    /// Print the differences as CSV: kind,key,change,field,old,new
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print the totals and the differences as JSON
    #[arg(long)]
    json: bool,
}

/// Returns whether the two exports are alike.
pub fn run(args: Args) -> anyhow::Result<bool> {
    anyhow::bail!("cannot compare {} with {} yet", args.old.display(), args.new.display())
}

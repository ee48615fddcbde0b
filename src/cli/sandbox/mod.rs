//! `rollbook sandbox`: runs the stand-in for Google as a server, or empties it.

mod conditions;
mod folder;
mod serve;

use anyhow::Result;

use self::folder::FolderArgs;
use super::{console, exit::Exit};
use crate::sandbox;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Serve both of Google's APIs on this machine, until Ctrl-C
    #[command(after_help = "Examples:
  rollbook sandbox serve --port 8080
  rollbook sandbox serve --memory --latency --quotas --faults=5%")]
    Serve(Box<serve::Args>),
    /// Forget everything in the sandbox
    #[command(after_help = "Examples:
  rollbook sandbox reset
  rollbook sandbox reset --sandbox=rehearsal")]
    Reset(FolderArgs),
}

pub fn run(args: Args) -> Result<Exit> {
    match args.command {
        Command::Serve(args) => serve::run(*args)?,
        Command::Reset(args) => {
            let folder = args.resolve()?;
            sandbox::reset(&folder)?;
            console::say(&format!("The sandbox in {} is empty.", folder.display()));
        }
    }
    Ok(Exit::Done)
}

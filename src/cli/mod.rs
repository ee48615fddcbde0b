//! The command line. Each command has a file or a folder with its `Args` and its `run`, which turns
//! arguments into a call, and the result into text and an exit code.

mod apply;
mod arguments;
mod check;
mod console;
mod diff;
mod doctor;
mod exit;
mod export;
mod flags;
mod import;
mod init;
mod link;
mod login;
mod progress;
mod prompts;
mod sample;
mod sandbox;
mod shell_help;
mod show;
mod undo;

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Result, bail};
use clap::{CommandFactory, Parser, Subcommand};

use self::exit::Exit;
use crate::output::printable;

/// Makes a Google Workspace domain match a spreadsheet, and backs the domain up to CSV.
#[derive(Parser)]
#[command(
    name = "rollbook",
    bin_name = "rollbook",
    version,
    max_term_width = 110,
    after_help = "Try it, with no account:
  rollbook sample onboarding
  rollbook import onboarding --sandbox

Exit codes: 0 done; 1 some rows failed; 2 refused, nothing changed; 3 stopped part-way, run it again."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print only warnings and errors
    #[arg(short, long, global = true, help_heading = "Messages")]
    quiet: bool,
    /// Print each request, with secrets masked
    #[arg(short, long, global = true, help_heading = "Messages")]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Ask about a file of your own, and write a job file for it
    Init(Box<init::Args>),
    /// Say how files are read and list their faults, without reading the domain
    Check(Box<check::Args>),
    /// Make the domain match files: show the plan, ask, apply
    #[command(visible_alias = "restore")]
    Import(Box<import::Args>),
    /// Find which existing account is each person's, for a domain made by hand
    #[command(mut_args = link::hide_import_flags)]
    Link(Box<link::Args>),
    /// Back the domain up to a folder of CSV files
    #[command(visible_alias = "backup")]
    Export(Box<export::Args>),
    /// Show what changed between two exports, offline
    Diff(diff::Args),
    /// Take back a run
    Undo(Box<undo::Args>),
    /// Show one user, group or alias
    Show(Box<show::Args>),
    /// Sign in through the browser
    Login(Box<login::Args>),
    /// Test the set-up without writing, and name what is missing
    Doctor(Box<doctor::Args>),
    /// Write out sample files to try
    Sample(sample::Args),
    /// Run or empty the stand-in for Google
    Sandbox(sandbox::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  rollbook completions bash > ~/.local/share/bash-completion/completions/rollbook
  rollbook completions powershell >> $PROFILE")]
    Completions { shell: clap_complete::Shell },
    /// Write a man page for each command
    #[command(after_help = "Examples:
  rollbook man ~/.local/share/man/man1")]
    Man {
        /// The folder for the pages
        dir: PathBuf,
    },
}

impl Command {
    fn run(self) -> Result<Exit> {
        match self {
            Self::Init(args) => init::run(*args),
            Self::Check(args) => check::run(*args),
            Self::Import(args) => import::run(*args),
            Self::Link(args) => link::run(*args),
            Self::Export(args) => export::run(*args),
            Self::Diff(args) => diff::run(args),
            Self::Undo(args) => undo::run(*args),
            Self::Show(args) => show::run(*args),
            Self::Login(args) => login::run(*args),
            Self::Doctor(args) => doctor::run(*args),
            Self::Sample(args) => sample::run(args),
            Self::Sandbox(args) => sandbox::run(args),
            Self::Completions { shell } => shell_help::print_completions(Cli::command(), shell),
            Self::Man { dir } => shell_help::write_man_pages(Cli::command(), &dir),
        }
    }
}

/// Runs the command in the process's arguments and returns its exit code.
pub fn main() -> ExitCode {
    let words = arguments::of_process();
    let stray = stray_sandbox_folder(&words);
    let exit = match Cli::try_parse_from(&words) {
        Ok(cli) => run(cli, stray).unwrap_or_else(|error| {
            let message = format!("{error:#}");
            console::error(&message);
            if let Some(folder) = stray
                && message.contains(folder)
            {
                hint_at_equals(folder);
            }
            Exit::Refused
        }),
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            if let Some(folder) = stray {
                hint_at_equals(folder);
            }
            Exit::Refused
        }
        Err(help) => help.exit(),
    };
    ExitCode::from(u8::from(exit))
}

fn run(cli: Cli, stray: Option<&str>) -> Result<Exit> {
    console::set_up(cli.quiet, cli.verbose);
    // Read as a folder without tables, it would let the command change another sandbox.
    if let Some(folder) = stray
        && !matches!(cli.command, Command::Sandbox(_))
        && crate::sandbox::is_kept_in(Path::new(folder))
    {
        bail!("{folder} holds a sandbox, and no files to read");
    }
    cli.command.run()
}

/// The `foo` of `--sandbox foo`, which is taken for a file, if the command is whole without it.
fn stray_sandbox_folder(words: &[OsString]) -> Option<&str> {
    let (folder, joined) = arguments::with_sandbox_joined(words)?;
    Cli::try_parse_from(joined).is_ok().then_some(folder)
}

fn hint_at_equals(folder: &str) {
    console::show(&format!(
        "To keep the sandbox in a folder, join the two with =, as in --sandbox={}\n",
        printable(folder)
    ));
}

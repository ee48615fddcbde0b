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

use std::{ffi::OsString, path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use self::exit::Exit;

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
    let exit = match Cli::try_parse_from(&words) {
        Ok(cli) => {
            console::set_up(cli.quiet, cli.verbose);
            cli.command.run().unwrap_or_else(|error| {
                let message = format!("{error:#}");
                console::error(&message);
                hint_at_sandbox_folder(&words, &message);
                Exit::Refused
            })
        }
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            hint_at_sandbox_folder(&words, &usage.to_string());
            Exit::Refused
        }
        Err(help) => help.exit(),
    };
    ExitCode::from(u8::from(exit))
}

/// `--sandbox foo` makes `foo` a file of the command. That is a slip if the command is whole
/// without it, and either does not parse or fails over `foo`.
fn hint_at_sandbox_folder(words: &[OsString], error: &str) {
    if let Some((folder, joined)) = arguments::with_sandbox_joined(words)
        && Cli::try_parse_from(joined).is_ok()
        && (error.contains(folder) || Cli::try_parse_from(words).is_err())
    {
        console::say(&format!(
            "To keep the sandbox in {folder}, join the two with =, as in --sandbox={folder}"
        ));
    }
}

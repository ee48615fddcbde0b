//! `rollbook link`: finds the accounts of the people in the files, and changes nothing.

use std::{
    borrow::Cow,
    path::{Path, PathBuf},
};

use anyhow::Result;
use serde::Serialize;

use super::{
    console,
    exit::Exit,
    flags::{ConnectArgs, ImportArgs},
    progress::Progress,
};
use crate::{
    input,
    job::link::{self, Linked},
    model::words::number,
    output::{LINKS_FILE, LINKS_PAGE_FILE, REVIEW_FILE, UNCLAIMED_FILE},
};

/// Taken so that an import's command line works unchanged, and left out of the help.
const IMPORT_ONLY: &[&str] = &[
    "approved",
    "plan_id",
    "create_missing",
    "sync_members",
    "sync_groups",
    "strict",
    "unsuspend_returners",
    "password_style",
    "slips_by",
    "max_leavers",
    "max_removals",
];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook link pupils.csv --job school.toml --out links
  rollbook link staff.xlsx --map 'Badge=employee_id' --within /Staff --out links

Then import links/links.csv, settle links/review.csv in a spreadsheet, and import that too.")]
pub struct Args {
    /// The files that you would import; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// The folder for links.csv, review.csv, unclaimed.csv and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A TOML file that holds the import's options; flags override it
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ImportArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn hide_import_flags(flag: clap::Arg) -> clap::Arg {
    let is_hidden = flag.is_hide_set() || IMPORT_ONLY.contains(&flag.get_id().as_str());
    flag.hide(is_hidden)
}

pub fn run(args: Args) -> Result<Exit> {
    let job_file = ImportArgs::from_job_file(args.job.as_deref())?;
    let request = link::Request {
        files: input::wildcards::expand(&args.files)?,
        options: args.options.over(job_file).options()?,
        out: args.out,
        connect: args.connect.resolve()?,
    };
    let linked = link::run(&request, &mut Progress::new())?;

    for warning in &linked.warnings {
        console::warn(warning);
    }
    show_counts(&linked, &request.out);
    show_next_steps(&linked, &request.out);
    let exit = Exit::from_problem_count(linked.invalid_rows);
    if args.json {
        console::json(&Summary::new(&linked, &request.out, exit))?;
    }
    Ok(exit)
}

fn show_counts(linked: &Linked, folder: &Path) {
    let links = &linked.links;
    let place = if linked.is_sandbox {
        " in the sandbox"
    } else {
        ""
    };
    console::say(&format!("Links for {}{place}", linked.domain));
    show_count(links.sure.len(), "sure", Some(folder.join(LINKS_FILE)));
    show_count(
        links.undecided.len(),
        "to settle",
        Some(folder.join(REVIEW_FILE)),
    );
    show_count(links.newcomers.len(), "new", None);
    show_count(links.already_linked, "linked already", None);
    show_count(
        links.unclaimed.len(),
        "accounts unclaimed",
        Some(folder.join(UNCLAIMED_FILE)),
    );
}

fn show_count(count: usize, what: &str, file: Option<PathBuf>) {
    let count = number(count);
    match file {
        Some(file) => console::say(&format!("{count:>8} {what:20}{}", file.display())),
        None => console::say(&format!("{count:>8} {what}")),
    }
}

fn show_next_steps(linked: &Linked, folder: &Path) {
    console::say(&format!(
        "Nothing was changed. Read {}.",
        folder.join(LINKS_PAGE_FILE).display()
    ));
    if !linked.links.sure.is_empty() {
        console::say(&format!(
            "Import {} to give the sure accounts their ids.",
            folder.join(LINKS_FILE).display()
        ));
    }
    if !linked.links.undecided.is_empty() {
        console::say(&format!(
            "In {}, copy each right candidate into the email column, and import it.",
            folder.join(REVIEW_FILE).display()
        ));
        console::say("For someone who has no account, pass --new with their id to your import.");
    }
}

/// What `--json` prints.
#[derive(Serialize)]
struct Summary<'a> {
    command: &'a str,
    domain: &'a str,
    sandbox: bool,
    out: Cow<'a, str>,
    warnings: &'a [String],
    linked: usize,
    undecided: usize,
    new: usize,
    already_linked: usize,
    unclaimed: usize,
    invalid: usize,
    exit_code: Exit,
}

impl<'a> Summary<'a> {
    fn new(linked: &'a Linked, folder: &'a Path, exit_code: Exit) -> Self {
        let links = &linked.links;
        Self {
            command: "link",
            domain: &linked.domain,
            sandbox: linked.is_sandbox,
            out: folder.to_string_lossy(),
            warnings: &linked.warnings,
            linked: links.sure.len(),
            undecided: links.undecided.len(),
            new: links.newcomers.len(),
            already_linked: links.already_linked,
            unclaimed: links.unclaimed.len(),
            invalid: linked.invalid_rows,
            exit_code,
        }
    }
}

//! `rollbook init`: works out with the user how to read a file, and writes that down as a job file.

mod answers;
mod interview;
mod job;
mod preview;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use self::{
    answers::{Answers, Terminal},
    interview::Interview,
    job::Job,
};
use super::{
    console,
    exit::Exit,
    flags::{ConnectArgs, domain_name},
};
use crate::{
    input::wildcards,
    model::SheetLink,
    output::command_line,
    platform::{self, Access},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook init pupils.xlsx
  rollbook init staff.csv --domain example.com --out hr.toml --yes")]
pub struct Args {
    /// A CSV file, a workbook, the URL of a Google Sheet, or the folder or zip of a school data set
    file: PathBuf,
    /// The job file to write [default: the file's name with .toml, in this folder]
    #[arg(long, value_name = "FILE.toml", alias = "job")]
    out: Option<PathBuf>,
    /// Ask nothing: write the best reading, with each doubt marked CHECK
    #[arg(short, long)]
    yes: bool,
    /// The sheet of a workbook to read
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The encoding of a file with no byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The separator: one character, or comma, semicolon, tab or pipe
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(mut args: Args) -> Result<Exit> {
    args.file = wildcards::expand_to_one(args.file)?;
    ensure!(
        args.file != Path::new("-"),
        "init reads the file several times, so it cannot be standard input; save it first"
    );
    ensure!(
        args.yes || console::is_interactive(),
        "there is no terminal to ask in: pass --yes to write the best reading, with its doubts marked"
    );
    let out = args.out.unwrap_or_else(|| default_path(&args.file));
    ensure!(
        !out.exists(),
        "{} exists already; name another file with --out",
        out.display()
    );

    let domain = domain_name("--domain", args.connect.domain.as_deref())?;
    let files = std::slice::from_ref(&args.file);
    let spreadsheets = args.connect.fetch_sheets(files, args.sheet.as_slice())?;
    let mut job = Job::new(&args.file, &out);
    for (key, value) in [
        ("sheet", args.sheet),
        ("encoding", args.encoding),
        ("delimiter", args.delimiter),
    ] {
        job.format.extend(value.map(|value| (key, value)));
    }
    let mut terminal = Terminal;
    let mut interview = Interview {
        file: &args.file,
        spreadsheets,
        domain,
        answers: (!args.yes).then_some(&mut terminal as &mut dyn Answers),
        job,
    };
    if !interview.hold()? {
        console::say("Nothing was written.");
        return Ok(Exit::Refused);
    }
    let job = interview.job;
    platform::replace(&out, job.text().as_bytes(), Access::Usual)?;
    for doubt in job.doubts() {
        console::warn(&format!("marked CHECK in {}: {doubt}", out.display()));
    }
    console::say(&format!(
        "Wrote {}. To see the plan, with nothing changed:",
        out.display()
    ));
    console::say(&dry_run_command(&args.file, &out));
    Ok(Exit::Done)
}

fn default_path(file: &Path) -> PathBuf {
    if SheetLink::in_path(file).is_some() {
        return "job.toml".into();
    }
    let mut name = file.file_stem().unwrap_or("job".as_ref()).to_owned();
    name.push(".toml");
    name.into()
}

fn dry_run_command(file: &Path, job: &Path) -> String {
    let [file, job] = [file, job].map(|path| path.to_string_lossy().into_owned());
    command_line(&["rollbook", "import", &file, "--job", &job, "--dry-run"].map(String::from))
}

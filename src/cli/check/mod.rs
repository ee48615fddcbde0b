//! `rollbook check`: how the files are read and what is wrong with them. Only a Google Sheet takes
//! a connection.

mod json;
mod text;

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::Result;

use super::{
    console,
    exit::Exit,
    flags::{ConnectArgs, ImportArgs, ReadingArgs, domain_name},
};
use crate::{
    input::{self, Input},
    model::{Fault, words::counted},
    output::printable,
    plan,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook check new-staff.xlsx
  rollbook check staff.csv --map 'Badge=employee_id' --ignore Salary --print
  rollbook check pupils.csv --job school.toml")]
pub struct Args {
    /// CSV files, workbooks, folders, zips or the URL of a Google Sheet; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the good rows to standard output as CSV in Rollbook's own columns, with passwords masked
    #[arg(long, conflicts_with = "json")]
    print: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Read the files as this job file says; flags override it
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten, next_help_heading = "Connecting, for a Google Sheet")]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let job_file = ImportArgs::from_job_file(args.job.as_deref())?;
    let domain = domain_name("--domain", args.connect.domain.as_deref())?;
    let old_domain = job_file.old_domain()?;
    let mut options = args.reading.over(job_file.reading).options()?;
    if let Some(domain) = &domain {
        options.domains = old_domain.into_iter().chain([domain.clone()]).collect();
    }
    let files = input::wildcards::expand(&args.files)?;
    options.spreadsheets = args.connect.fetch_sheets(&files, &options.sheet)?;
    let mut input = input::read(&files, &options)?;
    if let Some(domain) = &domain {
        input.desired.move_to(domain, None);
    }
    let open = plan::find_managers_in_files(&mut input.desired);
    if let Some(first) = open.first() {
        input.warnings.push(format!(
            "{} a manager who is not plainly one person in these files (first at {}); an import \
             looks for them in the domain too",
            counted(open.len(), "row names", "rows name"),
            input.desired.place(*first)
        ));
    }
    for (row, message) in plan::contradictions(&input.desired) {
        // Only a row without faults can contradict another.
        input.desired.rows[row].faults = Box::new([Fault {
            column: None,
            message,
        }]);
    }
    let rows = input.desired.rows.iter();
    let invalid_rows = rows.filter(|row| !row.faults.is_empty()).count();

    if args.print {
        console::data(|out| print_rows(&input, out))?;
        // Standard output is taken by the rows.
        let mut description = Vec::new();
        text::describe(&input, invalid_rows, &mut description)?;
        console::show(&String::from_utf8_lossy(&description));
    } else if args.json {
        console::json(&json::Summary::new(&input, invalid_rows))?;
    } else {
        console::data(|out| text::describe(&input, invalid_rows, out))?;
    }
    Ok(Exit::from_problem_count(invalid_rows))
}

/// A file or a pipe gets the values exactly. A terminal gets no control characters from them.
fn print_rows(input: &Input, out: &mut dyn Write) -> io::Result<()> {
    if !io::stdout().is_terminal() {
        return input.print(out);
    }
    let mut csv = Vec::new();
    input.print(&mut csv)?;
    for line in String::from_utf8_lossy(&csv).lines() {
        writeln!(out, "{}", printable(line))?;
    }
    Ok(())
}

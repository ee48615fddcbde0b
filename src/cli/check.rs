//! `rollbook check`: how the files are read and what is wrong with them, offline.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::Result;
use serde_json::json;

use super::{connect::domain_name, console, job::JobArgs, reading::ReadingArgs};
use crate::{
    input::{self, Input, Reading},
    model::{Fault, Record, Row, Standing},
    output::printable,
    plan,
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook check new-staff.xlsx
  rollbook check staff.csv --map 'Badge=employee_id' --ignore Salary --print
  rollbook check pupils.csv --job school.toml")]
pub struct Args {
    /// CSV files, workbooks, folders or zips; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Write the good rows to standard output as CSV in Rollbook's own columns, with passwords masked
    #[arg(long, conflicts_with = "json")]
    pub print: bool,

    /// The domain for bare names
    #[arg(long, env = "ROLLBOOK_DOMAIN")]
    pub domain: Option<String>,

    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,

    /// Read the files as this job file says; flags override it
    #[arg(long, value_name = "FILE.toml")]
    pub job: Option<PathBuf>,

    #[command(flatten)]
    pub reading: ReadingArgs,
}

/// Returns whether every row is good.
pub fn run(args: Args) -> Result<bool> {
    let job = args
        .job
        .as_deref()
        .map(JobArgs::read)
        .transpose()?
        .unwrap_or_default();
    let mut input = input::read(&args.files, &args.reading.over(job.reading).options()?)?;
    if let Some(domain) = args
        .domain
        .map(|domain| domain_name("--domain", &domain))
        .transpose()?
    {
        input
            .desired
            .rewrite_addresses(|address| address.or_at(&domain));
    }
    for (row, message) in plan::contradictions(&input.desired) {
        input.desired.rows[row].faults.push(Fault {
            column: None,
            message,
        });
    }
    if args.print {
        console::data(|out| print(&input, out))?;
        let mut description = Vec::new();
        describe(&input, &mut description)?;
        console::show(&String::from_utf8_lossy(&description));
    } else if args.json {
        console::data(|out| describe_as_json(&input, out))?;
    } else {
        console::data(|out| describe(&input, out))?;
    }
    Ok(bad_rows(&input).next().is_none())
}

fn bad_rows(input: &Input) -> impl Iterator<Item = &Row> {
    input
        .desired
        .rows
        .iter()
        .filter(|row| !row.faults.is_empty())
}

/// A file or pipe gets the values exactly; a terminal must not be steered by them.
fn print(input: &Input, mut out: impl Write) -> io::Result<()> {
    if io::stdout().is_terminal() {
        let mut csv = Vec::new();
        input.print(&mut csv)?;
        String::from_utf8_lossy(&csv)
            .lines()
            .try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    } else {
        input.print(&mut out)?;
    }
    out.flush()
}

fn describe(input: &Input, mut out: impl Write) -> io::Result<()> {
    let mut say = |line: String| writeln!(out, "{}", printable(&line));
    for (source, reading) in input
        .readings()
        .iter()
        .enumerate()
        .filter(|_| !console::is_quiet())
    {
        describe_reading(reading)
            .into_iter()
            .chain(describe_standings(input, source))
            .try_for_each(&mut say)?;
        say(String::new())?;
    }
    input
        .warnings
        .iter()
        .try_for_each(|warning| say(format!("warning: {warning}")))?;
    for (id, row) in input.desired.rows.iter().enumerate() {
        row.faults
            .iter()
            .try_for_each(|fault| say(format!("{}: {fault}", input.desired.place(id))))?;
    }
    let read = rows(input.desired.rows.len());
    say(match bad_rows(input).count() {
        0 if console::is_quiet() => return Ok(()),
        0 => format!("{read} read, no faults."),
        bad => format!("{read} read, {bad} with faults."),
    })?;
    out.flush()
}

fn rows(count: usize) -> String {
    format!("{count} {}", if count == 1 { "row" } else { "rows" })
}

fn describe_reading(reading: &Reading) -> Vec<String> {
    let facts = [
        Some(reading.encoding.clone()),
        reading
            .separator
            .as_ref()
            .map(|separator| format!("{separator}-separated")),
        reading
            .header_line
            .map(|line| format!("header on line {line}")),
        reading.layout.map(|layout| format!("layout: {layout}")),
        reading
            .backup
            .then(|| "part of an export, so blank means empty".to_owned()),
    ];
    let mut lines = vec![
        format!(
            "{}: {}, {}",
            reading.file,
            reading.kind.name(),
            rows(reading.rows)
        ),
        format!(
            "  {}",
            facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
        ),
    ];
    let width = reading
        .columns
        .iter()
        .map(|column| column.column.chars().count())
        .max()
        .unwrap_or(0)
        .min(40);
    lines.extend(reading.columns.iter().map(|column| match &column.field {
        Some(field) => format!("  {:width$}  -> {field}", column.column),
        None => format!(
            "  {:width$}  ({})",
            column.column,
            column.note.unwrap_or_default()
        ),
    }));
    lines
}

/// The good rows of a source that will not simply be created or updated.
fn describe_standings(input: &Input, source: usize) -> Vec<String> {
    let mut counts = std::collections::BTreeMap::<&str, usize>::new();
    for row in input
        .desired
        .rows
        .iter()
        .filter(|row| row.source == source && row.faults.is_empty())
    {
        let what = match &row.record {
            Record::Nothing { reason, .. } => reason,
            Record::User(user) => match user.standing {
                Standing::Current => continue,
                Standing::Left => "has left: never created, and an existing account is suspended",
                Standing::Dormant => "shown as suspended: never created",
                Standing::Guest => "a guest: nothing is done",
            },
            _ => continue,
        };
        *counts.entry(what).or_default() += 1;
    }
    counts
        .into_iter()
        .map(|(what, count)| format!("  {}: {what}", rows(count)))
        .collect()
}

fn describe_as_json(input: &Input, mut out: impl Write) -> io::Result<()> {
    let faults = bad_rows(input).flat_map(|row| {
        let file = &input.desired.sources[row.source].name;
        row.faults
            .iter()
            .map(move |fault| json!({"file": file, "line": row.line, "column": fault.column, "message": fault.message}))
    });
    let summary = json!({
        "files": input.readings(),
        "rows": input.desired.rows.len(),
        "invalid": bad_rows(input).count(),
        "warnings": input.warnings,
        "faults": faults.collect::<Vec<_>>(),
    });
    writeln!(out, "{summary:#}")?;
    out.flush()
}

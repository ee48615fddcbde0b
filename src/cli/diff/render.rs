//! A comparison as text, as CSV and as JSON.

use std::{
    collections::BTreeMap,
    io::{self, Write},
};

use console::style;
use serde::Serialize;

use crate::{
    diff::{Comparison, Difference, Event, Finding},
    model::cell,
    output::printable,
};

const COLUMNS: [&str; 6] = ["kind", "key", "change", "field", "old", "new"];

/// A row of the CSV, and an entry of the JSON.
#[derive(Serialize)]
struct Entry<'a> {
    kind: &'a str,
    key: &'a str,
    change: &'a str,
    field: &'a str,
    old: &'a str,
    new: &'a str,
}

impl<'a> Entry<'a> {
    fn of(finding: &'a Finding) -> Self {
        Self {
            kind: finding.kind.singular(),
            key: &finding.key,
            change: finding.event.name(),
            field: &finding.difference.field,
            old: &finding.difference.old,
            new: &finding.difference.new,
        }
    }

    /// In the order of [`COLUMNS`].
    fn cells(&self) -> [&'a str; 6] {
        [
            self.kind,
            self.key,
            self.change,
            self.field,
            self.old,
            self.new,
        ]
    }
}

/// What `--json` prints.
#[derive(Serialize)]
pub struct Summary<'a> {
    totals: BTreeMap<&'static str, usize>,
    notes: &'a [String],
    differences: Vec<Entry<'a>>,
}

impl<'a> Summary<'a> {
    pub fn of(comparison: &'a Comparison) -> Self {
        let totals = Event::ALL.map(|event| (event.name(), comparison.count(event)));
        Self {
            totals: totals.into(),
            notes: &comparison.notes,
            differences: comparison.findings.iter().map(Entry::of).collect(),
        }
    }
}

pub fn write_text(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    if comparison.findings.is_empty() {
        return writeln!(out, "No differences.");
    }
    for findings in comparison.by_thing() {
        write_thing(out, findings)?;
    }
    let totals = Event::ALL.map(|event| format!("{} {}", comparison.count(event), event.name()));
    writeln!(out, "\n{}", totals.join(", "))
}

fn write_thing(out: &mut dyn Write, findings: &[Finding]) -> io::Result<()> {
    let Some(first) = findings.first() else {
        return Ok(());
    };
    let event = style(first.event.name());
    let kind = first.kind.singular();
    let key = printable(&first.key);
    match first.event {
        Event::Added => {
            let value = only_value(&first.difference);
            writeln!(out, "{:<7} {kind} {key}{value}", event.green())
        }
        Event::Removed => {
            let value = only_value(&first.difference);
            writeln!(out, "{:<7} {kind} {key}{value}", event.red())
        }
        Event::Renamed => {
            let old_key = printable(&first.difference.old);
            writeln!(out, "{:<7} {kind} {old_key} -> {key}", event.yellow())
        }
        Event::Changed => {
            writeln!(out, "{:<7} {kind} {key}", event.cyan())?;
            for finding in findings {
                let field = printable(&finding.difference.field);
                let old = printable(&finding.difference.old);
                let new = printable(&finding.difference.new);
                writeln!(out, "          {field}: \"{old}\" -> \"{new}\"")?;
            }
            Ok(())
        }
    }
}

/// Such as ` (role: owner)`, for a thing that was added or removed, and so has only one side.
fn only_value(difference: &Difference) -> String {
    if difference.field.is_empty() {
        return String::new();
    }
    format!(
        " ({}: {}{})",
        printable(&difference.field),
        printable(&difference.old),
        printable(&difference.new)
    )
}

pub fn write_csv(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(COLUMNS).map_err(to_io_error)?;
    for finding in &comparison.findings {
        let cells = Entry::of(finding).cells().map(cell::protect);
        let record = cells.iter().map(|cell| cell.as_bytes());
        writer.write_record(record).map_err(to_io_error)?;
    }
    writer.flush()
}

/// The csv crate's own conversion hides the kind of error, by which a closed pipe is known.
fn to_io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

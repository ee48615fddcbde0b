//! What `check` says to a person.

use std::{
    borrow::Cow,
    collections::BTreeMap,
    io::{self, Write},
};

use crate::{
    cli::console,
    input::{Input, Reading},
    model::{Desired, Record, Standing, UserRecord},
    output::printable,
};

/// A longer heading does not push the other columns' meanings further right.
const WIDEST_HEADING: usize = 40;

pub fn describe(input: &Input, invalid_rows: usize, out: &mut dyn Write) -> io::Result<()> {
    let desired = &input.desired;
    if !console::is_quiet() {
        for (source, reading) in input.readings().iter().enumerate() {
            describe_file(reading, out)?;
            describe_columns(reading, out)?;
            describe_special_rows(desired, source, out)?;
            writeln!(out)?;
        }
    }
    for warning in &input.warnings {
        write_line(out, &format!("warning: {warning}"))?;
    }
    for (id, row) in desired.rows.iter().enumerate() {
        for fault in &row.faults {
            write_line(out, &format!("{}: {fault}", desired.place(id)))?;
        }
    }
    let read = rows(desired.rows.len());
    if invalid_rows > 0 {
        writeln!(out, "{read} read, {invalid_rows} with faults.")?;
    } else if !console::is_quiet() {
        writeln!(out, "{read} read, no faults.")?;
    }
    Ok(())
}

/// For a line that holds text from the files.
fn write_line(out: &mut dyn Write, line: &str) -> io::Result<()> {
    writeln!(out, "{}", printable(line))
}

fn rows(count: usize) -> String {
    format!("{count} {}", if count == 1 { "row" } else { "rows" })
}

fn describe_file(reading: &Reading, out: &mut dyn Write) -> io::Result<()> {
    let kind = reading.kind.name();
    write_line(
        out,
        &format!("{}: {kind}, {}", reading.file, rows(reading.rows)),
    )?;
    let mut facts = vec![reading.encoding.clone()];
    if let Some(separator) = &reading.separator {
        facts.push(format!("{separator}-separated"));
    }
    if let Some(line) = reading.header_line {
        facts.push(format!("header on line {line}"));
    }
    if let Some(layout) = reading.layout {
        facts.push(format!("layout: {layout}"));
    }
    if reading.backup {
        facts.push("part of an export, so blank means empty".to_owned());
    }
    write_line(out, &format!("  {}", facts.join(", ")))
}

fn describe_columns(reading: &Reading, out: &mut dyn Write) -> io::Result<()> {
    let columns = &reading.columns;
    let lengths = columns.iter().map(|column| column.column.chars().count());
    let width = lengths.max().unwrap_or(0).min(WIDEST_HEADING);
    for column in columns {
        let meaning = match &column.field {
            Some(field) => format!("-> {field}"),
            None => format!("({})", column.note.unwrap_or_default()),
        };
        write_line(out, &format!("  {:width$}  {meaning}", column.column))?;
    }
    Ok(())
}

/// Counts the good rows of a source that will not simply be created or updated.
fn describe_special_rows(desired: &Desired, source: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut counts: BTreeMap<Cow<str>, usize> = BTreeMap::new();
    for (id, row) in desired.rows.iter().enumerate() {
        if row.source != source || !row.faults.is_empty() {
            continue;
        }
        let treatment = match desired.left_out.people.get(&id) {
            Some(reason) => Some(format!("left out: {reason}").into()),
            None => special_treatment(&row.record).map(Cow::from),
        };
        if let Some(treatment) = treatment {
            *counts.entry(treatment).or_default() += 1;
        }
    }
    for (treatment, count) in counts {
        write_line(out, &format!("  {}: {treatment}", rows(count)))?;
    }
    Ok(())
}

fn special_treatment(record: &Record) -> Option<&str> {
    match record {
        Record::Nothing { reason, .. } => Some(reason),
        Record::User(user) if is_serving_notice(user) => {
            Some("leaving on a day still to come: never created, and not suspended yet")
        }
        Record::User(user) => match user.standing {
            Standing::Current => None,
            Standing::Left => Some("has left: never created, and an existing account is suspended"),
            Standing::Dormant => Some("shown as suspended: never created"),
            Standing::Guest => Some("a guest: nothing is done"),
        },
        Record::Alias(_)
        | Record::Group(_)
        | Record::Member(_)
        | Record::OrgUnit(_)
        | Record::Schema(_)
        | Record::License(_) => None,
    }
}

fn is_serving_notice(user: &UserRecord) -> bool {
    let schedule = user.schedule.as_ref();
    schedule.is_some_and(|schedule| schedule.suspension_waits_for.is_some())
}

//! The totals of a plan or a run, as a terminal shows them.
#![deny(clippy::wildcard_enum_match_arm)]

use console::Style;

use crate::model::{ChangeCounts, Kind, ResultRow, Totals, Verb, words::number};
use crate::output::{listing::belongs_to_another, report::Stage};

/// A line for each kind of thing that changes, and one for the rows.
pub fn totals_text(rows: &[ResultRow], stage: Stage) -> String {
    let counts = ChangeCounts::of(rows);
    let mut text = String::new();
    for (kind, _) in counts.kinds() {
        let mut parts = Vec::new();
        for (verb, count) in counts.verbs(kind) {
            let part = format!("{} {}", number(count), wording(kind, verb, stage));
            parts.push(colour(verb).for_stderr().apply_to(part).to_string());
        }
        text += &line(kind.name(), &parts);
    }
    if rows.is_empty() {
        return "  no rows\n".to_owned();
    }
    text + &line("rows", &row_counts(rows, stage))
}

fn line(label: &str, parts: &[String]) -> String {
    if parts.is_empty() {
        return String::new();
    }
    format!("  {label:<10} {}\n", parts.join(", "))
}

/// After a run, the statuses of `results.csv`. In a plan, only those that the lines above leave out.
fn row_counts(rows: &[ResultRow], stage: Stage) -> Vec<String> {
    let mut parts = Vec::new();
    for (status, count) in Totals::of(rows).counts() {
        if count == 0 || (stage == Stage::Plan && status.is_change()) {
            continue;
        }
        // No thousands separator: scripts look for these words.
        let part = format!("{count} {}", status.name());
        if status.is_problem() {
            parts.push(Style::new().red().for_stderr().apply_to(part).to_string());
        } else {
            parts.push(part);
        }
    }
    parts
}

fn wording(kind: Kind, verb: Verb, stage: Stage) -> &'static str {
    let (planned, done) = match verb {
        Verb::Created if belongs_to_another(kind) => ("to add", "added"),
        Verb::Created => ("to create", "created"),
        Verb::Restored => ("to undelete", "undeleted"),
        Verb::Updated => ("to update", "updated"),
        Verb::Suspended => ("to suspend", "suspended"),
        Verb::Unsuspended => ("to unsuspend", "unsuspended"),
        Verb::Deleted if belongs_to_another(kind) => ("to remove", "removed"),
        Verb::Deleted => ("to delete", "deleted"),
    };
    stage.choose(planned, done)
}

fn colour(verb: Verb) -> Style {
    match verb {
        Verb::Created | Verb::Restored => Style::new().green(),
        Verb::Updated => Style::new().cyan(),
        Verb::Unsuspended => Style::new().yellow(),
        Verb::Suspended | Verb::Deleted => Style::new().red(),
    }
}

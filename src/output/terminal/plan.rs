//! The plan as a terminal shows it.
#![deny(clippy::wildcard_enum_match_arm)]

use console::Style;

use super::totals::totals_text;
use crate::model::{Attention, Note, ResultRow, Status, Upcoming, words::number};
use crate::output::{
    listing::sort_and_cut,
    printable::printable,
    report::Stage,
    wording::{Difference, describe_upcoming, detail, differences, names_key},
};

#[derive(Clone, Copy)]
enum Section {
    Marked(Attention),
    Changes,
    Noted,
    Failed,
    Skipped,
}

impl Section {
    fn all() -> impl Iterator<Item = Self> {
        let marked = Attention::ALL.map(Self::Marked);
        let others = [Self::Changes, Self::Noted, Self::Failed, Self::Skipped];
        marked.into_iter().chain(others)
    }

    fn title(self) -> &'static str {
        match self {
            Self::Marked(Attention::NewAdmin) => "! New admins",
            Self::Marked(Attention::Irreversible) => "! Cannot be undone",
            Self::Marked(Attention::Removal) => "! Removals",
            Self::Marked(Attention::Unsuspension) => "! Unsuspensions",
            Self::Changes => "Changes",
            Self::Noted => "Unchanged, with a note",
            Self::Failed => "Failed rows",
            Self::Skipped => "Skipped rows",
        }
    }

    fn heading(self, rows: usize) -> String {
        let text = format!("{} ({})", self.title(), number(rows));
        self.style().for_stderr().apply_to(text).to_string()
    }

    fn style(self) -> Style {
        match self {
            Self::Marked(_) => Style::new().bold().yellow(),
            Self::Changes | Self::Noted => Style::new().bold(),
            Self::Failed | Self::Skipped => Style::new().bold().red(),
        }
    }

    fn holds(self, row: &ResultRow) -> bool {
        let outcome = &row.outcome;
        match self {
            Self::Marked(attention) => row.needs(attention),
            Self::Changes => outcome.status.is_change() && outcome.attention.is_empty(),
            Self::Noted => {
                outcome.status == Status::Unchanged && outcome.notes.iter().any(Note::is_news)
            }
            Self::Failed => outcome.status == Status::Failed,
            Self::Skipped => outcome.status == Status::Skipped,
        }
    }
}

/// Counts, then what deserves a second look, other changes and failures.
///
/// A section shows `most_rows` rows and counts the rest. A row that erases something in every
/// account is shown whatever the limit.
pub fn plan_text(rows: &[ResultRow], most_rows: usize) -> String {
    let mut text = totals_text(rows, Stage::Plan);
    for section in Section::all() {
        for line in section_lines(section, rows, most_rows) {
            text += &line;
            text.push('\n');
        }
    }
    text
}

/// The totals again, with the headings of what deserves a second look, for the foot of a plan whose
/// top has left the screen.
pub fn recap_text(rows: &[ResultRow]) -> String {
    let mut text = totals_text(rows, Stage::Plan);
    for section in Attention::ALL.map(Section::Marked) {
        let count = rows.iter().filter(|row| section.holds(row)).count();
        if count > 0 {
            text += &format!("  {}, listed above\n", section.heading(count));
        }
    }
    text
}

/// A section to follow [`plan_text`]. Empty if nobody starts or leaves soon.
pub fn upcoming_text(upcoming: &[Upcoming], most_rows: usize) -> String {
    if upcoming.is_empty() {
        return String::new();
    }
    let heading = format!("Starting and leaving soon ({})", number(upcoming.len()));
    let mut text = format!("\n{}\n", Style::new().bold().for_stderr().apply_to(heading));
    for entry in upcoming.iter().take(most_rows) {
        text += &format!("  {}\n", printable(&describe_upcoming(entry)));
    }
    if upcoming.len() > most_rows {
        let more = number(upcoming.len() - most_rows);
        text += &format!("  ... and {more} more in report.html\n");
    }
    text
}

fn section_lines(section: Section, all_rows: &[ResultRow], most_rows: usize) -> Vec<String> {
    let mut rows: Vec<&ResultRow> = all_rows.iter().filter(|row| section.holds(row)).collect();
    if rows.is_empty() {
        return Vec::new();
    }
    let shown = if let Section::Marked(_) = section {
        sort_and_cut(&mut rows, most_rows)
    } else {
        most_rows
    };

    let mut lines = vec![String::new(), section.heading(rows.len())];
    for row in rows.iter().take(shown) {
        if row.status().is_problem() {
            lines.push(problem_line(row));
        } else {
            lines.push(change_line(row));
            lines.extend(values_line(row));
        }
    }
    if rows.len() > shown {
        let more = number(rows.len() - shown);
        lines.push(format!("  ... and {more} more in plan.csv"));
    }
    lines
}

/// `users.csv:14: ana@example.com: add a last name`.
fn problem_line(row: &ResultRow) -> String {
    let place = row.place().map(|place| place.to_string());
    let mut parts = vec![place.unwrap_or_default(), row.key.to_string(), detail(row)];
    parts.retain(|part| !part.is_empty());
    format!("  {}", printable(&parts.join(": ")))
}

/// `~ user ana@example.com: set title to "Cook"`, or `+ create user ana@example.com`.
fn change_line(row: &ResultRow) -> String {
    let subject = format!("{} {}", row.kind().singular(), row.key);
    let detail = detail(row);
    let first_change = row.outcome.pending.first().or(row.outcome.done.first());
    let text = if detail.is_empty() {
        subject
    } else if first_change.is_some_and(|change| names_key(change, &row.key)) {
        detail
    } else {
        format!("{subject}: {detail}")
    };
    let sign = colour(row.status())
        .for_stderr()
        .apply_to(sign(row.status()));
    format!("  {sign} {}", printable(&text))
}

/// The values that the row's detail does not spell out, if there are any.
fn values_line(row: &ResultRow) -> Option<String> {
    let mut values = Vec::new();
    for difference in row.outcome.done.iter().flat_map(differences) {
        if difference.is_described {
            continue;
        }
        let Difference {
            property, old, new, ..
        } = difference;
        if row.status() == Status::Created && old.is_empty() {
            values.push(format!("{property}: \"{new}\""));
        } else {
            values.push(format!("{property}: \"{old}\" -> \"{new}\""));
        }
    }
    if values.is_empty() {
        return None;
    }
    Some(format!("      {}", printable(&values.join(", "))))
}

fn sign(status: Status) -> char {
    match status {
        Status::Created => '+',
        Status::Updated => '~',
        Status::Deleted => '-',
        Status::Unchanged | Status::Failed | Status::Skipped | Status::Pending => '=',
    }
}

fn colour(status: Status) -> Style {
    match status {
        Status::Created => Style::new().green(),
        Status::Updated => Style::new().cyan(),
        Status::Deleted | Status::Failed | Status::Skipped => Style::new().red(),
        Status::Unchanged | Status::Pending => Style::new(),
    }
}

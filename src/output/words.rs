//! Wording and ordering that the terminal and the report share.

use crate::model::{Attention, Kind, ResultRow, Status, Totals};

/// `12,345`.
pub fn number(count: usize) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 row`, `1,200 rows`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", number(count), if count == 1 { one } else { many })
}

/// `users.csv:14`, or nothing for a change that no row asked for.
pub fn place(row: &ResultRow) -> Option<String> {
    row.line.map(|line| format!("{}:{line}", row.file))
}

pub fn is_change(status: Status) -> bool {
    matches!(status, Status::Created | Status::Updated | Status::Deleted)
}

/// Why the row stands out, unless it changes nothing after all.
pub fn attention(row: &ResultRow) -> Option<Attention> {
    row.attention.filter(|_| row.status != Status::Unchanged)
}

/// Sorts accounts and groups before memberships, so that a long list of those cannot hide them.
pub fn is_minor(row: &ResultRow) -> bool {
    matches!(row.kind, Kind::Members | Kind::Aliases)
}

/// The totals of each kind that has rows.
pub fn totals_by_kind(rows: &[ResultRow]) -> impl Iterator<Item = (Kind, Totals)> {
    let mut totals = [Totals::default(); Kind::ALL.len()];
    rows.iter()
        .for_each(|row| totals[row.kind as usize].add(row.status));
    Kind::ALL
        .into_iter()
        .zip(totals)
        .filter(|(_, totals)| *totals != Totals::default())
}

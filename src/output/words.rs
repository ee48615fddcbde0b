//! Wording and ordering that the terminal and the report share.

pub use crate::model::words::{counted, number};
use crate::model::{Attention, Kind, ResultRow, Status, Totals};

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

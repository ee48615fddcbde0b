//! What a draft says about each row: rejections, notes and accounts.

use std::collections::HashMap;

use crate::{
    model::{Address, Desired, RowId, Status},
    plan::contradictions,
};

/// Why a row cannot go ahead.
pub enum Obstacle {
    /// A fault of its own.
    Fault(String),
    /// This other row is rejected.
    Row(RowId),
}

impl Obstacle {
    /// The row names a user or group that another row deletes.
    pub fn deleted(address: &Address) -> Self {
        format!("{address} is deleted by this import; take out one of the two rows").into()
    }

    /// Says in which column a fault lies.
    pub fn in_column(self, column: &str) -> Self {
        match self {
            Self::Fault(fault) => Self::Fault(format!("column {column}: {fault}")),
            Self::Row(row) => Self::Row(row),
        }
    }
}

impl<T: Into<String>> From<T> for Obstacle {
    fn from(fault: T) -> Self {
        Self::Fault(fault.into())
    }
}

/// See the fields of the same names in `Plan`.
#[derive(Default)]
pub(super) struct Entries {
    pub rejected: HashMap<RowId, (Status, String)>,
    pub notes: HashMap<RowId, Vec<String>>,
    pub accounts: HashMap<RowId, Address>,
}

pub struct RowLog<'a> {
    desired: &'a Desired,
    entries: Entries,
    /// If the first row is rejected, the second is skipped.
    ties: Vec<(RowId, RowId)>,
}

impl<'a> RowLog<'a> {
    /// Starts with the rows that could not be read rejected.
    pub(super) fn new(desired: &'a Desired) -> Self {
        let mut log = Self {
            desired,
            entries: Entries::default(),
            ties: Vec::new(),
        };
        for (id, row) in desired.rows.iter().enumerate() {
            if !row.faults.is_empty() {
                let faults: Vec<String> = row.faults.iter().map(ToString::to_string).collect();
                log.reject(&[id], faults.join("; "));
            }
        }
        log
    }

    pub fn is_rejected(&self, row: RowId) -> bool {
        self.entries.rejected.contains_key(&row)
    }

    pub(super) fn rejected_count(&self) -> usize {
        self.entries.rejected.len()
    }

    /// In the order of the input.
    pub fn rejected(&self) -> Vec<RowId> {
        let mut rows: Vec<RowId> = self.entries.rejected.keys().copied().collect();
        rows.sort_unstable();
        rows
    }

    /// A row that is rejected already keeps its first reason.
    pub fn reject(&mut self, rows: &[RowId], obstacle: impl Into<Obstacle>) {
        let verdict = match obstacle.into() {
            Obstacle::Fault(fault) => (Status::Failed, fault),
            Obstacle::Row(other) => (
                Status::Skipped,
                format!("depends on {}, which failed", self.place(other)),
            ),
        };
        for row in rows {
            let entry = self.entries.rejected.entry(*row);
            entry.or_insert_with(|| verdict.clone());
        }
    }

    /// Rejects each row for a fault of its own.
    pub fn reject_each(&mut self, faults: Vec<(RowId, String)>) {
        for (row, fault) in faults {
            self.reject(&[row], fault);
        }
    }

    /// Has `follower` skipped if `leader` is rejected, now or in a later pass.
    pub fn tie(&mut self, leader: RowId, follower: RowId) {
        self.ties.push((leader, follower));
    }

    pub(super) fn reject_followers(&mut self) {
        for (leader, follower) in self.ties.clone() {
            if self.is_rejected(leader) {
                self.reject(&[follower], Obstacle::Row(leader));
            }
        }
    }

    pub fn note(&mut self, row: RowId, note: impl Into<String>) {
        self.entries.notes.entry(row).or_default().push(note.into());
    }

    pub fn set_account(&mut self, row: RowId, email: &Address) {
        self.entries.accounts.insert(row, email.clone());
    }

    /// Gathers the valid rows that are about one thing, and rejects those that disagree. The sets
    /// come in the order of their first rows, and none is empty.
    pub fn agreeing<K: Ord + Clone>(&mut self, mut keyed: Vec<(K, RowId)>) -> Vec<(K, Vec<RowId>)> {
        keyed.retain(|(_, row)| !self.is_rejected(*row));
        keyed.sort_unstable();
        let mut sets = Vec::with_capacity(keyed.len());
        for same in keyed.chunk_by(|(a, _), (b, _)| a == b) {
            let rows: Vec<RowId> = same.iter().map(|(_, row)| *row).collect();
            let faults = contradictions::among(self.desired, &rows);
            if faults.is_empty() {
                let (key, _) = &same[0];
                sets.push((key.clone(), rows));
            } else {
                self.reject_each(faults);
            }
        }
        sets.sort_unstable_by_key(|(_, rows)| rows[0]);
        sets
    }

    /// `users.csv:14`.
    pub(super) fn place(&self, row: RowId) -> String {
        self.desired.place(row)
    }

    pub(super) fn finish(self) -> Entries {
        self.entries
    }
}

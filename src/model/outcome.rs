//! What a plan or a run says about each row.

use std::sync::Arc;

use serde::Serialize;

use super::{Kind, RowId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Status {
    Created,
    Updated,
    Deleted,
    Unchanged,
    Failed,
    /// What the row depends on failed.
    Skipped,
    /// The run stopped first.
    Pending,
}

impl Status {
    pub const ALL: [Status; 7] = [
        Self::Created,
        Self::Updated,
        Self::Deleted,
        Self::Unchanged,
        Self::Failed,
        Self::Skipped,
        Self::Pending,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Deleted => "deleted",
            Self::Unchanged => "unchanged",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Pending => "pending",
        }
    }

    pub fn is_problem(self) -> bool {
        matches!(self, Self::Failed | Self::Skipped)
    }
}

/// Why a row deserves a second look, the weightiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attention {
    NewAdmin,
    /// Deletes, suspends or removes.
    Removal,
    Unsuspension,
}

/// One value before and after. Never a password.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub field: String,
    pub old: String,
    pub new: String,
}

/// A row of `plan.csv` or `results.csv`, with what the report shows besides.
#[derive(Clone, Debug)]
pub struct ResultRow {
    /// `None` for a change that no row asked for; `file` is then empty and `line` is `None`.
    pub row: Option<RowId>,
    pub file: Arc<str>,
    pub line: Option<u32>,
    pub kind: Kind,
    pub key: String,
    pub status: Status,
    /// The whole account of the row in words: changes, notes, faults and remedies.
    pub detail: String,
    /// The changes that `detail` tells of, value by value.
    pub differences: Vec<Difference>,
    pub attention: Option<Attention>,
    /// The user's org unit, for a users row that changes something.
    pub org_unit: Option<String>,
    /// The groups whose members the row changes.
    pub groups: Vec<String>,
}

/// Rows by status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Totals {
    pub created: usize,
    pub updated: usize,
    pub deleted: usize,
    pub unchanged: usize,
    pub failed: usize,
    pub skipped: usize,
    pub pending: usize,
}

impl Totals {
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a ResultRow>) -> Self {
        let mut totals = Self::default();
        rows.into_iter().for_each(|row| totals.add(row.status));
        totals
    }

    pub fn add(&mut self, status: Status) {
        *match status {
            Status::Created => &mut self.created,
            Status::Updated => &mut self.updated,
            Status::Deleted => &mut self.deleted,
            Status::Unchanged => &mut self.unchanged,
            Status::Failed => &mut self.failed,
            Status::Skipped => &mut self.skipped,
            Status::Pending => &mut self.pending,
        } += 1;
    }

    /// Each status with its count.
    pub fn counts(&self) -> impl Iterator<Item = (Status, usize)> {
        let Self {
            created,
            updated,
            deleted,
            unchanged,
            failed,
            skipped,
            pending,
        } = *self;
        Status::ALL.into_iter().zip([
            created, updated, deleted, unchanged, failed, skipped, pending,
        ])
    }
}

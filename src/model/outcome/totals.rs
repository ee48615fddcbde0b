//! How many rows ended each way.

use serde::Serialize;

use super::{row::ResultRow, status::Status};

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
        for row in rows {
            totals.add(row.status());
        }
        totals
    }

    pub fn add(&mut self, status: Status) {
        match status {
            Status::Created => self.created += 1,
            Status::Updated => self.updated += 1,
            Status::Deleted => self.deleted += 1,
            Status::Unchanged => self.unchanged += 1,
            Status::Failed => self.failed += 1,
            Status::Skipped => self.skipped += 1,
            Status::Pending => self.pending += 1,
        }
    }

    pub fn count(&self, status: Status) -> usize {
        match status {
            Status::Created => self.created,
            Status::Updated => self.updated,
            Status::Deleted => self.deleted,
            Status::Unchanged => self.unchanged,
            Status::Failed => self.failed,
            Status::Skipped => self.skipped,
            Status::Pending => self.pending,
        }
    }

    /// Each status with its count.
    pub fn counts(&self) -> impl Iterator<Item = (Status, usize)> + use<> {
        Status::ALL
            .map(|status| (status, self.count(status)))
            .into_iter()
    }
}

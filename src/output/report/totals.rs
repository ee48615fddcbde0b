//! The table of totals: a line for each kind and a column for each status.

use super::labels::{self, Stage};
use crate::model::{Kind, Status, Totals};

pub struct TotalsTable {
    pub headings: Vec<&'static str>,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// `None` for the sum of all kinds.
    pub kind: Option<&'static str>,
    pub label: &'static str,
    pub counts: Vec<(Status, usize)>,
}

impl TotalsTable {
    pub fn new(totals: &Totals, by_kind: &[(Kind, Totals)], stage: Stage) -> Self {
        let mut columns = Vec::from(Status::ALL);
        columns.retain(|status| is_always_shown(*status) || totals.count(*status) > 0);

        let mut lines = Vec::new();
        for (kind, totals) in by_kind {
            lines.push(Line {
                kind: Some(kind.singular()),
                label: labels::kind(*kind).many,
                counts: counts(totals, &columns),
            });
        }
        // The sum of one line would only repeat it.
        if lines.len() != 1 {
            lines.push(Line {
                kind: None,
                label: "In all",
                counts: counts(totals, &columns),
            });
        }
        let headings = columns.iter().map(|status| labels::status(*status, stage));
        Self {
            headings: headings.collect(),
            lines,
        }
    }
}

fn is_always_shown(status: Status) -> bool {
    match status {
        Status::Created
        | Status::Updated
        | Status::Deleted
        | Status::Unchanged
        | Status::Failed => true,
        Status::Skipped | Status::Pending => false,
    }
}

fn counts(totals: &Totals, columns: &[Status]) -> Vec<(Status, usize)> {
    columns
        .iter()
        .map(|status| (*status, totals.count(*status)))
        .collect()
}

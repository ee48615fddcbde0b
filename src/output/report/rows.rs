//! The list of rows: the first ones as HTML, and all of them as data for `report.js` to search and page.

use super::{
    data::ScriptData,
    labels::{self, Stage},
    row::ListedRow,
};
use crate::{
    model::{Attention, Kind, ResultRow, Status, Totals},
    output::listing::Reach,
};

/// How many rows of each rank can be read without JavaScript.
const MOST_AS_HTML: usize = 50;
/// A whole backup can have half a million rows that need no change, and nobody reads those.
const MOST_UNCHANGED: usize = 60_000;

pub struct RowList<'a> {
    pub as_html: Vec<ListedRow<'a>>,
    pub data: ScriptData<'a>,
    /// `None` if every row is listed.
    pub cut: Option<Cut>,
    pub filters: [Filter; 4],
    pub csv_file: &'static str,
}

/// How many of the rows that have neither a change nor a note are listed.
pub struct Cut {
    pub listed: usize,
    pub all: usize,
}

/// A drop-down list above the rows.
pub struct Filter {
    pub id: &'static str,
    pub label: &'static str,
    /// Each option's value and label.
    pub options: Vec<(&'static str, &'static str)>,
}

/// Rows are listed by rank, and within it in input order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Marked(Attention, Reach),
    NotDone(Status),
    Changed,
    Unchanged,
}

impl Rank {
    fn of(row: &ResultRow) -> Self {
        if let Some(weightiest) = row.outcome.attention.first() {
            return Self::Marked(*weightiest, Reach::of(row));
        }
        match row.status() {
            Status::Failed | Status::Skipped | Status::Pending => Self::NotDone(row.status()),
            Status::Created | Status::Updated | Status::Deleted => Self::Changed,
            Status::Unchanged => Self::Unchanged,
        }
    }
}

impl<'a> RowList<'a> {
    pub fn new(
        rows: &'a [ResultRow],
        totals: &Totals,
        by_kind: &[(Kind, Totals)],
        stage: Stage,
    ) -> Self {
        let mut ranked = Vec::new();
        let mut uneventful = 0;
        for row in rows {
            if row.status() == Status::Unchanged && row.outcome.notes.is_empty() {
                uneventful += 1;
                if uneventful > MOST_UNCHANGED {
                    continue;
                }
            }
            ranked.push((Rank::of(row), row));
        }
        ranked.sort_by_key(|(rank, _)| *rank);

        let mut as_html = Vec::new();
        for same_rank in ranked.chunk_by(|(a, _), (b, _)| a == b) {
            for (_, row) in same_rank.iter().take(MOST_AS_HTML) {
                as_html.push(ListedRow::new(row, stage));
            }
        }
        let listed: Vec<&ResultRow> = ranked.into_iter().map(|(_, row)| row).collect();
        Self {
            as_html,
            cut: (uneventful > MOST_UNCHANGED).then_some(Cut {
                listed: MOST_UNCHANGED,
                all: uneventful,
            }),
            filters: [
                outcome_filter(&listed, totals, stage),
                kind_filter(by_kind),
                // The script fills these two.
                Filter::empty("unit", "Org unit"),
                Filter::empty("group", "Group"),
            ],
            csv_file: stage.csv_file(),
            data: ScriptData {
                rows: listed,
                stage,
            },
        }
    }
}

impl Filter {
    fn empty(id: &'static str, label: &'static str) -> Self {
        Self {
            id,
            label,
            options: Vec::new(),
        }
    }
}

fn outcome_filter(rows: &[&ResultRow], totals: &Totals, stage: Stage) -> Filter {
    let mut filter = Filter::empty("show", "Outcome");
    for attention in Attention::ALL {
        if rows.iter().any(|row| row.needs(attention)) {
            let mark = labels::mark(attention);
            filter.options.push((mark.name, mark.many));
        }
    }
    if totals.failed + totals.skipped > 0 {
        filter
            .options
            .push((labels::PROBLEM.name, labels::PROBLEM.many));
    }
    for (status, count) in totals.counts() {
        if count > 0 {
            filter
                .options
                .push((status.name(), labels::status(status, stage)));
        }
    }
    filter
}

fn kind_filter(by_kind: &[(Kind, Totals)]) -> Filter {
    let mut filter = Filter::empty("kind", "Type");
    for (kind, _) in by_kind {
        filter
            .options
            .push((kind.singular(), labels::kind(*kind).many));
    }
    filter
}

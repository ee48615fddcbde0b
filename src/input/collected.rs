//! All that was read, and what is kept of each sheet to describe it and to write its failed rows.

use std::{io, ops::Range};

use super::{
    columns::{
        reading::Reading,
        sheet::{Outline, Sheet},
    },
    rosters::sets::Gap,
    rows::{left_out, rehires, sheet_reader},
    write::{
        file_names::FileNames,
        originals::Originals,
        records::{RecordWriter, Usernames, kind_of},
    },
};
use crate::model::{Desired, GroupRecord, Kind, Manifest, Part, Record, Row, RowId, Source};

/// Tells Excel that a file is UTF-8.
const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Default)]
pub struct Input {
    pub desired: Desired,
    pub warnings: Vec<String>,
    /// Of the export folders read.
    pub manifests: Vec<Manifest>,
    /// SHA-256, in hex, of the tables' bytes in the order read.
    pub fingerprint: String,
    /// One for each source.
    sheets: Vec<KeptSheet>,
    is_delta: bool,
    /// Until [`Self::finish`].
    left_out: left_out::Reasons,
    gap: Option<Gap>,
}

struct KeptSheet {
    outline: Outline,
    rows: Range<RowId>,
    failed_rows: FailedRows,
}

/// What a sheet's failed rows are written from.
enum FailedRows {
    Originals(Originals),
    /// For a set's enrolments, whose own cells mean nothing without the other tables.
    Records {
        layout: &'static str,
    },
}

impl Input {
    /// Whether some of the input lists only changes, so that absence from it means nothing.
    pub fn is_delta(&self) -> bool {
        self.is_delta
    }

    /// The gravest sign that a school data set is not whole.
    pub fn gap(&self) -> Option<&Gap> {
        self.gap.as_ref()
    }

    /// Whether some of the input was written by `rollbook link`, and so lists only some people.
    pub fn holds_links(&self) -> bool {
        self.outlines().any(Outline::holds_links)
    }

    /// How each source was read.
    pub fn readings(&self) -> Vec<Reading> {
        self.sheets.iter().map(KeptSheet::reading).collect()
    }

    /// Writes the good rows in our own columns: a table for each kind, with a blank line between.
    pub fn print(&self, mut out: impl io::Write) -> io::Result<()> {
        let writer = RecordWriter {
            desired: &self.desired,
            usernames: Usernames::Shown,
        };
        let mut is_first = true;
        for kind in Kind::ALL {
            let mut rows: Vec<&Row> = Vec::new();
            for (id, row) in self.desired.rows.iter().enumerate() {
                let is_used = row.faults.is_empty() && !self.desired.left_out.has_person(id);
                if is_used && kind_of(&row.record) == Some(kind) {
                    rows.push(row);
                }
            }
            let has_source = self.outlines().any(|outline| outline.kind == kind);
            if rows.is_empty() && !has_source {
                continue;
            }
            if !is_first {
                writeln!(out)?;
            }
            is_first = false;
            writer.write(kind, &rows, &mut out)?;
        }
        Ok(())
    }

    /// The name and content of a CSV file for each source of these rows, to fix and import with the same flags.
    ///
    /// A set's enrolment is written with the `email` that its person's record has by now.
    pub fn failed_files(&self, rows: &[RowId]) -> Vec<(String, Vec<u8>)> {
        let mut ids = rows.to_vec();
        // A row that asked for nothing must not come back as one that does.
        ids.retain(|id| self.desired.rows.get(*id).is_some_and(asks_or_fails));
        ids.sort_unstable();
        ids.dedup();
        let mut files = Vec::new();
        let mut names = FileNames::default();
        for sheet in &self.sheets {
            let start = ids.partition_point(|id| *id < sheet.rows.start);
            let end = ids.partition_point(|id| *id < sheet.rows.end);
            if start == end {
                continue;
            }
            let mut content = Vec::from(BYTE_ORDER_MARK);
            // Writing to memory does not fail.
            let _ = sheet.write_rows(&ids[start..end], &self.desired, &mut content);
            files.push((names.take(&sheet.outline.origin.stem), content));
        }
        files
    }

    pub(super) fn outlines(&self) -> impl Iterator<Item = &Outline> {
        self.sheets.iter().map(|sheet| &sheet.outline)
    }

    pub(super) fn mark_as_delta(&mut self) {
        self.is_delta = true;
    }

    pub(super) fn note_gap(&mut self, gap: Gap) {
        if self
            .gap
            .as_ref()
            .is_none_or(|noted| noted.lacks < gap.lacks)
        {
            self.gap = Some(gap);
        }
    }

    /// Reads the sheet's rows, and returns their ids. Its table is dropped.
    pub(super) fn add_sheet(&mut self, sheet: Sheet) -> Range<RowId> {
        let first = self.desired.rows.len();
        let source = self.desired.sources.len();
        let ((), originals) = rayon::join(
            || sheet_reader::read(&sheet, source, &mut self.desired.rows),
            || Originals::of(&sheet),
        );
        let reasons = left_out::choose(&sheet, &mut self.desired.rows[first..], first);
        self.left_out.extend(reasons);
        let rows = first..self.desired.rows.len();
        self.keep(KeptSheet {
            failed_rows: FailedRows::Originals(originals),
            outline: sheet.outline,
            rows: rows.clone(),
        });
        rows
    }

    /// Adds rows that were made by joining a sheet to others.
    pub(super) fn add_joined(&mut self, outline: Outline, layout: &'static str, rows: Vec<Row>) {
        let first = self.desired.rows.len();
        self.desired.rows.reserve_exact(rows.len());
        self.desired.rows.extend(rows);
        self.keep(KeptSheet {
            outline,
            rows: first..self.desired.rows.len(),
            failed_rows: FailedRows::Records { layout },
        });
    }

    /// Makes every row of a licences file ask for nothing.
    pub(super) fn leave_out_licenses(&mut self) {
        for row in &mut self.desired.rows {
            if let Record::License(license) = &row.record {
                row.faults = Box::default();
                row.record = Record::Nothing {
                    key: license.key(),
                    reason: arcstr::literal!("left out: pass --licenses"),
                };
            }
        }
    }

    /// Settles what depends on the rows of all the files.
    pub(super) fn finish(&mut self) {
        rehires::prefer_current_rows(&mut self.desired);
        left_out::enter(&mut self.desired, std::mem::take(&mut self.left_out));
        for object in self
            .manifests
            .iter()
            .flat_map(|manifest| manifest.unread.iter())
        {
            let what = object.part.of(&object.address);
            self.warnings.push(format!(
                "the backup lacks {what}, which could not be read when it was made"
            ));
            if object.part == Part::Members {
                // It has no members rows, and that must not empty it.
                self.desired
                    .left_out
                    .records
                    .push(Record::Group(Box::new(GroupRecord {
                        email: Some(object.address.clone()),
                        ..GroupRecord::default()
                    })));
            }
        }
        let people = self.desired.rows_with(Row::user).count();
        if people > 0 && people == self.desired.left_out.people.len() {
            let warning = "--where, --skip or --create-ahead leaves out every person";
            self.warnings.push(warning.to_owned());
        }
    }

    fn keep(&mut self, sheet: KeptSheet) {
        let outline = &sheet.outline;
        self.desired.sources.push(Source {
            name: outline.origin.name.clone(),
            kind: outline.kind,
            backup: outline.is_backup(),
            ends_abruptly: outline.origin.ends_abruptly,
        });
        self.sheets.push(sheet);
    }
}

fn asks_or_fails(row: &Row) -> bool {
    kind_of(&row.record).is_some() || !row.faults.is_empty()
}

impl KeptSheet {
    fn reading(&self) -> Reading {
        let reading = Reading::new(&self.outline, self.rows.len());
        match self.failed_rows {
            FailedRows::Originals(_) => reading,
            FailedRows::Records { layout } => Reading {
                layout: Some(layout),
                columns: Vec::new(),
                ..reading
            },
        }
    }

    /// `ids` are of this sheet's rows, in order.
    fn write_rows(&self, ids: &[RowId], desired: &Desired, out: &mut Vec<u8>) -> io::Result<()> {
        match &self.failed_rows {
            FailedRows::Originals(originals) => {
                let indexes: Vec<usize> = ids.iter().map(|id| id - self.rows.start).collect();
                originals.write(&self.outline, &indexes, out)
            }
            FailedRows::Records { .. } => {
                let rows: Vec<&Row> = ids.iter().map(|id| &desired.rows[*id]).collect();
                let writer = RecordWriter {
                    desired,
                    usernames: Usernames::Withheld,
                };
                writer.write(self.outline.kind, &rows, out)
            }
        }
    }
}

//! Rows of cells as the file had them, held in one string.

use anyhow::Result;

use crate::input::{cells::is_padding, limits};

/// Where a row's cells are in its table.
#[derive(Clone, Copy)]
struct Span {
    /// An index into `cell_ends`.
    first_cell: u32,
    /// The number of cells up to the last filled one.
    stored: u16,
    width: u16,
    line: u32,
    has_stray_quote: bool,
}

/// The row that is being added.
#[derive(Default)]
struct OpenRow {
    /// Its cells so far, stored or not.
    width: usize,
    has_stray_quote: bool,
}

/// Blank rows are not kept, nor the empty cells that end a row.
#[derive(Default)]
pub struct Table {
    text: String,
    /// Where each stored cell ends in `text`.
    cell_ends: Vec<u32>,
    rows: Vec<Span>,
    open_row: OpenRow,
}

#[derive(Clone, Copy)]
pub struct TableRow<'a> {
    table: &'a Table,
    span: Span,
}

impl Table {
    /// With room for the rows and cells of this text, so that growing seldom copies them.
    pub fn with_room_for(text: &str) -> Self {
        let lines = text.bytes().filter(|byte| *byte == b'\n').count() + 1;
        Self {
            text: String::with_capacity(text.len()),
            cell_ends: Vec::with_capacity(text.len() / 4),
            rows: Vec::with_capacity(lines.min(limits::ROWS)),
            open_row: OpenRow::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn row(&self, index: usize) -> TableRow<'_> {
        TableRow {
            table: self,
            span: self.rows[index],
        }
    }

    pub fn rows_from(&self, first: usize) -> impl Iterator<Item = TableRow<'_>> + Clone {
        (first..self.len()).map(|index| self.row(index))
    }

    /// The column that the next cell will be in.
    pub fn next_column(&self) -> usize {
        self.open_row.width
    }

    pub fn push_cell(&mut self, cell: &str, line: u32) -> Result<()> {
        self.put_cell(self.next_column(), cell, line)
    }

    /// Skips to `column`, which is not before [`Self::next_column`].
    pub fn put_cell(&mut self, column: usize, cell: &str, line: u32) -> Result<()> {
        self.open_row.width = column + 1;
        if cell.is_empty() {
            return Ok(());
        }
        limits::check_cell(column, cell.len(), line)?;
        // The cells that were skipped end where this one starts.
        let start = self.text.len() as u32;
        self.cell_ends.resize(self.open_row_start() + column, start);
        self.text.push_str(cell);
        let end = u32::try_from(self.text.len()).map_err(|_| limits::file_too_large())?;
        self.cell_ends.push(end);
        Ok(())
    }

    /// Notes that a quote in the open row has no partner.
    pub fn mark_stray_quote(&mut self) {
        self.open_row.has_stray_quote = true;
    }

    pub fn end_row(&mut self, line: u32) -> Result<()> {
        let row = std::mem::take(&mut self.open_row);
        let first_cell = self.open_row_start();
        let start = self.cell_start(first_cell);
        if self.text[start..].chars().all(is_padding) {
            self.text.truncate(start);
            self.cell_ends.truncate(first_cell);
            return Ok(());
        }
        if self.rows.len() >= limits::ROWS + limits::HEADER_SEARCH {
            return Err(limits::too_many_rows());
        }
        self.rows.push(Span {
            first_cell: first_cell as u32,
            stored: (self.cell_ends.len() - first_cell) as u16,
            width: row.width.min(limits::COLUMNS + 1) as u16,
            line,
            has_stray_quote: row.has_stray_quote,
        });
        Ok(())
    }

    pub fn push_row(
        &mut self,
        cells: impl IntoIterator<Item = impl AsRef<str>>,
        line: u32,
    ) -> Result<()> {
        for cell in cells {
            self.push_cell(cell.as_ref(), line)?;
        }
        self.end_row(line)
    }

    /// The index in `cell_ends` of the open row's first cell.
    fn open_row_start(&self) -> usize {
        match self.rows.last() {
            Some(last) => last.first_cell as usize + usize::from(last.stored),
            None => 0,
        }
    }

    fn cell_start(&self, cell: usize) -> usize {
        match cell.checked_sub(1) {
            Some(before) => self.cell_ends[before] as usize,
            None => 0,
        }
    }
}

impl<'a> TableRow<'a> {
    pub fn line(self) -> u32 {
        self.span.line
    }

    /// How many cells were written, empty ones included.
    pub fn width(self) -> usize {
        self.span.width.into()
    }

    /// A quote in this row has no partner, so its cells may be split wrongly.
    pub fn has_stray_quote(self) -> bool {
        self.span.has_stray_quote
    }

    /// Empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.span.stored.into() {
            return "";
        }
        let cell = self.span.first_cell as usize + column;
        &self.table.text[self.table.cell_start(cell)..self.table.cell_ends[cell] as usize]
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width()).map(move |column| self.cell(column))
    }
}

//! Rows of cells as the file had them, held in one string.

use anyhow::{Result, ensure};

use crate::input::limits;

#[derive(Clone, Copy)]
struct Span {
    first_cell: u32,
    stored: u16,
    width: u16,
    line: u32,
    bad_quote: bool,
}

/// Blank rows are not kept, nor the empty cells that end a row.
#[derive(Default)]
pub struct Table {
    text: String,
    cell_ends: Vec<u32>,
    rows: Vec<Span>,
    /// Cells pushed since the last row ended, stored or not.
    open_width: usize,
}

#[derive(Clone, Copy)]
pub struct TableRow<'a> {
    table: &'a Table,
    span: Span,
}

impl Table {
    /// With room for the cells of this much text, so that growing never copies them.
    pub fn with_capacity(bytes: usize) -> Self {
        Self {
            text: String::with_capacity(bytes),
            cell_ends: Vec::with_capacity(bytes / 4),
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The bytes that the same cells would take as CSV.
    pub fn size(&self) -> usize {
        self.text.len() + self.cell_ends.len()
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

    fn open_row_start(&self) -> usize {
        self.rows.last().map_or(0, |span| {
            span.first_cell as usize + usize::from(span.stored)
        })
    }

    /// The column that the next cell will be in.
    pub fn next_column(&self) -> usize {
        self.open_width
    }

    pub fn push_cell(&mut self, cell: &str, line: u32) -> Result<()> {
        self.put_cell(self.open_width, cell, line)
    }

    /// Skips to `column`, which is not before [`Self::next_column`].
    pub fn put_cell(&mut self, column: usize, cell: &str, line: u32) -> Result<()> {
        self.open_width = column + 1;
        if cell.is_empty() {
            return Ok(());
        }
        ensure!(
            column < limits::COLUMNS,
            "line {line} has more than the limit of 1,000 columns; remove those not needed"
        );
        ensure!(
            cell.len() <= limits::CELL_BYTES,
            "line {line} has a cell larger than the limit of 1 MB; look there for a quote that is not closed"
        );
        self.cell_ends
            .resize(self.open_row_start() + column, self.text.len() as u32);
        self.text.push_str(cell);
        self.cell_ends
            .push(u32::try_from(self.text.len()).map_err(|_| limits::file_too_large())?);
        Ok(())
    }

    pub fn end_row(&mut self, line: u32, bad_quote: bool) -> Result<()> {
        let first = self.open_row_start();
        let width = std::mem::take(&mut self.open_width).min(limits::COLUMNS + 1);
        let start = self.cell_start(first);
        if self.text[start..]
            .chars()
            .all(crate::input::cells::is_padding)
        {
            self.text.truncate(start);
            self.cell_ends.truncate(first);
            return Ok(());
        }
        if self.rows.len() >= limits::ROWS + limits::HEADER_SEARCH {
            return Err(limits::too_many_rows());
        }
        let stored = (self.cell_ends.len() - first) as u16;
        self.rows.push(Span {
            first_cell: first as u32,
            stored,
            width: width as u16,
            line,
            bad_quote,
        });
        Ok(())
    }

    pub fn push_row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = &'a str>,
        line: u32,
    ) -> Result<()> {
        cells
            .into_iter()
            .try_for_each(|cell| self.push_cell(cell, line))?;
        self.end_row(line, false)
    }

    fn cell_start(&self, cell: usize) -> usize {
        cell.checked_sub(1)
            .map_or(0, |before| self.cell_ends[before] as usize)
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
    pub fn has_bad_quote(self) -> bool {
        self.span.bad_quote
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

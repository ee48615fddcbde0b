//! How large an input may be.

use anyhow::{Error, Result, anyhow, ensure};

pub const MB: usize = 1024 * 1024;
/// Also of the text in a workbook's cells, once its repeats and shared strings are written out.
pub const FILE_BYTES: usize = 512 * MB;
/// Of a workbook or a zip. A sheet's XML is several times the size of its text.
pub const UNPACKED_BYTES: usize = 1024 * MB;
pub const ROWS: usize = 2_000_000;
pub const COLUMNS: usize = 1_000;
pub const CELL_BYTES: usize = MB;
/// Of all the sheets read from one workbook, counting the blank cells to the left of a filled one.
pub const WORKBOOK_CELLS: usize = 20_000_000;
/// Of the rows that a workbook gives only as "the row above, again", which cost the file nothing.
pub const REPEATED_ROWS: usize = 100_000;
pub const REPEATED_BYTES: usize = 8 * MB;
/// How many rows are searched for the header.
pub const HEADER_SEARCH: usize = 50;

/// Refuses a filled cell that is too far to the right, or too long.
pub fn check_cell(column: usize, bytes: usize, line: u32) -> Result<()> {
    ensure!(
        column < COLUMNS,
        "line {line} has more than the limit of 1,000 columns; remove those not needed"
    );
    ensure!(
        bytes <= CELL_BYTES,
        "line {line} has a cell larger than the limit of 1 MB; \
         look there for a quote that is not closed"
    );
    Ok(())
}

pub fn file_too_large() -> Error {
    anyhow!(
        "it is larger than the limit of {} MB; split it into several files",
        FILE_BYTES / MB
    )
}

pub fn unpacks_too_large() -> Error {
    anyhow!(
        "it unpacks to more than the limit of {} MB; save the part you need as CSV",
        UNPACKED_BYTES / MB
    )
}

pub fn too_many_rows() -> Error {
    anyhow!("it has more than the limit of 2,000,000 rows; split it into several files")
}

pub fn too_many_cells() -> Error {
    anyhow!(
        "the workbook has more than the limit of 20,000,000 cells, counting repeated ones and \
         the blanks between; save the part you need as CSV"
    )
}

pub fn too_many_repeats(line: u32) -> Error {
    anyhow!(
        "line {line} is repeated beyond the limit of 100,000 rows or {} MB; \
         remove the duplicate rows",
        REPEATED_BYTES / MB
    )
}

pub fn too_much_text() -> Error {
    anyhow!(
        "the workbook's cells hold more than the limit of {} MB of text; \
         save the part you need as CSV",
        FILE_BYTES / MB
    )
}

//! A file to its tables and their headers.
//!
//! This joins `formats` to `columns`, as the right separator and the sheets worth reading are those
//! that have a header we know.

mod loaded;
mod text;
mod worksheets;

use anyhow::Result;

pub use self::loaded::{Contents, Loaded};
use super::{formats::workbook::Format, options::Options, rosters::files::File};

pub fn tables(file: File, options: &Options, warnings: &mut Vec<String>) -> Result<Vec<Loaded>> {
    if let Some(spreadsheet) = &file.spreadsheet {
        return worksheets::load_google_sheet(&file, spreadsheet, options, warnings);
    }
    match Format::of(&file.bytes) {
        Some(format) => worksheets::load(&file, format, options, warnings),
        None => Ok(Vec::from_iter(text::load(file, options, warnings)?)),
    }
}

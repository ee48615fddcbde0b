//! The sheets of an Excel or OpenDocument workbook as tables of text.
//!
//! A small workbook can stand for a huge table: it can repeat a row, use one shared string in many
//! cells, or leave wide gaps. So every cell is charged to a `Budget` on its way into a table.

mod budget;
mod excel;
mod format;
mod grid;
mod merges;
mod ods;
mod read;
mod values;
mod worksheet;
mod xls_size;

pub use self::{format::Format, read::read, worksheet::Worksheet};

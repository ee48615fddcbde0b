//! Bytes to tables.

pub mod delimited;
pub mod encoding;
pub mod table;
pub mod workbook;

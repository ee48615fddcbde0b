//! Bytes to tables. Nothing here knows what a column means.

pub mod archive;
mod code_page;
pub mod console_json;
pub mod decode;
pub mod delimited;
pub mod encoding;
pub mod packed;
pub mod table;
pub mod workbook;

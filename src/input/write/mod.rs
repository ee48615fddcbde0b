//! Rows as CSV again: records in our own columns, and failed rows in their original ones.

pub mod file_names;
pub mod originals;
pub mod records;

//! Rows as CSV again.

pub mod records;

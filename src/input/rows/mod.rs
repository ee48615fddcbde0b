//! Rows to records.

pub mod dates;
pub mod fill;
pub mod reader;
pub mod rehires;
pub mod row_cells;
pub mod shape;
pub mod user;

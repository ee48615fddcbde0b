//! Tables to meanings.

pub mod claims;
pub mod header;
pub mod layout;
pub mod sheet;

//! Holds what Rollbook did, and what it said, against the server's own account of the domain.

pub mod accounts;
pub mod results;
pub mod undo;

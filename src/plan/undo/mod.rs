//! The reverse of a run, as records for the planner. Whatever someone changed since is left alone.
//!
//! `net_changes` folds the journal into one change for each thing. A file for each kind then
//! compares that with the domain, and decides whether to take it back. Which rows there are, and
//! their order, depend on the journal alone, so that an interrupted undo finds the same rows again.
#![deny(clippy::wildcard_enum_match_arm)]

mod aliases;
mod decision;
mod groups;
mod licenses;
mod losses;
mod members;
mod net_changes;
mod org_units;
mod read_set;
mod reversal;
mod schemas;
mod state;
mod users;

pub use net_changes::NetChanges;
pub use read_set::read_set;
pub use reversal::reverse;

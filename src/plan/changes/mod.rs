//! What the rows ask for, as steps: a file for each kind of thing.

pub mod aliases;
pub mod groups;
pub mod licenses;
pub mod members;
pub mod membership_steps;
pub mod org_units;
pub mod outsiders;
mod renamed_groups;
pub mod schemas;
pub mod users;
pub mod verdicts;
pub mod welcome;

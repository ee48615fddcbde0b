//! Changes and results in words, for the terminal, the CSV files and the report alike.
#![deny(clippy::wildcard_enum_match_arm)]

mod changes;
mod details;
mod differences;

#[cfg(test)]
pub use self::changes::describe;
pub use self::{
    changes::names_key,
    details::{detail, detail_beside_values},
    differences::{Difference, Property, differences},
};

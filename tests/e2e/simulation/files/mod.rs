//! Random files for a domain. Each row knows what it should bring about.
//!
//! `tables` is the result. An `Author` builds it, and a file for each kind of row adds its methods.

mod aliases;
mod author;
mod bad_rows;
mod effects;
mod groups;
mod members;
mod newcomers;
mod org_units;
mod schemas;
mod tables;
mod users;

use serde_json::Value;

use self::author::Author;
pub use self::{
    effects::Effects,
    tables::{Expect, Files, InputRow},
};
use super::dice::Dice;
use crate::harness::World;

/// Files for the domain whose state is `start`. Each stage may use what the earlier ones leave.
pub fn invent(world: &World, start: &Value, dice: &mut Dice) -> Files {
    let mut author = Author::new(world, start, dice);
    if author.is_directory {
        author.org_units();
        author.schemas();
    }
    author.existing_users();
    author.new_users();
    author.suspend_missing();
    author.joiners();
    author.namesakes();
    author.groups();
    author.aliases();
    author.members();
    author.bad_rows();
    author.files
}

//! What the stages that invent rows pass on to each other.

use serde_json::Value;

use super::tables::Files;
use crate::{
    harness::World,
    simulation::{dice::Dice, domain::is_directory},
};

/// The addresses of a user, group or outsider before and after the import.
#[derive(Clone)]
pub struct Addresses {
    pub old: String,
    pub new: String,
}

impl Addresses {
    pub fn unchanged(email: &str) -> Self {
        Self {
            old: email.into(),
            new: email.into(),
        }
    }
}

/// An alias that a user who stays would have after the import, if no row moved or deleted it.
pub struct HeldAlias {
    pub alias: String,
    /// The user's address before the import.
    pub holder: String,
}

pub struct Author<'a> {
    pub files: Files,
    pub is_directory: bool,
    /// The domain before the import.
    pub start: &'a Value,
    pub dice: &'a mut Dice,
    /// The org units that a good users row may name.
    pub units: Vec<String>,
    /// The custom columns that a users row may have, each with a cell that suits it.
    pub custom_cells: Vec<(&'static str, &'static str)>,
    /// Cells that make a users row fail, because another row deletes what they refer to.
    pub doomed_cells: Vec<(&'static str, &'static str)>,
    /// The users who are there after the import, other than joiners and namesakes.
    pub people: Vec<Addresses>,
    /// The groups that are there after the import.
    pub groups: Vec<String>,
    /// Aliases that no row has used yet.
    pub spare_aliases: Vec<HeldAlias>,
}

impl<'a> Author<'a> {
    pub fn new(world: &World, start: &'a Value, dice: &'a mut Dice) -> Self {
        Self {
            files: Files::default(),
            is_directory: is_directory(world),
            start,
            dice,
            units: Vec::new(),
            custom_cells: Vec::new(),
            doomed_cells: Vec::new(),
            people: Vec::new(),
            groups: Vec::new(),
            spare_aliases: Vec::new(),
        }
    }
}

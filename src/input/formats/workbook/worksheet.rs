//! What the readers of all formats have in common.

use std::fmt::Display;

use anyhow::{Error, anyhow};

use crate::{input::formats::table::Table, model::words::is_same_name};

pub struct Worksheet {
    pub name: String,
    /// `None` if it was not wanted.
    pub table: Option<Table>,
}

/// The sheets that `--sheet` names or, if it names none, the visible ones.
#[derive(Clone, Copy)]
pub struct Wanted<'a>(pub &'a [String]);

impl Wanted<'_> {
    pub fn includes(self, sheet: &str, is_visible: bool) -> bool {
        match self.0 {
            [] => is_visible,
            names => names.iter().any(|name| is_same_name(sheet, name)),
        }
    }
}

pub fn cannot_open(cause: impl Display) -> Error {
    anyhow!("it cannot be opened as a workbook ({cause}); remove any password, or save it as CSV")
}

//! The flags that say how to read the input.

pub mod filter;
mod fingerprint;
mod legacy;
pub mod lookup;
pub mod name_order;
pub mod placeholder;
pub mod rules;
pub mod style;
pub mod template;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::{name_order::NameOrder, rules::Rules, style::Umlauts, template::Template};
use super::{formats::encoding::Encoding, target::Target};
use crate::model::{Kind, Spreadsheet, Standing};

/// How to read what a file does not settle by itself.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub kind: Option<Kind>,
    pub encoding: Option<Encoding>,
    pub delimiter: Option<u8>,
    pub sheet: Vec<String>,
    /// Their column, and our field.
    pub map: Vec<(String, Target)>,
    pub ignore: Vec<String>,
    pub username: Option<Template>,
    pub set: Vec<(Target, Template)>,
    pub umlauts: bool,
    /// The user's own status words.
    pub status: Vec<(String, Standing)>,
    /// The first row is data, and columns go by their numbers.
    pub no_header: bool,
    pub name_order: Option<NameOrder>,
    /// The account's domains, as far as the command names them. They tell our addresses from private ones.
    pub domains: Vec<String>,
    pub rules: Rules,
    /// Licence columns and files are read.
    pub licenses: bool,
    /// The Google Sheets that paths name. Reading takes no network, so they are fetched first.
    pub spreadsheets: Arc<[Spreadsheet]>,
}

impl Options {
    /// The templates of `--username` and `--set`.
    pub(super) fn templates(&self) -> impl Iterator<Item = &Template> {
        let set = self.set.iter().map(|(_, template)| template);
        self.username.iter().chain(set)
    }

    /// Whether `--set` gives this field.
    pub(super) fn sets(&self, wanted: &Target) -> bool {
        self.set.iter().any(|(target, _)| target == wanted)
    }

    pub(super) fn umlaut_spelling(&self) -> Umlauts {
        if self.umlauts {
            Umlauts::SpelledOut
        } else {
            Umlauts::Dropped
        }
    }
}

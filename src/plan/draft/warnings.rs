//! What a draft says about the plan as a whole.

use std::collections::BTreeSet;

use crate::model::{Existing, Field};

#[derive(Default)]
pub struct Warnings {
    given: Vec<String>,
    /// The fields that rows fill and the back end cannot store. They share one warning.
    unstored: BTreeSet<Field>,
}

impl Warnings {
    /// A warning that has been given already is not repeated.
    pub fn add(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.given.contains(&warning) {
            self.given.push(warning);
        }
    }

    pub(super) fn add_unstored(&mut self, fields: Vec<Field>) {
        self.unstored.extend(fields);
    }

    pub(super) fn finish(mut self, existing: &Existing) -> Vec<String> {
        if self.unstored.is_empty() {
            return self.given;
        }
        let names: Vec<_> = self.unstored.iter().map(Field::name).collect();
        let names = names.join(", ");
        let warning = match &existing.settings_unavailable {
            Some(reason) if self.unstored.iter().any(Field::is_setting) => {
                format!("not stored: {names}; group settings are not available: {reason}")
            }
            _ => format!(
                "not stored, since {} has no such field: {names}",
                existing.abilities.api
            ),
        };
        self.given.push(warning);
        self.given
    }
}

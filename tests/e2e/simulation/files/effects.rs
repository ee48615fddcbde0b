//! What the files as a whole should do to the domain's accounts.

use std::collections::{BTreeMap, BTreeSet};

use crate::simulation::state::CustomField;

/// Accounts are named by their address before the import, unless a field says otherwise.
#[derive(Default)]
pub struct Effects {
    pub deleted_users: Vec<String>,
    /// The new address of each account that is renamed.
    pub renames: BTreeMap<String, String>,
    /// The accounts that must get a generated password, by their final address.
    pub given_passwords: BTreeSet<String>,
    /// The accounts that some good users row is about.
    pub accounts_with_rows: BTreeSet<String>,
    /// Hand-made accounts that a failed row points at, and that must not count as absent.
    pub disputed: BTreeSet<String>,
    /// The ids that accounts get from their own people's rows.
    pub given_ids: BTreeMap<String, String>,
    /// How many rows are about people who have no account.
    pub newcomers: usize,
    /// The custom fields that each account's row sets or clears.
    pub custom_cells: BTreeSet<(String, CustomField)>,
    /// The custom fields that are dropped or deleted, and with them everyone's values.
    pub erased_fields: Vec<CustomField>,
}

impl Effects {
    pub fn final_address<'a>(&'a self, email: &'a str) -> &'a str {
        self.renames.get(email).map_or(email, String::as_str)
    }

    /// Whether the account's row sets or clears `field`.
    pub fn has_cell(&self, email: &str, field: &CustomField) -> bool {
        self.custom_cells.contains(&(email.into(), field.clone()))
    }
}

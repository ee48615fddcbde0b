//! Changes to the licences that a user holds.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Account, Effect, Facts, Guard, Lane, Repeat, Risk};
use crate::model::{Kind, Sku};

/// The API knows a user by primary address alone, so `user` has the address after any rename.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum LicenseChange {
    #[serde(rename = "assign_license")]
    Assign { user: Account, sku: Sku },
    /// To another edition of the same product, without a moment in which the user has neither.
    #[serde(rename = "switch_license")]
    Switch { user: Account, from: Sku, sku: Sku },
    #[serde(rename = "remove_license")]
    Remove { user: Account, sku: Sku },
}

impl LicenseChange {
    pub fn user(&self) -> &Account {
        match self {
            Self::Assign { user, .. } | Self::Switch { user, .. } | Self::Remove { user, .. } => {
                user
            }
        }
    }

    /// The SKU that a row names in order to ask for the change.
    pub fn sku(&self) -> &Sku {
        match self {
            Self::Assign { sku, .. } | Self::Switch { sku, .. } | Self::Remove { sku, .. } => sku,
        }
    }

    /// The SKU of which the change frees a seat.
    pub fn before(&self) -> Option<&Sku> {
        match self {
            Self::Assign { .. } => None,
            Self::Switch { from, .. } => Some(from),
            Self::Remove { sku, .. } => Some(sku),
        }
    }

    /// The SKU of which the change takes a seat.
    pub fn after(&self) -> Option<&Sku> {
        match self {
            Self::Assign { sku, .. } | Self::Switch { sku, .. } => Some(sku),
            Self::Remove { .. } => None,
        }
    }
}

impl Facts for LicenseChange {
    fn kind(&self) -> Kind {
        Kind::Licenses
    }

    fn target(&self) -> &str {
        self.user().email.as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        format!("{} {}", self.target(), self.sku().cell()).into()
    }

    fn lane(&self) -> Lane<'_> {
        self.user().lane()
    }

    fn effect(&self) -> Effect<'_> {
        match self {
            Self::Assign { .. } => Effect::Creates,
            Self::Switch { .. } => Effect::Updates,
            Self::Remove { .. } => Effect::Deletes,
        }
    }

    fn risk(&self) -> Risk<'_> {
        match self {
            Self::Assign { .. } | Self::Switch { .. } => Risk::NONE,
            Self::Remove { sku, .. } => Risk::removal(Guard::Licenses { sku }, Vec::new()),
        }
    }

    fn repeat(&self) -> Repeat {
        Repeat::Refused
    }
}

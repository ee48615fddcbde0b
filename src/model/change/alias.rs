//! Changes to the aliases of a user or group.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Account, Effect, Facts, Guard, Lane, Repeat, Risk};
use crate::model::{Address, Kind};

/// Whoever has an alias.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holder {
    User(Account),
    Group(Address),
}

impl Holder {
    pub fn email(&self) -> &Address {
        match self {
            Self::User(account) => &account.email,
            Self::Group(email) => email,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum AliasChange {
    #[serde(rename = "add_alias")]
    Add { alias: Address, holder: Holder },
    #[serde(rename = "remove_alias")]
    Remove { alias: Address, holder: Holder },
}

impl AliasChange {
    pub fn alias(&self) -> &Address {
        match self {
            Self::Add { alias, .. } | Self::Remove { alias, .. } => alias,
        }
    }

    pub fn holder(&self) -> &Holder {
        match self {
            Self::Add { holder, .. } | Self::Remove { holder, .. } => holder,
        }
    }
}

impl Facts for AliasChange {
    fn kind(&self) -> Kind {
        Kind::Aliases
    }

    fn target(&self) -> &str {
        self.holder().email().as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        self.alias().as_str().into()
    }

    fn lane(&self) -> Lane<'_> {
        match self.holder() {
            Holder::User(account) => account.lane(),
            Holder::Group(email) => Lane::Single(email.as_str()),
        }
    }

    fn effect(&self) -> Effect<'_> {
        match self {
            Self::Add { .. } => Effect::Creates,
            Self::Remove { .. } => Effect::Deletes,
        }
    }

    fn risk(&self) -> Risk<'_> {
        match self {
            Self::Add { .. } => Risk::NONE,
            Self::Remove { .. } => Risk::removal(Guard::Unlimited, Vec::new()),
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            Self::Add { .. } | Self::Remove { .. } => Repeat::Refused,
        }
    }
}

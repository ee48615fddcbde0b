//! Changes to custom schemas.

use std::{borrow::Cow, collections::BTreeMap};

use serde::{Deserialize, Serialize};

use super::{Access, Effect, Facts, Guard, Lane, Loss, Power, Repeat, Risk};
use crate::model::{Field, Kind, Schema};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum SchemaChange {
    /// Creates a schema (`before` is `None`), or redefines it.
    #[serde(rename = "put_schema")]
    Put {
        before: Option<Schema>,
        after: Schema,
        /// How many users have a value in each erased field. Empty if the users could not be read.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        users_with_values: BTreeMap<Field, usize>,
    },
    #[serde(rename = "delete_schema")]
    Delete {
        before: Schema,
        /// As in [`Self::Put`].
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        users_with_values: BTreeMap<Field, usize>,
    },
}

impl SchemaChange {
    /// The fields that the change takes out of the schema, and with them every user's value.
    pub fn erased_fields(&self) -> Vec<Field> {
        match self {
            Self::Put { before: None, .. } => Vec::new(),
            Self::Put {
                before: Some(before),
                after,
                ..
            } => before.columns_missing_from(after),
            Self::Delete { before, .. } => before.columns().collect(),
        }
    }
}

impl Facts for SchemaChange {
    fn kind(&self) -> Kind {
        Kind::Schemas
    }

    fn target(&self) -> &str {
        match self {
            Self::Put { after, .. } => &after.name,
            Self::Delete { before, .. } => &before.name,
        }
    }

    fn key(&self) -> Cow<'_, str> {
        self.target().into()
    }

    fn lane(&self) -> Lane<'_> {
        Lane::Single(self.target())
    }

    fn effect(&self) -> Effect<'_> {
        match self {
            Self::Put { before: None, .. } => Effect::Creates,
            Self::Put { .. } => Effect::Updates,
            Self::Delete { .. } => Effect::Deletes,
        }
    }

    fn risk(&self) -> Risk<'_> {
        let mut losses = Vec::new();
        if !self.erased_fields().is_empty() {
            losses.push(Loss::CustomValues);
        }
        match self {
            Self::Put { .. } => Risk {
                access: Access::Kept,
                power: Power::Unchanged,
                losses,
            },
            Self::Delete { .. } => Risk::removal(Guard::Unlimited, losses),
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            Self::Put { before: None, .. } | Self::Delete { .. } => Repeat::Refused,
            Self::Put { .. } => Repeat::Harmless,
        }
    }
}

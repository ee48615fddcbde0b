//! Changes to org units.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Effect, Facts, Guard, Lane, Repeat, Risk};
use crate::model::{Kind, OrgUnit};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum OrgUnitChange {
    #[serde(rename = "create_org_unit")]
    Create { unit: OrgUnit },
    #[serde(rename = "update_org_unit")]
    Update {
        before: OrgUnit,
        description: String,
    },
    #[serde(rename = "delete_org_unit")]
    Delete { before: OrgUnit },
}

impl Facts for OrgUnitChange {
    fn kind(&self) -> Kind {
        Kind::OrgUnits
    }

    fn target(&self) -> &str {
        match self {
            Self::Create { unit } => &unit.path,
            Self::Update { before, .. } | Self::Delete { before } => &before.path,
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
            Self::Create { .. } => Effect::Creates,
            Self::Update { .. } => Effect::Updates,
            Self::Delete { .. } => Effect::Deletes,
        }
    }

    fn risk(&self) -> Risk<'_> {
        match self {
            Self::Create { .. } | Self::Update { .. } => Risk::NONE,
            Self::Delete { .. } => Risk::removal(Guard::Unlimited, Vec::new()),
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            Self::Update { .. } => Repeat::Harmless,
            Self::Create { .. } | Self::Delete { .. } => Repeat::Refused,
        }
    }
}

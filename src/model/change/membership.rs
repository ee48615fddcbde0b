//! Changes to who is in a group.

use std::borrow::Cow;

use arcstr::ArcStr;
use serde::{Deserialize, Serialize};

use super::{Effect, Facts, Guard, Lane, Repeat, Risk};
use crate::model::{Address, Kind, Role};

/// Adds a member (`before` is `None`), removes one (`after` is `None`) or changes a role.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Membership {
    pub group: Address,
    pub member: Address,
    /// The id that the member is listed under, if the member is listed.
    pub id: Option<ArcStr>,
    pub before: Option<Role>,
    pub after: Option<Role>,
}

impl Facts for Membership {
    fn kind(&self) -> Kind {
        Kind::Members
    }

    fn target(&self) -> &str {
        self.group.as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        format!("{} {}", self.group, self.member).into()
    }

    fn lane(&self) -> Lane<'_> {
        Lane::Batched(self.target())
    }

    fn effect(&self) -> Effect<'_> {
        match (self.before, self.after) {
            (_, None) => Effect::Deletes,
            (None, Some(_)) => Effect::Creates,
            (Some(Role::Owner), Some(_)) => Effect::Demotes,
            (Some(Role::Member | Role::Manager | Role::OwnerOnly), Some(_)) => Effect::Updates,
        }
    }

    fn risk(&self) -> Risk<'_> {
        match self.after {
            Some(_) => Risk::NONE,
            None => Risk::removal(Guard::Members { group: &self.group }, Vec::new()),
        }
    }

    fn repeat(&self) -> Repeat {
        // Where owners have a list of their own, a change of role too adds or removes an entry.
        Repeat::Refused
    }
}

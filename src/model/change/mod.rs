//! One write to a domain, with the values that it replaces.
//!
//! Each kind of thing has a file here, which states the [`Facts`] of its changes. The journal stores
//! changes as JSON, so the serde names in this folder are a stored format.
#![deny(clippy::wildcard_enum_match_arm)]

mod alias;
mod facts;
mod group;
mod license;
mod membership;
mod org_unit;
mod revocation;
mod schema;
mod task;
#[cfg(test)]
mod tests;
mod user;

use std::{
    borrow::Cow,
    mem::{Discriminant, discriminant},
};

use serde::{Deserialize, Serialize};

pub use self::{
    alias::{AliasChange, Holder},
    facts::{Access, Effect, Facts, Guard, Lane, Loss, Power, Repeat, Risk},
    group::GroupChange,
    license::LicenseChange,
    membership::Membership,
    org_unit::OrgUnitChange,
    revocation::{Credential, Revocation},
    schema::SchemaChange,
    task::Task,
    user::{Account, UserChange},
};
use super::{Address, Field, Kind, Password, Values, Welcome};

/// Each change is exactly one call. In an update, `before` holds every value and `after` those that
/// change.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub enum Change {
    Membership(Membership),
    Revocation(Revocation),
    // Each of the following writes its own `do` tag.
    #[serde(untagged)]
    User(UserChange),
    #[serde(untagged)]
    Alias(AliasChange),
    #[serde(untagged)]
    Group(GroupChange),
    #[serde(untagged)]
    OrgUnit(OrgUnitChange),
    #[serde(untagged)]
    Schema(SchemaChange),
    #[serde(untagged)]
    Task(Task),
    #[serde(untagged)]
    License(LicenseChange),
}

/// Which variant of which kind a change is, without its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Membership,
    Revocation,
    License(Discriminant<LicenseChange>),
    User(Discriminant<UserChange>),
    Alias(Discriminant<AliasChange>),
    Group(Discriminant<GroupChange>),
    OrgUnit(Discriminant<OrgUnitChange>),
    Schema(Discriminant<SchemaChange>),
    Task(Discriminant<Task>),
}

impl Change {
    pub fn operation(&self) -> Operation {
        match self {
            Self::Membership(_) => Operation::Membership,
            Self::Revocation(_) => Operation::Revocation,
            Self::License(change) => Operation::License(discriminant(change)),
            Self::User(change) => Operation::User(discriminant(change)),
            Self::Alias(change) => Operation::Alias(discriminant(change)),
            Self::Group(change) => Operation::Group(discriminant(change)),
            Self::OrgUnit(change) => Operation::OrgUnit(discriminant(change)),
            Self::Schema(change) => Operation::Schema(discriminant(change)),
            Self::Task(task) => Operation::Task(discriminant(task)),
        }
    }

    fn facts(&self) -> &dyn Facts {
        match self {
            Self::Membership(change) => change,
            Self::User(change) => change,
            Self::Alias(change) => change,
            Self::Group(change) => change,
            Self::OrgUnit(change) => change,
            Self::Schema(change) => change,
            Self::Task(task) => task,
            Self::Revocation(change) => change,
            Self::License(change) => change,
        }
    }

    /// See [`Facts::kind`].
    pub fn kind(&self) -> Kind {
        self.facts().kind()
    }

    /// See [`Facts::target`].
    pub fn target(&self) -> &str {
        self.facts().target()
    }

    /// See [`Facts::key`].
    pub fn key(&self) -> Cow<'_, str> {
        self.facts().key()
    }

    /// See [`Facts::lane`].
    pub fn lane(&self) -> Lane<'_> {
        self.facts().lane()
    }

    /// See [`Facts::effect`].
    pub fn effect(&self) -> Effect<'_> {
        self.facts().effect()
    }

    /// See [`Facts::risk`].
    pub fn risk(&self) -> Risk<'_> {
        self.facts().risk()
    }

    /// See [`Facts::repeat`].
    pub fn repeat(&self) -> Repeat {
        self.facts().repeat()
    }

    pub fn creates(&self) -> bool {
        matches!(self.effect(), Effect::Creates | Effect::Restores)
    }

    pub fn deletes(&self) -> bool {
        matches!(self.effect(), Effect::Deletes)
    }

    pub fn is_mail(&self) -> bool {
        matches!(self, Self::Task(Task::SendWelcome { .. }))
    }

    pub fn suspends(&self) -> bool {
        self.updated_values()
            .is_some_and(|after| after.is_true(&Field::Suspended))
    }

    /// Whether this is an update of these fields and no others.
    pub fn only_changes(&self, fields: &[Field]) -> bool {
        self.updated_values()
            .is_some_and(|after| after.iter().all(|(field, _)| fields.contains(field)))
    }

    fn updated_values(&self) -> Option<&Values> {
        if let Effect::SetsValues { after, .. } = self.effect() {
            Some(after)
        } else {
            None
        }
    }

    /// The account whose password the change sets, by its address before the change.
    pub fn password_holder(&self) -> Option<&Address> {
        let (holder, _) = self.holder_and_password()?;
        Some(holder)
    }

    /// The password that the change sets, once it has one.
    pub fn password(&self) -> Option<&Password> {
        let (_, password) = self.holder_and_password()?;
        password
    }

    fn holder_and_password(&self) -> Option<(&Address, Option<&Password>)> {
        match self {
            Self::User(change) => change.holder_and_password(),
            Self::Task(Task::ResetPassword { user, password }) => {
                Some((&user.email, password.as_ref()))
            }
            Self::Membership(_)
            | Self::Alias(_)
            | Self::Group(_)
            | Self::OrgUnit(_)
            | Self::Schema(_)
            | Self::Task(_)
            | Self::Revocation(_)
            | Self::License(_) => None,
        }
    }

    /// A copy that may go to files and screens.
    pub fn without_secrets(&self) -> Self {
        let mut copy = self.clone();
        if let Some((_, password)) = copy.password_mut() {
            *password = None;
        }
        if let Self::Task(Task::SendWelcome { content, .. }) = &mut copy {
            **content = Welcome::default();
        }
        copy
    }

    /// The account and the place for its password, if the change sets one.
    pub fn password_mut(&mut self) -> Option<(&Address, &mut Option<Password>)> {
        match self {
            Self::User(change) => change.password_mut(),
            Self::Task(Task::ResetPassword { user, password }) => Some((&user.email, password)),
            Self::Membership(_)
            | Self::Alias(_)
            | Self::Group(_)
            | Self::OrgUnit(_)
            | Self::Schema(_)
            | Self::Task(_)
            | Self::Revocation(_)
            | Self::License(_) => None,
        }
    }
}

//! Changes to a user's account.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Access, Effect, Facts, Guard, Lane, Loss, Power, Repeat, Risk};
use crate::model::{Address, Field, Kind, Password, Role, Sku, User, Values};

/// A user as a write names it: by id where there is one, since an address can change hands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub email: Address,
    pub id: Option<String>,
}

impl Account {
    /// An account that is still to be created.
    pub fn without_id(email: &Address) -> Self {
        Self {
            email: email.clone(),
            id: None,
        }
    }

    /// Named by the id where there is one, which stays the same across a rename.
    pub(super) fn lane(&self) -> Lane<'_> {
        Lane::Single(self.id.as_deref().unwrap_or(self.email.as_str()))
    }
}

impl From<&User> for Account {
    fn from(user: &User) -> Self {
        Self {
            email: user.email.clone(),
            id: user.id.clone(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum UserChange {
    /// A password of `None` is generated before the run starts.
    #[serde(rename = "create_user")]
    Create {
        email: Address,
        values: Values,
        #[serde(skip)]
        password: Option<Password>,
    },
    #[serde(rename = "update_user")]
    Update {
        user: Account,
        before: Values,
        after: Values,
    },
    #[serde(rename = "rename_user")]
    Rename { user: Account, to: Address },
    #[serde(rename = "set_admin")]
    SetAdmin { user: Account, admin: bool },
    /// `groups` are the user's memberships, for an undo to restore. So are `licenses`, under
    /// `--licenses`.
    #[serde(rename = "delete_user")]
    Delete {
        before: Box<User>,
        groups: Vec<(Address, Role)>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        licenses: Vec<Sku>,
    },
    #[serde(rename = "undelete_user")]
    Undelete { user: Account, org_unit: String },
}

impl UserChange {
    /// The user's address before the change.
    pub fn email(&self) -> &Address {
        match self {
            Self::Create { email, .. } => email,
            Self::Update { user, .. }
            | Self::Rename { user, .. }
            | Self::SetAdmin { user, .. }
            | Self::Undelete { user, .. } => &user.email,
            Self::Delete { before, .. } => &before.email,
        }
    }

    pub(super) fn holder_and_password(&self) -> Option<(&Address, Option<&Password>)> {
        match self {
            Self::Create {
                email, password, ..
            } => Some((email, password.as_ref())),
            Self::Update { .. }
            | Self::Rename { .. }
            | Self::SetAdmin { .. }
            | Self::Delete { .. }
            | Self::Undelete { .. } => None,
        }
    }

    pub(super) fn password_mut(&mut self) -> Option<(&Address, &mut Option<Password>)> {
        match self {
            Self::Create {
                email, password, ..
            } => Some((email, password)),
            Self::Update { .. }
            | Self::Rename { .. }
            | Self::SetAdmin { .. }
            | Self::Delete { .. }
            | Self::Undelete { .. } => None,
        }
    }
}

/// Suspending and archiving both shut the user out.
fn access_after_update<'a>(before: &'a Values, after: &Values) -> Access<'a> {
    let guard = Guard::Leavers {
        org_unit: before.org_unit(),
    };
    let locks = [Field::Suspended, Field::Archived];
    if locks.iter().any(|lock| after.is_true(lock)) {
        Access::Removed(guard)
    } else if locks.iter().any(|lock| after.get(lock).is_some()) {
        Access::Restored(guard)
    } else {
        Access::Kept
    }
}

impl Facts for UserChange {
    fn kind(&self) -> Kind {
        Kind::Users
    }

    fn target(&self) -> &str {
        self.email().as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        self.target().into()
    }

    fn lane(&self) -> Lane<'_> {
        match self {
            Self::Create { email, .. } => Lane::Single(email.as_str()),
            Self::Update { user, .. }
            | Self::Rename { user, .. }
            | Self::SetAdmin { user, .. }
            | Self::Undelete { user, .. } => user.lane(),
            Self::Delete { before, .. } => {
                Lane::Single(before.id.as_deref().unwrap_or(before.email.as_str()))
            }
        }
    }

    fn effect(&self) -> Effect<'_> {
        match self {
            Self::Create { .. } => Effect::Creates,
            Self::Update { before, after, .. } => Effect::SetsValues { before, after },
            Self::Rename { to, .. } => Effect::Renames { to },
            Self::SetAdmin { .. } => Effect::Updates,
            Self::Delete { .. } => Effect::Deletes,
            Self::Undelete { .. } => Effect::Restores,
        }
    }

    fn risk(&self) -> Risk<'_> {
        match self {
            Self::Create { .. }
            | Self::Rename { .. }
            | Self::SetAdmin { admin: false, .. }
            | Self::Undelete { .. } => Risk::NONE,
            Self::Update { before, after, .. } => Risk {
                access: access_after_update(before, after),
                power: Power::Unchanged,
                losses: Vec::new(),
            },
            Self::SetAdmin { admin: true, .. } => Risk {
                access: Access::Kept,
                power: Power::Granted,
                losses: Vec::new(),
            },
            Self::Delete { before, .. } => {
                let org_unit = before.org_unit();
                Risk::removal(Guard::Leavers { org_unit }, vec![Loss::Account])
            }
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            Self::Update { .. } | Self::SetAdmin { .. } => Repeat::Harmless,
            Self::Create { .. }
            | Self::Rename { .. }
            | Self::Delete { .. }
            | Self::Undelete { .. } => Repeat::Refused,
        }
    }
}

//! One-off tasks: things that are done to a user, and leave no state that a read could show.
//!
//! The journal is the only record of a task. A resumed run skips the tasks that it holds, and one
//! whose answer was lost is reported as unconfirmed.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Access, Account, Effect, Facts, Lane, Loss, Power, Repeat, Risk};
use crate::model::{Kind, Password};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do")]
pub enum Task {
    /// A password of `None` is generated before the run starts.
    #[serde(rename = "set_password")]
    ResetPassword {
        user: Account,
        #[serde(skip)]
        password: Option<Password>,
    },
}

impl Task {
    pub fn user(&self) -> &Account {
        match self {
            Self::ResetPassword { user, .. } => user,
        }
    }
}

impl Facts for Task {
    fn kind(&self) -> Kind {
        Kind::Users
    }

    fn target(&self) -> &str {
        self.user().email.as_str()
    }

    fn key(&self) -> Cow<'_, str> {
        self.target().into()
    }

    fn lane(&self) -> Lane<'_> {
        self.user().lane()
    }

    fn effect(&self) -> Effect<'_> {
        Effect::Performs
    }

    fn risk(&self) -> Risk<'_> {
        match self {
            Self::ResetPassword { .. } => Risk {
                access: Access::Kept,
                power: Power::Unchanged,
                losses: vec![Loss::OldPassword],
            },
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            // The run folder keeps a generated password, so every try sets the same one.
            Self::ResetPassword { .. } => Repeat::Harmless,
        }
    }
}

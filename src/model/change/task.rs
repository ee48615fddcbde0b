//! One-off tasks: things that are done to a user, and leave no mark on the account.
//!
//! The journal is the only record of a task. A resumed run skips the tasks that it holds, and one
//! whose answer was lost is reported as unconfirmed.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Access, Account, Effect, Facts, Lane, Loss, Power, Repeat, Risk};
use crate::model::{Address, Kind, Password, Welcome};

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
    #[serde(rename = "invalidate_backup_codes")]
    InvalidateBackupCodes { user: Account },
    #[serde(rename = "sign_out")]
    SignOut { user: Account },
    /// `older` has the ids of the user's transfers so far, by which a read-back tells this one.
    #[serde(rename = "start_transfer")]
    StartTransfer {
        user: Account,
        to: Account,
        older: Vec<String>,
    },
    /// Sends nothing, and is done once the transfer has completed. Without an `id` it is about the
    /// transfer that the step before it starts.
    #[serde(rename = "await_transfer")]
    AwaitTransfer {
        user: Account,
        #[serde(skip)]
        id: Option<String>,
    },
    #[serde(rename = "send_welcome")]
    SendWelcome {
        user: Account,
        to: Address,
        #[serde(skip)]
        content: Box<Welcome>,
    },
}

impl Task {
    pub fn user(&self) -> &Account {
        match self {
            Self::ResetPassword { user, .. }
            | Self::InvalidateBackupCodes { user }
            | Self::SignOut { user }
            | Self::StartTransfer { user, .. }
            | Self::AwaitTransfer { user, .. }
            | Self::SendWelcome { user, .. } => user,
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
        let losses = match self {
            Self::ResetPassword { .. } => vec![Loss::OldPassword],
            Self::InvalidateBackupCodes { .. } => vec![Loss::BackupCodes],
            Self::StartTransfer { .. } => vec![Loss::Ownership],
            Self::SendWelcome { .. } => vec![Loss::SentMail],
            Self::SignOut { .. } | Self::AwaitTransfer { .. } => Vec::new(),
        };
        Risk {
            access: Access::Kept,
            power: Power::Unchanged,
            losses,
        }
    }

    fn repeat(&self) -> Repeat {
        match self {
            // The run folder keeps a generated password, so every try sets the same one.
            Self::ResetPassword { .. } => Repeat::Harmless,
            Self::InvalidateBackupCodes { .. }
            | Self::SignOut { .. }
            | Self::AwaitTransfer { .. } => Repeat::Harmless,
            Self::StartTransfer { .. } => Repeat::AfterLooking,
            Self::SendWelcome { .. } => Repeat::Harmful,
        }
    }
}

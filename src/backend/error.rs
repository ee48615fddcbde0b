//! Failures, sorted by what the caller should do about them.

use std::time::Duration;

use secrecy::ExposeSecret;

use crate::model::{Change, Task, UserChange};

pub type Result<T> = std::result::Result<T, Error>;

/// What a "not found" is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The user, group or org unit that the call is addressed to.
    Target,
    Member,
    /// The org unit or schema that the call's content refers to.
    Reference,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Too fast: slow down and try again.
    Throttled,
    /// A fault of the server or the network: try again.
    Transient,
    /// Another write to the same user or group is under way: try again.
    Conflict,
    /// The server could not be reached at all.
    Unreachable,
    /// The access token was refused: get another.
    TokenRefused,
    Duplicate,
    Missing(Subject),
    /// The user is still being created.
    NotReady,
    /// A user was asked for at a group's address.
    IsGroup,
    OutOfSeats,
    /// The API is switched off, or its scope is not granted.
    Unavailable,
    /// The admin may not do this.
    Forbidden,
    /// This request is wrong, and would be again.
    Rejected,
    /// Nothing can have this name: it is reserved, or has characters that are not allowed.
    InvalidName,
    /// The server calls the request wrong, and is known to say so by mistake: try a few more times.
    Doubtful,
    /// No request can succeed.
    Fatal,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub kind: ErrorKind,
    /// A plain sentence, with the remedy where one is known.
    pub message: String,
    /// The write may have taken effect all the same.
    pub may_have_landed: bool,
    pub retry_after: Option<Duration>,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            may_have_landed: false,
            retry_after: None,
        }
    }

    /// A fault after which the fate of a write is unknown.
    pub fn uncertain(message: impl Into<String>) -> Self {
        Self {
            may_have_landed: true,
            ..Self::new(ErrorKind::Transient, message)
        }
    }

    /// Says what was being done.
    pub fn during(mut self, action: &str) -> Self {
        self.message = format!("{action}: {}", self.message);
        self
    }

    /// Masks the password that `change` sets, since a server may quote any part of a request.
    pub(super) fn without_password_of(mut self, change: &Change) -> Self {
        if let Change::User(UserChange::Create {
            password: Some(password),
            ..
        })
        | Change::Task(Task::ResetPassword {
            password: Some(password),
            ..
        }) = change
        {
            self.message = self
                .message
                .replace(password.secret.expose_secret(), "****");
        }
        self
    }

    /// Whether the same request may succeed later.
    pub fn is_retryable(&self) -> bool {
        matches!(
            self.kind,
            ErrorKind::Throttled
                | ErrorKind::Transient
                | ErrorKind::Conflict
                | ErrorKind::Unreachable
                | ErrorKind::TokenRefused
        )
    }

    pub fn is_denial(&self) -> bool {
        matches!(self.kind, ErrorKind::Unavailable | ErrorKind::Forbidden)
    }
}

/// Turns "not found" into `None`.
pub fn optional<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error {
            kind: ErrorKind::Missing(_),
            ..
        }) => Ok(None),
        other => other.map(Some),
    }
}

//! Failures, sorted by what the caller should do about them.
#![deny(clippy::wildcard_enum_match_arm)]

use std::time::Duration;

use secrecy::ExposeSecret;

use crate::model::Change;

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
    /// The API is switched off, its scope is not granted, or it takes no more mail for now.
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
    /// A plain sentence, with the remedy where one is known. It is for people: code reads `kind`.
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

    pub(super) fn rejected(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Rejected, message)
    }

    /// Jobs ask a back end's abilities first, so nobody should meet this.
    pub(super) fn unsupported() -> Self {
        Self::rejected("this API cannot do that")
    }

    pub(super) fn fatal(reason: impl ToString) -> Self {
        Self::new(ErrorKind::Fatal, reason.to_string())
    }

    /// A fault after which the fate of a write is unknown.
    pub fn uncertain(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Transient, message).possibly_landed()
    }

    pub(super) fn possibly_landed(mut self) -> Self {
        self.may_have_landed = true;
        self
    }

    pub(super) fn not_landed(mut self) -> Self {
        self.may_have_landed = false;
        self
    }

    pub(super) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self
    }

    /// Says what was being done.
    pub fn during(mut self, action: &str) -> Self {
        self.message = format!("{action}: {}", self.message);
        self
    }

    /// Masks the password that `change` sets, since a server may quote any part of a request.
    pub(super) fn without_password_of(mut self, change: &Change) -> Self {
        if let Some(password) = change.password() {
            let secret = password.secret.expose_secret();
            self.message = self.message.replace(secret, "****");
        }
        if change.is_mail() {
            self.message = without_encoded_text(&self.message);
        }
        self
    }

    /// Whether the same request may succeed later.
    pub fn is_retryable(&self) -> bool {
        match self.kind {
            ErrorKind::Throttled
            | ErrorKind::Transient
            | ErrorKind::Conflict
            | ErrorKind::Unreachable
            | ErrorKind::TokenRefused => true,
            ErrorKind::Duplicate
            | ErrorKind::Missing(_)
            | ErrorKind::NotReady
            | ErrorKind::IsGroup
            | ErrorKind::OutOfSeats
            | ErrorKind::Unavailable
            | ErrorKind::Forbidden
            | ErrorKind::Rejected
            | ErrorKind::InvalidName
            | ErrorKind::Doubtful
            | ErrorKind::Fatal => false,
        }
    }

    /// Whether a scope or a privilege is lacking.
    pub fn is_denial(&self) -> bool {
        matches!(self.kind, ErrorKind::Unavailable | ErrorKind::Forbidden)
    }

    /// Whether it would be the same for any object, so that no job can go on.
    pub(super) fn concerns_everything(&self) -> bool {
        matches!(
            self.kind,
            ErrorKind::Fatal
                | ErrorKind::Unavailable
                | ErrorKind::TokenRefused
                | ErrorKind::Unreachable
                | ErrorKind::Throttled
        )
    }

    pub(super) fn is_not_found(&self) -> bool {
        matches!(self.kind, ErrorKind::Missing(_))
    }
}

/// A mail is sent as one long word of base64, which holds the password.
fn without_encoded_text(message: &str) -> String {
    const LONGEST_WORD: usize = 100;
    let words = message.split(' ');
    let words = words.map(|word| {
        if word.len() > LONGEST_WORD {
            "****"
        } else {
            word
        }
    });
    Vec::from_iter(words).join(" ")
}

/// Turns "not found" into `None`.
pub fn optional<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if error.is_not_found() => Ok(None),
        Err(error) => Err(error),
    }
}

//! What the gate hands out for a request, and what it is told afterwards.

use std::time::Duration;

use super::{limits::Class, pace::Reply};
use crate::backend::error::{Error, ErrorKind};

/// A server works on about this many parts of a batch at once.
pub(super) const PARTS_AT_ONCE: usize = 10;

/// Permission to send one request of this many calls. Give it back with [`super::Gate::release`].
#[must_use]
pub struct Permit {
    pub calls: usize,
    pub(super) class: Class,
}

impl Permit {
    /// How many of the calls the server works on at once.
    pub(super) fn load(&self) -> usize {
        self.calls.min(PARTS_AT_ONCE)
    }
}

/// What became of a request's calls.
#[derive(Default)]
pub struct Tally {
    /// Calls that succeeded, or were refused for good.
    pub(super) answered: usize,
    pub(super) throttled: usize,
    /// The longest wait that the server asked for.
    pub(super) retry_after: Duration,
}

impl Tally {
    /// `errors` has an item for each call, which is `None` for a success.
    pub fn of<'a>(errors: impl IntoIterator<Item = Option<&'a Error>>) -> Self {
        let mut tally = Self::default();
        for error in errors {
            let Some(error) = error.filter(|error| error.is_retryable()) else {
                tally.answered += 1;
                continue;
            };
            if error.kind == ErrorKind::Throttled {
                tally.throttled += 1;
            }
            if let Some(wait) = error.retry_after {
                tally.retry_after = tally.retry_after.max(wait);
            }
        }
        tally
    }

    /// For a request of one call.
    pub(super) fn reply(&self) -> Reply {
        if self.throttled > 0 {
            Reply::Throttled
        } else if self.answered > 0 {
            Reply::Answered
        } else {
            Reply::Failed
        }
    }
}

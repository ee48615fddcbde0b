//! Turns a panic on a worker into an error, so that the command can stop in good order.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::error::{Error, ErrorKind, Result};

/// Runs `work`, and gives a fatal error if it panics.
///
/// The panic's own text is on standard error already. It is kept out of the error, which goes into
/// reports, since it may quote a request with a password.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T> {
    // A fatal error ends the command, so whatever the panic left half done is not built on.
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        Error::new(
            ErrorKind::Fatal,
            "a call broke off on a bug in Rollbook (please report the panic message above)",
        )
    })
}

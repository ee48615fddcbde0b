//! An access token, and renewing one that the server refuses.

use std::sync::Arc;

use secrecy::SecretString;

use crate::backend::error::{ErrorKind, Result};

/// The value of an `Authorization` header. Shared, so that a worker can say which one was refused.
pub type Token = Arc<SecretString>;

/// Whether the refused token is the one that is held. If not, another worker has renewed it already.
pub(super) fn is_refused(held: &Token, refused: Option<&Token>) -> bool {
    refused.is_some_and(|refused| Arc::ptr_eq(refused, held))
}

/// Runs `call` with a token, and once more with a new one if the server refuses the first.
///
/// A call that is refused for its token has done nothing, so this is safe for any write.
/// `get_token` is told which token was refused.
pub fn with_token<T>(
    get_token: impl Fn(Option<&Token>) -> Result<Token>,
    call: impl Fn(&Token) -> Result<T>,
) -> Result<T> {
    let first = get_token(None)?;
    match call(&first) {
        Err(error) if error.kind == ErrorKind::TokenRefused => call(&get_token(Some(&first))?),
        answer => answer,
    }
}

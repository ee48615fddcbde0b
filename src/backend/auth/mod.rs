//! Signing in. Access tokens live in memory only.

mod browser;
mod client_login;
mod credentials;
mod oauth;
mod refusal;
mod scope;
pub mod scopes;

use std::sync::Arc;

pub use browser::BrowserLogin;
pub use client_login::ClientLogin;
pub use credentials::Credentials;
pub use oauth::OAuth;
pub use scope::{Area, Mode, Scope};
use secrecy::SecretString;

use super::{ErrorKind, Result};

/// The value of an `Authorization` header. Shared, so that a worker can say which one was refused.
pub type Token = Arc<SecretString>;

/// Runs `call` with a token, and again with a new one if the server refuses it. A refused call did
/// nothing, so this is safe for writes. `token` is told which token was refused.
pub fn with_token<T>(
    token: impl Fn(Option<&Token>) -> Result<Token>,
    call: impl Fn(&Token) -> Result<T>,
) -> Result<T> {
    let first = token(None)?;
    match call(&first) {
        Err(error) if error.kind == ErrorKind::TokenRefused => call(&token(Some(&first))?),
        answer => answer,
    }
}

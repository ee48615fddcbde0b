//! Signing in. Access tokens live in memory only.

mod browser;
mod client_login;
mod credentials;
mod exchange;
mod oauth;
mod refusal;
mod scope;
pub mod scopes;
mod signing_key;
mod token;

pub use browser::BrowserLogin;
pub use client_login::ClientLogin;
pub use credentials::Credentials;
pub use oauth::OAuth;
pub use scope::{Area, Mode, Scope};
pub use token::{Token, with_token};

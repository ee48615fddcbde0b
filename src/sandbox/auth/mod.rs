//! Sign-in: the sandbox's credentials, and the endpoints that exchange them for tokens.

mod client_login;
mod credentials;
mod oauth;
mod scopes;
mod service_account;

pub use client_login::client_login;
pub use credentials::{Access, Auth};
pub use oauth::OAuth;
pub use scopes::full_scope;

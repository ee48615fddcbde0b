//! The Admin SDK Directory API and the Groups Settings API.
//!
//! `routes` and `settings` are the two APIs as the gateway sees them. Each resource has a file of
//! handlers, and those share `call`, `body`, `listing` and `error`.

mod aliases;
mod body;
mod call;
mod custom_values;
mod domains;
mod error;
mod groups;
mod listing;
mod mask;
mod members;
mod org_units;
mod quirks;
mod routes;
mod schemas;
mod scopes;
mod search;
mod security;
mod services;
mod settings;
mod shapes;
mod user_edits;
mod user_json;
mod users;

pub use routes::Directory;
pub use services::Service;
pub use settings::GroupsSettings;

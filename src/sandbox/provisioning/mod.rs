//! The Provisioning API 2.0, shaped like traffic recorded from Google in 2009 and 2012.
//!
//! Google closed it in 2015. Its guide was at
//! <https://developers.google.com/google-apps/provisioning/>.
//!
//! `routes` is the API as the gateway sees it. Each feed has a file of handlers, which read a
//! request with `sent` and write their answer with `atom`.

mod atom;
mod call;
mod email_lists;
mod error;
mod groups;
mod members;
mod nicknames;
mod routes;
mod sent;
mod users;

pub use routes::Provisioning;

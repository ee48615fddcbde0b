//! The sandbox as a client sees it, over real HTTP.

mod client;
mod conditions;
mod directory;
mod provisioning;
mod sign_in;
mod state;

//! Reading and writing the API's Atom documents.

mod document;
mod entry;
mod names;
mod parsers;
#[cfg(test)]
mod tests;

pub use document::{Parser, parse_document, parse_entry, parse_feed, path_of_link};
pub use entry::{Entry, group_entry, user_entry};
pub use names::{GROUP_PROPERTIES, LOGIN_FLAGS};
pub use parsers::{group, group_of_member, member, nickname, owner, stated_user, user};

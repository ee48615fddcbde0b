//! `journal.jsonl`: each change before it is sent, then its outcome.
//!
//! The first line is a [`Header`]. A change with no outcome was in flight when the run died.

mod format;
mod history;
#[cfg(test)]
mod tests;
mod writer;

pub use format::{Ending, Header};
pub use history::{ChangeIdentity, History, Overview};
pub use writer::Journal;

//! Records and the existing domain give changes, row faults and guard verdicts. Nothing here does I/O.
//!
//! `read_set` says what must be read first. `passes` then runs the stages in order: `identity`,
//! `changes`, `absence` and `guards`, all of which but the first work on a `draft`.

mod absence;
mod allowance;
mod approval;
mod changes;
mod chores;
mod contradictions;
mod draft;
mod earlier;
mod guards;
mod identity;
mod leavers;
pub mod link;
mod losses;
mod managers;
mod options;
mod other_addresses;
mod passes;
mod read_set;
mod results;
#[cfg(test)]
mod tests;
pub mod undo;
mod unread;
mod upcoming;

pub use allowance::Allowance;
pub use approval::unapproved;
pub use contradictions::contradictions;
pub use draft::Plan;
pub use earlier::Earlier;
pub use identity::is_someone_else;
pub use managers::find_managers_in_files;
pub use options::Options;
pub use passes::plan;
pub use read_set::read_set;
pub use results::results;

//! The files that Rollbook writes, and the plan as a terminal shows it.
//!
//! Everything here renders typed values. Text from other layers is shown, and never looked into.

mod export;
mod html;
mod links;
mod listing;
mod printable;
mod report;
mod results;
mod sheet;
mod slips;
mod terminal;
#[cfg(test)]
mod tests;
mod wording;

pub use export::{ExportFolder, ExportOptions};
pub use links::{LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE, write_links};
pub use printable::printable;
pub use report::{Report, Stage, write_report};
pub use results::write_results;
pub use slips::{Slip, write_slips};
pub use terminal::plan_text;
#[cfg(test)]
pub use wording::describe;
pub use wording::detail;

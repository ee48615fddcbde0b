//! The files that Rollbook writes, and the plan as a terminal shows it.
//!
//! Everything here renders typed values. Text from other layers is shown, and never looked into.

mod csv_file;
mod diff_page;
mod export;
mod html;
mod links;
mod listing;
mod printable;
mod report;
mod results;
mod slips;
mod terminal;
#[cfg(test)]
mod tests;
mod wording;

pub use diff_page::{DiffCard, DiffPage, DiffRow, DiffValue, write_diff_page};
pub use export::{ExportFolder, ExportOptions, Exported, backup_before};
pub use links::{LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE, write_links};
pub use printable::printable;
pub use report::{PlanLabel, Report, Stage, write_report};
pub use results::write_results;
pub use slips::{Slip, write_slips};
pub use terminal::{command_line, plan_text, recap_text, totals_text, upcoming_text, wrapped};
#[cfg(test)]
pub use wording::describe;
pub use wording::{describe_in_full, detail};

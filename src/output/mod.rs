//! The files that Rollbook writes, and the plan as a terminal shows it.

mod export;
mod html;
mod links;
mod report;
mod results;
mod sheet;
mod slips;
mod terminal;
mod words;

pub use export::{ExportFolder, ExportOptions};
pub use links::{LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE, write_links};
pub use report::{Report, write_report};
pub use results::write_results;
pub use slips::{Slip, write_slips};
pub use terminal::{plan_text, printable};

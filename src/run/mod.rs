//! Applying a plan: lanes, the worker pool, and the run folder that remembers what was done.
#![deny(clippy::wildcard_enum_match_arm)]

mod engine;
mod folder;
mod journal;
mod lanes;
mod other_runs;
mod password_style;
mod passwords;
mod read_back;
mod recent_writes;
mod retry;
mod saved_plan;
mod service_evidence;
mod sheet_copy;
#[cfg(test)]
mod tests;
mod unconfirmed;

pub use engine::{Bounds, Engine, Observer, Outcome};
pub use folder::{
    FAILED_DIR, JOURNAL_FILE, PASSWORDS_FILE, PLAN_FILE, REPORT_FILE, RESULTS_FILE, RunFolder,
    SLIPS_FILE,
};
pub use journal::{Header, History, Journal};
pub use other_runs::OtherRun;
pub use password_style::PasswordStyle;
pub use passwords::Passwords;
pub use saved_plan::SavedPlan;
pub use sheet_copy::SheetCopy;
pub use unconfirmed::{AfterReadBack, resolve_unconfirmed};

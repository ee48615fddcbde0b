//! Applying a plan: lanes, the worker pool, and the run folder that remembers what was done.

mod engine;
mod folder;
mod fresh;
mod journal;
mod lanes;
mod passwords;
mod readback;
mod retry;
mod settle;

pub use engine::{Engine, Observer, Outcome};
pub use folder::{
    FAILED_DIR, JOURNAL_FILE, PASSWORDS_FILE, PLAN_FILE, REPORT_FILE, RESULTS_FILE, RunFolder,
    SLIPS_FILE,
};
pub use journal::{Header, History, Journal};
pub use passwords::{PasswordStyle, Passwords};
pub use settle::{AfterReadBack, settle};

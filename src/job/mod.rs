//! Import, export, undo and link, from a request to a result.
//!
//! A job prints nothing and asks nothing. It tells an [`Observer`] how it is going, and returns
//! values for its caller to show. Import and undo take two calls: `prepare` gives a [`Prepared`]
//! plan, and only a [`ReadyRun`] taken from that can write to the domain.

mod apply;
pub mod export;
mod fingerprint;
pub mod import;
pub mod link;
mod observer;
mod options;
mod session;
pub mod spreadsheets;
pub mod undo;
mod welcome;
pub mod write_test;

pub use self::{
    apply::{
        AppliedRun, ApplyError, ApprovalOptions, Prepared, ReadyRun, RunMode, RunOptions,
        RunSummary,
    },
    observer::{Notice, Observer, Phase},
    options::{Absence, ImportOptions, RemovalLimits, SlipsBy},
    session::{Api, Callbacks, ConnectOptions, Server, Session},
    welcome::{LetterTemplate, WelcomeOptions},
};

//! What a fingerprint is made of.

use crate::{
    job::options::{Absence, ImportOptions},
    run::History,
};

/// Where a run sends its changes.
pub struct Destination<'a> {
    pub api: &'a str,
    pub server: &'a str,
    pub domain: &'a str,
}

/// What a run carries out.
pub enum Subject<'a> {
    Import {
        /// The SHA-256 of the files.
        content: &'a str,
        options: &'a ImportOptions,
        /// As much of the options' `absence` as the files can justify.
        allowed: &'a Absence,
    },
    Undo {
        undone: &'a History,
    },
}

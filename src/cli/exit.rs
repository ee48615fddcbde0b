//! The exit codes.

use serde::Serialize;

/// How a command ended. In JSON it is the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "u8")]
pub enum Exit {
    Done = 0,
    /// Finished, but some rows failed or are invalid; for `diff`, there are differences.
    Problems = 1,
    /// Nothing was changed.
    Refused = 2,
    /// The same command continues the run.
    Stopped = 3,
}

impl Exit {
    /// For a command that ran to its end.
    pub fn from_problem_count(count: usize) -> Self {
        if count == 0 {
            Self::Done
        } else {
            Self::Problems
        }
    }
}

impl From<Exit> for u8 {
    fn from(exit: Exit) -> Self {
        exit as u8
    }
}

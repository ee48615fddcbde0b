//! A change in its place in a plan: who asked for it, and what it waits for.

use super::{Change, RowId};

/// An index into a plan's steps.
pub type StepId = usize;

/// What must have become of another step before this one is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It took effect. Otherwise this step is skipped.
    Success,
    /// It was sent, with whatever result. Otherwise this step is skipped.
    Attempt,
    /// It is over, one way or another.
    Order,
    /// It failed or was skipped: this step repairs that, and is otherwise not needed.
    Failure,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub change: Change,
    /// The row that the change is credited to, then others that ask for the same.
    pub rows: Vec<RowId>,
    pub needs: Vec<(Need, StepId)>,
    /// Completes a move that an earlier step began, so it is sent even when the run is stopping.
    pub completes_move: bool,
}

impl Step {
    pub fn is_repair(&self) -> bool {
        self.needs.iter().any(|(need, _)| *need == Need::Failure)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum StepOutcome {
    #[default]
    Pending,
    /// Took effect, except for these fields, which the server accepted and did not keep.
    Done {
        not_stored: Vec<super::Field>,
        aside: Option<Aside>,
    },
    /// Nothing was left to do.
    NotNeeded,
    Failed(String),
    Skipped(String),
}

impl StepOutcome {
    /// Took effect as it was planned.
    pub const DONE: Self = Self::Done {
        not_stored: Vec::new(),
        aside: None,
    };
}

/// What the server did otherwise than a write asked, in a write that took effect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Aside {
    /// It did something more.
    Besides(String),
    /// It refused a part, so the row has failed.
    Refused(String),
}

/// A change that took effect, as a journal remembers it.
#[derive(Clone, Debug)]
pub struct Applied {
    pub change: Change,
    pub row: Option<RowId>,
    /// Its line in the journal.
    pub line: u32,
    /// RFC 3339.
    pub time: String,
    /// The id of the user that it created, or of the transfer that it started.
    pub id: Option<String>,
}

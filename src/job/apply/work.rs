//! A plan, with all that applying it takes.

use std::{sync::Arc, time::Duration};

use crate::{
    input::Input,
    job::{options::SlipsBy, welcome::Mailer},
    model::{Applied, Desired, Spreadsheet},
    plan::Plan,
    platform::Lock,
    run::{Journal, PasswordStyle},
};

pub struct Work {
    pub source: Source,
    pub plan: Plan,
    /// Those that came up before planning.
    pub warnings: Vec<String>,
    /// One bad row refuses the whole plan.
    pub strict: bool,
    pub password_style: PasswordStyle,
    pub slips_by: SlipsBy,
    pub mailer: Option<Mailer>,
    pub transfer_wait: Duration,
    /// The Google Sheets among the files, of which the run keeps a copy.
    pub spreadsheets: Arc<[Spreadsheet]>,
}

/// Where a plan's rows came from.
pub enum Source {
    Files(Input),
    Undo(UndoneRun),
}

/// The run that an undo takes back.
pub struct UndoneRun {
    /// The rows that reverse it.
    pub reversal: Desired,
    /// What it did, some of which may be too new for a read to show.
    pub applied: Vec<Applied>,
    /// Its journal, if that has yet to be closed.
    pub open_journal: Option<Journal>,
    /// Keeps other processes out of its folder until the undo is over.
    pub _lock: Option<Lock>,
}

impl Source {
    pub fn desired(&self) -> &Desired {
        match self {
            Self::Files(input) => &input.desired,
            Self::Undo(undone) => &undone.reversal,
        }
    }

    /// The changes that the plan takes back.
    pub fn undone_changes(&self) -> &[Applied] {
        match self {
            Self::Files(_) => &[],
            Self::Undo(undone) => &undone.applied,
        }
    }
}

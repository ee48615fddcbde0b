//! What the engine is given, and what it gives back.

use std::{sync::atomic::AtomicBool, time::Duration};

use crate::{
    backend::{Read, Write},
    model::{Applied, Step, StepId, StepOutcome},
    run::journal::History,
};

pub struct Engine<'a> {
    pub reader: &'a dyn Read,
    pub writer: &'a dyn Write,
    pub steps: &'a [Step],
    /// What earlier attempts at this run did.
    pub history: &'a History,
    /// What the run being undone did, some of which may be too new to show.
    pub recent: &'a [Applied],
    /// Set by Ctrl-C.
    pub interrupted: &'a AtomicBool,
    pub bounds: Bounds,
}

/// What lies beyond these is left for a later attempt.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    /// How long to wait for each transfer to end.
    pub transfer_wait: Duration,
    /// How many mails may be sent.
    pub mails: usize,
}

/// Hears how a run is going.
pub trait Observer {
    /// How many steps have their outcome, and how many of those failed.
    fn progress(&mut self, over: usize, failed: usize);
    /// Something that concerns the whole run. Each is said once.
    fn warn(&mut self, warning: &str);
}

#[derive(Default)]
pub struct Outcome {
    pub steps: Vec<StepOutcome>,
    /// Steps that did not succeed, and may have taken effect all the same.
    pub in_doubt: Vec<StepId>,
    /// Why the run stopped part-way, if it did.
    pub stopped: Option<String>,
    pub warnings: Vec<String>,
}

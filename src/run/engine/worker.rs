//! The calls that the pool's threads make. Every job gives an answer, even if it panics.

use std::borrow::Cow;

use crate::{
    backend::{Error, Permit, Read, Receipt, Result, Tally, Write, catch_panic},
    model::{Change, StepId, TransferStatus},
    run::read_back::{Evidence, read_back_after},
};

pub enum Job<'a> {
    /// One request, with a change for each step.
    Send {
        steps: Vec<StepId>,
        changes: Vec<Cow<'a, Change>>,
        permit: Permit,
    },
    /// See whether the change took effect in spite of `error`.
    ReadBack {
        step: StepId,
        change: Cow<'a, Change>,
        error: Error,
    },
    LookAtTransfer {
        step: StepId,
        id: String,
    },
}

pub enum Answer {
    Sent {
        steps: Vec<StepId>,
        results: Vec<Result<Receipt>>,
    },
    ReadBack {
        step: StepId,
        error: Error,
        evidence: Result<Evidence>,
    },
    Transfer {
        step: StepId,
        status: Result<Option<TransferStatus>>,
    },
    /// A job other than `Send` panicked.
    Panicked(Error),
}

#[derive(Clone, Copy)]
pub struct Worker<'a> {
    pub reader: &'a dyn Read,
    pub writer: &'a dyn Write,
}

impl Worker<'_> {
    pub fn perform(self, job: Job) -> Answer {
        catch_panic(|| self.call(job)).unwrap_or_else(Answer::Panicked)
    }

    fn call(self, job: Job) -> Answer {
        match job {
            Job::Send {
                steps,
                changes,
                permit,
            } => {
                let changes: Vec<&Change> = changes.iter().map(Cow::as_ref).collect();
                let results = self.send(&changes, permit);
                Answer::Sent { steps, results }
            }
            Job::ReadBack {
                step,
                change,
                error,
            } => Answer::ReadBack {
                step,
                evidence: read_back_after(self.reader, &change, &error),
                error,
            },
            Job::LookAtTransfer { step, id } => Answer::Transfer {
                step,
                status: self.reader.transfer_status(&id),
            },
        }
    }

    /// A panic becomes a fatal error of each change, which may have landed before it.
    fn send(self, changes: &[&Change], permit: Permit) -> Vec<Result<Receipt>> {
        let results = catch_panic(|| self.writer.send(changes)).unwrap_or_else(|panic| {
            let error = Error {
                may_have_landed: true,
                ..panic
            };
            vec![Err(error); changes.len()]
        });
        let tally = Tally::of(results.iter().map(|result| result.as_ref().err()));
        self.reader.connection().gate.release(permit, &tally);
        results
    }
}

//! The calls that the pool's threads make. Every job gives an answer, even if it panics.

use std::borrow::Cow;

use crate::{
    backend::{Class, Error, Permit, Read, Receipt, Result, Tally, Write, catch_panic},
    model::{Change, Membership, StepId},
    run::read_back::{Evidence, read_back},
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
    /// Remove the half-made entry that stands in the way of adding a member.
    ClearStuckMember {
        step: StepId,
        change: Cow<'a, Change>,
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
    Cleared(StepId),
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
                error,
                evidence: read_back(self.reader, &change),
            },
            Job::ClearStuckMember { step, change } => {
                if let Change::Membership(addition) = &*change {
                    self.remove_member(addition);
                }
                Answer::Cleared(step)
            }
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

    fn remove_member(self, addition: &Membership) {
        let removal = Change::Membership(Membership {
            before: addition.after,
            after: None,
            ..addition.clone()
        });
        let permit = self.reader.connection().gate.acquire(Class::Other);
        // If this fails, so will the addition that follows, and that error is reported.
        self.send(&[&removal], permit);
    }
}

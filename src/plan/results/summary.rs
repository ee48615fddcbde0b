//! Folds the outcomes of one row's changes into the outcome of the row.

use std::sync::Arc;

use super::parts::Part;
use crate::model::{
    Aside, Attention, Change, Desired, Kind, Note, Problem, RowOutcome, Status, StepOutcome,
};

#[derive(Default)]
pub struct Summary<'a> {
    is_rejected: bool,
    problems: Vec<Problem>,
    pending: Vec<&'a Change>,
    done: Vec<&'a Change>,
    /// The changes that are credited to this row, and are done or still to do.
    credited: Vec<&'a Change>,
    notes: Vec<Note>,
}

impl<'a> Summary<'a> {
    pub fn new(notes: Vec<Note>) -> Self {
        Self {
            notes,
            ..Self::default()
        }
    }

    pub fn reject(&mut self, status: Status, reason: &str) {
        self.is_rejected = true;
        self.problems.push(Problem::Rejected {
            status,
            reason: reason.to_owned(),
        });
    }

    pub fn add(&mut self, part: &Part<'a>, desired: &Desired) {
        let change = part.change;
        match part.outcome {
            StepOutcome::Failed(reason) => self.problems.push(Problem::Failed {
                change: Box::new(change.without_secrets()),
                reason: reason.clone(),
            }),
            StepOutcome::Skipped(reason) => self.problems.push(Problem::Skipped {
                change: Box::new(change.without_secrets()),
                reason: reason.clone(),
            }),
            StepOutcome::Pending => {
                self.pending.push(change);
                if part.credited_to.is_none() {
                    self.credited.push(change);
                }
            }
            StepOutcome::NotNeeded => {}
            StepOutcome::Done { not_stored, aside } => {
                if let Some(other_row) = part.credited_to {
                    self.notes.push(Note::SameAs(desired.place(other_row)));
                    return;
                }
                if !not_stored.is_empty() {
                    self.notes.push(Note::NotStored(not_stored.clone()));
                }
                match aside {
                    Some(Aside::Besides(text)) => self.notes.push(Note::Remark(text.clone())),
                    Some(Aside::Refused(reason)) => self.problems.push(Problem::Rejected {
                        status: Status::Failed,
                        reason: reason.clone(),
                    }),
                    None => {}
                }
                // An update of which the server kept nothing has changed nothing.
                if !change.only_changes(not_stored) {
                    self.done.push(change);
                    self.credited.push(change);
                }
            }
        }
    }

    pub fn finish(mut self, file: Arc<str>, kind: Kind) -> RowOutcome {
        let status = self.status(kind);
        // Once the row's own account has failed, that the rest was skipped goes without saying.
        if status == Status::Failed && self.done.is_empty() {
            self.problems
                .retain(|problem| problem.status() != Status::Skipped);
        }
        // The notes on a rejected row are about changes that will not be sent.
        if self.is_rejected {
            self.notes.clear();
        }
        self.notes.dedup();
        let mut attention = Attention::of_row(&self.credited);
        // Half of an alias's move is a removal for as long as the other half is still to do.
        if attention.is_empty() && !self.pending.is_empty() {
            attention = Attention::of_row(&self.done);
        }
        RowOutcome {
            file,
            kind,
            status,
            attention,
            problems: self.problems,
            pending: self
                .pending
                .iter()
                .copied()
                .map(Change::without_secrets)
                .collect(),
            done: self
                .done
                .iter()
                .copied()
                .map(Change::without_secrets)
                .collect(),
            notes: self.notes,
        }
    }

    fn status(&self, kind: Kind) -> Status {
        if !self.problems.is_empty() {
            let all_skipped = self
                .problems
                .iter()
                .all(|problem| problem.status() == Status::Skipped);
            return if all_skipped && self.done.is_empty() {
                Status::Skipped
            } else {
                Status::Failed
            };
        }
        if !self.pending.is_empty() {
            return Status::Pending;
        }
        if self.done.is_empty() {
            return Status::Unchanged;
        }
        // Only changes of the row's own kind count: a user who gains an alias is updated, not created.
        let mut creates = false;
        let mut deletes = false;
        for change in &self.done {
            if change.kind() == kind {
                creates |= change.creates();
                deletes |= change.deletes();
            }
        }
        if creates && !deletes {
            Status::Created
        } else if deletes && !creates {
            Status::Deleted
        } else {
            Status::Updated
        }
    }
}

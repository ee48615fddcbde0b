//! Acting on what the server answered.

use super::{
    sent_earlier::Fate,
    state::{OpenStep, Phase, State},
    worker::{Answer, Job},
};
use crate::{
    backend::{Error, ErrorKind, Receipt, Result},
    model::{Aside, Change, Field, GroupChange, StepId, StepOutcome},
    run::{
        journal::Ending,
        read_back::Evidence,
        retry::{Attempts, Failure, Next},
    },
};

impl State<'_> {
    pub fn receive(&mut self, answer: Answer) {
        self.jobs_in_flight -= 1;
        match answer {
            Answer::Sent { steps, results } => self.receive_results(&steps, results),
            Answer::ReadBack {
                step,
                error,
                evidence,
            } => match evidence {
                Ok(evidence) => self.decide(step, error, Some(evidence)),
                Err(read_error) => self.receive_failed_read_back(step, &error, read_error),
            },
            Answer::Transfer { step, status } => self.receive_transfer_status(step, status),
            Answer::Panicked(error) => self.halt(error),
        }
    }

    fn receive_results(&mut self, steps: &[StepId], results: Vec<Result<Receipt>>) {
        // The server runs the parts of a batch side by side, and they can get in each other's way.
        let errors = results.iter().filter_map(|result| result.as_ref().err());
        let conflicts = errors.filter(|error| error.kind == ErrorKind::Conflict);
        if steps.len() > 1 && conflicts.count() * 2 >= steps.len() {
            self.lanes.limit_batches(steps[0], steps.len() / 2);
        }
        for (&step, result) in steps.iter().zip(results) {
            match result {
                Ok(receipt) => self.receive_receipt(step, receipt),
                Err(error) => self.receive_error(step, error),
            }
        }
        self.lanes.release(steps[0]);
    }

    fn receive_receipt(&mut self, step: StepId, receipt: Receipt) {
        let Receipt {
            id,
            not_stored,
            aside,
        } = receipt;
        if let Some(Aside::Besides(text)) = &aside {
            self.warn(text.clone());
        }
        let stored_nothing = self.change(step).only_changes(&not_stored);
        let outcome = StepOutcome::Done { not_stored, aside };
        if stored_nothing {
            self.close_without_effect(step, outcome);
        } else {
            self.close_as_done(step, id, outcome);
        }
    }

    fn receive_error(&mut self, step: StepId, error: Error) {
        if error.kind == ErrorKind::Unavailable
            && let Some(not_stored) = optional_settings(&self.change(step))
        {
            self.warn(format!(
                "email_permission and other group settings are not stored: {error}"
            ));
            self.close_without_effect(
                step,
                StepOutcome::Done {
                    not_stored,
                    aside: None,
                },
            );
            return;
        }
        if let Some(error) = self.note_shortage(step, error) {
            self.decide(step, error, None);
        }
    }

    fn receive_failed_read_back(&mut self, step: StepId, error: &Error, read_error: Error) {
        // A server that has just refused the write is up, and fails only over this one object.
        let is_outage = read_error.is_retryable() && error.is_retryable();
        if is_outage || read_error.kind == ErrorKind::Fatal {
            self.halt(read_error);
        } else {
            let reason =
                format!("{error}; whether it took effect could not be checked: {read_error}");
            self.close_as_failed(step, Ending::Unconfirmed, reason);
        }
    }

    /// Acts on a step's error: at once, and again with the `evidence` if it is read back.
    fn decide(&mut self, step: StepId, error: Error, evidence: Option<Evidence>) {
        let change = self.change(step);
        let failure = Failure {
            change: &change,
            policy: (self.policy_of)(&change),
            error: &error,
            now: self.now(),
        };
        let gate = &self.connection().gate;
        let Some(OpenStep { attempts, .. }) = self.open_steps.get_mut(&step) else {
            return;
        };
        let next = match evidence {
            Some(evidence) => attempts.after_read_back(&failure, evidence, &mut self.recent_writes),
            None => {
                let next = attempts.after_error(&failure, &mut self.recent_writes);
                let is_outage = error.is_retryable() && gate.is_down();
                if is_outage { Next::Stop } else { next }
            }
        };
        self.follow(step, next, error);
    }

    fn follow(&mut self, step: StepId, next: Next, error: Error) {
        let change = self.change(step);
        match next {
            Next::RetryAt(moment) => self.offer_from(step, moment),
            Next::ReadBack if self.phase == Phase::Halted => {}
            Next::ReadBack => self.follow_ups.push(Job::ReadBack {
                step,
                change,
                error,
            }),
            Next::Amend(membership) => self.amend(step, Change::Membership(membership)),
            Next::AmendLicense(license) => self.amend(step, Change::License(license)),
            Next::Done(_) if self.is_credited_earlier(step) => {
                self.close_without_effect(step, StepOutcome::NotNeeded);
            }
            Next::Done(id) => self.close_as_done(step, id, StepOutcome::DONE),
            Next::NotNeeded => self.close_without_effect(step, StepOutcome::NotNeeded),
            Next::Unconfirmed(reason) => self.close_as_failed(step, Ending::Unconfirmed, reason),
            Next::Fail(reason) => self.close_as_failed(step, Ending::Failed, reason),
            Next::Stop => self.halt(error),
        }
    }

    /// Whether the journal has the step as done, and the domain was only slow to show it. A
    /// membership does not count: two different changes to it can lead to the same role.
    fn is_credited_earlier(&self, id: StepId) -> bool {
        let step = &self.engine.steps[id];
        self.sent_earlier.fate(step) == Some(Fate::Done)
            && !(self.policy_of)(&step.change).is_membership
    }

    /// Sends another change for the step, which gets a line of its own in the journal.
    fn amend(&mut self, step: StepId, change: Change) {
        let amended = OpenStep {
            journal_line: self.journal_change(step, &change),
            amendment: Some(change),
            attempts: Attempts::starting_at(self.now()),
        };
        if let Some(replaced) = self.open_steps.insert(step, amended) {
            self.journal
                .outcome(replaced.journal_line, Ending::NoEffect, None, None);
        }
        self.offer(step);
    }

    fn halt(&mut self, error: Error) {
        let reason = if error.kind == ErrorKind::Fatal {
            error.message
        } else {
            format!("the server has not been answering: {error}")
        };
        self.stop(reason, Phase::Halted);
    }
}

/// The group settings that the change writes, if it writes nothing else. They have an API of their
/// own, and a row does not fail because that is switched off.
fn optional_settings(change: &Change) -> Option<Vec<Field>> {
    match change {
        Change::Group(GroupChange::UpdateSettings { after, .. }) => {
            Some(after.iter().map(|(field, _)| field.clone()).collect())
        }
        Change::Group(_)
        | Change::User(_)
        | Change::Alias(_)
        | Change::Membership(_)
        | Change::OrgUnit(_)
        | Change::Schema(_)
        | Change::Task(_)
        | Change::License(_)
        | Change::Revocation(_) => None,
    }
}

//! Acting on what the server answered.

use std::time::Duration;

use super::{Answer, Job, NO_SEATS, State};
use crate::{
    backend::{Error, ErrorKind, Receipt, Result},
    model::{Change, GroupChange, StepId, StepOutcome},
    run::{
        journal::{Ending, identity},
        retry::{Attempts, Next},
    },
};

impl State<'_> {
    pub(super) fn receive(&mut self, answer: Answer) {
        self.jobs_in_flight -= 1;
        match answer {
            Answer::Sent(steps, results) => {
                let errors = results.iter().filter_map(|result| result.as_ref().err());
                // The server runs the parts side by side, and they get in each other's way.
                if steps.len() > 1
                    && errors
                        .filter(|error| error.kind == ErrorKind::Conflict)
                        .count()
                        * 2
                        >= steps.len()
                {
                    self.lanes.narrow(steps[0], steps.len() / 2);
                }
                steps
                    .iter()
                    .zip(results)
                    .for_each(|(step, result)| self.receive_result(*step, result));
                self.lanes.release(steps[0]);
            }
            Answer::ReadBack(step, error, Ok(evidence)) => {
                let (change, now) = (self.change(step).clone(), self.now());
                let next = self.attempts.entry(step).or_default().after_readback(
                    &change,
                    &error,
                    evidence,
                    &mut self.fresh,
                    now,
                );
                self.follow(step, next, error);
            }
            Answer::ReadBack(step, _, Err(error))
                if error.is_retryable() || error.kind == ErrorKind::Fatal =>
            {
                self.follow(step, Next::Stop, error)
            }
            Answer::ReadBack(step, error, Err(unread)) => {
                let reason =
                    format!("{error}; whether it took effect could not be checked: {unread}");
                self.close(step, Ending::Unconfirmed, None, StepOutcome::Failed(reason));
            }
            Answer::Cleared(step) => self.offer(step, Duration::ZERO),
        }
    }

    fn receive_result(&mut self, step: StepId, result: Result<Receipt>) {
        let error = match (result, self.change(step)) {
            (Ok(Receipt { id, not_stored }), change) => {
                let ending = if change.only_changes(&not_stored) {
                    Ending::NoEffect
                } else {
                    Ending::Done
                };
                return self.close(step, ending, id, StepOutcome::Done { not_stored });
            }
            (Err(error), Change::Group(GroupChange::UpdateSettings { after, .. }))
                if error.kind == ErrorKind::Unavailable =>
            {
                let not_stored = after.iter().map(|(field, _)| field.clone()).collect();
                self.warn(format!(
                    "email_permission and other group settings are not stored: {error}"
                ));
                return self.close(
                    step,
                    Ending::NoEffect,
                    None,
                    StepOutcome::Done { not_stored },
                );
            }
            (Err(error), _) => error,
        };
        if error.kind == ErrorKind::OutOfSeats && !std::mem::replace(&mut self.out_of_seats, true) {
            self.warn(format!("no more users are created: {error}"));
        }
        let error = if error.kind == ErrorKind::OutOfSeats {
            Error {
                message: NO_SEATS.into(),
                ..error
            }
        } else {
            error
        };
        let (change, now) = (self.change(step).clone(), self.now());
        let next = self.attempts.entry(step).or_default().after_error(
            &change,
            &error,
            &mut self.fresh,
            now,
        );
        let is_down = error.is_retryable() && self.engine.reader.connection().gate.is_down();
        self.follow(step, if is_down { Next::Stop } else { next }, error);
    }

    fn follow(&mut self, step: StepId, next: Next, error: Error) {
        match next {
            Next::RetryAt(moment) => self.offer(step, moment),
            Next::ReadBack | Next::ClearPending if !self.completes_moves => {}
            Next::ReadBack => self.checks.push(Job::ReadBack(step, error)),
            Next::ClearPending => self.checks.push(Job::ClearPending(step)),
            Next::Amend(change) => {
                let entry = self
                    .journal
                    .change(self.engine.steps[step].rows.first().copied(), &change);
                let amended = Attempts {
                    entry,
                    since: self.now(),
                    instead: Some(change),
                    ..Attempts::default()
                };
                self.attempts
                    .insert(step, amended)
                    .into_iter()
                    .for_each(|old| {
                        self.journal
                            .outcome(old.entry, Ending::NoEffect, None, None)
                    });
                self.has_new_entries = true;
                self.offer(step, Duration::ZERO);
            }
            // An earlier attempt has the credit; the domain was only slow to show it.
            Next::Done(_)
                if self.sent_earlier.get(&identity(self.change(step))) == Some(&true)
                    && !matches!(self.change(step), Change::Membership(_)) =>
            {
                self.close(step, Ending::NoEffect, None, StepOutcome::NotNeeded);
            }
            Next::Done(id) => self.close(
                step,
                Ending::Done,
                id,
                StepOutcome::Done {
                    not_stored: Vec::new(),
                },
            ),
            Next::NotNeeded => self.close(step, Ending::NoEffect, None, StepOutcome::NotNeeded),
            Next::Unconfirmed(reason) => {
                self.close(step, Ending::Unconfirmed, None, StepOutcome::Failed(reason))
            }
            Next::Fail(reason) => {
                self.close(step, Ending::Failed, None, StepOutcome::Failed(reason))
            }
            Next::Stop if error.kind == ErrorKind::Fatal => self.stop(error.message, false),
            Next::Stop => self.stop(format!("the server has not been answering: {error}"), false),
        }
    }
}

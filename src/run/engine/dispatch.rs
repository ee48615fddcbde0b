//! Choosing the next requests, and journalling them before they leave.

use std::time::Duration;

use super::{Job, NO_SEATS, State};
use crate::{
    backend::{Class, Error, ErrorKind, Tally},
    model::{Change, Step, StepOutcome},
    run::{
        journal::{Ending, identity},
        retry::Attempts,
    },
};

impl State<'_> {
    /// The jobs that may start now, journalled, and the time at which more may.
    pub(super) fn next_jobs(&mut self) -> (Vec<(Job, Vec<Change>)>, Option<Duration>) {
        let gate = &self.engine.reader.connection().gate;
        while let Some(step) = self.lanes.rested(self.now()) {
            self.offer(step, Duration::ZERO);
        }
        let free = gate.limits.workers - self.jobs_in_flight;
        let mut jobs: Vec<Job> = self.checks.drain(..free.min(self.checks.len())).collect();
        let mut wake = None;
        for class in Class::ALL {
            while let Some(size) = self
                .lanes
                .next_size(class, self.engine.writer.batch_size())
                .filter(|_| jobs.len() < free)
            {
                if class == Class::NewUser && self.out_of_seats {
                    self.refuse_for_seats();
                    continue;
                }
                match gate.try_acquire(class, size, self.lanes.waiting(Class::NewUser)) {
                    Ok(permit) => {
                        jobs.push(Job::Send(self.lanes.take(class, permit.calls), permit))
                    }
                    Err(moment) => {
                        wake = Some(wake.unwrap_or(moment).min(moment));
                        break;
                    }
                }
            }
        }
        let mut jobs: Vec<(Job, Vec<Change>)> = jobs
            .into_iter()
            .map(|job| self.enter_in_journal(job))
            .collect();
        if let Err(error) = self
            .journal
            .flush(std::mem::take(&mut self.has_new_entries))
        {
            self.stop(format!("the journal cannot be written ({error})"), false);
            for (job, _) in jobs.drain(..) {
                if let Job::Send(_, permit) = job {
                    gate.release(permit, &Tally::default());
                }
            }
        }
        self.jobs_in_flight += jobs.len();
        (jobs, wake.into_iter().chain(self.lanes.next_wake()).min())
    }

    /// Once seats have run out, ends the next creation without sending it.
    fn refuse_for_seats(&mut self) {
        for step in self.lanes.take(Class::NewUser, 1) {
            self.lanes.release(step);
            // An earlier try may have taken the last seat.
            if self
                .attempts
                .get(&step)
                .is_some_and(|attempts| attempts.may_have_landed)
            {
                self.checks.push(Job::ReadBack(
                    step,
                    Error::new(ErrorKind::OutOfSeats, NO_SEATS),
                ));
            } else {
                self.close(
                    step,
                    Ending::Failed,
                    None,
                    StepOutcome::Failed(NO_SEATS.into()),
                );
            }
        }
    }

    fn enter_in_journal(&mut self, job: Job) -> (Job, Vec<Change>) {
        let steps = match &job {
            Job::Send(steps, _) => steps.as_slice(),
            Job::ReadBack(step, _) | Job::ClearPending(step) => std::slice::from_ref(step),
        };
        for step in steps {
            if !self.attempts.contains_key(step) {
                let Step { change, rows, .. } = &self.engine.steps[*step];
                let may_have_landed = !self.sent_earlier.is_empty()
                    && self.sent_earlier.contains_key(&identity(change));
                let entry = self.journal.change(rows.first().copied(), change);
                self.attempts.insert(
                    *step,
                    Attempts {
                        entry,
                        may_have_landed,
                        since: self.now(),
                        ..Attempts::default()
                    },
                );
                self.has_new_entries = true;
            }
        }
        let changes = steps
            .iter()
            .map(|step| self.change(*step).clone())
            .collect();
        (job, changes)
    }
}

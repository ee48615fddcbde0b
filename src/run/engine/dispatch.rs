//! Choosing the next requests, and journalling them before they leave.

use std::time::Duration;

use super::{
    state::{OpenStep, Phase, State, journal_failure},
    worker::Job,
};
use crate::{
    backend::{Class, Permit, Tally},
    model::StepId,
    run::retry::Attempts,
};

/// The jobs that may start at one moment.
pub struct Round<'a> {
    pub jobs: Vec<Job<'a>>,
    /// When more jobs may start, if no answer comes sooner.
    pub ask_again_at: Option<Duration>,
}

impl Round<'_> {
    fn ask_again_by(&mut self, moment: Duration) {
        if self.ask_again_at.is_none_or(|planned| moment < planned) {
            self.ask_again_at = Some(moment);
        }
    }
}

impl<'a> State<'a> {
    /// A job for each free worker, as far as the gate allows. Their changes are on disk.
    pub fn next_round(&mut self) -> Round<'a> {
        while let Some(step) = self.lanes.pop_due(self.now()) {
            self.offer(step);
        }
        let free_workers = self.connection().gate.limits.workers - self.jobs_in_flight;
        let follow_ups = self.follow_ups.len().min(free_workers);
        let mut round = Round {
            jobs: self.follow_ups.drain(..follow_ups).collect(),
            ask_again_at: None,
        };
        for class in Class::ALL {
            self.add_requests(class, free_workers, &mut round);
        }
        if let Some(moment) = self.lanes.next_due() {
            round.ask_again_by(moment);
        }
        if let Err(error) = self.journal.flush() {
            self.stop(journal_failure(&error), Phase::Halted);
            self.cancel(std::mem::take(&mut round.jobs));
        }
        self.jobs_in_flight += round.jobs.len();
        round
    }

    /// Adds requests of one class until the lanes, the workers or the gate's permits run out.
    fn add_requests(&mut self, class: Class, free_workers: usize, round: &mut Round<'a>) {
        let gate = &self.connection().gate;
        while round.jobs.len() < free_workers
            && let Some(size) = self.lanes.next_size(class, self.engine.writer.batch_size())
        {
            if self.hold_back_next(class) {
                continue;
            }
            match gate.try_acquire(class, size, self.lanes.waiting(Class::NewUser)) {
                Ok(permit) => round.jobs.push(self.request(class, permit)),
                Err(moment) => {
                    round.ask_again_by(moment);
                    break;
                }
            }
        }
    }

    fn request(&mut self, class: Class, permit: Permit) -> Job<'a> {
        let steps = self.lanes.take(class, permit.calls);
        for &step in &steps {
            if !self.open_steps.contains_key(&step) {
                self.open(step);
            }
        }
        Job::Send {
            changes: steps.iter().map(|step| self.change(*step)).collect(),
            steps,
            permit,
        }
    }

    /// Journals a step that this attempt is about to send for the first time.
    fn open(&mut self, id: StepId) {
        let step = &self.engine.steps[id];
        self.supplies.draw(&step.change);
        let mut attempts = Attempts::starting_at(self.now());
        attempts.may_have_landed = self.sent_earlier.fate(step).is_some();
        let open = OpenStep {
            journal_line: self.journal_change(id, &step.change),
            amendment: None,
            attempts,
        };
        self.open_steps.insert(id, open);
    }

    /// Gives back the permits of jobs that will not start.
    fn cancel(&self, jobs: Vec<Job>) {
        for job in jobs {
            if let Job::Send { permit, .. } = job {
                self.connection().gate.release(permit, &Tally::default());
            }
        }
    }
}

//! Sends a plan's steps as fast as the gate allows. One thread decides and journals; the pool only calls.

mod answers;
mod dispatch;
mod state;

use std::{
    collections::{HashMap, HashSet},
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Sender},
    },
    time::Duration,
};

use super::{
    History, Journal,
    journal::Identity,
    lanes::Lanes,
    read_back::{self, Evidence},
    recent_writes::RecentWrites,
    retry::Attempts,
};
use crate::{
    backend::{Class, Error, Permit, Read, Receipt, Result, Tally, Write},
    model::{Applied, Change, Membership, RowId, Step, StepId, StepOutcome},
};

/// How often to look for Ctrl-C.
const TICK: Duration = Duration::from_millis(50);
const NO_SEATS: &str = "no seats are left; add licences, then import the row again";

/// Hears how a run is going.
pub trait Observer {
    fn progress(&mut self, over: usize, failed: usize);
    /// Something that concerns the whole run. Each is said once.
    fn warn(&mut self, warning: &str);
}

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
}

pub struct Outcome {
    pub steps: Vec<StepOutcome>,
    /// Steps that did not succeed, and may have taken effect all the same.
    pub in_doubt: Vec<StepId>,
    /// Why the run stopped part-way, if it did.
    pub stopped: Option<String>,
    pub warnings: Vec<String>,
}

enum Job {
    Send(Vec<StepId>, Permit),
    ReadBack(StepId, Error),
    ClearPending(StepId),
}

enum Answer {
    Sent(Vec<StepId>, Vec<Result<Receipt>>),
    ReadBack(StepId, Error, Result<Evidence>),
    Cleared(StepId),
}

struct State<'a> {
    engine: &'a Engine<'a>,
    journal: &'a mut Journal,
    observer: &'a mut dyn Observer,
    outcome: Outcome,
    lanes: Lanes,
    fresh: RecentWrites,
    /// How many of each step's needs are not over yet.
    unmet: Vec<usize>,
    dependants: Vec<Vec<StepId>>,
    attempts: HashMap<StepId, Attempts>,
    /// What earlier attempts sent, and whether it is known to have taken effect.
    sent_earlier: HashMap<Identity, bool>,
    /// The rows whose password an earlier attempt reset: the one change that the planner cannot see to be done.
    reset_earlier: HashSet<RowId>,
    /// Jobs that need a worker but no permit.
    checks: Vec<Job>,
    jobs_in_flight: usize,
    has_new_entries: bool,
    /// After Ctrl-C, moves that have begun are completed. After anything else, nothing can be.
    completes_moves: bool,
    out_of_seats: bool,
    over: usize,
    failed: usize,
}

impl Engine<'_> {
    pub fn run(&self, journal: &mut Journal, observer: &mut dyn Observer) -> Outcome {
        let connection = self.reader.connection();
        let mut state = State::new(self, journal, observer);
        let (sender, answers) = mpsc::channel();
        connection.pool.in_place_scope(|scope| {
            loop {
                if self.interrupted.load(Ordering::Relaxed) {
                    state.stop("interrupted".into(), true);
                }
                let (jobs, wake) = state.next_jobs();
                for (job, changes) in jobs {
                    let sender: Sender<Answer> = sender.clone();
                    scope.spawn(move |_| _ = sender.send(self.work(job, &changes)));
                }
                if state.jobs_in_flight == 0 && state.checks.is_empty() && state.lanes.is_idle() {
                    break;
                }
                let first = answers
                    .recv_timeout(
                        wake.map_or(TICK, |moment| connection.clock.until(moment).min(TICK)),
                    )
                    .ok();
                first
                    .into_iter()
                    .chain(answers.try_iter())
                    .for_each(|answer| state.receive(answer));
                state.observer.progress(state.over, state.failed);
            }
        });
        state.finish()
    }

    /// What a worker does.
    fn work(&self, job: Job, changes: &[Change]) -> Answer {
        let gate = &self.reader.connection().gate;
        let send = |changes: &[&Change], permit| {
            let results = self.writer.send(changes);
            gate.release(
                permit,
                &Tally::of(results.iter().map(|result| result.as_ref().err())),
            );
            results
        };
        match (job, &changes[0]) {
            (Job::Send(steps, permit), _) => {
                Answer::Sent(steps, send(&changes.iter().collect::<Vec<_>>(), permit))
            }
            (Job::ReadBack(step, error), change) => {
                Answer::ReadBack(step, error, read_back::look(self.reader, change))
            }
            (Job::ClearPending(step), change) => {
                if let Change::Membership(membership) = change {
                    // If this fails, so will the add that follows, and say why.
                    send(
                        &[&Change::Membership(Membership {
                            before: membership.after,
                            after: None,
                            ..membership.clone()
                        })],
                        gate.acquire(Class::Other),
                    );
                }
                Answer::Cleared(step)
            }
        }
    }
}

//! Sends a plan's steps as fast as the gate allows.
//!
//! One thread decides and journals: `dispatch` chooses the next jobs, and `answers` acts on what
//! comes back. The pool's threads run only `worker`, which makes the calls.

mod answers;
mod dispatch;
mod interface;
mod needs;
mod sent_earlier;
mod state;
mod supplies;
mod transfers;
mod worker;

use std::{
    sync::{atomic::Ordering, mpsc},
    time::Duration,
};

pub use self::interface::{Bounds, Engine, Observer, Outcome};
use self::{
    state::{Phase, State},
    worker::Worker,
};
use super::{journal::Journal, retry::Policy};
use crate::model::Change;

/// How often to look for Ctrl-C.
const TICK: Duration = Duration::from_millis(50);

impl Engine<'_> {
    pub fn run(&self, journal: &mut Journal, observer: &mut dyn Observer) -> Outcome {
        self.run_with_policy(journal, observer, Policy::of)
    }

    /// `policy_of` lets a test try out facts that no kind of change has.
    pub(super) fn run_with_policy(
        &self,
        journal: &mut Journal,
        observer: &mut dyn Observer,
        policy_of: fn(&Change) -> Policy,
    ) -> Outcome {
        let connection = self.reader.connection();
        let worker = Worker {
            reader: self.reader,
            writer: self.writer,
        };
        let mut state = State::new(self, journal, observer, policy_of);
        state.start_independent_steps();
        let workers = match connection.start_workers() {
            Ok(workers) => workers,
            Err(error) => {
                state.stop(error.to_string(), Phase::Halted);
                return state.finish();
            }
        };
        let (sender, answers) = mpsc::channel();
        workers.in_place_scope(|scope| {
            loop {
                if self.interrupted.load(Ordering::Relaxed) {
                    state.stop("interrupted".into(), Phase::CompletingMoves);
                }
                let round = state.next_round();
                for job in round.jobs {
                    let sender = sender.clone();
                    scope.spawn(move |_| {
                        // This cannot fail, since the receiver outlives the scope.
                        let _ = sender.send(worker.perform(job));
                    });
                }
                if state.is_idle() {
                    break;
                }
                let timeout = match round.ask_again_at {
                    Some(moment) => connection.clock.until(moment).min(TICK),
                    None => TICK,
                };
                if let Ok(answer) = answers.recv_timeout(timeout) {
                    state.receive(answer);
                }
                for answer in answers.try_iter() {
                    state.receive(answer);
                }
                state.report_progress();
            }
        });
        state.finish()
    }
}

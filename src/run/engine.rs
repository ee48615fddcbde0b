//! Sends a plan's steps as fast as the gate allows. One thread decides and journals; the pool only calls.

use std::{
    collections::HashMap,
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Sender},
    },
    time::Duration,
};

use super::{
    History, Journal,
    fresh::Fresh,
    journal::Ending,
    lanes::Lanes,
    readback::{self, Evidence},
    retry::{Attempts, Next},
};
use crate::{
    backend::{Class, Error, ErrorKind, Permit, Read, Receipt, Result, Tally, Write},
    model::{Applied, Change, Membership, Need, Step, StepId, StepOutcome},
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
    fresh: Fresh,
    /// How many of each step's needs are not over yet.
    unmet: Vec<usize>,
    dependants: Vec<Vec<StepId>>,
    attempts: HashMap<StepId, Attempts>,
    /// What earlier attempts sent, and whether it is known to have taken effect.
    sent_earlier: HashMap<Identity, bool>,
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

type Identity = (std::mem::Discriminant<Change>, String);

fn identity(change: &Change) -> Identity {
    (std::mem::discriminant(change), change.key())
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
                let first =
                    answers.recv_timeout(wake.map_or(TICK, |moment| connection.clock.until(moment).min(TICK))).ok();
                first.into_iter().chain(answers.try_iter()).for_each(|answer| state.receive(answer));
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
            gate.leave(permit, &Tally::of(results.iter().map(|result| result.as_ref().err())));
            results
        };
        match (job, &changes[0]) {
            (Job::Send(steps, permit), _) => Answer::Sent(steps, send(&changes.iter().collect::<Vec<_>>(), permit)),
            (Job::ReadBack(step, error), change) => Answer::ReadBack(step, error, readback::look(self.reader, change)),
            (Job::ClearPending(step), change) => {
                if let Change::Membership(membership) = change {
                    // If this fails, so will the add that follows, and say why.
                    send(
                        &[&Change::Membership(Membership {
                            before: membership.after,
                            after: None,
                            ..membership.clone()
                        })],
                        gate.enter(Class::Other),
                    );
                }
                Answer::Cleared(step)
            }
        }
    }
}

impl<'a> State<'a> {
    fn new(engine: &'a Engine<'a>, journal: &'a mut Journal, observer: &'a mut dyn Observer) -> Self {
        let Engine { steps, history, .. } = engine;
        let mut dependants = vec![Vec::new(); steps.len()];
        for (id, step) in steps.iter().enumerate() {
            step.needs.iter().for_each(|(_, needed)| dependants[*needed].push(id));
        }
        let unconfirmed = history.unconfirmed.iter().map(|applied| (identity(&applied.change), false));
        let mut state = Self {
            engine,
            journal,
            observer,
            outcome: Outcome {
                steps: vec![StepOutcome::Pending; steps.len()],
                in_doubt: Vec::new(),
                stopped: None,
                warnings: Vec::new(),
            },
            lanes: Lanes::new(steps),
            fresh: Fresh::new(
                history.applied.iter().chain(&history.unconfirmed).chain(engine.recent),
                engine.reader.connection().clock.now(),
            ),
            unmet: steps.iter().map(|step| step.needs.len()).collect(),
            dependants,
            attempts: HashMap::new(),
            sent_earlier: unconfirmed
                .chain(history.applied.iter().map(|applied| (identity(&applied.change), true)))
                .collect(),
            checks: Vec::new(),
            jobs_in_flight: 0,
            has_new_entries: false,
            completes_moves: true,
            out_of_seats: false,
            over: 0,
            failed: 0,
        };
        for step in (0..steps.len()).filter(|step| steps[*step].needs.is_empty()) {
            state.start(step).into_iter().for_each(|outcome| state.conclude(step, outcome));
        }
        state
    }

    fn now(&self) -> Duration {
        self.engine.reader.connection().clock.now()
    }

    fn change(&self, step: StepId) -> &Change {
        self.attempts
            .get(&step)
            .and_then(|attempts| attempts.instead.as_ref())
            .unwrap_or(&self.engine.steps[step].change)
    }

    fn may_send(&self, step: StepId) -> bool {
        self.outcome.stopped.is_none() || self.completes_moves && self.engine.steps[step].completes_move
    }

    fn stop(&mut self, reason: String, completes_moves: bool) {
        if self.outcome.stopped.is_none() || self.completes_moves && !completes_moves {
            self.outcome.stopped = Some(reason);
            self.completes_moves = completes_moves;
            let steps = self.engine.steps;
            self.lanes.retain(|step| completes_moves && steps[step].completes_move);
        }
    }

    fn warn(&mut self, warning: String) {
        if !self.outcome.warnings.contains(&warning) {
            self.observer.warn(&warning);
            self.outcome.warnings.push(warning);
        }
    }

    /// Offers a step whose needs are all over, or gives its outcome if it is not to be sent.
    fn start(&mut self, id: StepId) -> Option<StepOutcome> {
        let Step { change, needs, .. } = &self.engine.steps[id];
        for (need, other) in needs {
            match (need, &self.outcome.steps[*other]) {
                (Need::Success | Need::Attempt, StepOutcome::Skipped(reason)) => {
                    return Some(StepOutcome::Skipped(reason.clone()));
                }
                (Need::Success, StepOutcome::Failed(_)) => {
                    return Some(StepOutcome::Skipped(format!(
                        "it depends on {}, which failed",
                        self.engine.steps[*other].change.key()
                    )));
                }
                (Need::Failure, StepOutcome::Done { .. } | StepOutcome::NotNeeded) => {
                    return Some(StepOutcome::NotNeeded);
                }
                _ => {}
            }
        }
        // A reset is the one change that the planner cannot see to be done.
        if matches!(change, Change::SetPassword { .. }) && self.sent_earlier.get(&identity(change)) == Some(&true) {
            return Some(StepOutcome::NotNeeded);
        }
        self.offer(id, Duration::ZERO);
        None
    }

    fn offer(&mut self, step: StepId, moment: Duration) {
        match moment.max(self.fresh.not_before(self.change(step))) {
            _ if !self.may_send(step) => {}
            moment if moment > self.now() => self.lanes.offer_at(step, moment),
            _ => self.lanes.offer(step),
        }
    }

    fn conclude(&mut self, step: StepId, outcome: StepOutcome) {
        let mut concluded = vec![(step, outcome)];
        while let Some((step, outcome)) = concluded.pop() {
            self.over += 1;
            self.failed += usize::from(matches!(outcome, StepOutcome::Failed(_)));
            self.outcome.steps[step] = outcome;
            self.lanes.finish(step);
            for dependant in std::mem::take(&mut self.dependants[step]) {
                self.unmet[dependant] -= 1;
                if self.unmet[dependant] == 0 {
                    concluded.extend(self.start(dependant).map(|outcome| (dependant, outcome)));
                }
            }
        }
    }

    /// Concludes a step that was sent.
    fn close(&mut self, step: StepId, ending: Ending, id: Option<String>, outcome: StepOutcome) {
        if ending == Ending::Done {
            let (change, now) = (self.change(step).clone(), self.now());
            self.fresh.record(&change, now, Duration::ZERO);
        }
        if let Some(attempts) = self.attempts.remove(&step) {
            let detail = if let StepOutcome::Failed(reason) = &outcome { Some(reason.clone()) } else { None };
            self.journal.outcome(attempts.entry, ending, id, detail);
        }
        self.outcome.in_doubt.extend((ending == Ending::Unconfirmed).then_some(step));
        self.conclude(step, outcome);
    }

    /// The jobs that may start now, journalled, and the time at which more may.
    fn next_jobs(&mut self) -> (Vec<(Job, Vec<Change>)>, Option<Duration>) {
        let gate = &self.engine.reader.connection().gate;
        while let Some(step) = self.lanes.rested(self.now()) {
            self.offer(step, Duration::ZERO);
        }
        let free = gate.limits.workers - self.jobs_in_flight;
        let mut jobs: Vec<Job> = self.checks.drain(..free.min(self.checks.len())).collect();
        let mut wake = None;
        for class in Class::ALL {
            while let Some(size) =
                self.lanes.next_size(class, self.engine.writer.batch_size()).filter(|_| jobs.len() < free)
            {
                if class == Class::NewUser && self.out_of_seats {
                    self.refuse_for_seats();
                    continue;
                }
                match gate.try_enter(class, size, self.lanes.waiting(Class::NewUser)) {
                    Ok(permit) => jobs.push(Job::Send(self.lanes.take(class, permit.calls), permit)),
                    Err(moment) => {
                        wake = Some(wake.unwrap_or(moment).min(moment));
                        break;
                    }
                }
            }
        }
        let mut jobs: Vec<(Job, Vec<Change>)> = jobs.into_iter().map(|job| self.enter_in_journal(job)).collect();
        if let Err(error) = self.journal.flush(std::mem::take(&mut self.has_new_entries)) {
            self.stop(format!("the journal cannot be written ({error})"), false);
            for (job, _) in jobs.drain(..) {
                if let Job::Send(_, permit) = job {
                    gate.leave(permit, &Tally::default());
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
            if self.attempts.get(&step).is_some_and(|attempts| attempts.may_have_landed) {
                self.checks.push(Job::ReadBack(step, Error::new(ErrorKind::OutOfSeats, NO_SEATS)));
            } else {
                self.close(step, Ending::Failed, None, StepOutcome::Failed(NO_SEATS.into()));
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
                let may_have_landed =
                    !self.sent_earlier.is_empty() && self.sent_earlier.contains_key(&identity(change));
                let entry = self.journal.change(rows.first().copied(), change);
                self.attempts
                    .insert(*step, Attempts { entry, may_have_landed, first_sent: self.now(), ..Attempts::default() });
                self.has_new_entries = true;
            }
        }
        let changes = steps.iter().map(|step| self.change(*step).clone()).collect();
        (job, changes)
    }

    fn receive(&mut self, answer: Answer) {
        self.jobs_in_flight -= 1;
        match answer {
            Answer::Sent(steps, results) => {
                steps.iter().zip(results).for_each(|(step, result)| self.receive_result(*step, result));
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
            Answer::ReadBack(step, _, Err(error)) if error.is_passing() || error.kind == ErrorKind::Fatal => {
                self.follow(step, Next::Stop, error)
            }
            Answer::ReadBack(step, error, Err(unread)) => {
                let reason = format!("{error}; whether it took effect could not be checked: {unread}");
                self.close(step, Ending::Unconfirmed, None, StepOutcome::Failed(reason));
            }
            Answer::Cleared(step) => self.offer(step, Duration::ZERO),
        }
    }

    fn receive_result(&mut self, step: StepId, result: Result<Receipt>) {
        let error = match (result, self.change(step)) {
            (Ok(Receipt { id, not_stored }), change) => {
                let ending = if change.comes_to_nothing_without(&not_stored) { Ending::NoEffect } else { Ending::Done };
                return self.close(step, ending, id, StepOutcome::Done { not_stored });
            }
            (Err(error), Change::UpdateSettings { after, .. }) if error.kind == ErrorKind::Unavailable => {
                let not_stored = after.iter().map(|(field, _)| field.clone()).collect();
                self.warn(format!("email_permission and other group settings are not stored: {error}"));
                return self.close(step, Ending::NoEffect, None, StepOutcome::Done { not_stored });
            }
            (Err(error), _) => error,
        };
        if error.kind == ErrorKind::OutOfSeats && !std::mem::replace(&mut self.out_of_seats, true) {
            self.warn(format!("no more users are created: {error}"));
        }
        let error =
            if error.kind == ErrorKind::OutOfSeats { Error { message: NO_SEATS.into(), ..error } } else { error };
        let (change, now) = (self.change(step).clone(), self.now());
        let next = self.attempts.entry(step).or_default().after_error(&change, &error, &mut self.fresh, now);
        let is_down = error.is_passing() && self.engine.reader.connection().gate.is_down();
        self.follow(step, if is_down { Next::Stop } else { next }, error);
    }

    fn follow(&mut self, step: StepId, next: Next, error: Error) {
        let may_have_landed = self.attempts.get(&step).is_some_and(|attempts| attempts.may_have_landed);
        match next {
            Next::RetryAt(moment) => self.offer(step, moment),
            Next::ReadBack | Next::ClearPending if !self.completes_moves => {}
            Next::ReadBack => self.checks.push(Job::ReadBack(step, error)),
            Next::ClearPending => self.checks.push(Job::ClearPending(step)),
            Next::Amend(change) => {
                let entry = self.journal.change(self.engine.steps[step].rows.first().copied(), &change);
                let amended = Attempts { entry, first_sent: self.now(), instead: Some(change), ..Attempts::default() };
                self.attempts
                    .insert(step, amended)
                    .into_iter()
                    .for_each(|old| self.journal.outcome(old.entry, Ending::NoEffect, None, None));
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
            Next::Done(id) => self.close(step, Ending::Done, id, StepOutcome::Done { not_stored: Vec::new() }),
            Next::NotNeeded => self.close(step, Ending::NoEffect, None, StepOutcome::NotNeeded),
            Next::Fail(reason) if may_have_landed && matches!(self.change(step), Change::SetPassword { .. }) => {
                self.close(
                    step,
                    Ending::Unconfirmed,
                    None,
                    StepOutcome::Failed(format!("{reason}; the new password may have been set all the same")),
                );
            }
            Next::Fail(reason) => self.close(step, Ending::Failed, None, StepOutcome::Failed(reason)),
            Next::Stop if error.kind == ErrorKind::Fatal => self.stop(error.message, false),
            Next::Stop => self.stop(format!("the server has not been answering: {error}"), false),
        }
    }

    fn finish(mut self) -> Outcome {
        for (step, attempts) in self.attempts {
            // Those that may have landed stay open, for the next attempt to read back.
            if attempts.may_have_landed {
                self.outcome.in_doubt.push(step);
            } else {
                self.journal.outcome(attempts.entry, Ending::NoEffect, None, None);
            }
        }
        if !self.outcome.steps.contains(&StepOutcome::Pending) {
            self.outcome.stopped = None;
        } else if self.outcome.stopped.is_none() {
            self.outcome.stopped = Some("some changes wait for each other; import them separately".into());
        }
        if let Err(error) = self.journal.flush(true) {
            self.outcome.stopped.get_or_insert(format!("the journal cannot be written ({error})"));
        }
        self.outcome
    }
}

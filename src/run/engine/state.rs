//! What the deciding thread knows, and a step's way from waiting for its needs to its outcome.

use std::{borrow::Cow, collections::HashMap, io, time::Duration};

use super::{
    interface::{Engine, Observer, Outcome},
    needs::{self, Needs},
    sent_earlier::{Fate, SentEarlier},
    supplies::Supplies,
    transfers::Transfers,
    worker::Job,
};
use crate::{
    backend::Connection,
    model::{Change, Effect, Step, StepId, StepOutcome, Task, words::a_few},
    run::{
        journal::{Ending, Journal},
        lanes::Lanes,
        recent_writes::RecentWrites,
        retry::{Attempts, Policy},
    },
};

/// Which steps may still be sent. A run only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Running,
    /// After Ctrl-C: only the steps that complete a move which has begun.
    CompletingMoves,
    /// After a fault that no request would get past: none.
    Halted,
}

impl Phase {
    fn allows(self, step: &Step) -> bool {
        match self {
            Self::Running => true,
            Self::CompletingMoves => step.completes_move,
            Self::Halted => false,
        }
    }
}

/// A step that is in the journal, and has no outcome yet.
pub struct OpenStep {
    pub journal_line: u32,
    /// What is sent in place of the planned change, since the domain turned out otherwise.
    pub amendment: Option<Change>,
    pub attempts: Attempts,
}

pub struct State<'a> {
    pub(super) engine: &'a Engine<'a>,
    pub(super) journal: &'a mut Journal,
    pub(super) policy_of: fn(&Change) -> Policy,
    pub(super) phase: Phase,
    pub(super) lanes: Lanes,
    pub(super) recent_writes: RecentWrites,
    pub(super) sent_earlier: SentEarlier,
    pub(super) open_steps: HashMap<StepId, OpenStep>,
    /// Jobs that follow from an error. They wait for a worker, but not for a lane or a permit.
    pub(super) follow_ups: Vec<Job<'a>>,
    pub(super) jobs_in_flight: usize,
    pub(super) supplies: Supplies,
    pub(super) transfers: Transfers,
    /// Why some steps are left for a later attempt, while the others go on.
    postponed: Vec<String>,
    needs: Needs,
    observer: &'a mut dyn Observer,
    outcome: Outcome,
    steps_over: usize,
    steps_failed: usize,
}

impl<'a> State<'a> {
    pub fn new(
        engine: &'a Engine<'a>,
        journal: &'a mut Journal,
        observer: &'a mut dyn Observer,
        policy_of: fn(&Change) -> Policy,
    ) -> Self {
        let Engine { steps, history, .. } = engine;
        let journalled = history
            .applied
            .iter()
            .chain(&history.unconfirmed)
            .chain(engine.recent);
        Self {
            engine,
            journal,
            policy_of,
            phase: Phase::Running,
            lanes: Lanes::new(steps),
            recent_writes: RecentWrites::new(journalled, engine.reader.connection().clock.now()),
            sent_earlier: SentEarlier::new(history),
            open_steps: HashMap::new(),
            follow_ups: Vec::new(),
            jobs_in_flight: 0,
            supplies: Supplies::default(),
            transfers: Transfers::default(),
            postponed: Vec::new(),
            needs: Needs::new(steps),
            observer,
            outcome: Outcome {
                steps: vec![StepOutcome::Pending; steps.len()],
                ..Outcome::default()
            },
            steps_over: 0,
            steps_failed: 0,
        }
    }

    pub fn connection(&self) -> &'a Connection {
        self.engine.reader.connection()
    }

    pub fn now(&self) -> Duration {
        self.connection().clock.now()
    }

    /// What is sent for the step.
    pub fn change(&self, step: StepId) -> Cow<'a, Change> {
        let open = self.open_steps.get(&step);
        match open.and_then(|open| open.amendment.clone()) {
            Some(amendment) => Cow::Owned(amendment),
            None => Cow::Borrowed(&self.engine.steps[step].change),
        }
    }

    /// Writes the step's change to the journal, and gives its line.
    pub fn journal_change(&mut self, step: StepId, change: &Change) -> u32 {
        let row = self.engine.steps[step].rows.first().copied();
        self.journal.change(row, change)
    }

    pub fn start_independent_steps(&mut self) {
        for (id, step) in self.engine.steps.iter().enumerate() {
            if step.needs.is_empty()
                && let Some(outcome) = self.start(id)
            {
                self.conclude(id, outcome);
            }
        }
    }

    /// Offers a step whose needs are all over, or gives its outcome if it is not to be sent.
    fn start(&mut self, id: StepId) -> Option<StepOutcome> {
        let steps = self.engine.steps;
        let outcome = needs::ruled_out(&steps[id], steps, &self.outcome.steps)
            .or_else(|| self.outcome_without_resending(id));
        if outcome.is_none() {
            self.offer(id);
        }
        outcome
    }

    /// The outcome of a step that an earlier attempt sent, and that must not be sent again.
    fn outcome_without_resending(&mut self, id: StepId) -> Option<StepOutcome> {
        let step = &self.engine.steps[id];
        let fate = self.sent_earlier.fate(step)?;
        let policy = (self.policy_of)(&step.change);
        // The domain never shows a task, so the plan having it does not mean that it is undone.
        let is_task = step.change.effect() == Effect::Performs;
        match fate {
            Fate::Done if is_task || !policy.may_repeat() => Some(StepOutcome::NotNeeded),
            Fate::Unconfirmed if !policy.may_repeat() => {
                self.outcome.in_doubt.push(id);
                Some(StepOutcome::Failed(format!(
                    "an earlier attempt got no answer, and it is not sent twice; {}",
                    policy.doubt()
                )))
            }
            Fate::Done | Fate::Unconfirmed => None,
        }
    }

    /// Queues the step, to be sent as soon as it can be.
    pub fn offer(&mut self, step: StepId) {
        self.offer_from(step, Duration::ZERO);
    }

    /// Queues the step, to be sent no sooner than `moment`.
    pub fn offer_from(&mut self, step: StepId, moment: Duration) {
        if !self.phase.allows(&self.engine.steps[step]) {
            return;
        }
        let moment = moment.max(self.recent_writes.not_before(&self.change(step)));
        if moment > self.now() {
            self.lanes.delay(step, moment);
        } else if !self.look_at_transfer(step) {
            self.lanes.offer(step);
        }
    }

    /// Concludes a step that took effect. `id` is that of its new user or transfer.
    pub fn close_as_done(&mut self, step: StepId, id: Option<String>, outcome: StepOutcome) {
        let change = self.change(step);
        self.recent_writes.record(&change, self.now());
        if let Change::Task(Task::StartTransfer { .. }) = *change {
            self.transfers
                .started
                .extend(id.clone().map(|id| (step, id)));
        }
        if let Some(open) = self.open_steps.remove(&step) {
            self.journal
                .outcome(open.journal_line, Ending::Done, id, None);
        }
        self.conclude(step, outcome);
    }

    pub fn close_without_effect(&mut self, step: StepId, outcome: StepOutcome) {
        if let Some(open) = self.open_steps.remove(&step) {
            self.journal
                .outcome(open.journal_line, Ending::NoEffect, None, None);
        }
        self.conclude(step, outcome);
    }

    /// `ending` is `Failed` or `Unconfirmed`.
    pub fn close_as_failed(&mut self, step: StepId, ending: Ending, reason: String) {
        if let Some(open) = self.open_steps.remove(&step) {
            self.journal
                .outcome(open.journal_line, ending, None, Some(reason.clone()));
        }
        if ending == Ending::Unconfirmed {
            self.outcome.in_doubt.push(step);
        }
        self.conclude(step, StepOutcome::Failed(reason));
    }

    /// Gives the step its outcome, and starts or concludes in turn the steps that waited for it.
    fn conclude(&mut self, step: StepId, outcome: StepOutcome) {
        let mut concluded = vec![(step, outcome)];
        while let Some((step, outcome)) = concluded.pop() {
            self.steps_over += 1;
            if matches!(outcome, StepOutcome::Failed(_)) {
                self.steps_failed += 1;
            }
            self.outcome.steps[step] = outcome;
            self.lanes.finish(step);
            for dependant in self.needs.unblocked_by(step) {
                if let Some(outcome) = self.start(dependant) {
                    concluded.push((dependant, outcome));
                }
            }
        }
    }

    /// Moves on to `phase`, and drops the waiting steps that it does not allow.
    pub fn stop(&mut self, reason: String, phase: Phase) {
        if phase > self.phase {
            self.phase = phase;
            self.outcome.stopped = Some(reason);
            let steps = self.engine.steps;
            self.lanes.retain(|step| phase.allows(&steps[step]));
        }
    }

    /// Says why a step is left without an outcome, for a later attempt.
    pub fn postpone(&mut self, reason: String) {
        if !self.postponed.contains(&reason) {
            self.postponed.push(reason);
        }
    }

    pub fn warn(&mut self, warning: String) {
        if !self.outcome.warnings.contains(&warning) {
            self.observer.warn(&warning);
            self.outcome.warnings.push(warning);
        }
    }

    pub fn report_progress(&mut self) {
        self.observer.progress(self.steps_over, self.steps_failed);
    }

    pub fn is_idle(&self) -> bool {
        self.jobs_in_flight == 0 && self.follow_ups.is_empty() && self.lanes.is_idle()
    }

    pub fn finish(self) -> Outcome {
        let mut outcome = self.outcome;
        for (step, open) in self.open_steps {
            if open.attempts.may_have_landed {
                // It stays open in the journal, for the next attempt to read back.
                outcome.in_doubt.push(step);
            } else {
                self.journal
                    .outcome(open.journal_line, Ending::NoEffect, None, None);
            }
        }
        if !outcome.steps.contains(&StepOutcome::Pending) {
            outcome.stopped = None;
        } else if outcome.stopped.is_none() && !self.postponed.is_empty() {
            outcome.stopped = Some(a_few(&self.postponed));
        } else if outcome.stopped.is_none() {
            let reason = "some changes wait for each other; import them separately";
            outcome.stopped = Some(reason.into());
        }
        if let Err(error) = self.journal.sync() {
            outcome.stopped.get_or_insert(journal_failure(&error));
        }
        outcome
    }
}

pub fn journal_failure(error: &io::Error) -> String {
    format!("the journal cannot be written ({error})")
}

//! A step's way from waiting for its needs to its outcome.

use std::{collections::HashMap, time::Duration};

use super::{Engine, Observer, Outcome, State};
use crate::{
    model::{Change, Need, Step, StepId, StepOutcome, Task},
    run::{
        Journal,
        journal::{Ending, identity},
        lanes::Lanes,
        recent_writes::RecentWrites,
    },
};

impl<'a> State<'a> {
    pub(super) fn new(
        engine: &'a Engine<'a>,
        journal: &'a mut Journal,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let Engine { steps, history, .. } = engine;
        let mut dependants = vec![Vec::new(); steps.len()];
        for (id, step) in steps.iter().enumerate() {
            step.needs
                .iter()
                .for_each(|(_, needed)| dependants[*needed].push(id));
        }
        let unconfirmed = history
            .unconfirmed
            .iter()
            .map(|applied| (identity(&applied.change), false));
        let resets = history
            .applied
            .iter()
            .filter(|applied| matches!(applied.change, Change::Task(Task::ResetPassword { .. })));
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
            fresh: RecentWrites::new(
                history
                    .applied
                    .iter()
                    .chain(&history.unconfirmed)
                    .chain(engine.recent),
                engine.reader.connection().clock.now(),
            ),
            unmet: steps.iter().map(|step| step.needs.len()).collect(),
            dependants,
            attempts: HashMap::new(),
            sent_earlier: unconfirmed
                .chain(
                    history
                        .applied
                        .iter()
                        .map(|applied| (identity(&applied.change), true)),
                )
                .collect(),
            reset_earlier: resets.filter_map(|applied| applied.row).collect(),
            checks: Vec::new(),
            jobs_in_flight: 0,
            has_new_entries: false,
            completes_moves: true,
            out_of_seats: false,
            over: 0,
            failed: 0,
        };
        for step in (0..steps.len()).filter(|step| steps[*step].needs.is_empty()) {
            state
                .start(step)
                .into_iter()
                .for_each(|outcome| state.conclude(step, outcome));
        }
        state
    }

    pub(super) fn now(&self) -> Duration {
        self.engine.reader.connection().clock.now()
    }

    pub(super) fn change(&self, step: StepId) -> &Change {
        self.attempts
            .get(&step)
            .and_then(|attempts| attempts.instead.as_ref())
            .unwrap_or(&self.engine.steps[step].change)
    }

    fn may_send(&self, step: StepId) -> bool {
        self.outcome.stopped.is_none()
            || self.completes_moves && self.engine.steps[step].completes_move
    }

    pub(super) fn stop(&mut self, reason: String, completes_moves: bool) {
        if self.outcome.stopped.is_none() || self.completes_moves && !completes_moves {
            self.outcome.stopped = Some(reason);
            self.completes_moves = completes_moves;
            let steps = self.engine.steps;
            self.lanes
                .retain(|step| completes_moves && steps[step].completes_move);
        }
    }

    pub(super) fn warn(&mut self, warning: String) {
        if !self.outcome.warnings.contains(&warning) {
            self.observer.warn(&warning);
            self.outcome.warnings.push(warning);
        }
    }

    /// Offers a step whose needs are all over, or gives its outcome if it is not to be sent.
    fn start(&mut self, id: StepId) -> Option<StepOutcome> {
        let Step {
            change,
            needs,
            rows,
            ..
        } = &self.engine.steps[id];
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
        if matches!(change, Change::Task(Task::ResetPassword { .. }))
            && rows.iter().any(|row| self.reset_earlier.contains(row))
        {
            return Some(StepOutcome::NotNeeded);
        }
        self.offer(id, Duration::ZERO);
        None
    }

    pub(super) fn offer(&mut self, step: StepId, moment: Duration) {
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
    pub(super) fn close(
        &mut self,
        step: StepId,
        ending: Ending,
        id: Option<String>,
        outcome: StepOutcome,
    ) {
        if ending == Ending::Done {
            let (change, now) = (self.change(step).clone(), self.now());
            self.fresh.record(&change, now, Duration::ZERO);
        }
        if let Some(attempts) = self.attempts.remove(&step) {
            let detail = if let StepOutcome::Failed(reason) = &outcome {
                Some(reason.clone())
            } else {
                None
            };
            self.journal.outcome(attempts.entry, ending, id, detail);
        }
        self.outcome
            .in_doubt
            .extend((ending == Ending::Unconfirmed).then_some(step));
        self.conclude(step, outcome);
    }

    pub(super) fn finish(mut self) -> Outcome {
        for (step, attempts) in self.attempts {
            // Those that may have landed stay open, for the next attempt to read back.
            if attempts.may_have_landed {
                self.outcome.in_doubt.push(step);
            } else {
                self.journal
                    .outcome(attempts.entry, Ending::NoEffect, None, None);
            }
        }
        if !self.outcome.steps.contains(&StepOutcome::Pending) {
            self.outcome.stopped = None;
        } else if self.outcome.stopped.is_none() {
            self.outcome.stopped =
                Some("some changes wait for each other; import them separately".into());
        }
        if let Err(error) = self.journal.flush(true) {
            self.outcome
                .stopped
                .get_or_insert(format!("the journal cannot be written ({error})"));
        }
        self.outcome
    }
}

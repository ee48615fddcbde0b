//! Waiting for transfers to end. Such a step only reads, so it takes no lane and no journal line.

use std::{collections::HashMap, time::Duration};

use super::{
    state::{Phase, State},
    worker::Job,
};
use crate::{
    backend::{ErrorKind, Result},
    model::{Change, StepId, StepOutcome, Task, TransferStatus},
    run::journal::Ending,
};

const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

const FAILED: &str = "Google says that the transfer failed; check that the receiver has the storage \
                      and that no Vault hold covers the leaver, then import the row again";
const UNKNOWN: &str = "Google does not know the transfer any more; import the row again";
const UNDER_WAY: &str = "Google is still moving a leaver's files, which can take hours";

#[derive(Default)]
pub struct Transfers {
    /// The id of the transfer that each step has started.
    pub started: HashMap<StepId, String>,
    /// When each waiting step first looked.
    waiting_since: HashMap<StepId, Duration>,
}

impl State<'_> {
    /// If the step waits for a transfer, has that looked at and returns true.
    pub(super) fn look_at_transfer(&mut self, step: StepId) -> bool {
        let waiting = &self.engine.steps[step];
        let Change::Task(Task::AwaitTransfer { id, .. }) = &waiting.change else {
            return false;
        };
        let mut needs = waiting.needs.iter();
        let started = needs.find_map(|(_, needed)| self.transfers.started.get(needed));
        match id.as_ref().or(started).cloned() {
            Some(id) => self.follow_ups.push(Job::LookAtTransfer { step, id }),
            None => self.close_as_failed(step, Ending::Failed, UNKNOWN.into()),
        }
        true
    }

    pub(super) fn receive_transfer_status(
        &mut self,
        step: StepId,
        status: Result<Option<TransferStatus>>,
    ) {
        let is_new = matches!(
            self.engine.steps[step].change,
            Change::Task(Task::AwaitTransfer { id: None, .. })
        );
        let reason = match status {
            Ok(Some(TransferStatus::Completed)) => {
                return self.close_without_effect(step, StepOutcome::DONE);
            }
            Ok(Some(TransferStatus::Failed)) => {
                return self.close_as_failed(step, Ending::Failed, FAILED.into());
            }
            Ok(None) if !is_new => {
                return self.close_as_failed(step, Ending::Failed, UNKNOWN.into());
            }
            Err(error) if error.kind == ErrorKind::Fatal => {
                return self.stop(error.message, Phase::Halted);
            }
            Ok(Some(TransferStatus::UnderWay) | None) => UNDER_WAY.to_owned(),
            Err(error) => format!("a transfer could not be checked: {error}"),
        };
        let now = self.now();
        let since = *self.transfers.waiting_since.entry(step).or_insert(now);
        let deadline = since.saturating_add(self.engine.bounds.transfer_wait);
        if now >= deadline {
            self.postpone(reason);
        } else {
            let pause = ((now - since) / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            self.offer_from(step, deadline.min(now + pause));
        }
    }
}

//! Which steps wait for which, and what the outcome of one means for those that waited.

use crate::model::{Need, Step, StepId, StepOutcome};

pub struct Needs {
    /// How many of each step's needs have no outcome yet.
    unmet: Vec<usize>,
    /// The steps that wait for each step.
    dependants: Vec<Vec<StepId>>,
}

impl Needs {
    pub fn new(steps: &[Step]) -> Self {
        let mut dependants = vec![Vec::new(); steps.len()];
        for (id, step) in steps.iter().enumerate() {
            for (_, needed) in &step.needs {
                dependants[*needed].push(id);
            }
        }
        Self {
            unmet: steps.iter().map(|step| step.needs.len()).collect(),
            dependants,
        }
    }

    /// The step has its outcome. Gives the steps that waited for it, and for nothing else.
    pub fn unblocked_by(&mut self, step: StepId) -> Vec<StepId> {
        let mut dependants = std::mem::take(&mut self.dependants[step]);
        dependants.retain(|dependant| {
            self.unmet[*dependant] -= 1;
            self.unmet[*dependant] == 0
        });
        dependants
    }
}

/// The outcome of a step that its needs rule out, or `None` if it is to be sent.
pub fn ruled_out(step: &Step, steps: &[Step], outcomes: &[StepOutcome]) -> Option<StepOutcome> {
    for &(need, needed) in &step.needs {
        match &outcomes[needed] {
            StepOutcome::Skipped(reason) if matches!(need, Need::Success | Need::Attempt) => {
                return Some(StepOutcome::Skipped(reason.clone()));
            }
            StepOutcome::Failed(_) if need == Need::Success => {
                let key = steps[needed].change.key();
                let reason = format!("it depends on {key}, which failed");
                return Some(StepOutcome::Skipped(reason));
            }
            StepOutcome::Done { .. } | StepOutcome::NotNeeded if need == Need::Failure => {
                return Some(StepOutcome::NotNeeded);
            }
            StepOutcome::Pending
            | StepOutcome::Done { .. }
            | StepOutcome::NotNeeded
            | StepOutcome::Failed(_)
            | StepOutcome::Skipped(_) => {}
        }
    }
    None
}

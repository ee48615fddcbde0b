//! Taking the steps of rejected rows out of a draft.

use super::{
    rows::{Obstacle, RowLog},
    steps::Steps,
};
use crate::model::{Need, StepId};

/// Returns each step's new id by its old one, or `None` for a step that is withdrawn.
pub fn withdraw(steps: &mut Steps, log: &mut RowLog) -> Vec<Option<StepId>> {
    let mut is_withdrawn = spread_rejections(steps, log);
    withdraw_unneeded(steps, &mut is_withdrawn);
    steps.retain_rows(|row| !log.is_rejected(row));
    let kept = (0..is_withdrawn.len()).filter(|step| !is_withdrawn[*step]);
    steps.keep_only(&Vec::from_iter(kept))
}

/// Rejects the rows that depend on rejected ones, until there are no more. Returns for each step
/// whether all its rows are rejected.
fn spread_rejections(steps: &Steps, log: &mut RowLog) -> Vec<bool> {
    loop {
        let rejected_before = log.rejected_count();
        log.reject_followers();
        let mut is_withdrawn = Vec::new();
        for (_, step) in steps.iter() {
            let has_rows = !step.rows.is_empty();
            is_withdrawn.push(has_rows && step.rows.iter().all(|row| log.is_rejected(*row)));
        }
        for (id, step) in steps.iter() {
            if is_withdrawn[id] {
                continue;
            }
            let mut needs = step.needs.iter();
            let unmet =
                needs.find(|(need, needed)| *need == Need::Success && is_withdrawn[*needed]);
            if let Some((_, needed)) = unmet {
                log.reject(&step.rows, Obstacle::Row(steps[*needed].rows[0]));
            }
        }
        if log.rejected_count() == rejected_before {
            return is_withdrawn;
        }
    }
}

/// A step of `--create-missing` has no row, and stays only while another step needs it. It comes
/// before the steps that need it, so one pass from the end finds them all.
fn withdraw_unneeded(steps: &Steps, is_withdrawn: &mut [bool]) {
    let mut is_needed = vec![false; is_withdrawn.len()];
    for (id, step) in steps.iter().rev() {
        if step.rows.is_empty() && step.change.creates() && !is_needed[id] {
            is_withdrawn[id] = true;
        }
        if !is_withdrawn[id] {
            for (_, needed) in &step.needs {
                is_needed[*needed] = true;
            }
        }
    }
}

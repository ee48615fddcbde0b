//! The steps of a draft, and what each waits for.

use std::ops::Index;

use crate::model::{Change, Need, RowId, Step, StepId};

#[derive(Default)]
pub struct Steps(Vec<Step>);

impl Steps {
    /// Adds a step that is sent only if each of `needs` takes effect.
    pub fn push(
        &mut self,
        rows: &[RowId],
        change: Change,
        needs: impl IntoIterator<Item = StepId>,
    ) -> StepId {
        let id = self.next_id();
        let needs = needs.into_iter().map(|step| (Need::Success, step));
        self.0.push(Step {
            change,
            rows: rows.to_vec(),
            needs: needs.collect(),
            completes_move: false,
        });
        id
    }

    /// The id that the next step will get.
    pub fn next_id(&self) -> StepId {
        self.0.len()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (StepId, &Step)> {
        self.0.iter().enumerate()
    }

    pub fn add_need(&mut self, step: StepId, need: Need, needed: StepId) {
        self.0[step].needs.push((need, needed));
    }

    /// Makes `then` wait until each of `first` is over, however it ends.
    pub fn order(&mut self, first: impl IntoIterator<Item = StepId>, then: StepId) {
        for step in first {
            self.add_need(then, Need::Order, step);
        }
    }

    /// Says that these rows too ask for the step.
    pub fn share(&mut self, step: StepId, rows: &[RowId]) {
        self.0[step].rows.extend(rows);
    }

    pub fn change_mut(&mut self, step: StepId) -> &mut Change {
        &mut self.0[step].change
    }

    pub(super) fn mark_completes_move(&mut self, step: StepId) {
        self.0[step].completes_move = true;
    }

    /// Keeps these steps, in this order, and drops the others with every wait for them. Returns each
    /// step's new id, by its old one.
    pub(super) fn keep_only(&mut self, kept: &[StepId]) -> Vec<Option<StepId>> {
        let mut new_ids = vec![None; self.0.len()];
        for (new_id, old_id) in kept.iter().enumerate() {
            new_ids[*old_id] = Some(new_id);
        }
        // In place, since a restore has hundreds of thousands of steps.
        let mut places = new_ids.clone();
        for at in 0..places.len() {
            while let Some(place) = places[at]
                && place != at
            {
                self.0.swap(at, place);
                places.swap(at, place);
            }
        }
        self.0.truncate(kept.len());
        for step in &mut self.0 {
            let needs = step.needs.iter();
            step.needs = needs
                .filter_map(|(need, needed)| Some((*need, new_ids[*needed]?)))
                .collect();
        }
        new_ids
    }

    pub(super) fn retain_rows(&mut self, keep: impl Fn(RowId) -> bool) {
        for step in &mut self.0 {
            step.rows.retain(|row| keep(*row));
        }
    }

    pub(super) fn finish(self) -> Vec<Step> {
        self.0
    }
}

impl Index<StepId> for Steps {
    type Output = Step;

    fn index(&self, step: StepId) -> &Step {
        &self.0[step]
    }
}

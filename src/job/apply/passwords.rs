//! Which of a run's generated passwords are in force, and on which accounts.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use crate::{
    model::{Address, Change, Effect, Kind, Step, StepOutcome},
    run::{History, Outcome, Passwords},
};

/// The users whom some changes renamed.
pub struct Renames<'a>(HashMap<&'a str, &'a Address>);

impl<'a> Renames<'a> {
    pub fn of(changes: impl IntoIterator<Item = &'a Change>) -> Self {
        let mut renames = HashMap::new();
        for change in changes {
            if change.kind() == Kind::Users
                && let Effect::Renames { to } = change.effect()
            {
                renames.insert(change.target(), to);
            }
        }
        Self(renames)
    }

    /// The address, after the changes, of the user who had `address` before them.
    pub fn follow(&self, address: &'a Address) -> &'a Address {
        self.0.get(address.as_str()).unwrap_or(&address)
    }
}

/// What all the attempts at a run have sent.
pub struct Sent<'a> {
    history: &'a History,
    steps: &'a [Step],
    outcome: &'a Outcome,
    /// The changes that took effect: those of earlier attempts, then those of this one.
    done: Vec<&'a Change>,
    renames: Renames<'a>,
}

impl<'a> Sent<'a> {
    pub fn new(history: &'a History, steps: &'a [Step], outcome: &'a Outcome) -> Self {
        let earlier = history.applied.iter().map(|applied| &applied.change);
        let mut done: Vec<&Change> = earlier.collect();
        for (step, step_outcome) in steps.iter().zip(&outcome.steps) {
            if let StepOutcome::Done { .. } = step_outcome {
                done.push(&step.change);
            }
        }
        Self {
            history,
            steps,
            outcome,
            renames: Renames::of(done.iter().copied()),
            done,
        }
    }

    /// The changes that took effect in any attempt.
    pub fn done(&self) -> &[&'a Change] {
        &self.done
    }

    pub fn done_in_this_attempt(&self) -> &[&'a Change] {
        &self.done[self.history.applied.len()..]
    }

    /// The present address of the account whose password the change sets, if it sets one.
    pub fn password_holder(&self, change: &'a Change) -> Option<&'a Address> {
        let address = change.password_holder()?;
        // A new account may have the very address that another was renamed away from.
        if change.creates() {
            return Some(address);
        }
        Some(self.renames.follow(address))
    }

    /// Trims `passwords.csv` to the passwords that are in force, or may be.
    pub fn trim_passwords(&self, passwords: &mut Passwords) -> Result<()> {
        let mut holders = HashSet::new();
        for applied in &self.history.unconfirmed {
            holders.extend(self.password_holder(&applied.change));
        }
        // An unconfirmed change is no longer in doubt once its repeat has failed.
        for (step, outcome) in self.steps.iter().zip(&self.outcome.steps) {
            if let StepOutcome::Failed(_) = outcome
                && let Some(holder) = self.password_holder(&step.change)
            {
                holders.remove(holder);
            }
        }
        for step in &self.outcome.in_doubt {
            holders.extend(self.password_holder(&self.steps[*step].change));
        }
        for change in &self.done {
            holders.extend(self.password_holder(change));
        }
        passwords.keep_only(&self.done, &holders)
    }
}

/// The account's address at the time, if the change resets a password.
pub fn reset_address(change: &Change) -> Option<&Address> {
    if change.creates() {
        return None;
    }
    change.password_holder()
}

//! Which of a resumed run's steps an earlier attempt has sent already.

use std::collections::HashMap;

use crate::{
    model::{Applied, Effect, Operation, RowId, Step},
    run::journal::{ChangeIdentity, History},
};

/// What is known of a change that an earlier attempt sent. The greater is the surer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Unconfirmed,
    Done,
}

#[derive(Default)]
pub struct SentEarlier {
    changes: HashMap<ChangeIdentity, Fate>,
    /// A task is known by its row, since the run may have renamed the user after sending it.
    tasks: HashMap<(Operation, RowId), Fate>,
}

impl SentEarlier {
    pub fn new(history: &History) -> Self {
        let mut sent = Self::default();
        for applied in &history.unconfirmed {
            sent.insert(applied, Fate::Unconfirmed);
        }
        for applied in &history.applied {
            sent.insert(applied, Fate::Done);
        }
        sent
    }

    fn insert(&mut self, Applied { change, row, .. }: &Applied, fate: Fate) {
        if let Some(row) = *row
            && change.effect() == Effect::Performs
        {
            self.tasks.insert((change.operation(), row), fate);
        } else {
            self.changes.insert(ChangeIdentity::of(change), fate);
        }
    }

    /// `None` if the step was not sent, or is known to have had no effect.
    pub fn fate(&self, Step { change, rows, .. }: &Step) -> Option<Fate> {
        if change.effect() == Effect::Performs && !rows.is_empty() {
            let fates = rows
                .iter()
                .filter_map(|row| self.tasks.get(&(change.operation(), *row)));
            return fates.copied().max();
        }
        // A new run need not build an identity for each of its steps.
        if self.changes.is_empty() {
            return None;
        }
        self.changes.get(&ChangeIdentity::of(change)).copied()
    }
}

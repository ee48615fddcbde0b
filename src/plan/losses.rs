//! Warnings of what a plan's deletions lose for good, so that it is said before the question.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::BTreeMap;

use super::draft::Draft;
use crate::model::{Abilities, Loss, words::counted};

pub fn warn(draft: &mut Draft) {
    let mut counts: BTreeMap<Loss, usize> = BTreeMap::new();
    for (_, step) in draft.steps.iter() {
        for loss in step.change.risk().losses {
            *counts.entry(loss).or_default() += 1;
        }
    }
    for (loss, count) in counts {
        if let Some(warning) = warning(loss, count, &draft.existing.abilities) {
            draft.warnings.add(warning);
        }
    }
}

fn warning(loss: Loss, count: usize, abilities: &Abilities) -> Option<String> {
    match loss {
        Loss::Account if abilities.undelete => None,
        Loss::Account => Some(format!(
            "deleting {} cannot be undone, since {} cannot undelete",
            counted(count, "account", "accounts"),
            abilities.api
        )),
        Loss::GroupArchive => Some(format!(
            "deleting {} loses the archived messages, which an undo cannot bring back",
            counted(count, "group", "groups")
        )),
        // It never comes without the loss of the group's archive.
        Loss::GroupSettings => None,
        // The rows that lose these say so themselves.
        Loss::OldPassword | Loss::CustomValues => None,
    }
}

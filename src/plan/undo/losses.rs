//! What a run has lost for good, as the risks of its changes state it.

use std::collections::{BTreeMap, HashSet};

use crate::model::{Abilities, Change, Loss};

/// The keys of the things that suffered each loss.
#[derive(Default)]
pub struct Losses(BTreeMap<Loss, HashSet<String>>);

impl Losses {
    pub fn add(&mut self, change: &Change) {
        for loss in change.risk().losses {
            let keys = self.0.entry(loss).or_default();
            keys.insert(change.key().into_owned());
        }
    }

    /// `displaced` counts the deleted accounts whose address the run gave away. No API brings
    /// those back, and they are not among these losses.
    pub fn warnings(&self, abilities: &Abilities, displaced: usize) -> Vec<String> {
        let mut warnings = Vec::new();
        for (&loss, keys) in &self.0 {
            let is_recoverable = loss == Loss::Account && abilities.undelete;
            if !is_recoverable {
                warnings.push(warning(describe(loss), keys.len()));
            }
        }
        if displaced > 0 {
            let what = "deleted accounts whose address the run gave to another user";
            warnings.push(warning(what, displaced));
        }
        warnings
    }
}

fn warning(what: &str, count: usize) -> String {
    format!("cannot come back: {what} ({count})")
}

fn describe(loss: Loss) -> &'static str {
    match loss {
        Loss::OldPassword => "the old passwords of accounts whose password was reset",
        Loss::Account => "deleted accounts, which this API cannot undelete",
        Loss::GroupArchive => {
            "the message archives and members' delivery settings of deleted groups"
        }
        Loss::GroupSettings => {
            "who may view and post in deleted groups whose settings could not be read"
        }
        Loss::CustomValues => "users' values in the deleted fields of schemas",
        Loss::BackupCodes => "the backup codes of offboarded accounts",
        Loss::Credentials => "the tokens and app passwords of offboarded accounts",
        Loss::Ownership => "the files and calendars that were handed over",
        Loss::SentMail => "the welcome mails that were sent",
    }
}

/// What the row of a user says of a loss that a task caused.
pub fn remark(loss: Loss) -> String {
    let what = match loss {
        Loss::OldPassword => "the old password",
        Loss::BackupCodes => "the backup codes",
        Loss::Credentials => "the tokens and app passwords",
        Loss::Ownership => "the files and the calendar",
        Loss::SentMail => "the welcome mail",
        Loss::Account | Loss::GroupArchive | Loss::GroupSettings | Loss::CustomValues => {
            describe(loss)
        }
    };
    format!("{what} cannot come back")
}

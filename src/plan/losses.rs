//! Warnings of what a plan does for good, so that it is said before the question.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::{BTreeMap, HashSet};

use super::draft::Draft;
use crate::model::{
    Abilities, Change, Feature, Loss, Task,
    words::{counted, number},
};

/// So many of the domains that mail goes to are named. The rarest come first, as a typo is rare.
const MOST_DOMAINS: usize = 6;

pub fn warn(draft: &mut Draft) {
    let mut handed_over = HashSet::new();
    let mut targets: BTreeMap<Loss, HashSet<&str>> = BTreeMap::new();
    for (_, step) in draft.steps.iter() {
        if let Change::Task(Task::AwaitTransfer { .. }) = step.change {
            handed_over.insert(step.change.target());
        }
        for loss in step.change.risk().losses {
            targets
                .entry(loss)
                .or_default()
                .insert(step.change.target());
        }
    }
    let abilities = &draft.existing.abilities;
    let mut warnings = Vec::new();
    if let Some(deleted) = targets.get(&Loss::Account) {
        let count = deleted.difference(&handed_over).count();
        warnings.extend(files_warning(count, abilities));
    }
    for (loss, targets) in &targets {
        warnings.extend(warning(*loss, targets.len(), draft));
    }
    for warning in warnings {
        draft.warnings.add(warning);
    }
}

fn files_warning(deleted: usize, abilities: &Abilities) -> Option<String> {
    if deleted == 0 {
        return None;
    }
    let accounts = counted(deleted, "account deletes its", "accounts deletes their");
    let mut warning = format!("deleting {accounts} Drive files, calendar and mail too");
    if abilities.features.contains(&Feature::Transfer) {
        warning += "; --transfer-to gives the files and the calendar to a colleague first";
    }
    Some(warning)
}

fn warning(loss: Loss, count: usize, draft: &Draft) -> Option<String> {
    let abilities = &draft.existing.abilities;
    let accounts = counted(count, "account", "accounts");
    match loss {
        Loss::Account if abilities.undelete => None,
        Loss::Account => Some(format!(
            "deleting {accounts} cannot be undone, since {} cannot undelete",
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
        Loss::BackupCodes => Some(format!(
            "an undo cannot bring back the backup codes of {accounts}"
        )),
        Loss::Credentials => Some(format!(
            "an undo cannot bring back the tokens and app passwords of {accounts}"
        )),
        Loss::Ownership => Some(format!(
            "handing over the files and calendar of {accounts} cannot be undone; \
             mail, the bin, private events and second calendars are not handed over"
        )),
        Loss::SentMail => Some(format!(
            "{} be called back; check the recipients, who are at {}",
            counted(
                count,
                "welcome mail with a password cannot",
                "welcome mails with passwords cannot"
            ),
            recipient_domains(draft)
        )),
    }
}

/// `gmial.com (1), gmail.com (40)`.
fn recipient_domains(draft: &Draft) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for (_, step) in draft.steps.iter() {
        if let Change::Task(Task::SendWelcome { to, .. }) = &step.change {
            *counts.entry(to.domain().unwrap_or_default()).or_default() += 1;
        }
    }
    let mut domains = Vec::from_iter(counts);
    domains.sort_by_key(|(_, count)| *count);
    let named = domains.iter().take(MOST_DOMAINS);
    let named = named.map(|(domain, count)| format!("{domain} ({})", number(*count)));
    let mut text = Vec::from_iter(named).join(", ");
    if domains.len() > MOST_DOMAINS {
        text += &format!(" and {} more", domains.len() - MOST_DOMAINS);
    }
    text
}

//! What became of the changes that were in flight when a run died.

use rayon::prelude::*;

use super::{
    journal::{Ending, History, Journal},
    read_back::{Evidence, new_group_evidence, new_user_evidence, read_back},
};
use crate::{
    backend::{Read, Result, catch_panic},
    model::{Applied, Change, Existing, GroupChange, UserChange},
};

/// What the command does once the unconfirmed changes have been read back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterReadBack {
    /// The run goes on, and a change that does not show stays unconfirmed for the engine to judge.
    Resume,
    /// The run is taken back. The undo's writes would spoil a later read-back, so this one is final.
    Undo,
}

/// Reads back each unconfirmed change, and records what it finds.
///
/// Call it after `existing` was read: a write can land late, and one that the plan sees must not go
/// uncredited.
pub fn resolve_unconfirmed(
    reader: &dyn Read,
    existing: &Existing,
    history: &mut History,
    mut journal: Option<&mut Journal>,
    after: AfterReadBack,
) -> Result<()> {
    let found = catch_panic(|| gather_evidence(reader, existing, &history.unconfirmed))??;
    let unconfirmed = std::mem::take(&mut history.unconfirmed);
    for (applied, evidence) in unconfirmed.into_iter().zip(found) {
        let (ending, id) = match (evidence, after) {
            (Evidence::InPlace(id), _) => (Ending::Done, id),
            (Evidence::Taken | Evidence::OtherRole(_) | Evidence::OtherEdition(_), _) => {
                (Ending::Failed, None)
            }
            (Evidence::Absent | Evidence::Invisible, AfterReadBack::Resume) => {
                (Ending::Unconfirmed, None)
            }
            (Evidence::Absent, AfterReadBack::Undo) => (Ending::NoEffect, None),
            // Counted as done, so that the undo warns of what the task may have cost.
            (Evidence::Invisible, AfterReadBack::Undo) => (Ending::Done, None),
        };
        if let Some(journal) = &mut journal {
            let detail = "read back after the run stopped".to_owned();
            journal.outcome(applied.line, ending, id.clone(), Some(detail));
        }
        history.conclude(applied, ending, id);
    }
    history.applied.sort_by_key(|applied| applied.line);
    Ok(())
}

fn gather_evidence(
    reader: &dyn Read,
    existing: &Existing,
    unconfirmed: &[Applied],
) -> Result<Vec<Evidence>> {
    reader.connection().on_workers(|| {
        unconfirmed
            .par_iter()
            .map(|applied| match listed_evidence(existing, &applied.change) {
                Some(evidence) => Ok(evidence),
                None => read_back(reader, &applied.change),
            })
            .collect()
    })
}

/// What the lists in `existing` prove. They count before a look-up, which can still answer
/// "not found" for a new user or group that is listed.
fn listed_evidence(existing: &Existing, change: &Change) -> Option<Evidence> {
    match change {
        Change::User(change) => listed_user_evidence(existing, change),
        Change::Group(change) => listed_group_evidence(existing, change),
        Change::Alias(_)
        | Change::Membership(_)
        | Change::OrgUnit(_)
        | Change::Schema(_)
        | Change::Task(_)
        | Change::License(_)
        | Change::Revocation(_) => None,
    }
}

fn listed_user_evidence(existing: &Existing, change: &UserChange) -> Option<Evidence> {
    match change {
        UserChange::Create { email, values, .. } => {
            Some(new_user_evidence(existing.user(email)?, email, values))
        }
        UserChange::Undelete { user, .. } => {
            let listed = existing.user(&user.email)?;
            (listed.id == user.id).then_some(Evidence::InPlace(None))
        }
        UserChange::Delete { before, .. } => {
            let listed = existing.users.get(&before.email)?;
            (listed.id == before.id).then_some(Evidence::Absent)
        }
        UserChange::Update { .. } | UserChange::Rename { .. } | UserChange::SetAdmin { .. } => None,
    }
}

fn listed_group_evidence(existing: &Existing, change: &GroupChange) -> Option<Evidence> {
    match change {
        GroupChange::Create { email, values } => {
            Some(new_group_evidence(existing.group(email)?, email, values))
        }
        GroupChange::Delete { before, .. } => {
            let is_listed = existing.groups.contains_key(&before.email);
            is_listed.then_some(Evidence::Absent)
        }
        GroupChange::Update { .. }
        | GroupChange::UpdateSettings { .. }
        | GroupChange::Rename { .. } => None,
    }
}

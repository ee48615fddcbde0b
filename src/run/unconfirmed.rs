//! What became of the changes that were in flight when a run died.

use rayon::prelude::*;

use super::{
    History, Journal,
    journal::Ending,
    read_back::{self, Evidence},
};
use crate::{
    backend::{Read, Result},
    model::{Applied, Change, Existing, GroupChange, Task, UserChange},
};

/// What follows the look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AfterReadBack {
    /// What does not show is sent again, and stays in doubt until then.
    Resume,
    /// Nothing is sent again, and the undo's own writes would spoil a later look, so this one is final.
    Undo,
}

/// Looks at each unconfirmed change, and records what it finds.
///
/// It comes after `existing` was read: a write can land late, and one that the plan sees must not go uncredited.
pub fn resolve_unconfirmed(
    reader: &dyn Read,
    existing: &Existing,
    history: &mut History,
    mut journal: Option<&mut Journal>,
    sequel: AfterReadBack,
) -> Result<()> {
    let open = std::mem::take(&mut history.unconfirmed);
    let look = |applied: &Applied| match listed(existing, &applied.change) {
        Some(evidence) => Ok(evidence),
        None => read_back::look(reader, &applied.change),
    };
    let found = reader
        .connection()
        .pool
        .install(|| open.par_iter().map(look).collect::<Result<Vec<_>>>())?;
    for (evidence, applied) in found.into_iter().zip(open) {
        let (ending, id) = match (evidence, &applied.change) {
            (Evidence::InPlace(id), _) => (Ending::Done, id),
            (Evidence::Taken | Evidence::OtherRole(_), _) => (Ending::Failed, None),
            (Evidence::Absent, _) if sequel == AfterReadBack::Resume => (Ending::Unconfirmed, None),
            // It cannot be seen, so the undo had better warn that the old password is lost.
            (Evidence::Absent, Change::Task(Task::ResetPassword { .. })) => (Ending::Done, None),
            (Evidence::Absent, _) => (Ending::NoEffect, None),
        };
        if let Some(journal) = &mut journal {
            journal.outcome(
                applied.line,
                ending,
                id.clone(),
                Some("read back after the run stopped".into()),
            );
        }
        history.conclude(applied, ending, id);
    }
    history.applied.sort_by_key(|applied| applied.line);
    Ok(())
}

/// A new user or group can be in a list while a look-up still answers "not found".
fn listed(existing: &Existing, change: &Change) -> Option<Evidence> {
    match change {
        Change::User(UserChange::Create { email, values, .. }) => {
            Some(read_back::new_user(existing.user(email)?, email, values))
        }
        Change::Group(GroupChange::Create { email, values }) => {
            Some(read_back::new_group(existing.group(email)?, email, values))
        }
        Change::User(UserChange::Undelete { user, .. }) => existing
            .user(&user.email)
            .filter(|found| found.id == user.id)
            .map(|_| Evidence::InPlace(None)),
        Change::User(UserChange::Delete { before, .. }) => existing
            .users
            .get(&before.email)
            .filter(|found| found.id == before.id)
            .map(|_| Evidence::Absent),
        Change::Group(GroupChange::Delete { before, .. }) => {
            existing.groups.get(&before.email).map(|_| Evidence::Absent)
        }
        _ => None,
    }
}

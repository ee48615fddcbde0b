//! What follows from a creation or a suspension, and how far unfinished runs have got with it.
//!
//! The domain cannot show that an account still lacks its welcome mail, or that it was suspended and
//! not yet signed out. Runs of other files count too, since tonight's file is seldom last night's.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::{Account, Address, Applied, Change, Operation, Task, User, UserChange};

#[derive(Debug, Default)]
pub struct Chores {
    /// By id.
    suspended: BTreeMap<String, Account>,
    /// The ids of those among them whom this very run suspended.
    suspended_by_own_run: HashSet<String>,
    /// With the user's id.
    performed: HashSet<(Operation, String)>,
    /// The id of the transfer that this very run started, by the user's id.
    own_transfers: HashMap<String, String>,
    created: HashMap<Address, Creation>,
    /// When each account's last welcome mail was sent, in RFC 3339.
    mailed: HashMap<Address, String>,
}

#[derive(Debug)]
struct Creation {
    id: Option<String>,
    /// RFC 3339.
    time: String,
}

impl Chores {
    pub(super) fn of_own_run(applied: &[Applied]) -> Self {
        let mut chores = Self::default();
        for applied in applied {
            chores.add_unfinished(applied);
            if let Change::Task(Task::StartTransfer { user, .. }) = &applied.change {
                chores
                    .own_transfers
                    .extend(user.id.clone().zip(applied.id.clone()));
            }
        }
        chores.suspended_by_own_run = chores.suspended.keys().cloned().collect();
        chores
    }

    /// Adds a change that took effect in an unfinished run.
    pub fn add_unfinished(&mut self, applied: &Applied) {
        let change = &applied.change;
        if let Change::User(UserChange::Create { email, .. }) = change {
            let is_latest = self
                .created
                .get(email)
                .is_none_or(|known| known.time < applied.time);
            if is_latest {
                let creation = Creation {
                    id: applied.id.clone(),
                    time: applied.time.clone(),
                };
                self.created.insert(email.clone(), creation);
            }
        } else if let Change::Task(task) = change {
            let id = task.user().id.clone();
            self.performed.extend(id.map(|id| (change.operation(), id)));
        }
        self.add_doubtful(applied);
    }

    /// Adds a change that an unfinished run sent, and that may have taken effect.
    pub fn add_doubtful(&mut self, applied: &Applied) {
        if let Change::User(UserChange::Update { user, .. }) = &applied.change
            && applied.change.suspends()
            && let Some(id) = &user.id
        {
            self.suspended.insert(id.clone(), user.clone());
        }
        self.add_mail(applied);
    }

    /// Adds a change of any run, if it is a welcome mail that may have gone.
    pub fn add_mail(&mut self, applied: &Applied) {
        if let Change::Task(Task::SendWelcome { user, .. }) = &applied.change {
            let time = self.mailed.entry(user.email.clone()).or_default();
            *time = applied.time.clone().max(std::mem::take(time));
        }
    }

    pub(super) fn suspended(&self) -> impl Iterator<Item = &Account> {
        self.suspended.values()
    }

    pub(super) fn own_run_suspended(&self, user: &User) -> bool {
        let id = user.id.as_ref();
        id.is_some_and(|id| self.suspended_by_own_run.contains(id))
    }

    pub(super) fn has_performed(&self, change: &Change, user: &User) -> bool {
        let id = user.id.clone();
        id.is_some_and(|id| self.performed.contains(&(change.operation(), id)))
    }

    pub(super) fn own_transfer(&self, user: &User) -> Option<&String> {
        self.own_transfers.get(user.id.as_ref()?)
    }

    /// Whether an unfinished run created this very account, and no mail has gone for it since.
    pub(super) fn owes_welcome(&self, user: &User) -> bool {
        let Some(creation) = self.created.get(&user.email) else {
            return false;
        };
        let is_same_account = creation.id.is_none() || creation.id == user.id;
        let mailed = self.mailed.get(&user.email);
        is_same_account && mailed.is_none_or(|time| *time < creation.time)
    }
}

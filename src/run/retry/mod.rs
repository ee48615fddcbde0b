//! What to do about a write that did not simply succeed.

use std::time::Duration;

use super::{read_back::Evidence, recent_writes::RecentWrites};
use crate::{
    backend::{Error, ErrorKind, backoff},
    model::{AliasChange, Change, GroupChange, Membership, Role, Task, UserChange},
};

/// With back-off, about a minute of trying.
const MOST_FAILURES: u32 = 8;
const MOST_DOUBTS: u32 = 3;
const MOST_THROTTLES: u32 = 80;
/// How long a write that may have landed can stay out of sight.
const MOST_LAG: Duration = Duration::from_secs(90);
/// How long to look for a member whom someone else may just have added, before taking the entry for stuck.
const MEMBER_LAG: Duration = Duration::from_secs(30);
const TAKEN: &str = "someone else has taken the address since the plan was made, and it is left alone; \
                     run the import again to see it";

/// What is known of a step that has been sent.
#[derive(Default)]
pub struct Attempts {
    /// Its number in the journal.
    pub entry: u32,
    /// When it was first sent, or last may have landed.
    pub since: Duration,
    /// Some try may have taken effect without our hearing of it.
    pub may_have_landed: bool,
    /// What is sent instead of the planned change, since the domain turned out otherwise.
    pub instead: Option<Change>,
    pub failures: u32,
    pub throttles: u32,
    /// Times that the server said "exists" and showed nothing.
    pub unseen: u32,
    pub has_cleared_pending: bool,
}

pub enum Next {
    RetryAt(Duration),
    ReadBack,
    /// Send this in place of the change.
    Amend(Change),
    /// Clear a membership that is stuck half made, and add it again.
    ClearPending,
    Done(Option<String>),
    NotNeeded,
    Fail(String),
    /// Fail, but keep the password.
    Unconfirmed(String),
    Stop,
}

impl Attempts {
    pub fn after_error(
        &mut self,
        change: &Change,
        error: &Error,
        fresh: &mut RecentWrites,
        now: Duration,
    ) -> Next {
        // A membership that met a conflict can turn up later.
        if error.may_have_landed
            || error.kind == ErrorKind::Conflict && matches!(change, Change::Membership(_))
        {
            self.may_have_landed = true;
            // Only these are counted, so no other may put off the end.
            if error.is_retryable() {
                self.since = now;
            }
        }
        if error.kind == ErrorKind::Fatal {
            return Next::Stop;
        }
        if error.is_retryable() {
            *if error.kind == ErrorKind::Throttled {
                &mut self.throttles
            } else {
                &mut self.failures
            } += 1;
            let has_hope = (self.failures < MOST_FAILURES || fresh.is_being_renamed(change, now))
                && self.throttles < MOST_THROTTLES;
            // Reading back also tells a bad row from a server that is down.
            return if has_hope {
                Next::RetryAt(now + backoff(self.failures + self.throttles, error))
            } else {
                Next::ReadBack
            };
        }
        if error.kind == ErrorKind::Doubtful && self.failures < MOST_DOUBTS {
            self.failures += 1;
            return Next::RetryAt(now + backoff(self.failures, error));
        }
        let is_gone = matches!(error.kind, ErrorKind::Missing(_)) && takes_away(change);
        let is_own_doing = self.may_have_landed && (is_gone || error.kind == ErrorKind::Duplicate);
        // An undeleted user comes back with their aliases, so look before waiting for the name to come free.
        let may_be_held = error.kind == ErrorKind::Duplicate
            && matches!(change, Change::Alias(AliasChange::Add { .. }));
        match fresh
            .retry_at(change, error.kind, now)
            .filter(|_| !is_own_doing && !may_be_held)
        {
            Some(moment) => Next::RetryAt(moment),
            // Someone else may have just made the user, and until that is done a read-back would find nobody.
            None if error.kind == ErrorKind::NotReady && now < self.since + MOST_LAG => {
                Next::RetryAt(now + Duration::from_secs(5))
            }
            None if self.may_have_landed || is_gone || error.kind == ErrorKind::Duplicate => {
                Next::ReadBack
            }
            None => Next::Fail(error.message.clone()),
        }
    }

    pub fn after_readback(
        &mut self,
        change: &Change,
        error: &Error,
        evidence: Evidence,
        fresh: &mut RecentWrites,
        now: Duration,
    ) -> Next {
        let is_account = matches!(
            change,
            Change::User(UserChange::Create { .. }) | Change::Group(GroupChange::Create { .. })
        );
        // If these took effect, their repeat is refused for lack of a seat, a deleted user or the old name.
        let refuses_its_repeat = error.kind == ErrorKind::OutOfSeats
            || !error.is_retryable()
                && matches!(
                    change,
                    Change::User(UserChange::Undelete { .. })
                        | Change::User(UserChange::Rename { .. })
                );
        match (evidence, change) {
            (Evidence::InPlace(id), _) if self.may_have_landed => Next::Done(id),
            (Evidence::InPlace(_), _) if !is_account => Next::NotNeeded,
            (Evidence::InPlace(_) | Evidence::Taken, _) => Next::Fail(TAKEN.into()),
            (
                Evidence::OtherRole(_),
                Change::Membership(Membership {
                    after: Some(Role::Member),
                    ..
                }),
            ) => Next::NotNeeded,
            (Evidence::OtherRole(role), Change::Membership(membership))
                if error.kind == ErrorKind::Duplicate =>
            {
                Next::Amend(Change::Membership(Membership {
                    before: Some(role),
                    ..membership.clone()
                }))
            }
            _ if error.kind == ErrorKind::Duplicate => {
                self.after_unseen_duplicate(change, error, fresh, now)
            }
            _ if refuses_its_repeat && self.may_have_landed && now < self.since + MOST_LAG => {
                self.look_later(error, now)
            }
            _ => self.wait_or_give_up(change, error, fresh, now),
        }
    }

    /// The change does not show.
    fn wait_or_give_up(
        &self,
        change: &Change,
        error: &Error,
        fresh: &mut RecentWrites,
        now: Duration,
    ) -> Next {
        let may_show_later = error.is_retryable() || error.kind == ErrorKind::Duplicate;
        match fresh.retry_at(change, error.kind, now) {
            Some(moment) => Next::RetryAt(moment),
            None if self.may_have_landed
                && may_show_later
                && matches!(change, Change::User(UserChange::Create { .. })) =>
            {
                Next::Unconfirmed(format!(
                    "{error}; the account may have been created all the same"
                ))
            }
            None if self.may_have_landed
                && matches!(change, Change::Task(Task::ResetPassword { .. })) =>
            {
                Next::Unconfirmed(format!(
                    "{error}; the new password may have been set all the same"
                ))
            }
            None => Next::Fail(error.message.clone()),
        }
    }

    /// The server says "exists", and shows nothing.
    fn after_unseen_duplicate(
        &mut self,
        change: &Change,
        error: &Error,
        fresh: &mut RecentWrites,
        now: Duration,
    ) -> Next {
        let patience = match change {
            Change::User(UserChange::Create { .. })
            | Change::Group(GroupChange::Create { .. })
            | Change::Membership(_)
                if self.may_have_landed =>
            {
                MOST_LAG
            }
            Change::Membership(_) => MEMBER_LAG,
            _ if self.may_have_landed && self.unseen < 3 => MOST_LAG,
            _ => Duration::ZERO,
        };
        match change {
            _ if now < self.since + patience => self.look_later(error, now),
            Change::Membership(Membership { before: None, .. }) if !self.has_cleared_pending => {
                self.has_cleared_pending = true;
                Next::ClearPending
            }
            _ => self.wait_or_give_up(change, error, fresh, now),
        }
    }

    fn look_later(&mut self, error: &Error, now: Duration) -> Next {
        self.unseen += 1;
        Next::RetryAt(now + backoff(self.unseen.min(5), error))
    }
}

/// Whether "not found" may mean that the change is not needed.
fn takes_away(change: &Change) -> bool {
    change.deletes()
        || matches!(
            change,
            Change::Membership(Membership {
                before: Some(Role::Owner),
                ..
            })
        )
}

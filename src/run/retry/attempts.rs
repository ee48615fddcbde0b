//! Deciding what follows a failed try: another try, a read-back, or the step's outcome.

use std::time::Duration;

use super::policy::{Aim, Policy};
use crate::{
    backend::{Error, ErrorKind, backoff},
    model::{Change, LicenseChange, Membership, Repeat, Role},
    run::{read_back::Evidence, recent_writes::RecentWrites},
};

/// With back-off, about a minute of trying.
const MOST_FAILURES: u32 = 8;
const MOST_DOUBTFUL_REFUSALS: u32 = 3;
const MOST_THROTTLES: u32 = 80;
/// How often to look again for something that is not known to show late.
const MOST_EXTRA_LOOKS: u32 = 3;
/// How long a write that may have landed can stay out of sight.
const MOST_LAG: Duration = Duration::from_secs(90);
/// How long to look for a member whom someone else may just have added, before giving up.
const MEMBER_LAG: Duration = Duration::from_secs(30);
const NOT_READY_WAIT: Duration = Duration::from_secs(5);
const TAKEN: &str = "someone else has taken the address since the plan was made, and it is left alone; \
                     run the import again to see it";

const STUCK: &str = "they may be invited, banned or listed under another address, so look at the group in the Admin console";

/// A try that the server answered with an error, or not at all.
pub struct Failure<'a> {
    pub change: &'a Change,
    pub policy: Policy,
    pub error: &'a Error,
    /// When the decision is made, on the run's clock.
    pub now: Duration,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Next {
    RetryAt(Duration),
    ReadBack,
    /// Send this in place of the change.
    Amend(Membership),
    /// The same for a licence.
    AmendLicense(LicenseChange),
    /// The change took effect. A new user's id comes along.
    Done(Option<String>),
    NotNeeded,
    Fail(String),
    /// The step fails, but stays open in the journal and keeps its password.
    Unconfirmed(String),
    /// No request can succeed, so the whole run stops.
    Stop,
}

/// What is known of a step that has been sent.
#[derive(Default)]
pub struct Attempts {
    /// Some try may have taken effect without our hearing of it.
    pub may_have_landed: bool,
    /// When the step was first sent, or last may have landed. Waits for lag count from here.
    since: Duration,
    failures: u32,
    throttles: u32,
    /// Read-backs that did not show what the server's refusal implied.
    empty_looks: u32,
}

impl Attempts {
    pub fn starting_at(now: Duration) -> Self {
        Self {
            since: now,
            ..Self::default()
        }
    }

    pub fn after_error(&mut self, failure: &Failure, recent: &mut RecentWrites) -> Next {
        let Failure { policy, error, .. } = failure;
        let may_land_late = policy.is_membership && error.kind == ErrorKind::Conflict;
        if error.may_have_landed || may_land_late {
            self.may_have_landed = true;
            // Restart the wait only for retryable errors, whose number is capped; others could
            // retry for ever.
            if error.is_retryable() {
                self.since = failure.now;
            }
        }
        if error.kind == ErrorKind::Fatal {
            Next::Stop
        } else if self.must_not_resend(policy) || must_look_first(failure) {
            Next::ReadBack
        } else if error.is_retryable() {
            self.after_retryable_error(failure, recent)
        } else if error.kind == ErrorKind::Doubtful && self.failures < MOST_DOUBTFUL_REFUSALS {
            self.failures += 1;
            Next::RetryAt(failure.now + backoff(self.failures, error))
        } else {
            self.after_refusal(failure, recent)
        }
    }

    fn must_not_resend(&self, policy: &Policy) -> bool {
        self.may_have_landed && !policy.may_repeat()
    }

    fn after_retryable_error(&mut self, failure: &Failure, recent: &RecentWrites) -> Next {
        if failure.error.kind == ErrorKind::Throttled {
            self.throttles += 1;
        } else {
            self.failures += 1;
        }
        let failed_too_often =
            self.failures >= MOST_FAILURES && !recent.is_being_renamed(failure.change, failure.now);
        if failed_too_often || self.throttles >= MOST_THROTTLES {
            // Reading back also tells a bad row from a server that is down.
            return Next::ReadBack;
        }
        Next::RetryAt(failure.now + backoff(self.failures + self.throttles, failure.error))
    }

    /// The server understood the request, and said no.
    fn after_refusal(&self, failure: &Failure, recent: &mut RecentWrites) -> Next {
        let Failure { policy, error, .. } = failure;
        let exists = error.kind == ErrorKind::Duplicate;
        let is_gone = matches!(error.kind, ErrorKind::Missing(_)) && policy.aim == Aim::TakeAway;
        let may_be_in_place = exists || is_gone;
        let may_be_our_doing = may_be_in_place && self.may_have_landed;
        // An undeleted user comes back with their aliases, so look before waiting for the alias to
        // come free.
        let may_hold_alias = exists && policy.aim == Aim::AddAlias;
        let lag_ends = recent.retry_at(failure.change, error.kind, failure.now);

        if may_be_our_doing || may_hold_alias {
            Next::ReadBack
        } else if let Some(moment) = lag_ends {
            Next::RetryAt(moment)
        } else if error.kind == ErrorKind::NotReady && self.is_within(MOST_LAG, failure.now) {
            // Someone else may just have created the user, and a read-back would find nobody yet.
            Next::RetryAt(failure.now + NOT_READY_WAIT)
        } else if error.kind == ErrorKind::Unavailable && !self.may_have_landed {
            Next::Fail(error.message.clone())
        } else {
            // Google has been seen to refuse a write that it made.
            Next::ReadBack
        }
    }

    pub fn after_read_back(
        &mut self,
        failure: &Failure,
        evidence: Evidence,
        recent: &mut RecentWrites,
    ) -> Next {
        match evidence {
            Evidence::InPlace(id) if self.may_have_landed || !says_it_was_so(failure) => {
                Next::Done(id)
            }
            // No try of ours made this account, however much it looks like ours.
            Evidence::InPlace(_) if failure.policy.creates_account() => Next::Fail(TAKEN.into()),
            Evidence::InPlace(_) => Next::NotNeeded,
            Evidence::Taken => Next::Fail(TAKEN.into()),
            // Adding a plain member never demotes.
            Evidence::OtherRole(change) if change.after == Some(Role::Member) => Next::NotNeeded,
            Evidence::OtherRole(change) if failure.error.kind == ErrorKind::Duplicate => {
                Next::Amend(change)
            }
            Evidence::OtherEdition(change) => Next::AmendLicense(change),
            Evidence::OtherRole(_) | Evidence::Absent | Evidence::Invisible => {
                self.after_empty_look(failure, recent)
            }
        }
    }

    /// The read-back does not show the change.
    fn after_empty_look(&mut self, failure: &Failure, recent: &mut RecentWrites) -> Next {
        let Failure { policy, error, .. } = failure;
        if self.must_not_resend(policy) {
            return unconfirmed(failure);
        }
        if must_look_first(failure) && self.failures < MOST_FAILURES {
            self.failures += 1;
            return Next::RetryAt(failure.now + backoff(self.failures, error));
        }
        if self.is_within(self.patience(failure), failure.now) {
            self.empty_looks += 1;
            return Next::RetryAt(failure.now + backoff(self.empty_looks.min(5), error));
        }
        match recent.retry_at(failure.change, error.kind, failure.now) {
            Some(moment) => Next::RetryAt(moment),
            None => self.give_up(failure),
        }
    }

    /// How long to go on trying when the refusal suggests that the change is in place.
    fn patience(&self, failure: &Failure) -> Duration {
        let Failure { policy, error, .. } = failure;
        let exists = error.kind == ErrorKind::Duplicate;
        if !self.may_have_landed {
            return if exists && policy.is_membership {
                MEMBER_LAG
            } else {
                Duration::ZERO
            };
        }
        let may_be_our_doing = if exists {
            policy.creates_account() || policy.is_membership || self.empty_looks < MOST_EXTRA_LOOKS
        } else if error.kind == ErrorKind::OutOfSeats {
            // The earlier try may have taken the last seat.
            true
        } else {
            policy.repeat_is_refused_obscurely() && !error.is_retryable()
        };
        if may_be_our_doing {
            MOST_LAG
        } else {
            Duration::ZERO
        }
    }

    fn is_within(&self, span: Duration, now: Duration) -> bool {
        now < self.since + span
    }

    /// A read-back that shows nothing proves a failure, except for a task, which never shows, and
    /// for a new user, who can show later than we wait.
    fn give_up(&self, failure: &Failure) -> Next {
        let Failure { policy, error, .. } = failure;
        let may_be_unseen = match policy.aim {
            Aim::Perform => true,
            Aim::AddUser => error.is_retryable() || error.kind == ErrorKind::Duplicate,
            Aim::AddGroup
            | Aim::AddAlias
            | Aim::AddMember
            | Aim::TakeAway
            | Aim::MoveUser
            | Aim::SetState => false,
        };
        // Google has been seen to refuse a new password that it had set, and no read can show it.
        let may_have_landed = self.may_have_landed
            || (policy.replaces_password
                && matches!(error.kind, ErrorKind::Rejected | ErrorKind::Duplicate));
        if may_have_landed && may_be_unseen {
            unconfirmed(failure)
        } else if error.kind == ErrorKind::Duplicate && policy.aim == Aim::AddMember {
            Next::Fail(format!(
                "{error}, but the group does not list them; {STUCK}"
            ))
        } else if error.kind == ErrorKind::Duplicate && policy.aim == Aim::AddUser {
            Next::Fail(format!(
                "{error}; if the account was made a moment ago, run again in a minute"
            ))
        } else {
            Next::Fail(error.message.clone())
        }
    }
}

/// Whether this try may have landed, and a read must say so before there is another.
fn must_look_first(failure: &Failure) -> bool {
    failure.policy.repeat == Repeat::AfterLooking && failure.error.may_have_landed
}

/// Whether the error says that the domain was as wanted already. Any other hides a success, if the
/// change turns out to be in place.
fn says_it_was_so(failure: &Failure) -> bool {
    let Failure {
        change,
        policy,
        error,
        ..
    } = failure;
    let exists = error.kind == ErrorKind::Duplicate && change.creates();
    let is_gone = matches!(error.kind, ErrorKind::Missing(_)) && policy.aim == Aim::TakeAway;
    // These are turned away before they are looked at.
    let was_not_tried = matches!(
        error.kind,
        ErrorKind::Throttled | ErrorKind::Conflict | ErrorKind::OutOfSeats
    );
    exists || is_gone || was_not_tried
}

fn unconfirmed(failure: &Failure) -> Next {
    Next::Unconfirmed(format!("{}; {}", failure.error, failure.policy.doubt()))
}

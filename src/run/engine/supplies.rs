//! What changes use up. Once a supply has run out, nothing more that needs it is sent.

use std::collections::HashSet;

use super::{state::State, worker::Job};
use crate::{
    backend::{Class, Error, ErrorKind},
    model::{Change, Sku, StepId},
    run::journal::Ending,
};

const MAIL_LIMIT: &str = "the day's welcome mails are used up (--welcome-limit), and the rest wait \
                          until those of the last 24 hours are a day old";

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Supply {
    /// Places for new accounts.
    Seats,
    Licenses(Sku),
    /// What the sender may send in a day.
    Mail,
}

impl Supply {
    fn of(change: &Change) -> Option<Self> {
        if let Change::License(change) = change {
            change.after().cloned().map(Self::Licenses)
        } else if change.is_mail() {
            Some(Self::Mail)
        } else {
            (Class::of(change) == Class::NewUser).then_some(Self::Seats)
        }
    }

    /// What a row that goes without is told. `None` if it waits, since the supply comes back.
    fn failure(&self) -> Option<&'static str> {
        match self {
            Self::Seats | Self::Licenses(_) => {
                Some("no seats are left; add licences, then import the row again")
            }
            Self::Mail => None,
        }
    }
}

#[derive(Default)]
pub struct Supplies {
    exhausted: HashSet<Supply>,
    mails_sent: usize,
}

impl Supplies {
    /// The change is about to be sent for the first time.
    pub fn draw(&mut self, change: &Change) {
        if change.is_mail() {
            self.mails_sent += 1;
        }
    }
}

impl State<'_> {
    /// Learns from a step's error whether its supply has run out, and says so once. Gives the error
    /// to act on, or `None` if the step is to wait for a later attempt.
    pub(super) fn note_shortage(&mut self, step: StepId, mut error: Error) -> Option<Error> {
        let Some(supply) = Supply::of(&self.change(step)) else {
            return Some(error);
        };
        let Some(failure) = supply.failure() else {
            if error.kind != ErrorKind::Unavailable {
                return Some(error);
            }
            self.supplies.exhausted.insert(supply);
            self.postpone(format!("no more welcome mail can be sent: {error}"));
            return None;
        };
        if error.kind == ErrorKind::OutOfSeats {
            if self.supplies.exhausted.insert(supply.clone()) {
                self.warn(match supply {
                    Supply::Licenses(sku) => format!("no more of {sku} is assigned: {error}"),
                    Supply::Seats | Supply::Mail => format!("no more users are created: {error}"),
                });
            }
            error.message = failure.into();
        }
        Some(error)
    }

    /// If the next step of this class lacks its supply, takes it out of the queue and returns true.
    pub(super) fn hold_back_next(&mut self, class: Class) -> bool {
        let Some(step) = self.lanes.next_step(class) else {
            return false;
        };
        let Some(supply) = Supply::of(&self.change(step)) else {
            return false;
        };
        let is_over_limit = supply == Supply::Mail
            && !self.open_steps.contains_key(&step)
            && self.supplies.mails_sent >= self.engine.bounds.mails;
        if is_over_limit {
            self.postpone(MAIL_LIMIT.to_owned());
        } else if !self.supplies.exhausted.contains(&supply) {
            return false;
        }
        self.lanes.take(class, 1);
        self.lanes.release(step);
        if let Some(failure) = supply.failure() {
            self.fail_without_seat(step, failure);
        }
        true
    }

    fn fail_without_seat(&mut self, step: StepId, failure: &str) {
        let open = self.open_steps.get(&step);
        if open.is_some_and(|open| open.attempts.may_have_landed) {
            // An earlier try may have taken the last seat.
            self.follow_ups.push(Job::ReadBack {
                step,
                change: self.change(step),
                error: Error::new(ErrorKind::OutOfSeats, failure),
            });
        } else {
            self.close_as_failed(step, Ending::Failed, failure.into());
        }
    }
}

//! Decides when a request may start.
//!
//! A request must fit three limits: the [`Quota`] of calls per minute, the [`Pace`] of its class, and
//! the [`Window`] of what the server bears at once. Google publishes the first two, and shows the
//! third only by throttling. <https://developers.google.com/workspace/admin/directory/v1/limits>
#![deny(clippy::wildcard_enum_match_arm)]

mod limits;
mod pace;
mod permit;
mod quota;
#[cfg(test)]
mod tests;
mod window;

use std::{
    sync::{Condvar, Mutex, PoisonError},
    time::Duration,
};

pub use self::{
    limits::{Class, Limits},
    permit::{Permit, Tally},
};
use self::{pace::Pace, quota::Quota, window::Window};
use super::{clock::Clock, lock::lock};

pub struct Gate {
    pub limits: Limits,
    clock: Clock,
    state: Mutex<State>,
    released: Condvar,
}

impl Gate {
    pub fn new(limits: Limits, clock: Clock) -> Self {
        let mut paces: [Option<Pace>; Class::ALL.len()] = Default::default();
        for class in Class::ALL {
            paces[class as usize] = Pace::new(limits.per_second(class), clock);
        }
        let state = State {
            window: Window::new(limits.workers),
            quota: Quota::new(limits),
            paces,
        };
        Self {
            limits,
            clock,
            state: Mutex::new(state),
            released: Condvar::new(),
        }
    }

    /// A permit for up to `calls` calls, or the time at which to ask again if no request ends sooner.
    ///
    /// Quota is kept back for the `new_users_waiting`: they are paced, and cannot make up for a stall.
    pub fn try_acquire(
        &self,
        class: Class,
        calls: usize,
        new_users_waiting: usize,
    ) -> Result<Permit, Duration> {
        lock(&self.state).admit(class, calls, new_users_waiting, self.clock.now())
    }

    /// Waits for a permit for up to `calls` calls.
    pub fn acquire(&self, class: Class, calls: usize) -> Permit {
        let mut state = lock(&self.state);
        loop {
            let wait = match state.admit(class, calls, 0, self.clock.now()) {
                Ok(permit) => return permit,
                Err(moment) => self.clock.until(moment),
            };
            (state, _) = self
                .released
                .wait_timeout(state, wait)
                .unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// Takes a permit back, and learns from what became of its calls.
    pub fn release(&self, permit: Permit, tally: &Tally) {
        lock(&self.state).release(&permit, tally, self.clock.now());
        self.released.notify_all();
    }

    /// Nothing has got through for minutes.
    pub fn is_down(&self) -> bool {
        lock(&self.state).window.is_down(self.clock.now())
    }

    pub fn ever_answered(&self) -> bool {
        lock(&self.state).window.ever_answered()
    }
}

struct State {
    window: Window,
    quota: Quota,
    /// By class.
    paces: [Option<Pace>; Class::ALL.len()],
}

impl State {
    fn pace(&mut self, class: Class) -> Option<&mut Pace> {
        self.paces[class as usize].as_mut()
    }

    fn admit(
        &mut self,
        class: Class,
        wanted: usize,
        new_users_waiting: usize,
        now: Duration,
    ) -> Result<Permit, Duration> {
        let calls = self.window.allow(wanted, now)?;
        let calls = self.quota.allow(class, calls, new_users_waiting, now)?;
        // The pace comes last, since asking it uses up the turn.
        if let Some(pace) = self.pace(class) {
            pace.take_turn()?;
        }
        let permit = Permit { calls, class };
        self.window.start(&permit);
        self.quota.start(&permit);
        Ok(permit)
    }

    fn release(&mut self, permit: &Permit, tally: &Tally, now: Duration) {
        self.window.finish(permit);
        self.quota.finish(permit, tally, now);
        // A slower pace is the whole answer to a per-second limit: other calls need not suffer for it.
        let pace_explains_it = match self.pace(permit.class) {
            Some(pace) => pace.adapt(tally.reply()),
            None => false,
        };
        if !pace_explains_it {
            self.window.adapt(permit, tally, now);
        }
    }
}

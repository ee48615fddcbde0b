//! The limit on calls per minute. Each call in a batch counts.
//!
//! <https://developers.google.com/admin-sdk/directory/v1/guides/batch>

use std::{collections::VecDeque, iter, time::Duration};

use super::{
    limits::{Class, Limits},
    permit::{Permit, Tally},
};

const MINUTE: Duration = Duration::from_secs(60);

pub struct Quota {
    /// 0 is no limit.
    calls_per_minute: usize,
    new_users_per_minute: usize,
    calls: Usage,
    /// Those of the calls that create a user.
    new_users: Usage,
}

impl Quota {
    pub fn new(limits: Limits) -> Self {
        Self {
            calls_per_minute: limits.calls_per_minute as usize,
            new_users_per_minute: limits.new_users_per_second as usize * 60,
            calls: Usage::default(),
            new_users: Usage::default(),
        }
    }

    fn applies_to(&self, class: Class) -> bool {
        class.is_metered() && self.calls_per_minute > 0
    }

    /// How many of the `wanted` calls fit in this minute, or when to ask again if none does.
    pub fn allow(
        &mut self,
        class: Class,
        wanted: usize,
        new_users_waiting: usize,
        now: Duration,
    ) -> Result<usize, Duration> {
        if !self.applies_to(class) {
            return Ok(wanted);
        }
        let new_users_left = self
            .new_users_per_minute
            .saturating_sub(self.new_users.count(now));
        let mut used = self.calls.count(now);
        if class == Class::Other {
            used += new_users_waiting.min(new_users_left);
        }
        let calls = wanted.min(self.calls_per_minute.saturating_sub(used));
        if calls == 0 {
            let oldest = self.calls.answered_at.front().copied().unwrap_or(now);
            return Err(oldest + MINUTE);
        }
        Ok(calls)
    }

    pub fn start(&mut self, permit: &Permit) {
        if !self.applies_to(permit.class) {
            return;
        }
        self.calls.in_flight += permit.calls;
        if permit.class == Class::NewUser {
            self.new_users.in_flight += 1;
        }
    }

    pub fn finish(&mut self, permit: &Permit, tally: &Tally, now: Duration) {
        if !self.applies_to(permit.class) {
            return;
        }
        // A throttled call is taken to cost no quota.
        let counted = permit.calls.saturating_sub(tally.throttled);
        self.calls.in_flight -= permit.calls;
        self.calls.answered_at.extend(iter::repeat_n(now, counted));
        if permit.class == Class::NewUser {
            self.new_users.in_flight -= 1;
            self.new_users.answered_at.push_back(now);
        }
    }
}

/// The calls of the last minute.
#[derive(Default)]
struct Usage {
    in_flight: usize,
    /// A call is timed from its answer, the latest moment at which the server can have counted it.
    answered_at: VecDeque<Duration>,
}

impl Usage {
    fn count(&mut self, now: Duration) -> usize {
        while let Some(oldest) = self.answered_at.front()
            && *oldest + MINUTE <= now
        {
            self.answered_at.pop_front();
        }
        self.in_flight + self.answered_at.len()
    }
}

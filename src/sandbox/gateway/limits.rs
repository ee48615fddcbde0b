//! Google's quotas, as sliding windows. A refused call uses none of them.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/limits>

use std::collections::{HashMap, VecDeque};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::sandbox::api::{Cost, Limit};
use crate::sandbox::conditions::Conditions;
use crate::sandbox::sync::lock;

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);

/// The times of recent calls, oldest first. A `limit` of 0 is no limit.
#[derive(Default)]
struct Window(VecDeque<Instant>);

impl Window {
    fn is_full(&mut self, limit: u32, length: Duration, now: Instant) -> bool {
        while let Some(&oldest) = self.0.front()
            && now - oldest >= length
        {
            self.0.pop_front();
        }
        limit > 0 && self.0.len() >= limit as usize
    }

    fn note(&mut self, limit: u32, now: Instant) {
        if limit > 0 {
            self.0.push_back(now);
        }
    }

    /// Counts a call against a limit for each second, if there is room.
    fn admit_per_second(&mut self, limit: u32, now: Instant) -> Result<(), Limit> {
        if self.is_full(limit, SECOND, now) {
            return Err(Limit::PerSecond);
        }
        self.note(limit, now);
        Ok(())
    }
}

#[derive(Default)]
struct Usage {
    calls: Window,
    new_users: Window,
    org_unit_writes: Window,
    /// The calls of each API that has a quota of its own.
    own: HashMap<&'static str, Window>,
    running: u32,
}

#[derive(Default)]
pub struct Limits(Mutex<Usage>);

impl Limits {
    /// Lets a call in. It counts as running until its permit is dropped.
    pub fn admit(&self, cost: Cost, conditions: &Conditions) -> Result<Permit<'_>, Limit> {
        let mut usage = lock(&self.0);
        let now = Instant::now();
        if conditions.concurrent_calls > 0 && usage.running >= conditions.concurrent_calls {
            return Err(Limit::Concurrent);
        }
        let per_minute = match cost {
            Cost::Call | Cost::NewUser | Cost::OrgUnitWrite => conditions.calls_per_minute,
            Cost::Settings | Cost::Own(_) => 0,
        };
        if usage.calls.is_full(per_minute, MINUTE, now) {
            return Err(Limit::PerMinute);
        }
        match cost {
            Cost::NewUser => {
                let limit = conditions.creates_per_second;
                usage.new_users.admit_per_second(limit, now)?;
            }
            Cost::OrgUnitWrite => {
                let limit = conditions.org_unit_writes_per_second;
                usage.org_unit_writes.admit_per_second(limit, now)?;
            }
            Cost::Own(quota) if conditions.service_quotas => {
                let window = usage.own.entry(quota.api).or_default();
                if window.is_full(quota.calls, quota.period, now) {
                    return Err(Limit::PerSecond);
                }
                window.note(quota.calls, now);
            }
            Cost::Call | Cost::Settings | Cost::Own(_) => {}
        }
        usage.calls.note(per_minute, now);
        usage.running += 1;
        Ok(Permit { usage: &self.0 })
    }
}

/// One call's place among the concurrent calls.
pub struct Permit<'a> {
    usage: &'a Mutex<Usage>,
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        lock(self.usage).running -= 1;
    }
}

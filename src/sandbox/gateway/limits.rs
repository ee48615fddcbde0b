//! Google's quotas, as sliding windows. A refused call uses none of them.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::sandbox::{Conditions, lock};

/// Which quotas a call draws on.
#[derive(Clone, Copy, PartialEq)]
pub enum Cost {
    Call,
    NewUser,
    OrgUnitWrite,
    /// Groups Settings has a daily quota of its own, too large to matter here.
    Settings,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    PerMinute,
    PerSecond,
    Concurrent,
}

#[derive(Default)]
struct Window(VecDeque<Instant>);

impl Window {
    fn is_full(&mut self, limit: u32, seconds: u64, now: Instant) -> bool {
        while self
            .0
            .front()
            .is_some_and(|time| now - *time >= Duration::from_secs(seconds))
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
}

#[derive(Default)]
struct Usage {
    calls: Window,
    new_users: Window,
    org_unit_writes: Window,
    running: u32,
}

#[derive(Default)]
pub struct Limits(Mutex<Usage>);

impl Limits {
    /// Lets a call in. It counts as running until the result is dropped.
    pub fn admit(&self, cost: Cost, conditions: &Conditions) -> Result<Running<'_>, Limit> {
        let usage = &mut *lock(&self.0);
        let now = Instant::now();
        let per_minute = if cost == Cost::Settings {
            0
        } else {
            conditions.calls_per_minute
        };
        if conditions.concurrent_calls > 0 && usage.running >= conditions.concurrent_calls {
            return Err(Limit::Concurrent);
        }
        if usage.calls.is_full(per_minute, 60, now) {
            return Err(Limit::PerMinute);
        }
        let per_second = match cost {
            Cost::NewUser => Some((&mut usage.new_users, conditions.creates_per_second)),
            Cost::OrgUnitWrite => Some((
                &mut usage.org_unit_writes,
                conditions.org_unit_writes_per_second,
            )),
            Cost::Call | Cost::Settings => None,
        };
        if let Some((window, limit)) = per_second {
            if window.is_full(limit, 1, now) {
                return Err(Limit::PerSecond);
            }
            window.note(limit, now);
        }
        usage.calls.note(per_minute, now);
        usage.running += 1;
        Ok(Running(self))
    }
}

pub struct Running<'a>(&'a Limits);

impl Drop for Running<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).running -= 1;
    }
}

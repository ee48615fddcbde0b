//! Decides when a request may start: Google's published limits, and those that it shows by throttling.

mod pace;

use std::{
    collections::VecDeque,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use self::pace::{Pace, Reply};
use super::{Clock, Error, ErrorKind};
use crate::model::{Change, GroupChange, OrgUnitChange, UserChange};

const MINUTE: Duration = Duration::from_secs(60);
/// A server works on about this many parts of a batch at once.
const PARTS_AT_ONCE: usize = 10;
/// Longer than a per-minute quota can stay used up.
const OUTAGE: Duration = Duration::from_secs(150);
/// Up to this share of recent calls may be throttled by chance, which sending less would not cure.
const CHANCE: f64 = 0.07;
const RECENT_CALLS: f64 = 60.0;

/// Which limit a call counts against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    OrgUnit,
    NewUser,
    /// Outside the per-minute quota: sign-in, and Groups Settings, whose quota is by the day.
    Unmetered,
    Other,
}

impl Class {
    /// The scarcest first.
    pub const ALL: [Class; 4] = [Self::OrgUnit, Self::NewUser, Self::Unmetered, Self::Other];

    pub fn of(change: &Change) -> Self {
        match change {
            Change::User(UserChange::Create { .. }) => Self::NewUser,
            Change::OrgUnit(OrgUnitChange::Create { .. })
            | Change::OrgUnit(OrgUnitChange::Update { .. })
            | Change::OrgUnit(OrgUnitChange::Delete { .. }) => Self::OrgUnit,
            Change::Group(GroupChange::UpdateSettings { .. }) => Self::Unmetered,
            _ => Self::Other,
        }
    }
}

/// A rate of 0 is no limit.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub workers: usize,
    pub calls_per_minute: u32,
    pub new_users_per_second: u32,
    pub org_units_per_second: u32,
}

impl Limits {
    /// The least time in which these limits allow these changes.
    pub fn least_time<'a>(&self, changes: impl Iterator<Item = &'a Change>) -> Duration {
        let mut counts = [0_u64; Class::ALL.len()];
        changes.for_each(|change| counts[Class::of(change) as usize] += 1);
        let [org_units, new_users, _, others] = counts;
        let periods = |count: u64, rate: u32| {
            count
                .saturating_sub(1)
                .checked_div(rate.into())
                .unwrap_or(0)
        };
        let seconds = (60 * periods(org_units + new_users + others, self.calls_per_minute))
            .max(periods(new_users + 1, self.new_users_per_second))
            .max(periods(org_units, self.org_units_per_second));
        Duration::from_secs(seconds)
    }
}

/// Leave to send one request of this many calls. Give it back with [`Gate::release`].
#[must_use]
pub struct Permit {
    pub calls: usize,
    class: Class,
}

impl Permit {
    fn load(&self) -> usize {
        self.calls.min(PARTS_AT_ONCE)
    }
}

/// What became of a request's calls.
#[derive(Default)]
pub struct Tally {
    answered: usize,
    throttled: usize,
    retry_after: Duration,
}

impl Tally {
    pub fn of<'a>(errors: impl IntoIterator<Item = Option<&'a Error>>) -> Self {
        let mut tally = Self::default();
        for error in errors {
            match error.filter(|error| error.is_retryable()) {
                Some(error) => {
                    tally.throttled += usize::from(error.kind == ErrorKind::Throttled);
                    tally.retry_after =
                        tally.retry_after.max(error.retry_after.unwrap_or_default());
                }
                None => tally.answered += 1,
            }
        }
        tally
    }

    /// For a request of one call.
    fn reply(&self) -> Reply {
        match (self.answered, self.throttled) {
            (_, 1..) => Reply::Throttled,
            (1.., _) => Reply::Answered,
            _ => Reply::Failed,
        }
    }
}

/// The calls that count against the per-minute quota.
#[derive(Default)]
struct Usage {
    in_flight: usize,
    /// A call is timed from its answer, the latest moment at which the server can have counted it.
    answered_at: VecDeque<Duration>,
}

impl Usage {
    fn count(&mut self, now: Duration) -> usize {
        while self
            .answered_at
            .front()
            .is_some_and(|at| *at + MINUTE <= now)
        {
            self.answered_at.pop_front();
        }
        self.in_flight + self.answered_at.len()
    }
}

#[derive(Default)]
struct State {
    requests: usize,
    /// Calls that the server is working on at once.
    load: usize,
    /// The most load to offer. It bounds concurrency and batch size, and through them the rate.
    window: f64,
    /// The server refused a higher load a short while ago, so the window widens slowly.
    probing: bool,
    answered_since_throttle: usize,
    /// The share of recent calls that were throttled, as a moving average.
    throttled_share: f64,
    paused_until: Duration,
    pauses_in_a_row: u32,
    failures_in_a_row: u32,
    failing_since: Option<Duration>,
    ever_answered: bool,
    calls: Usage,
    new_users: Usage,
    new_user_pace: Option<Pace>,
    org_unit_pace: Option<Pace>,
}

impl State {
    fn pace(&mut self, class: Class) -> Option<&mut Pace> {
        match class {
            Class::NewUser => self.new_user_pace.as_mut(),
            Class::OrgUnit => self.org_unit_pace.as_mut(),
            Class::Unmetered | Class::Other => None,
        }
    }

    /// Nothing gets through: send one call at a time, with growing pauses, until one does.
    fn pause(&mut self, now: Duration, retry_after: Duration) {
        self.window = 1.0;
        self.probing = false;
        if self.paused_until <= now {
            let pause = Duration::from_millis(200 << self.pauses_in_a_row.min(4))
                .mul_f64(0.75 + fastrand::f64() / 2.0);
            self.paused_until = now + pause.max(retry_after);
            self.pauses_in_a_row += 1;
        }
    }
}

pub struct Gate {
    pub limits: Limits,
    clock: Clock,
    state: Mutex<State>,
    freed: Condvar,
}

impl Gate {
    pub fn new(limits: Limits, clock: Clock) -> Self {
        let state = State {
            window: (limits.workers * PARTS_AT_ONCE) as f64,
            new_user_pace: Pace::new(limits.new_users_per_second, clock),
            org_unit_pace: Pace::new(limits.org_units_per_second, clock),
            ..State::default()
        };
        Self {
            limits,
            clock,
            state: Mutex::new(state),
            freed: Condvar::new(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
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
        self.admit(&mut self.state(), class, calls, new_users_waiting)
    }

    /// Waits for a permit for one call.
    pub fn acquire(&self, class: Class) -> Permit {
        let mut state = self.state();
        loop {
            match self.admit(&mut state, class, 1, 0) {
                Ok(permit) => return permit,
                Err(moment) => {
                    state = self
                        .freed
                        .wait_timeout(state, self.clock.until(moment))
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
            }
        }
    }

    fn admit(
        &self,
        state: &mut State,
        class: Class,
        wanted: usize,
        new_users_waiting: usize,
    ) -> Result<Permit, Duration> {
        let now = self.clock.now();
        if now < state.paused_until {
            return Err(state.paused_until);
        }
        let room = (state.window as usize).saturating_sub(state.load);
        if room == 0 || state.requests >= self.limits.workers {
            return Err(now + MINUTE);
        }
        let mut calls = if room < PARTS_AT_ONCE {
            wanted.min(room)
        } else {
            wanted
        };
        let counted = class != Class::Unmetered && self.limits.calls_per_minute > 0;
        if counted {
            let new_users_a_minute = self.limits.new_users_per_second as usize * 60;
            let kept_back = new_users_waiting
                .min(new_users_a_minute.saturating_sub(state.new_users.count(now)));
            let used = state.calls.count(now) + if class == Class::Other { kept_back } else { 0 };
            calls = calls.min((self.limits.calls_per_minute as usize).saturating_sub(used));
            if calls == 0 {
                return Err(state.calls.answered_at.front().map_or(now, |at| *at) + MINUTE);
            }
        }
        state.pace(class).map_or(Ok(()), |pace| pace.take_turn())?;
        if counted {
            state.calls.in_flight += calls;
            state.new_users.in_flight += usize::from(class == Class::NewUser);
        }
        let permit = Permit { calls, class };
        state.requests += 1;
        state.load += permit.load();
        Ok(permit)
    }

    pub fn release(&self, permit: Permit, tally: &Tally) {
        let now = self.clock.now();
        let state = &mut *self.state();
        state.requests -= 1;
        state.load -= permit.load();
        if permit.class != Class::Unmetered && self.limits.calls_per_minute > 0 {
            state.calls.in_flight -= permit.calls;
            state.calls.answered_at.extend(std::iter::repeat_n(
                now,
                permit.calls.saturating_sub(tally.throttled),
            ));
            if permit.class == Class::NewUser {
                state.new_users.in_flight -= 1;
                state.new_users.answered_at.push_back(now);
            }
        }
        // A slower pace is the whole answer to a per-second limit: other calls need not suffer for it.
        let is_absorbed = state
            .pace(permit.class)
            .is_some_and(|pace| pace.adapt(tally.reply()));
        if !is_absorbed {
            self.adapt_window(state, &permit, tally, now);
        }
        self.freed.notify_all();
    }

    fn adapt_window(&self, state: &mut State, permit: &Permit, tally: &Tally, now: Duration) {
        if tally.answered > 0 {
            (state.pauses_in_a_row, state.failures_in_a_row) = (0, 0);
            (state.failing_since, state.ever_answered) = (None, true);
        } else {
            state.failures_in_a_row += 1;
            state.failing_since.get_or_insert(now);
        }
        let weight = (permit.load() as f64 / RECENT_CALLS).min(1.0);
        state.throttled_share +=
            weight * (tally.throttled as f64 / permit.calls as f64 - state.throttled_share);
        if tally.throttled > 0 && state.throttled_share > CHANCE {
            // What is still in flight, and what this request got through, is what the server bears.
            let borne = state.load + tally.answered.min(permit.load() - 1);
            state.answered_since_throttle = 0;
            if borne == 0 {
                state.pause(now, tally.retry_after);
            } else {
                (state.window, state.probing) = (state.window.min(borne as f64), true);
            }
        } else if state.failures_in_a_row >= 8 {
            state.pause(now, tally.retry_after);
        } else {
            state.answered_since_throttle += tally.answered;
            state.probing &= (state.answered_since_throttle as f64) < 5.0 * state.window + 20.0;
            let step = if state.probing {
                1.0 / (3.0 * state.window)
            } else {
                1.0
            };
            let widest = (self.limits.workers * PARTS_AT_ONCE) as f64;
            state.window =
                widest.min(state.window + step * tally.answered.min(PARTS_AT_ONCE) as f64);
        }
    }

    /// Nothing has got through for minutes.
    pub fn is_down(&self) -> bool {
        self.state()
            .failing_since
            .is_some_and(|since| self.clock.now() > since + OUTAGE)
    }

    pub fn ever_answered(&self) -> bool {
        self.state().ever_answered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gate(calls_per_minute: u32) -> Gate {
        let limits = Limits {
            workers: 32,
            calls_per_minute,
            new_users_per_second: 1,
            org_units_per_second: 1,
        };
        Gate::new(limits, Clock::new(1))
    }

    fn answered(calls: usize) -> Tally {
        Tally {
            answered: calls,
            ..Tally::default()
        }
    }

    #[test]
    fn a_minutes_quota_goes_at_once_and_then_nothing() {
        let gate = gate(120);
        for expected in [50, 50, 20] {
            let permit = gate.try_acquire(Class::Other, 50, 0).unwrap();
            assert_eq!(permit.calls, expected);
            gate.release(permit, &answered(expected));
        }
        assert!(
            gate.try_acquire(Class::Other, 1, 0)
                .is_err_and(|moment| moment >= MINUTE)
        );
        assert!(gate.try_acquire(Class::Unmetered, 1, 0).is_ok());
    }

    #[test]
    fn quota_is_kept_back_for_waiting_users() {
        assert_eq!(
            gate(100).try_acquire(Class::Other, 100, 500).unwrap().calls,
            40
        );
    }

    #[test]
    fn each_rate_is_kept_separately() {
        let gate = gate(0);
        let entered = [
            Class::NewUser,
            Class::NewUser,
            Class::OrgUnit,
            Class::OrgUnit,
            Class::Other,
            Class::Other,
        ]
        .map(|class| gate.try_acquire(class, 1, 0).is_ok());
        assert_eq!(entered, [true, false, true, false, true, true]);
    }

    #[test]
    fn a_throttled_creation_leaves_batches_whole() {
        let gate = gate(0);
        let permit = gate.try_acquire(Class::NewUser, 1, 0).unwrap();
        gate.release(
            permit,
            &Tally {
                throttled: 1,
                ..Tally::default()
            },
        );
        assert_eq!(gate.try_acquire(Class::Other, 50, 0).unwrap().calls, 50);
    }

    #[test]
    fn scattered_refusals_leave_batches_whole() {
        let gate = gate(0);
        for _ in 0..100 {
            let permit = gate.try_acquire(Class::Other, 50, 0).unwrap();
            assert_eq!(permit.calls, 50);
            gate.release(
                permit,
                &Tally {
                    answered: 48,
                    throttled: 2,
                    ..Tally::default()
                },
            );
        }
    }

    #[test]
    fn a_throttled_batch_shrinks_the_next_until_calls_succeed_again() {
        let gate = gate(0);
        let permit = gate.try_acquire(Class::Other, 50, 0).unwrap();
        gate.release(
            permit,
            &Tally {
                answered: 4,
                throttled: 46,
                ..Tally::default()
            },
        );
        let sizes: Vec<usize> = (0..20)
            .map(|_| {
                let permit = gate.try_acquire(Class::Other, 50, 0).unwrap();
                let calls = permit.calls;
                gate.release(permit, &answered(calls));
                calls
            })
            .collect();
        assert_eq!((sizes[0], sizes[19]), (4, 50));
    }
}

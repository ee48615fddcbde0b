//! How many calls the server bears at once.
//!
//! Google gives no figure, so the window narrows when calls are throttled and widens while they are
//! answered, as TCP's does. It bounds concurrency and batch size, and through them the rate.

use std::time::Duration;

use super::permit::{PARTS_AT_ONCE, Permit, Tally};
use crate::backend::clock::with_jitter;

/// Longer than a per-minute quota can stay used up.
const OUTAGE: Duration = Duration::from_secs(150);
/// Any long time will do, since a full window opens when a request ends.
const WAIT_WHEN_FULL: Duration = Duration::from_secs(60);
/// Up to this share of recent calls may be throttled by chance, which sending less would not cure.
const CHANCE_SHARE: f64 = 0.07;
/// About how many calls the moving average looks back on.
const RECENT_CALLS: f64 = 60.0;
const FAILURES_BEFORE_PAUSE: u32 = 8;

#[derive(Default)]
pub struct Window {
    workers: usize,
    requests: usize,
    /// Calls that the server is working on at once.
    load: usize,
    /// The most load to offer.
    size: f64,
    /// The server refused a higher load a short while ago, so the window widens slowly.
    is_probing: bool,
    answered_since_throttle: usize,
    /// The share of recent calls that were throttled, as a moving average.
    throttled_share: f64,
    paused_until: Duration,
    pauses_in_a_row: u32,
    failures_in_a_row: u32,
    failing_since: Option<Duration>,
    ever_answered: bool,
}

impl Window {
    pub fn new(workers: usize) -> Self {
        Self {
            workers,
            size: widest(workers),
            ..Self::default()
        }
    }

    /// How many of the `wanted` calls one more request may hold, or when to ask again.
    pub fn allow(&self, wanted: usize, now: Duration) -> Result<usize, Duration> {
        if now < self.paused_until {
            return Err(self.paused_until);
        }
        let room = (self.size as usize).saturating_sub(self.load);
        if room == 0 || self.requests >= self.workers {
            return Err(now + WAIT_WHEN_FULL);
        }
        // No batch, however long, is a load of more than `PARTS_AT_ONCE`.
        if room >= PARTS_AT_ONCE {
            Ok(wanted)
        } else {
            Ok(wanted.min(room))
        }
    }

    pub fn start(&mut self, permit: &Permit) {
        self.requests += 1;
        self.load += permit.load();
    }

    pub fn finish(&mut self, permit: &Permit) {
        self.requests -= 1;
        self.load -= permit.load();
    }

    /// Learns from a request that has finished.
    pub fn adapt(&mut self, permit: &Permit, tally: &Tally, now: Duration) {
        self.record(permit, tally, now);
        let is_overloaded = tally.throttled > 0 && self.throttled_share > CHANCE_SHARE;
        if is_overloaded {
            self.narrow(permit, tally, now);
        } else if self.failures_in_a_row >= FAILURES_BEFORE_PAUSE {
            self.pause(tally.retry_after, now);
        } else {
            self.widen(tally.answered);
        }
    }

    fn record(&mut self, permit: &Permit, tally: &Tally, now: Duration) {
        if tally.answered > 0 {
            self.pauses_in_a_row = 0;
            self.failures_in_a_row = 0;
            self.failing_since = None;
            self.ever_answered = true;
        } else {
            self.failures_in_a_row += 1;
            self.failing_since.get_or_insert(now);
        }
        let share = tally.throttled as f64 / permit.calls as f64;
        let weight = (permit.load() as f64 / RECENT_CALLS).min(1.0);
        self.throttled_share += weight * (share - self.throttled_share);
    }

    fn narrow(&mut self, permit: &Permit, tally: &Tally, now: Duration) {
        self.answered_since_throttle = 0;
        // The server bears what is still in flight, and what this request got through.
        let borne = self.load + tally.answered.min(permit.load() - 1);
        if borne == 0 {
            self.pause(tally.retry_after, now);
        } else {
            self.size = self.size.min(borne as f64);
            self.is_probing = true;
        }
    }

    fn widen(&mut self, answered: usize) {
        self.answered_since_throttle += answered;
        // After about five windows of calls without a refusal, the limit may have lifted.
        if self.answered_since_throttle as f64 >= 5.0 * self.size + 20.0 {
            self.is_probing = false;
        }
        // A probing window gains one call for every three windows of answers.
        let gain_per_answer = if self.is_probing {
            1.0 / (3.0 * self.size)
        } else {
            1.0
        };
        let gain = gain_per_answer * answered.min(PARTS_AT_ONCE) as f64;
        self.size = widest(self.workers).min(self.size + gain);
    }

    /// Nothing gets through: send one call at a time, with growing pauses, until one does.
    fn pause(&mut self, retry_after: Duration, now: Duration) {
        self.size = 1.0;
        self.is_probing = false;
        if self.paused_until <= now {
            let pause = with_jitter(Duration::from_millis(200 << self.pauses_in_a_row.min(4)));
            self.paused_until = now + pause.max(retry_after);
            self.pauses_in_a_row += 1;
        }
    }

    pub fn is_down(&self, now: Duration) -> bool {
        self.failing_since.is_some_and(|since| now > since + OUTAGE)
    }

    pub fn ever_answered(&self) -> bool {
        self.ever_answered
    }
}

/// The load when every worker has a full batch in flight.
fn widest(workers: usize) -> f64 {
    (workers * PARTS_AT_ONCE) as f64
}

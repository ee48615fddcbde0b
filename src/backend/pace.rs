//! Spaces the calls under a per-second limit evenly, and more widely while the server throttles them.

use std::time::Duration;

use governor::{Quota, RateLimiter, middleware::NoOpMiddleware, state::InMemoryState, state::NotKeyed};

use super::Clock;

/// Requests do not arrive as evenly as they leave.
const MARGIN: f64 = 1.015;
const SLOWEST: u32 = 10;
/// More refusals in a row than this come from some other limit.
const MOST_REFUSALS: u32 = 5;
const CUT: f64 = 1.08;
/// The pace quickens after each run of this many answers.
const RUN: u32 = 10;

pub struct Pace {
    fastest: Duration,
    period: Duration,
    limiter: RateLimiter<NotKeyed, InMemoryState, Clock, NoOpMiddleware<Duration>>,
    answers_in_a_row: u32,
    refusals_in_a_row: u32,
}

impl Pace {
    /// `None` for a rate of 0, which is no limit.
    pub fn new(per_second: u32, clock: Clock) -> Option<Self> {
        let period = Duration::from_secs_f64(MARGIN).checked_div(per_second)?;
        let limiter = RateLimiter::direct_with_clock(Quota::with_period(period)?, clock);
        Some(Self { fastest: period, period, limiter, answers_in_a_row: 0, refusals_in_a_row: 0 })
    }

    /// The error is the moment of the next turn.
    pub fn take_turn(&self) -> Result<(), Duration> {
        self.limiter.check().map_err(|not_until| not_until.earliest_possible())
    }

    /// Learns from one call. Returns whether it slowed down.
    pub fn adapt(&mut self, throttled: bool) -> bool {
        (self.answers_in_a_row, self.refusals_in_a_row) =
            if throttled { (0, self.refusals_in_a_row + 1) } else { (self.answers_in_a_row + 1, 0) };
        let factor = match (self.refusals_in_a_row, self.answers_in_a_row % RUN) {
            (1..=MOST_REFUSALS, _) => CUT,
            // Gently near the limit just met, then faster and faster in case it has lifted.
            (0, 0) => 1.0 - 0.005 * 1.5_f64.powf((self.answers_in_a_row / RUN).min(10).into()),
            _ => return false,
        };
        let period = self.period.mul_f64(factor).clamp(self.fastest, self.fastest * SLOWEST);
        let Some(quota) = Quota::with_period(period).filter(|_| period != self.period) else { return false };
        self.period = period;
        self.limiter = RateLimiter::direct_with_clock(quota, *self.limiter.clock());
        // A new limiter would let one call through at once.
        let _ = self.limiter.check();
        throttled
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The time that `count` calls take to be accepted by a server that allows `limit` in any second.
    fn seconds_for(pace: &mut Pace, count: usize, limit: usize) -> f64 {
        let (mut now, mut accepted) = (0.0, Vec::new());
        while accepted.len() < count {
            let is_refused = accepted.iter().rev().take_while(|at| now - *at < 1.0).count() >= limit;
            accepted.extend((!is_refused).then_some(now));
            pace.adapt(is_refused);
            now += pace.period.as_secs_f64();
        }
        now
    }

    #[test]
    fn the_pace_settles_near_a_lower_limit_and_recovers_when_it_lifts() {
        for limit in [2, 5, 8] {
            let mut pace = Pace::new(10, Clock::new(1)).unwrap();
            let share = 600.0 / limit as f64 / seconds_for(&mut pace, 600, limit);
            assert!(share > 0.9, "{share} of {limit} a second");
            seconds_for(&mut pace, 150, 10);
            assert_eq!(pace.period, pace.fastest);
        }
    }

    #[test]
    fn a_long_run_of_refusals_is_left_to_the_gate() {
        let mut pace = Pace::new(10, Clock::new(1)).unwrap();
        assert_eq!((0..100).filter(|_| pace.adapt(true)).count(), 5);
    }
}

//! Spaces the calls under a per-second limit evenly, and more widely while the server throttles them.

use std::time::Duration;

use governor::{
    Quota, RateLimiter, middleware::NoOpMiddleware, state::InMemoryState, state::NotKeyed,
};

use crate::backend::Clock;

/// Requests do not arrive as evenly as they leave.
const MARGIN: f64 = 1.015;
const SLOWEST: u32 = 10;
/// More refusals in a row than this come from some other limit, or an outage.
const MOST_REFUSALS: u32 = 5;
/// What one throttled call does to the period, and the most that scattered ones do: they may be mere chance.
const CUT: f64 = 1.08;
const DEEPEST_CUT: f64 = 1.25;
/// This share of a sample of calls is too many refusals for chance.
const DENSE: f64 = 0.35;
const SAMPLE: usize = 24;
/// The pace quickens after each run of this many answers.
const RUN: u32 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Answered,
    Throttled,
    /// A server error or no answer. Going too fast can show as a bare 503.
    Failed,
}

pub struct Pace {
    fastest: Duration,
    /// The period that the server is taken to allow.
    allowed: Duration,
    period: Duration,
    limiter: RateLimiter<NotKeyed, InMemoryState, Clock, NoOpMiddleware<Duration>>,
    answers_in_a_row: u32,
    refusals_in_a_row: u32,
    sample: Vec<Reply>,
}

impl Pace {
    /// `None` for a rate of 0, which is no limit.
    pub fn new(per_second: u32, clock: Clock) -> Option<Self> {
        let period = Duration::from_secs_f64(MARGIN).checked_div(per_second)?;
        let limiter = RateLimiter::direct_with_clock(Quota::with_period(period)?, clock);
        let (answers_in_a_row, refusals_in_a_row, sample) = Default::default();
        Some(Self {
            fastest: period,
            allowed: period,
            period,
            limiter,
            answers_in_a_row,
            refusals_in_a_row,
            sample,
        })
    }

    /// The error is the moment of the next turn.
    pub fn take_turn(&self) -> Result<(), Duration> {
        self.limiter
            .check()
            .map_err(|not_until| not_until.earliest_possible())
    }

    /// Learns from one call. Returns whether it was throttled by what seems to be this limit.
    pub fn adapt(&mut self, reply: Reply) -> bool {
        (self.answers_in_a_row, self.refusals_in_a_row) = match reply {
            Reply::Answered => (self.answers_in_a_row + 1, 0),
            Reply::Throttled | Reply::Failed => (0, self.refusals_in_a_row + 1),
        };
        if self.refusals_in_a_row > MOST_REFUSALS {
            return false;
        }
        self.sample.push(reply);
        if self.sample.len() == SAMPLE {
            let refused = self
                .sample
                .drain(..)
                .filter(|reply| *reply != Reply::Answered)
                .count() as f64
                / SAMPLE as f64;
            if refused > DENSE {
                self.set_period(self.period.div_f64(1.0 - refused));
                self.allowed = self.period;
            }
        } else if reply == Reply::Throttled {
            self.set_period(
                self.period
                    .mul_f64(CUT)
                    .min(self.allowed.mul_f64(DEEPEST_CUT))
                    .max(self.period),
            );
        }
        if reply == Reply::Answered && self.answers_in_a_row.is_multiple_of(RUN) {
            // Gently near the limit just met, then faster and faster in case it has lifted.
            let runs = (self.answers_in_a_row / RUN).min(10);
            self.set_period(self.period.mul_f64(1.0 - 0.005 * 1.5_f64.powf(runs.into())));
            self.allowed = self.allowed.min(self.period);
        }
        reply == Reply::Throttled
    }

    fn set_period(&mut self, period: Duration) {
        let period = period.clamp(self.fastest, self.fastest * SLOWEST);
        if let Some(quota) = Quota::with_period(period).filter(|_| period != self.period) {
            self.period = period;
            self.limiter = RateLimiter::direct_with_clock(quota, *self.limiter.clock());
            // A new limiter would let one call through at once.
            let _ = self.limiter.check();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pace() -> Pace {
        Pace::new(10, Clock::new(1)).unwrap()
    }

    /// The seconds and calls that it takes for a server that allows `limit` in any second to accept `count`.
    fn cost(pace: &mut Pace, count: usize, limit: usize, refusal: Reply) -> (f64, usize) {
        let (mut now, mut calls, mut accepted) = (0.0, 0, Vec::new());
        while accepted.len() < count {
            let is_refused = accepted
                .iter()
                .rev()
                .take_while(|at| now - *at < 1.0)
                .count()
                >= limit;
            accepted.extend((!is_refused).then_some(now));
            pace.adapt(if is_refused { refusal } else { Reply::Answered });
            (now, calls) = (now + pace.period.as_secs_f64(), calls + 1);
        }
        (now, calls)
    }

    #[test]
    fn the_pace_settles_near_a_lower_limit_and_recovers_when_it_lifts() {
        for (limit, refusal) in (3..10)
            .map(|limit| (limit, Reply::Throttled))
            .chain([(5, Reply::Failed)])
        {
            let mut pace = pace();
            let (seconds, calls) = cost(&mut pace, 600, limit, refusal);
            let share = 600.0 / limit as f64 / seconds;

            assert!(
                share > 0.9 && calls < 850,
                "{share} of {limit} a second, in {calls} calls"
            );
            cost(&mut pace, 150, 10, refusal);
            assert_eq!(pace.period, pace.fastest);
        }
    }

    #[test]
    fn a_long_run_of_refusals_is_left_to_the_gate() {
        let mut pace = pace();
        assert_eq!((0..100).filter(|_| pace.adapt(Reply::Throttled)).count(), 5);
    }

    #[test]
    fn chance_and_outages_cost_little_pace() {
        let after = |reply: Reply, every: u32| {
            let mut pace = pace();
            (0..240).for_each(|call| {
                _ = pace.adapt(if call % every == 0 {
                    reply
                } else {
                    Reply::Answered
                })
            });
            pace.period.div_duration_f64(pace.fastest)
        };
        assert_eq!(
            [after(Reply::Failed, 1), after(Reply::Failed, 5)],
            [1.0, 1.0]
        );
        assert!(after(Reply::Throttled, 1) < 1.26 && after(Reply::Throttled, 5) < 1.26);
    }
}

//! Spaces the calls under a per-second limit evenly, and more widely while the server throttles them.

use std::time::Duration;

use governor::{
    Quota, RateLimiter,
    middleware::NoOpMiddleware,
    state::{InMemoryState, NotKeyed},
};

use crate::backend::clock::Clock;

/// Lengthens the period a little, since requests do not arrive as evenly as they leave.
const MARGIN: f64 = 1.015;
/// The period never grows past this many times the shortest.
const MOST_SLOWDOWN: u32 = 10;
/// More refusals in a row than this come from some other limit, or an outage.
const MOST_REFUSALS: u32 = 5;
/// What one throttled call does to the period.
const SLOWDOWN_PER_THROTTLE: f64 = 1.08;
/// The most that scattered throttled calls do to the period, since they may be mere chance.
const MOST_SCATTERED_SLOWDOWN: f64 = 1.25;
const SAMPLE_SIZE: u32 = 24;
/// More refusals than this share of a sample are too many for chance.
const CHANCE_SHARE: f64 = 0.35;
/// The pace quickens after each streak of this many answers.
const STREAK: u32 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Answered,
    Throttled,
    /// A server error or no answer. Creating users too fast can show as a bare 503.
    /// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>
    Failed,
}

pub struct Pace {
    /// The time from one call to the next.
    period: Duration,
    /// The period at the configured rate.
    shortest: Duration,
    /// The period that the server is taken to allow.
    allowed: Duration,
    limiter: RateLimiter<NotKeyed, InMemoryState, Clock, NoOpMiddleware<Duration>>,
    answers_in_a_row: u32,
    refusals_in_a_row: u32,
    calls_in_sample: u32,
    refusals_in_sample: u32,
}

impl Pace {
    /// `None` for a rate of 0, which is no limit.
    pub fn new(per_second: u32, clock: Clock) -> Option<Self> {
        let period = Duration::from_secs_f64(MARGIN).checked_div(per_second)?;
        Some(Self {
            period,
            shortest: period,
            allowed: period,
            limiter: RateLimiter::direct_with_clock(Quota::with_period(period)?, clock),
            answers_in_a_row: 0,
            refusals_in_a_row: 0,
            calls_in_sample: 0,
            refusals_in_sample: 0,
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
        if reply == Reply::Answered {
            self.answers_in_a_row += 1;
            self.refusals_in_a_row = 0;
        } else {
            self.answers_in_a_row = 0;
            self.refusals_in_a_row += 1;
            if self.refusals_in_a_row > MOST_REFUSALS {
                return false;
            }
            self.refusals_in_sample += 1;
        }
        self.calls_in_sample += 1;

        if self.calls_in_sample == SAMPLE_SIZE {
            self.judge_sample();
        } else if reply == Reply::Throttled {
            self.slow_down();
        }
        if reply == Reply::Answered && self.answers_in_a_row.is_multiple_of(STREAK) {
            self.speed_up();
        }
        reply == Reply::Throttled
    }

    /// Slows to the rate that got through, if too much of the sample was refused. Starts a new sample.
    fn judge_sample(&mut self) {
        let refused_share = f64::from(self.refusals_in_sample) / f64::from(SAMPLE_SIZE);
        self.calls_in_sample = 0;
        self.refusals_in_sample = 0;
        if refused_share > CHANCE_SHARE {
            self.set_period(self.period.div_f64(1.0 - refused_share));
            self.allowed = self.period;
        }
    }

    fn slow_down(&mut self) {
        let longest = self.allowed.mul_f64(MOST_SCATTERED_SLOWDOWN);
        let period = self.period.mul_f64(SLOWDOWN_PER_THROTTLE).min(longest);
        if period > self.period {
            self.set_period(period);
        }
    }

    /// Gently near the limit just met, then faster and faster in case the limit has lifted.
    fn speed_up(&mut self) {
        let streaks = (self.answers_in_a_row / STREAK).min(10);
        let gain = 0.005 * 1.5_f64.powf(streaks.into());
        self.set_period(self.period.mul_f64(1.0 - gain));
        self.allowed = self.allowed.min(self.period);
    }

    fn set_period(&mut self, period: Duration) {
        let period = period.clamp(self.shortest, self.shortest * MOST_SLOWDOWN);
        if period != self.period
            && let Some(quota) = Quota::with_period(period)
        {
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
        let mut now = 0.0;
        let mut calls = 0;
        let mut accepted_at = Vec::new();
        while accepted_at.len() < count {
            let in_last_second = accepted_at.iter().rev().take_while(|at| now - *at < 1.0);
            if in_last_second.count() >= limit {
                pace.adapt(refusal);
            } else {
                accepted_at.push(now);
                pace.adapt(Reply::Answered);
            }
            now += pace.period.as_secs_f64();
            calls += 1;
        }
        (now, calls)
    }

    /// How many times longer the period gets if one call in `every` is refused.
    fn slowdown(refusal: Reply, every: u32) -> f64 {
        let mut pace = pace();
        for call in 0..240 {
            let reply = if call % every == 0 {
                refusal
            } else {
                Reply::Answered
            };
            pace.adapt(reply);
        }
        pace.period.div_duration_f64(pace.shortest)
    }

    #[test]
    fn the_pace_settles_near_a_lower_limit_and_recovers_when_it_lifts() {
        let throttling = (3..10).map(|limit| (limit, Reply::Throttled));
        for (limit, refusal) in throttling.chain([(5, Reply::Failed)]) {
            let mut pace = pace();
            let (seconds, calls) = cost(&mut pace, 600, limit, refusal);
            let share = 600.0 / limit as f64 / seconds;

            assert!(
                share > 0.9 && calls < 850,
                "{share} of {limit} a second, in {calls} calls"
            );
            cost(&mut pace, 150, 10, refusal);
            assert_eq!(pace.period, pace.shortest);
        }
    }

    #[test]
    fn a_long_run_of_refusals_is_left_to_the_window() {
        let mut pace = pace();
        let explained: Vec<bool> = (0..100).map(|_| pace.adapt(Reply::Throttled)).collect();
        assert_eq!(explained[..5], [true; 5]);
        assert_eq!(explained[5..], [false; 95]);
    }

    #[test]
    fn chance_and_outages_cost_little_pace() {
        for every in [1, 5] {
            assert_eq!(slowdown(Reply::Failed, every), 1.0);
            assert!(slowdown(Reply::Throttled, every) < 1.26);
        }
    }
}

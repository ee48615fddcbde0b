//! The time that back-off and rate limits run on.

use std::time::{Duration, Instant};

/// Time since the clock was made. Tests speed it up, so that a minute of back-off takes no minute.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    start: Instant,
    speed: u32,
}

impl Clock {
    /// A speed of 1 is real time.
    pub fn new(speed: u32) -> Self {
        Self {
            start: Instant::now(),
            speed: speed.max(1),
        }
    }

    pub fn now(&self) -> Duration {
        self.start.elapsed() * self.speed
    }

    /// The real time left until this clock reads `moment`.
    pub fn until(&self, moment: Duration) -> Duration {
        moment.saturating_sub(self.now()) / self.speed
    }

    pub fn sleep(&self, span: Duration) {
        std::thread::sleep(span / self.speed);
    }
}

/// `span`, give or take a quarter, so that workers who failed together do not try again together.
pub fn with_jitter(span: Duration) -> Duration {
    span.mul_f64(0.75 + fastrand::f64() / 2.0)
}

impl governor::clock::Clock for Clock {
    type Instant = Duration;

    fn now(&self) -> Duration {
        Clock::now(self)
    }
}

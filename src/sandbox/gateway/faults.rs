//! The faults that the sandbox injects, and the seeded choice of which call meets which.

use std::sync::Mutex;

use crate::sandbox::api::{Limit, Trouble};
use crate::sandbox::sync::lock;
use crate::sandbox::traffic::Arrival;

#[derive(Clone, Copy)]
pub enum Fault {
    /// The call has no effect.
    Refuse(Trouble),
    /// The call takes effect, and is answered with an error all the same.
    FailAfter(Trouble),
    /// The connection closes before the call has any effect.
    Drop,
    /// As `Drop`, after a silence.
    Stall,
    /// The call takes effect, and the connection closes without an answer.
    LoseAnswer,
}

impl Fault {
    /// The name under which `GET /_sandbox/faults` counts this fault.
    pub fn kind(self) -> &'static str {
        match self {
            Fault::Refuse(Trouble::TooManyRequests) => "too_many_requests",
            Fault::Refuse(Trouble::Throttled(_)) => "rate_limit",
            Fault::Refuse(Trouble::InternalError | Trouble::Unavailable) => "server_error",
            Fault::Refuse(Trouble::Page(_)) => "error_page",
            Fault::Refuse(Trouble::BadToken) => "bad_token",
            Fault::FailAfter(_) => "error_after_effect",
            Fault::Drop => "dropped",
            Fault::Stall => "stalled",
            Fault::LoseAnswer => "answer_lost",
        }
    }
}

/// The faults that come with an answer.
const ANSWER_FAULTS: [Fault; 10] = [
    Fault::Refuse(Trouble::TooManyRequests),
    Fault::Refuse(Trouble::Throttled(Limit::PerMinute)),
    Fault::Refuse(Trouble::InternalError),
    Fault::Refuse(Trouble::Unavailable),
    Fault::Refuse(Trouble::Page(502)),
    Fault::Refuse(Trouble::Page(503)),
    Fault::Refuse(Trouble::BadToken),
    Fault::FailAfter(Trouble::InternalError),
    Fault::FailAfter(Trouble::Unavailable),
    Fault::FailAfter(Trouble::Page(502)),
];

/// The faults that end the connection. A fault that is listed twice is twice as likely.
const CONNECTION_FAULTS: [Fault; 4] = [
    Fault::Drop,
    Fault::Stall,
    Fault::LoseAnswer,
    Fault::LoseAnswer,
];

/// A seed gives the same faults to calls that arrive in the same order.
pub struct FaultSource(Mutex<fastrand::Rng>);

impl FaultSource {
    pub fn with_seed(seed: u64) -> FaultSource {
        FaultSource(Mutex::new(fastrand::Rng::with_seed(seed)))
    }

    pub fn reseed(&self, seed: u64) {
        lock(&self.0).seed(seed);
    }

    /// A fault for the share `rate` of calls, and `None` for the rest.
    pub fn draw(&self, rate: f64, arrival: Arrival) -> Option<Fault> {
        let mut random = lock(&self.0);
        let meets_fault = random.f64() < rate;
        if !meets_fault {
            return None;
        }
        let choices = match arrival {
            Arrival::Alone => ANSWER_FAULTS.len() + CONNECTION_FAULTS.len(),
            // A part of a batch has no connection of its own to lose.
            Arrival::InBatch => ANSWER_FAULTS.len(),
        };
        let mut faults = ANSWER_FAULTS.into_iter().chain(CONNECTION_FAULTS);
        faults.nth(random.usize(..choices))
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        lock(&self.0).shuffle(items);
    }
}

//! Seeded misfortune.

use super::limits::Limit;

/// A failure that is no fault of the call's content. Each API has its own form for it.
#[derive(Clone, Copy)]
pub enum Trouble {
    Throttled(Limit),
    TooManyRequests,
    /// A 5xx in the API's own error format.
    Server(u16),
    /// A 5xx as an HTML page.
    Page(u16),
    BadToken,
}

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

/// A part of a batch has no connection of its own to lose, so it meets only the first ten.
const FAULTS: [Fault; 14] = [
    Fault::Refuse(Trouble::TooManyRequests),
    Fault::Refuse(Trouble::Throttled(Limit::PerMinute)),
    Fault::Refuse(Trouble::Server(500)),
    Fault::Refuse(Trouble::Server(503)),
    Fault::Refuse(Trouble::Page(502)),
    Fault::Refuse(Trouble::Page(503)),
    Fault::Refuse(Trouble::BadToken),
    Fault::FailAfter(Trouble::Server(500)),
    Fault::FailAfter(Trouble::Server(503)),
    Fault::FailAfter(Trouble::Page(502)),
    Fault::Drop,
    Fault::Stall,
    Fault::LoseAnswer,
    Fault::LoseAnswer,
];

pub fn draw(dice: &mut fastrand::Rng, rate: f64, in_batch: bool) -> Option<Fault> {
    let kinds = if in_batch { 10 } else { FAULTS.len() };
    (dice.f64() < rate).then(|| FAULTS[dice.usize(..kinds)])
}

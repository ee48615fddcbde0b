//! Times, which the sandbox keeps as milliseconds since 1970.

use jiff::Timestamp;

pub const DAY_MS: i64 = 24 * 60 * 60 * 1000;

pub fn now_ms() -> i64 {
    Timestamp::now().as_millisecond()
}

/// A time as both APIs write it: `2010-04-05T17:30:04.325Z`.
pub fn timestamp(ms: i64) -> String {
    let time = Timestamp::from_millisecond(ms).unwrap_or_default();
    format!("{time:.3}")
}

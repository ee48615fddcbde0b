//! Cuts a listing into pages.

use super::conditions::Conditions;

/// How many entries page `number` (from 0) holds, when the client or the API has set `full_size`.
///
/// With `short_pages`, pages go empty, tiny, half full, and round again, so that even a small
/// domain catches a client that stops at the first short page.
pub fn page_size(full_size: usize, number: u32, conditions: &Conditions) -> usize {
    if !conditions.short_pages {
        return full_size;
    }
    match number % 3 {
        0 => 0,
        1 => full_size.min(2),
        _ => full_size.div_ceil(2),
    }
}

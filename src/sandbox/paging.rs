//! Cuts a listing into pages.

/// Takes page `number` (from 0) off `items`, and returns it with the first item left over.
///
/// With `short`, pages go empty, tiny, half full, and round again, so that even a
/// small domain catches a client that stops at the first short page.
pub fn page<T>(
    mut items: impl Iterator<Item = T>,
    size: usize,
    number: u32,
    short: bool,
) -> (Vec<T>, Option<T>) {
    let size = match (short, number % 3) {
        (false, _) => size,
        (true, 0) => 0,
        (true, 1) => size.min(2),
        (true, _) => size.div_ceil(2),
    };
    (items.by_ref().take(size).collect(), items.next())
}

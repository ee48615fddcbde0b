//! How a value is written in a cell so that reading gives it back exactly.

use std::borrow::Cow;

/// The cell that empties a field.
pub const CLEAR: &str = "<clear>";

/// Whether `text`, behind any apostrophes of its own, would be run as a formula or read as [`CLEAR`].
fn needs_protection(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@'])
        || text.trim().eq_ignore_ascii_case(CLEAR)
}

/// Puts a `'` before text that a spreadsheet would run.
pub fn protect(text: &str) -> Cow<'_, str> {
    if needs_protection(text) {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// Takes off the `'` that [`protect`] adds, and no other.
pub fn unprotect(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(text) if needs_protection(text) => text,
        _ => cell,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_survives_protection() {
        for text in [
            "=1+1",
            "'=1+1",
            "''-x",
            "+15550100",
            " @x",
            "<clear>",
            "'t Hooft",
            "'",
            "",
            "\tx",
        ] {
            assert_eq!(unprotect(&protect(text)), text);
        }
        assert_eq!(protect("=1+1"), "'=1+1");
        assert_eq!(protect("'t Hooft"), "'t Hooft");
    }
}

//! Keeps users' text from driving a terminal, or from reordering the text around it.

use std::borrow::Cow;

/// Whether the character could move the cursor, or reorder the text around it.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with control and direction-override characters spelled out, as `\n` or `\u{202e}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        if is_unprintable(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_cannot_drive_the_terminal() {
        assert_eq!(
            printable("Zoë\u{1b}[2J\r\u{9b}\u{202e}"),
            "Zoë\\u{1b}[2J\\r\\u{9b}\\u{202e}"
        );
    }
}

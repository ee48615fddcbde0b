//! Fitting text to a terminal's width.

use console::measure_text_width;

/// Breaks long lines between words, and indents what follows so that each entry stands apart. A word
/// that is too long, such as an address, stays whole.
pub fn wrapped(text: &str, width: usize) -> String {
    let mut out = String::new();
    for line in text.lines() {
        let words = line.trim_start_matches(' ');
        let indent = line.len() - words.len();
        let hanging_indent = (indent + 2).max(4);
        out.push_str(&line[..indent]);
        let mut column = indent;
        for (at, word) in words.split(' ').enumerate() {
            let word_width = measure_text_width(word);
            if at > 0 && column + 1 + word_width > width {
                out.push('\n');
                out.push_str(&" ".repeat(hanging_indent));
                column = hanging_indent;
            } else if at > 0 {
                out.push(' ');
                column += 1;
            }
            out.push_str(word);
            column += word_width;
        }
        out.push('\n');
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_break_between_words_and_colours_take_no_room() {
        let text = "Plan\n\n  \u{1b}[32m+\u{1b}[0m add ana to someone.long@example.com now\n";
        assert_eq!(
            wrapped(text, 14),
            "Plan\n\n  \u{1b}[32m+\u{1b}[0m add ana to\n    someone.long@example.com\n    now\n"
        );
    }
}

//! Splits text into rows and cells.
//!
//! The csv crate takes any quoting without complaint and counts only LF as a line end, so it can
//! neither name a quote that swallows later rows nor number the lines of every file.

use std::borrow::Cow;

use anyhow::Result;

use crate::input::formats::table::Table;

pub const SEPARATORS: [u8; 4] = *b",;\t|";

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: u8,
    /// The header's width, if a well-formed cell that holds whole rows is to count as a stray quote.
    pub width: Option<usize>,
}

/// The separator that Excel's `sep=;` first line names.
pub fn declared_separator(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..]
            if can_separate(*separator) =>
        {
            Some(*separator)
        }
        _ => None,
    }
}

pub fn can_separate(byte: u8) -> bool {
    byte != b'"' && (byte.is_ascii_punctuation() || byte == b'\t' || byte == b' ')
}

pub fn separator_name(separator: u8) -> String {
    match separator {
        b',' => "comma".into(),
        b';' => "semicolon".into(),
        b'\t' => "tab".into(),
        b'|' => "pipe".into(),
        other => format!("'{}'", char::from(other)),
    }
}

/// Reads at most `most_rows` rows. A row with a stray quote ends with its line, so the rest are unharmed.
pub fn parse(text: &str, dialect: Dialect, most_rows: usize) -> Result<Table> {
    let mut table = Table::with_capacity(text.len());
    let mut scanner = Scanner {
        text,
        dialect,
        at: 0,
        line: 1,
        bad_quote: false,
        orphan_quote: None,
    };
    while scanner.at < text.len() && table.len() < most_rows {
        let line = scanner.line;
        loop {
            let cell = scanner.cell(table.next_column());
            table.push_cell(&cell, line)?;
            if scanner.peek(scanner.at) != Some(dialect.separator) {
                break;
            }
            scanner.at += 1;
        }
        let holds_orphan = scanner
            .orphan_quote
            .take_if(|quote| *quote < scanner.at)
            .is_some();
        table.end_row(line, std::mem::take(&mut scanner.bad_quote) || holds_orphan)?;
        scanner.pass_line_end();
    }
    Ok(table)
}

struct Scanner<'a> {
    text: &'a str,
    dialect: Dialect,
    at: usize,
    line: u32,
    bad_quote: bool,
    /// Where the quote is that seemed to close a stray one.
    orphan_quote: Option<usize>,
}

impl<'a> Scanner<'a> {
    fn peek(&self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    fn pass_line_end(&mut self) {
        // CR CR LF is what a Windows program writes when it translates a line end twice.
        let rest = &self.text.as_bytes()[self.at..];
        self.at += [&b"\r\r\n"[..], b"\r\n"]
            .into_iter()
            .find(|end| rest.starts_with(end))
            .map_or(1, <[u8]>::len);
        self.line += 1;
    }

    fn cell_end(&self, from: usize) -> usize {
        let ends = |byte: &u8| *byte == self.dialect.separator || matches!(byte, b'\r' | b'\n');
        self.text.as_bytes()[from..]
            .iter()
            .position(ends)
            .map_or(self.text.len(), |length| from + length)
    }

    fn closing_quote(&self, mut from: usize) -> Option<usize> {
        loop {
            let quote = from + self.text[from..].find('"')?;
            if self.peek(quote + 1) != Some(b'"') {
                return Some(quote);
            }
            from = quote + 2;
        }
    }

    fn literal(&mut self, end: usize) -> Cow<'a, str> {
        self.text[std::mem::replace(&mut self.at, end)..end].into()
    }

    fn cell(&mut self, column: usize) -> Cow<'a, str> {
        let plain_end = self.cell_end(self.at);
        let unpadded =
            self.text[self.at..plain_end].trim_start_matches([' ', '\u{a0}', '\u{feff}']);
        if !unpadded.starts_with('"') {
            return self.literal(plain_end);
        }
        let start = plain_end - unpadded.len() + 1;
        if let Some(close) = self.closing_quote(start) {
            let (inside, end) = (&self.text[start..close], self.cell_end(close + 1));
            let after = self.text[close + 1..end].trim();
            let breaks = line_breaks(inside);
            if after.is_empty() && (breaks == 0 || !self.holds_rows(inside, column)) {
                self.at = end;
                self.line += breaks;
                return if inside.contains('"') {
                    inside.replace("\"\"", "\"").into()
                } else {
                    inside.into()
                };
            }
            if after.is_empty() {
                self.orphan_quote = Some(close);
            } else if breaks == 0
                && !after.contains('"')
                && (close < plain_end || after.starts_with('<'))
            {
                // `"Bo" Smith` and `"Ruiz, Ana" <ana@example.com>`: the quotes are part of the text.
                return self.literal(end);
            }
        }
        self.bad_quote = true;
        self.literal(plain_end)
    }

    /// Whether the lines of a quoted cell look like the rest of this row and the rows after it.
    fn holds_rows(&self, inside: &str, column: usize) -> bool {
        let Some(width) = self.dialect.width else {
            return false;
        };
        let separator = char::from(self.dialect.separator);
        let lines: Vec<&str> = inside
            .split(['\r', '\n'])
            .filter(|line| !line.is_empty())
            .collect();
        let cells = |line: &str| line.split(separator).count();
        let [first, between @ .., _] = &lines[..] else {
            return false;
        };
        // Prose has a space after its commas, and rows do not.
        let is_packed = |line: &&str| {
            line.split(separator)
                .skip(1)
                .any(|cell| !cell.starts_with(' '))
        };
        width == 1
            || column + cells(first) == width
                && between.iter().all(|line| cells(line) == width)
                && lines[1..]
                    .iter()
                    .any(|line| is_packed(line) || line.contains('@') && cells(line) == width)
    }
}

fn line_breaks(text: &str) -> u32 {
    let bytes = text.as_bytes();
    let ends_line = |at: &usize| {
        bytes[*at] == b'\n' || bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
    };
    (0..bytes.len()).filter(ends_line).count() as u32
}

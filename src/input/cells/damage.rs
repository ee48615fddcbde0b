//! Recognises text that a spreadsheet or a wrong encoding has spoilt.

use encoding_rs::{MACINTOSH, WINDOWS_1252};

use super::text::is_digits;

/// What a spreadsheet shows for a broken or unfinished formula, in English and German.
const ERROR_VALUES: [&str; 14] = [
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#NAME?",
    "#DIV/0!",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#ERROR!",
    "#NV",
    "#BEZUG!",
    "#WERT!",
    "Loading...",
    "Loading…",
];

/// How the first byte of a common UTF-8 character looks in the Windows or the Mac code page.
const MISREAD_LEAD_BYTES: [char; 12] = ['Ã', 'Â', 'Ä', 'Å', 'È', 'Ð', 'Ñ', 'Î', 'Ø', 'â', 'á', '√'];

pub fn is_error_value(text: &str) -> bool {
    ERROR_VALUES.contains(&text)
}

/// What has happened to this text, and the remedy, if it cannot be what its author meant.
pub fn damage(text: &str) -> Option<&'static str> {
    if is_error_value(text) {
        Some("is a spreadsheet's error value; repair the formula and save again")
    } else if text.starts_with('"') && text.matches('"').count() == 1 {
        Some("opens a quote that is not closed; remove the quote")
    } else if !text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER) {
        Some(
            "has a character that could not be decoded; \
             name the right encoding with --encoding, or retype it",
        )
    } else if is_double_encoded(text) {
        Some(
            "has double-encoded accents (UTF-8 read as a code page); \
             export the file again, or retype it",
        )
    } else if text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t')) {
        Some("has a control character; retype it")
    } else {
        None
    }
}

/// `Ã©` for `é`: written back in the code page, the text is valid UTF-8.
pub fn is_double_encoded(text: &str) -> bool {
    if text.is_ascii() || !text.contains(MISREAD_LEAD_BYTES) {
        return false;
    }
    let chars: Vec<char> = text.chars().collect();
    // A double-encoded `à` is `Ã` and a non-breaking space, which trimming takes off a cell's end.
    if matches!(chars[..], [.., before, 'Ã'] if before.is_lowercase()) {
        return true;
    }
    (0..chars.len()).any(|at| !chars[at].is_ascii() && starts_misread_character(&chars[at..], text))
}

/// Whether `chars`, a tail of `text`, start with the bytes of one UTF-8 character read as a code page.
fn starts_misread_character(chars: &[char], text: &str) -> bool {
    let start: String = chars.iter().take(3).collect();
    let page = if start.starts_with('√') {
        MACINTOSH
    } else {
        WINDOWS_1252
    };
    let (bytes, _, _) = page.encode(&start);
    match bytes[..] {
        // Western accents, punctuation, and Vietnamese.
        [0xc2 | 0xc3, 0x80..=0xbf, ..]
        | [0xe2, 0x80..=0x84, 0x80..=0xbf]
        | [0xe1, 0xba | 0xbb, 0x80..=0xbf] => true,
        // `Ä` to `Ø` can stand before a quote or a dash in real text, so the whole text must be UTF-8.
        [0xc4..=0xd8, 0x80..=0xbf, ..] => str::from_utf8(&page.encode(text).0).is_ok(),
        _ => false,
    }
}

/// `1.23E+11`: a long number that a spreadsheet has rounded.
pub fn is_rounded_number(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once(['E', 'e']) else {
        return false;
    };
    let is_decimal = mantissa
        .split_once(['.', ','])
        .is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction));
    match exponent.strip_prefix('+') {
        Some(power) => is_digits(power) && (is_decimal || is_digits(mantissa)),
        None => is_digits(exponent) && is_decimal,
    }
}

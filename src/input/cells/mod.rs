//! From a cell as written to the text that it means, and the damage that other programs leave in it.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::model::{
    Address,
    cell::{CLEAR, unprotect},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Typed by people or written by other programs, so padding means nothing.
    #[default]
    Ordinary,
    Backup {
        /// Written without formula protection.
        raw: bool,
        /// Saved again since the export, perhaps by a spreadsheet.
        edited: bool,
    },
}

impl Mode {
    pub fn is_backup(self) -> bool {
        self != Self::Ordinary
    }

    /// Whether another program has had the chance to damage values.
    pub fn may_be_damaged(self) -> bool {
        !matches!(self, Self::Backup { edited: false, .. })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell<'a> {
    Blank,
    Clear,
    Text(Cow<'a, str>),
}

impl<'a> Cell<'a> {
    pub fn read(written: &'a str, mode: Mode) -> Self {
        let text = if mode.is_backup() {
            written
        } else {
            trim(written)
        };
        match mode {
            _ if text.is_empty() => Self::Blank,
            Mode::Backup { raw: true, .. } => Self::Text(text.into()),
            _ if text.eq_ignore_ascii_case(CLEAR) => Self::Clear,
            Mode::Backup { .. } => Self::Text(unprotect(text).into()),
            // `="007"` is how exporters stop Excel from dropping zeros.
            Mode::Ordinary => match text
                .strip_prefix("=\"")
                .and_then(|rest| rest.strip_suffix('"'))
            {
                Some(inner) if !inner.contains('"') => Self::read(inner, mode),
                _ => Self::Text(normalise(unprotect(text))),
            },
        }
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => text,
            _ => "",
        }
    }
}

pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

/// Marks that come along when text is copied from a web page or an address book.
fn is_invisible(c: char) -> bool {
    matches!(
        c,
        '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}'
    )
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_padding)
}

/// One spelling for text that looks the same: plain spaces, LF, and composed accents.
fn normalise(text: &str) -> Cow<'_, str> {
    let is_odd = |c: char| matches!(c, '\r' | '\u{a0}' | '\u{202f}' | '\u{200b}' | '\u{feff}');
    if !text.contains(is_odd) && (text.is_ascii() || is_nfc(text)) {
        return text.into();
    }
    // In a double-encoded `à` the non-breaking space is the evidence.
    if is_double_encoded(text) {
        return text.into();
    }
    let text = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ");
    text.replace(['\u{200b}', '\u{feff}'], "")
        .nfc()
        .collect::<String>()
        .into()
}

/// A value for a message: quoted, on one line, and short.
pub fn quoted(text: &str) -> String {
    const MOST: usize = 80;
    let shown: String = text.chars().take(MOST).collect();
    format!(
        "\"{}{}\"",
        shown.replace('\n', "\\n"),
        if shown.len() < text.len() { "…" } else { "" }
    )
}

/// What has happened to this text, and the remedy, if it cannot be what its author meant.
pub fn damage(text: &str) -> Option<&'static str> {
    const ERRORS: [&str; 12] = [
        "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!",
        "#NV", "#BEZUG!", "#WERT!",
    ];
    if ERRORS.contains(&text) {
        Some("is a spreadsheet's error value; repair the formula and save again")
    } else if text.starts_with('"') && text.matches('"').count() == 1 {
        Some("opens a quote that is not closed; remove the quote")
    } else if !text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER) {
        Some(
            "has a character that could not be decoded; name the right encoding with --encoding, or retype it",
        )
    } else if is_double_encoded(text) {
        Some(
            "has double-encoded accents (UTF-8 read as a code page); export the file again, or retype it",
        )
    } else if text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t')) {
        Some("has a control character; retype it")
    } else {
        None
    }
}

/// `Ã©` for `é`: written back in the code page, the text is valid UTF-8.
fn is_double_encoded(text: &str) -> bool {
    if text.is_ascii()
        || !text.contains(['Ã', 'Â', 'Ä', 'Å', 'È', 'Ð', 'Ñ', 'Î', 'Ø', 'â', 'á', '√'])
    {
        return false;
    }
    let chars: Vec<char> = text.chars().collect();
    let starts_character = |run: &[char]| {
        let run: String = run.iter().collect();
        let page = if run.starts_with('√') {
            encoding_rs::MACINTOSH
        } else {
            encoding_rs::WINDOWS_1252
        };
        let (bytes, _, _) = page.encode(&run);
        match bytes[..] {
            [0xc2 | 0xc3, 0x80..=0xbf, ..]
            | [0xe2, 0x80..=0x84, 0x80..=0xbf]
            | [0xe1, 0xba | 0xbb, 0x80..=0xbf] => true,
            // These letters can stand before a quote or a dash in real text, so all of it must fit.
            [0xc4..=0xd8, 0x80..=0xbf, ..] => str::from_utf8(&page.encode(text).0).is_ok(),
            _ => false,
        }
    };
    // Trimming takes the non-breaking space off a final `à`.
    matches!(chars[..], [.., before, 'Ã'] if before.is_lowercase())
        || (0..chars.len()).any(|at| {
            !chars[at].is_ascii() && starts_character(&chars[at..chars.len().min(at + 3)])
        })
}

/// `1.23E+11`: a long number that a spreadsheet has rounded.
pub fn is_rounded_number(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once(['E', 'e']) else {
        return false;
    };
    let is_decimal = mantissa
        .split_once(['.', ','])
        .is_some_and(|(whole, part)| is_digits(whole) && is_digits(part));
    match exponent.strip_prefix('+') {
        Some(power) => is_digits(power) && (is_decimal || is_digits(mantissa)),
        None => is_digits(exponent) && is_decimal,
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `10045` for the `10045.0` of a program that has only decimals.
pub fn without_decimal_zero(text: &str) -> &str {
    text.strip_suffix(".0")
        .filter(|whole| is_digits(whole))
        .unwrap_or(text)
}

/// What databases and people write where there is no value.
pub fn stands_for_nothing(text: &str) -> bool {
    ["null", "none", "n/a", "#n/a", "tbd", "-", "--", "?"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}

/// ASCII for the full-width letters and digits that an East Asian keyboard types.
pub fn half_width(text: &str) -> Cow<'_, str> {
    if text.contains(|c| matches!(c, '！'..='～')) {
        text.nfkc().collect::<String>().into()
    } else {
        text.into()
    }
}

/// An address or a bare name, also as `Ana Ruiz <ana@example.com>` or `mailto:ana@example.com`.
pub fn address(text: &str) -> Result<Address, &'static str> {
    let mut text = trim(text).trim_end_matches([';', ',']);
    if let Some((name, inner)) = text.strip_suffix('>').and_then(|rest| rest.split_once('<')) {
        // `a@example.com, Bo <b@example.com>` is two people.
        let name = trim(name).trim_matches(['"', '\'']);
        if inner.contains('@')
            && (!name.contains('@') || inner.to_lowercase().ends_with(&name.to_lowercase()))
        {
            text = trim(inner);
        }
    }
    if text
        .get(..7)
        .is_some_and(|scheme| scheme.eq_ignore_ascii_case("mailto:"))
    {
        text = text[7..].split('?').next().unwrap_or_default();
    }
    if stands_for_nothing(text) {
        return Err("it stands for a missing value, which is written as a blank cell");
    }
    if !text.is_ascii() {
        return Address::parse(&half_width(text).replace(is_invisible, ""));
    }
    Address::parse(text)
}

/// The items of a list, which `;`, `,` or spaces divide. A name before `<…>` stays with its address.
pub fn list(text: &str) -> Vec<&str> {
    let divides = |c: char| c.is_whitespace() || c == ';' || c == ',';
    let mut items = Vec::new();
    for part in text.split_inclusive('>') {
        match part.rfind('<').filter(|_| part.ends_with('>')) {
            Some(open) => {
                let (earlier, name) = part[..open].rsplit_once(';').unwrap_or(("", &part[..open]));
                items.extend(earlier.split(divides));
                items.extend(
                    name.split(divides)
                        .filter(|word| word.contains('@'))
                        .map(|word| word.trim_matches('"')),
                );
                items.push(&part[open..]);
            }
            None => items.extend(part.split(divides)),
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

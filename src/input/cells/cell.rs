//! What one cell says: nothing, "empty this field", or some text.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{damage::is_double_encoded, text::trim};
use crate::model::cell::{CLEAR, unprotect};

/// What the Admin console writes for "keep the password".
pub const PASSWORD_MASK: &str = "****";

/// Who wrote a table, which decides how literally its cells are taken.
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
        if text.is_empty() {
            return Self::Blank;
        }
        if let Mode::Backup { raw: true, .. } = mode {
            return Self::Text(text.into());
        }
        if text.eq_ignore_ascii_case(CLEAR) {
            return Self::Clear;
        }
        if mode.is_backup() {
            return Self::Text(unprotect(text).into());
        }
        match inside_text_formula(text) {
            Some(inner) => Self::read(inner, mode),
            None => Self::Text(normalise(unprotect(text))),
        }
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Blank | Self::Clear => "",
        }
    }
}

/// `007` for `="007"`, which is how exporters stop Excel from dropping zeros.
fn inside_text_formula(text: &str) -> Option<&str> {
    let inner = text.strip_prefix("=\"")?.strip_suffix('"')?;
    (!inner.contains('"')).then_some(inner)
}

/// One spelling for text that looks the same: plain spaces, LF, and composed accents.
fn normalise(text: &str) -> Cow<'_, str> {
    let needs_replacing = text.contains(['\r', '\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}']);
    if !needs_replacing && (text.is_ascii() || is_nfc(text)) {
        return text.into();
    }
    // A double-encoded `à` ends in a non-breaking space, which must stay for the damage to be seen.
    if is_double_encoded(text) {
        return text.into();
    }
    let replaced = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
        .replace(['\u{200b}', '\u{feff}'], "");
    Cow::Owned(replaced.nfc().collect())
}

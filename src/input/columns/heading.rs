//! A cell of the header, and when two names mean the same column.

use crate::{input::cells, model::cell::unprotect};

/// A name without its case, accents, spaces and punctuation. `Staff #` is `staffnumber`.
pub fn key(name: &str) -> String {
    let name = cells::trim(name);
    let mut key = String::with_capacity(name.len());
    for c in name.chars() {
        match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' => key.push(c),
            _ if !c.is_alphanumeric() => {}
            'أ' | 'إ' | 'آ' => key.push('ا'),
            // In Latin letters, many words of these scripts would be spelt alike.
            '\u{370}'..'\u{1e00}' | '\u{2e80}'..'\u{ff00}' => key.extend(c.to_lowercase()),
            _ => {
                let ascii = any_ascii::any_ascii_char(c);
                key.extend(ascii.chars().filter(char::is_ascii_alphanumeric));
            }
        }
    }
    if name.ends_with('#') {
        key.push_str("number");
    }
    key.make_ascii_lowercase();
    key
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub text: String,
    pub key: String,
    /// The key without a note such as `[Required]` or `(optional)`.
    key_without_note: String,
    /// The key of the part in square brackets.
    pub tag: Option<String>,
}

impl Heading {
    pub fn new(cell: &str) -> Self {
        let text = cells::trim(unprotect(cell));
        let whole_key = key(text);
        let mut key_without_note = whole_key.clone();
        if text.ends_with(')') {
            let without_required = whole_key.trim_end_matches("required");
            key_without_note = without_required.trim_end_matches("optional").to_owned();
        }
        let mut tag = None;
        if let Some((name, rest)) = text.split_once('[')
            && let Some((bracketed, _)) = rest.split_once(']')
        {
            let bracketed = key(bracketed);
            if is_note(&bracketed) {
                key_without_note = key(name);
            }
            tag = Some(bracketed);
        }
        Self {
            text: text.to_owned(),
            key: whole_key,
            key_without_note,
            tag,
        }
    }

    /// Whether the user means this column by `name`.
    pub fn is_called(&self, name: &str) -> bool {
        let wanted = key(name);
        if wanted.is_empty() {
            self.text == name.trim()
        } else {
            self.has_key(&wanted)
        }
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.key == key || self.key_without_note == key
    }
}

/// Whether a tag only tells the reader how to fill the column in.
fn is_note(tag: &str) -> bool {
    ["required", "optional", "uploadonly", "readonly"].contains(&tag) || tag.starts_with("mustbe")
}

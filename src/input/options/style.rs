//! Makes a cell's value fit for an address or an org unit's path.

use crate::model::Address;

/// What is done to a value before it goes into a template.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// One level of an org unit's path.
    Level,
    /// Part of a person's address.
    Person(Umlauts),
    /// Part of a group's address. Gaps become dashes, as classes 1/12 and 11/2 must stay apart.
    Group(Umlauts),
}

/// What `ä`, `ö` and `ü` become in an address.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Umlauts {
    /// `a`, `o` and `u`.
    #[default]
    Dropped,
    /// `ae`, `oe` and `ue`.
    SpelledOut,
}

impl Style {
    pub fn is_for_address(self) -> bool {
        matches!(self, Self::Person(_) | Self::Group(_))
    }

    pub fn apply(self, value: &str) -> String {
        match self {
            Self::Plain => value.to_owned(),
            Self::Level => value.replace('/', "-"),
            Self::Person(umlauts) => tidy(to_ascii(value, umlauts)),
            Self::Group(umlauts) => {
                let ascii = to_ascii(value, umlauts);
                let words: Vec<&str> = ascii
                    .split(|c| c == '-' || !Address::allows_in_name(c))
                    .filter(|word| !word.is_empty())
                    .collect();
                tidy(words.join("-"))
            }
        }
    }
}

/// A filled template as a valid name of at most `max_length` characters, with its `@domain` if it has one.
pub fn valid_name(filled: &str, max_length: usize, umlauts: Umlauts) -> String {
    let (name, domain) = filled.split_at(filled.rfind('@').unwrap_or(filled.len()));
    let mut name = Style::Person(umlauts).apply(name);
    name.truncate(max_length);
    tidy(name) + domain.trim()
}

/// Lower-case ASCII without apostrophes, which many sign-up forms refuse.
fn to_ascii(value: &str, umlauts: Umlauts) -> String {
    let spells_out = umlauts == Umlauts::SpelledOut;
    let mut ascii = String::with_capacity(value.len());
    for c in value.chars().flat_map(char::to_lowercase) {
        match c {
            _ if c.is_ascii() => ascii.push(c),
            'ä' if spells_out => ascii.push_str("ae"),
            'ö' if spells_out => ascii.push_str("oe"),
            'ü' if spells_out => ascii.push_str("ue"),
            _ if c.is_alphanumeric() || matches!(c, '‐'..='—' | '’') => {
                ascii.push_str(any_ascii::any_ascii_char(c));
            }
            // any_ascii would spell a symbol out as a word.
            _ => ascii.push(' '),
        }
    }
    ascii.make_ascii_lowercase();
    ascii.retain(|c| c != '\'' && c != '`');
    ascii
}

/// Drops what a name cannot hold, dots at its ends and doubled dots.
fn tidy(mut name: String) -> String {
    // Starting as if after a dot drops a leading one.
    let mut follows_dot = true;
    name.retain(|c| {
        let is_dot = c == '.';
        if !Address::allows_in_name(c) || (is_dot && follows_dot) {
            return false;
        }
        follows_dot = is_dot;
        true
    });
    name.truncate(name.trim_end_matches('.').len());
    name
}

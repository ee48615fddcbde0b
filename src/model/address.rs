//! Email addresses, and when two spellings mean one person.

use std::{borrow::Cow, fmt};

use arcstr::ArcStr;
use serde::{Deserialize, Serialize};

/// A lower-case address, a bare name that still awaits its domain, or `*`.
///
/// A large plan holds millions of these, so each is one pointer, and a clone shares the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Address(ArcStr);

impl Address {
    /// Takes the text on trust: for what a server or our own files say.
    pub fn new(text: &str) -> Self {
        let text = text.trim();
        // A fold has no early exit, so it checks many bytes at once; this runs millions of times.
        let has_capitals = text
            .bytes()
            .fold(false, |seen, byte| seen | byte.is_ascii_uppercase());
        if has_capitals || !text.is_ascii() {
            Self(text.to_lowercase().into())
        } else {
            Self(text.into())
        }
    }

    /// Checks the shape that every mail address has. The error says what is wrong.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let address = Self::new(text);
        let (local, domain) = address.split();
        // Nearly every address has only these, and so skips the slower tests of each character.
        let is_plain = address.0.bytes().fold(true, |all, byte| {
            all & matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-' | b'@')
        });
        if !is_plain && address.0.contains(is_forbidden) {
            return Err("an address has no spaces, brackets, commas, colons or quotes");
        }
        if local.is_empty() {
            return Err("the name before the @ is missing");
        }
        if local.bytes().any(|byte| byte == b'@') {
            return Err("an address has one @");
        }
        // A URL path would resolve such a name to its parent.
        if local.chars().all(|c| c == '.') {
            return Err("the name before the @ is only dots");
        }
        if let Some(domain) = domain {
            let has_domain_characters = is_plain || domain.chars().all(is_allowed_in_domain);
            if !has_domain_characters || !has_two_labels(domain) {
                return Err("the part after the @ is not a domain name");
            }
        }
        Ok(address)
    }

    /// Why Google would refuse this as the name of a new user, alias or group.
    /// <https://support.google.com/cloudidentity/answer/9193374>
    pub fn name_fault(&self) -> Option<&'static str> {
        let local = self.local();
        if !local.chars().all(Self::allows_in_name) {
            Some("a name holds only a-z, 0-9, dashes, underscores, apostrophes and dots")
        } else if local.starts_with('.') || local.ends_with('.') || local.contains("..") {
            Some("a dot cannot come first, last or twice in a row")
        } else if local.len() > Self::MAX_NAME {
            Some("a name has at most 64 characters")
        } else {
            None
        }
    }

    pub const MAX_NAME: usize = 64;

    pub fn allows_in_name(c: char) -> bool {
        c.is_ascii_lowercase() || c.is_ascii_digit() || "-_'.".contains(c)
    }

    /// Google keeps these names from users and aliases.
    pub fn is_reserved(&self) -> bool {
        matches!(self.local(), "abuse" | "postmaster")
    }

    /// The member that stands for everyone in the organisation.
    pub fn everyone() -> Self {
        Self("*".into())
    }

    pub fn is_everyone(&self) -> bool {
        &*self.0 == "*"
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The text, without a copy.
    pub fn shared_text(&self) -> ArcStr {
        self.0.clone()
    }

    fn split(&self) -> (&str, Option<&str>) {
        // Quicker than `rsplit_once` on text this short, and this runs millions of times.
        match self.0.bytes().rposition(|byte| byte == b'@') {
            Some(at) => (&self.0[..at], Some(&self.0[at + 1..])),
            None => (&self.0, None),
        }
    }

    pub fn local(&self) -> &str {
        self.split().0
    }

    pub fn domain(&self) -> Option<&str> {
        self.split().1
    }

    /// The same name at another domain.
    pub fn at(&self, domain: &str) -> Self {
        Self::new(&format!("{}@{domain}", self.local()))
    }

    /// A bare name gets `@domain`; anything else stays.
    pub fn or_at(&self, domain: &str) -> Self {
        if self.domain().is_none() && !self.is_everyone() {
            self.at(domain)
        } else {
            self.clone()
        }
    }

    pub fn is_gmail(&self) -> bool {
        self.0.ends_with("@gmail.com") || self.0.ends_with("@googlemail.com")
    }

    /// Equal for spellings of one mailbox. Dots count everywhere but in Gmail.
    pub fn mailbox(&self) -> Cow<'_, Self> {
        if self.is_gmail() {
            Cow::Owned(Self::new(&format!(
                "{}@gmail.com",
                self.local().replace('.', "")
            )))
        } else {
            Cow::Borrowed(self)
        }
    }
}

fn is_forbidden(c: char) -> bool {
    "<>(),;:\"\\[]".contains(c) || c.is_whitespace() || c.is_control()
}

fn is_allowed_in_domain(c: char) -> bool {
    matches!(c, '.' | '-' | '_') || c.is_alphanumeric()
}

/// Whether dots divide the domain into two or more labels, none of them empty.
fn has_two_labels(domain: &str) -> bool {
    let mut labels = domain.as_bytes().split(|byte| *byte == b'.');
    labels.clone().count() >= 2 && labels.all(|label| !label.is_empty())
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_count_everywhere_but_in_gmail() {
        let same = |a: &str, b: &str| Address::new(a).mailbox() == Address::new(b).mailbox();
        assert!(same("Kit.Marsh@googlemail.com", "kitmarsh@gmail.com"));
        assert!(!same("kit.marsh@example.com", "kitmarsh@example.com"));
    }

    #[test]
    fn malformed_addresses_are_refused() {
        for text in [
            "ana ruiz@example.com",
            "@example.com",
            "a@b@example.com",
            "ana@example",
            "ana@exa..com",
            "..",
        ] {
            assert!(Address::parse(text).is_err(), "{text}");
        }
        for text in ["o'neil@example.com", "kit+news@other.test", "ana"] {
            assert!(Address::parse(text).is_ok(), "{text}");
        }
    }
}

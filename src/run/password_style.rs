//! Making up passwords.

use anyhow::{Context, Result};
use secrecy::SecretString;

const WORDS: &str = include_str!("words.txt");
/// Without the look-alikes 0, 1, i, l and o.
const LETTERS_AND_DIGITS: &[u8] = b"abcdefghjkmnpqrstuvwxyz23456789";
const DIGITS: &[u8] = b"23456789";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PasswordStyle {
    /// Such as `k7mx-4tqp-9wza-3hne`.
    #[default]
    Strong,
    /// Such as `fox-lamp-pear-47`, which a child can type.
    Words,
}

impl PasswordStyle {
    pub(super) fn generate(self) -> Result<SecretString> {
        let mut parts = Vec::new();
        match self {
            Self::Strong => {
                for _ in 0..4 {
                    parts.push(random_text(LETTERS_AND_DIGITS, 4)?);
                }
            }
            Self::Words => {
                let words: Vec<&str> = WORDS.split_whitespace().collect();
                for _ in 0..3 {
                    parts.push(pick(&words)?.to_owned());
                }
                parts.push(random_text(DIGITS, 2)?);
            }
        }
        Ok(parts.join("-").into())
    }
}

fn random_text(alphabet: &[u8], length: usize) -> Result<String> {
    let mut text = String::new();
    for _ in 0..length {
        text.push(pick(alphabet)?.into());
    }
    Ok(text)
}

/// One of `choices`, by the operating system's random source.
fn pick<T: Copy>(choices: &[T]) -> Result<T> {
    // With 64 bits and a few hundred choices the bias is far below notice.
    let number = getrandom::u64().context("the system gives no random numbers")?;
    Ok(choices[(number % choices.len() as u64) as usize])
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use secrecy::ExposeSecret;

    use super::*;

    #[test]
    fn the_word_list_has_the_size_that_the_manual_states() {
        assert_eq!(WORDS.split_whitespace().collect::<HashSet<_>>().len(), 256);
    }

    #[test]
    fn passwords_differ_and_need_no_shift_key() {
        for style in [PasswordStyle::Strong, PasswordStyle::Words] {
            let made: HashSet<String> = (0..20)
                .map(|_| style.generate().unwrap().expose_secret().to_owned())
                .collect();
            assert_eq!(made.len(), 20);
            assert!(made.iter().all(|text| {
                text.len() >= 12
                    && text
                        .bytes()
                        .all(|byte| matches!(byte, b'a'..=b'z' | b'2'..=b'9' | b'-'))
            }));
        }
    }
}

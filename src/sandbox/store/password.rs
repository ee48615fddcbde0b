//! Account passwords, which are only ever kept hashed.

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, SHA256, digest};
use serde::{Deserialize, Serialize};
use sha_crypt::{PasswordVerifier, ShaCrypt};

use super::Refusal;
use crate::sandbox::random_hex;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Password {
    /// Nobody can sign in.
    #[default]
    Unset,
    /// Arrived in clear. A slow hash would make the sandbox the bottleneck of a rehearsal.
    Salted(String, String),
    Md5(String),
    Sha1(String),
    Crypt(String),
}

impl Password {
    /// `function` names the hash that `text` already is, if any.
    pub fn new(text: &str, function: Option<&str>) -> Result<Password, Refusal> {
        let is_hex = |length| text.len() == length && text.bytes().all(|b| b.is_ascii_hexdigit());
        match function {
            None if text.is_ascii() && (8..=100).contains(&text.len()) => {
                let salt = random_hex();
                let hash = salted(&salt, text);
                Ok(Password::Salted(salt, hash))
            }
            None => Err(Refusal::BadPassword),
            Some("MD5") if is_hex(32) => Ok(Password::Md5(text.to_ascii_lowercase())),
            Some("SHA-1") if is_hex(40) => Ok(Password::Sha1(text.to_ascii_lowercase())),
            Some("crypt") if is_crypt(text) => Ok(Password::Crypt(text.to_owned())),
            Some("MD5" | "SHA-1" | "crypt") => Err(Refusal::BadDigest),
            Some(_) => Err(Refusal::BadHashFunction),
        }
    }

    /// MD5, and the DES and MD5 forms of crypt, are kept but never match.
    pub fn matches(&self, attempt: &str) -> bool {
        match self {
            Password::Salted(salt, hash) => salted(salt, attempt) == *hash,
            Password::Sha1(hash) => {
                hex::encode(digest(&SHA1_FOR_LEGACY_USE_ONLY, attempt.as_bytes())) == *hash
            }
            Password::Crypt(hash) => ShaCrypt::default()
                .verify_password(attempt.as_bytes(), hash.as_str())
                .is_ok(),
            Password::Unset | Password::Md5(_) => false,
        }
    }
}

fn salted(salt: &str, text: &str) -> String {
    hex::encode(digest(&SHA256, format!("{salt}{text}").as_bytes()))
}

/// Google takes DES, `$1$`, `$5$` and `$6$`, with at most 10,000 rounds.
fn is_crypt(text: &str) -> bool {
    let is_hash = |hash: &str, length| {
        hash.len() == length
            && hash
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"./".contains(&b))
    };
    let mut parts: Vec<&str> = text.split('$').collect();
    if let ["", "5" | "6", rounds, _, _] = parts[..] {
        let rounds = rounds
            .strip_prefix("rounds=")
            .and_then(|n| n.parse::<u32>().ok());
        if rounds.is_none_or(|rounds| rounds > 10_000) {
            return false;
        }
        parts.remove(2);
    }
    match parts[..] {
        [des] => is_hash(des, 13),
        ["", "1", salt, hash] => salt.len() <= 8 && is_hash(hash, 22),
        ["", "5", salt, hash] => salt.len() <= 16 && is_hash(hash, 43),
        ["", "6", salt, hash] => salt.len() <= 16 && is_hash(hash, 86),
        _ => false,
    }
}

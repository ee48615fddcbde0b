//! Account passwords, which are only ever kept hashed.
//!
//! The rules are those of `password` and `hashFunction` in
//! <https://developers.google.com/workspace/admin/directory/v1/reference/users>

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, SHA256, digest};
use serde::{Deserialize, Serialize};
use sha_crypt::{PasswordVerifier, ShaCrypt};

use super::refusal::Refusal;
use crate::sandbox::address::is_word;
use crate::sandbox::random::random_hex;

const MAX_CRYPT_ROUNDS: u32 = 10_000;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Password {
    /// Nobody can sign in.
    #[default]
    Unset,
    /// The salt and hash of a password that arrived in clear. The hash is a fast one, since a slow
    /// one would make the sandbox the bottleneck of a rehearsal.
    Salted(String, String),
    Md5(String),
    Sha1(String),
    Crypt(String),
}

impl Password {
    /// `hash_function` names the hash that `text` already is, if any.
    pub fn new(text: &str, hash_function: Option<&str>) -> Result<Password, Refusal> {
        match hash_function {
            None => Password::from_clear(text),
            Some("MD5") if is_hex(text, 32) => Ok(Password::Md5(text.to_ascii_lowercase())),
            Some("SHA-1") if is_hex(text, 40) => Ok(Password::Sha1(text.to_ascii_lowercase())),
            Some("crypt") if is_crypt(text) => Ok(Password::Crypt(text.to_owned())),
            Some("MD5" | "SHA-1" | "crypt") => Err(Refusal::BadDigest),
            Some(_) => Err(Refusal::BadHashFunction),
        }
    }

    fn from_clear(text: &str) -> Result<Password, Refusal> {
        if !text.is_ascii() || !(8..=100).contains(&text.len()) {
            return Err(Refusal::BadPassword);
        }
        let salt = random_hex();
        let hash = salted_hash(&salt, text);
        Ok(Password::Salted(salt, hash))
    }

    /// MD5, and the DES and MD5 forms of crypt, are kept but never match.
    pub fn matches(&self, attempt: &str) -> bool {
        match self {
            Password::Salted(salt, hash) => salted_hash(salt, attempt) == *hash,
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

fn salted_hash(salt: &str, text: &str) -> String {
    hex::encode(digest(&SHA256, format!("{salt}{text}").as_bytes()))
}

fn is_hex(text: &str, length: usize) -> bool {
    text.len() == length && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Google takes DES, `$1$` (MD5), `$5$` (SHA-256) and `$6$` (SHA-512).
fn is_crypt(text: &str) -> bool {
    let parts: Vec<&str> = text.split('$').collect();
    match parts[..] {
        [des] => is_crypt_hash(des, 13),
        ["", scheme, salt, hash] => fits_scheme(scheme, salt, hash),
        ["", scheme @ ("5" | "6"), rounds, salt, hash] => {
            are_allowed_rounds(rounds) && fits_scheme(scheme, salt, hash)
        }
        _ => false,
    }
}

fn fits_scheme(scheme: &str, salt: &str, hash: &str) -> bool {
    match scheme {
        "1" => salt.len() <= 8 && is_crypt_hash(hash, 22),
        "5" => salt.len() <= 16 && is_crypt_hash(hash, 43),
        "6" => salt.len() <= 16 && is_crypt_hash(hash, 86),
        _ => false,
    }
}

fn are_allowed_rounds(part: &str) -> bool {
    let count = part.strip_prefix("rounds=").unwrap_or_default();
    count
        .parse::<u32>()
        .is_ok_and(|count| count <= MAX_CRYPT_ROUNDS)
}

fn is_crypt_hash(hash: &str, length: usize) -> bool {
    hash.len() == length && is_word(hash, b"./")
}

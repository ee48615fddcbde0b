//! The `password` and `hash_function` cells. No fault here quotes a cell, as a password may have
//! been typed in either.
//!
//! The digests that Google accepts are listed under `hashFunction` in
//! <https://developers.google.com/workspace/admin/directory/reference/rest/v1/users>.

use super::row_reader::RowReader;
use crate::{
    input::{
        cells::{self, PASSWORD_MASK, shapes},
        target::Target,
    },
    model::{HashFunction, Password, cell::CLEAR},
};

const MAX_CRYPT_ROUNDS: u32 = 10_000;

const UNNAMED_DIGEST: &str = "the cell holds a digest, not a password; leave it blank to have a password \
                              generated, or give the row a hash_function (plain, if it is a password)";

pub fn read(reader: &mut RowReader) -> Option<Password> {
    let written = reader.text(&Target::Password);
    let trimmed = cells::trim(written);
    if trimmed.is_empty() || trimmed == PASSWORD_MASK {
        return None;
    }
    let hash_function = match parse_hash_function(reader.text(&Target::HashFunction)) {
        Ok(function) => function,
        Err(message) => {
            reader.add_fault_in(&Target::HashFunction, message);
            return None;
        }
    };
    let (secret, problem) = match hash_function {
        Some(function) => (trimmed, digest_problem(trimmed, function)),
        None if shapes::is_digest(trimmed) && !reader.has(&Target::HashFunction) => {
            (written, Some(UNNAMED_DIGEST))
        }
        None => (written, clear_password_problem(written)),
    };
    if let Some(message) = problem {
        reader.add_fault_in(&Target::Password, message);
        return None;
    }
    Some(Password {
        secret: secret.into(),
        hash_function,
    })
}

fn parse_hash_function(text: &str) -> Result<Option<HashFunction>, &'static str> {
    match text.to_lowercase().trim() {
        "" | "plain" => Ok(None),
        "md5" => Ok(Some(HashFunction::Md5)),
        "sha-1" | "sha1" => Ok(Some(HashFunction::Sha1)),
        "crypt" => Ok(Some(HashFunction::Crypt)),
        _ => Err("use MD5, SHA-1 or crypt, or leave it blank for a clear password"),
    }
}

fn clear_password_problem(password: &str) -> Option<&'static str> {
    if password.trim().eq_ignore_ascii_case(CLEAR) {
        Some("a password cannot be cleared; leave the cell blank")
    } else if password.contains(char::is_control) {
        Some("the password has a line break or another control character")
    } else if cells::is_error_value(password) {
        Some("the cell holds a spreadsheet's error value; repair the formula")
    } else {
        None
    }
}

fn digest_problem(digest: &str, function: HashFunction) -> Option<&'static str> {
    let (is_valid, rule) = match function {
        HashFunction::Md5 => (is_hex(digest, 32), "an MD5 digest is 32 hexadecimal digits"),
        HashFunction::Sha1 => (
            is_hex(digest, 40),
            "a SHA-1 digest is 40 hexadecimal digits",
        ),
        HashFunction::Crypt => (
            is_crypt(digest),
            "a crypt digest is DES or starts with $1$, $5$ or $6$, and has at most 10,000 rounds",
        ),
    };
    if is_valid { None } else { Some(rule) }
}

fn is_hex(digest: &str, length: usize) -> bool {
    digest.len() == length && digest.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn is_crypt(digest: &str) -> bool {
    let parts: Vec<&str> = digest.split('$').collect();
    match parts[..] {
        [des] => des.len() == 13 && is_crypt_base64(des),
        ["", "1" | "5" | "6", _salt, hash] => is_crypt_base64(hash),
        ["", "5" | "6", rounds, _salt, hash] => {
            let count = rounds.strip_prefix("rounds=").map(str::parse::<u32>);
            matches!(count, Some(Ok(..=MAX_CRYPT_ROUNDS))) && is_crypt_base64(hash)
        }
        _ => false,
    }
}

fn is_crypt_base64(text: &str) -> bool {
    !text.is_empty()
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"./".contains(&byte))
}

//! A password in a user's body.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/reference/users>

use std::fmt::Display;

use secrecy::ExposeSecret;
use serde_json::Value;
use sha_crypt::{PasswordHasher, ShaCrypt};

use crate::{
    backend::error::{Error, Result},
    model::{HashFunction, Password},
};

/// Twelve bytes make the 16 characters of salt that crypt(3) reads.
const SALT_BYTES: usize = 12;

/// Adds a password to a body. A clear one travels as a SHA-512 crypt hash.
pub fn add_password(body: &mut Value, password: Option<&Password>) -> Result<()> {
    let password = password.ok_or_else(|| cannot_hash("there is none"))?;
    let secret = password.secret.expose_secret();
    let (function, hash) = match password.hash_function {
        Some(function) => (function, secret.to_owned()),
        None => (HashFunction::Crypt, crypt(secret)?),
    };
    body["hashFunction"] = function.name().into();
    body["password"] = hash.into();
    Ok(())
}

fn crypt(secret: &str) -> Result<String> {
    let mut salt = [0; SALT_BYTES];
    getrandom::fill(&mut salt).map_err(cannot_hash)?;
    let hash = ShaCrypt::SHA512
        .hash_password_with_salt(secret.as_bytes(), &salt)
        .map_err(cannot_hash)?;
    Ok(hash.as_str().to_owned())
}

fn cannot_hash(reason: impl Display) -> Error {
    Error::rejected(format!("cannot hash the password: {reason}"))
}

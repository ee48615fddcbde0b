//! The service-account key that `sandbox serve` hands out, and the JWTs signed with it.

use std::sync::Mutex;

use anyhow::Context;
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_2048_8192_SHA256, UnparsedPublicKey};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::sandbox::lock;

const CLIENT_EMAIL: &str = "rollbook@sandbox.invalid";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Claims {
    pub iss: String,
    pub sub: String,
    pub scope: String,
    pub iat: i64,
    pub exp: i64,
}

#[derive(Default)]
pub struct ServiceAccount {
    public_key: Mutex<Option<Vec<u8>>>,
}

impl ServiceAccount {
    /// The text of a key file. It keeps the key of an `earlier` one, so that copies stay valid.
    pub fn issue(&self, url: &str, earlier: Option<&str>) -> anyhow::Result<String> {
        let key = earlier
            .and_then(read_key)
            .or_else(|| KeyPair::generate(KeySize::Rsa2048).ok());
        let key = key.context("generating an RSA key")?;
        let encoded = STANDARD.encode(key.as_der().ok().context("encoding an RSA key")?.as_ref());
        let lines: Vec<_> = encoded
            .as_bytes()
            .chunks(64)
            .map(String::from_utf8_lossy)
            .collect();
        *lock(&self.public_key) = Some(key.public_key().as_ref().to_vec());
        let file = json!({
            "type": "service_account",
            "project_id": "sandbox",
            "client_email": CLIENT_EMAIL,
            "client_id": "100000000000000000001",
            "private_key_id": "sandbox",
            "private_key": format!("-----BEGIN PRIVATE KEY-----\n{}\n-----END PRIVATE KEY-----\n", lines.join("\n")),
            "token_uri": format!("{url}/token"),
        });
        Ok(format!("{file:#}\n"))
    }

    /// The claims of an RS256 JWT. Only our own account's signature can be checked;
    /// any other key is taken on trust, so that a rehearsal can use the real one.
    pub fn verify(&self, jwt: &str) -> Option<Claims> {
        let (signed, signature) = jwt.rsplit_once('.')?;
        let (header, claims) = signed.split_once('.')?;
        let decode = |part| URL_SAFE_NO_PAD.decode(part).ok();
        let header: Value = serde_json::from_slice(&decode(header)?).ok()?;
        let claims: Claims = serde_json::from_slice(&decode(claims)?).ok()?;
        if claims.iss == CLIENT_EMAIL {
            let key = UnparsedPublicKey::new(
                &RSA_PKCS1_2048_8192_SHA256,
                lock(&self.public_key).clone()?,
            );
            key.verify(signed.as_bytes(), &decode(signature)?).ok()?;
        }
        (header["alg"] == "RS256" && !claims.iss.is_empty()).then_some(claims)
    }
}

fn read_key(file: &str) -> Option<KeyPair> {
    let file: Value = serde_json::from_str(file).ok()?;
    let encoded: String = file["private_key"]
        .as_str()?
        .lines()
        .filter(|line| !line.starts_with('-'))
        .collect();
    KeyPair::from_pkcs8(&STANDARD.decode(encoded).ok()?).ok()
}

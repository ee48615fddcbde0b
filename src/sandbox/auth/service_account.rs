//! The service-account key that `sandbox serve` hands out, and the JWTs signed with it.
//!
//! <https://developers.google.com/identity/protocols/oauth2>

use std::sync::Mutex;

use anyhow::Context;
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_2048_8192_SHA256, UnparsedPublicKey};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pem::{EncodeConfig, LineEnding, Pem};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::sandbox::clock::now_ms;
use crate::sandbox::sync::lock;

const CLIENT_EMAIL: &str = "rollbook@sandbox.invalid";
/// How far a client's clock may be from the sandbox's.
const CLOCK_SKEW_S: i64 = 300;
const MAX_JWT_LIFETIME_S: i64 = 3_600;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Claims {
    /// The service account.
    iss: String,
    /// The admin whom it acts as.
    pub sub: String,
    pub scope: String,
    iat: i64,
    exp: i64,
}

impl Claims {
    /// Whether the JWT has been issued, has not expired, and is short-lived.
    pub fn are_current(&self) -> bool {
        let now = now_ms() / 1000;
        self.iat <= now + CLOCK_SKEW_S
            && self.exp >= now - CLOCK_SKEW_S
            && self.exp.saturating_sub(self.iat) <= MAX_JWT_LIFETIME_S
    }
}

#[derive(Default)]
pub struct ServiceAccount {
    /// `None` until a key file has been issued.
    public_key: Mutex<Option<Vec<u8>>>,
}

impl ServiceAccount {
    /// The text of a key file. It keeps the key of an `earlier` file, so that copies stay valid.
    pub fn issue(&self, url: &str, earlier: Option<&str>) -> anyhow::Result<String> {
        let key = match earlier.and_then(read_key) {
            Some(key) => key,
            None => KeyPair::generate(KeySize::Rsa2048)
                .ok()
                .context("generating an RSA key")?,
        };
        let file = json!({
            "type": "service_account",
            "project_id": "sandbox",
            "client_email": CLIENT_EMAIL,
            "client_id": "100000000000000000001",
            "private_key_id": "sandbox",
            "private_key": to_pem(&key)?,
            "token_uri": format!("{url}/token"),
        });
        *lock(&self.public_key) = Some(key.public_key().as_ref().to_vec());
        Ok(format!("{file:#}\n"))
    }

    /// The claims of an RS256 JWT. Only the sandbox's own account has a signature that can be
    /// checked. Any other is taken on trust, so that a rehearsal can use the real key file.
    pub fn verify(&self, jwt: &str) -> Option<Claims> {
        let (signed_text, signature) = jwt.rsplit_once('.')?;
        let (header, claims) = signed_text.split_once('.')?;
        let header: Value = decode_json(header)?;
        let claims: Claims = decode_json(claims)?;
        if header["alg"] != "RS256" || claims.iss.is_empty() {
            return None;
        }
        if claims.iss == CLIENT_EMAIL {
            let public_key = lock(&self.public_key).clone()?;
            let verifier = UnparsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, public_key);
            let signature = URL_SAFE_NO_PAD.decode(signature).ok()?;
            verifier.verify(signed_text.as_bytes(), &signature).ok()?;
        }
        Some(claims)
    }
}

fn decode_json<T: DeserializeOwned>(jwt_part: &str) -> Option<T> {
    let bytes = URL_SAFE_NO_PAD.decode(jwt_part).ok()?;
    serde_json::from_slice(&bytes).ok()
}

fn to_pem(key: &KeyPair) -> anyhow::Result<String> {
    let der = key.as_der().ok().context("encoding an RSA key")?;
    let config = EncodeConfig::new().set_line_ending(LineEnding::LF);
    Ok(pem::encode_config(
        &Pem::new("PRIVATE KEY", der.as_ref()),
        config,
    ))
}

fn read_key(key_file: &str) -> Option<KeyPair> {
    let file: Value = serde_json::from_str(key_file).ok()?;
    let pem = pem::parse(file["private_key"].as_str()?).ok()?;
    KeyPair::from_pkcs8(pem.contents()).ok()
}

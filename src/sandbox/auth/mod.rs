//! The sandbox's credentials, and the tokens that it has handed out.

mod client_login;
mod oauth;
mod service_account;

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use serde_json::json;

pub use client_login::client_login;
use oauth::Consent;
pub use oauth::{SCOPE_PREFIX, consent, token};
use service_account::ServiceAccount;

use super::{Conditions, lock, random_hex};

/// What a token may do.
#[derive(Clone, PartialEq)]
pub enum Access {
    Provisioning,
    AllScopes,
    Scopes(Vec<String>),
}

struct Grant {
    access: Access,
    issued: Instant,
    lifetime: Duration,
}

pub struct Auth {
    pub password: String,
    /// Has every scope and never expires, for tools that cannot renew a token here.
    pub lasting_token: String,
    pub service_account: ServiceAccount,
    refresh_token: String,
    /// By authorisation code, until that is exchanged.
    consents: Mutex<HashMap<String, Consent>>,
    grants: Mutex<HashMap<String, Grant>>,
}

impl Auth {
    /// The credentials follow from the state's id, so they outlive a restart but not a reset.
    pub fn new(id: &str) -> Auth {
        let derive = |purpose: &str| {
            hex::encode(&digest(&SHA256, format!("{purpose} {id}").as_bytes()).as_ref()[..12])
        };
        Auth {
            password: format!("sandbox-{}", derive("password")),
            lasting_token: format!("sandbox-{}", derive("token")),
            refresh_token: format!("sandbox-{}", derive("refresh")),
            service_account: ServiceAccount::default(),
            consents: Mutex::default(),
            grants: Mutex::default(),
        }
    }

    pub fn authorized_user(&self, url: &str) -> String {
        let file = json!({
            "type": "authorized_user",
            "client_id": "sandbox-client",
            "client_secret": "sandbox-secret",
            "refresh_token": self.refresh_token,
            "token_uri": format!("{url}/token"),
        });
        format!("{file:#}\n")
    }

    /// A new token and its lifetime in seconds.
    fn issue(&self, access: Access, conditions: &Conditions) -> (String, u64) {
        let seconds = match (conditions.token_lifetime_s, &access) {
            (0, Access::Provisioning) => 86_400,
            (0, _) => 3_600,
            (seconds, _) => seconds,
        };
        let token = format!("sandbox-{}", random_hex());
        let grant = Grant {
            access,
            issued: Instant::now(),
            lifetime: Duration::from_secs(seconds),
        };
        lock(&self.grants).insert(token.clone(), grant);
        (token, seconds)
    }

    /// `None` for a token that is unknown or has expired.
    pub fn access(&self, token: &str) -> Option<Access> {
        if token == self.lasting_token {
            return Some(Access::AllScopes);
        }
        let grants = lock(&self.grants);
        let grant = grants
            .get(token)
            .filter(|grant| grant.issued.elapsed() < grant.lifetime)?;
        Some(grant.access.clone())
    }

    pub fn expire_tokens(&self) {
        lock(&self.grants).clear();
    }
}

//! The sandbox's credentials, and the codes and tokens that it has handed out.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use aws_lc_rs::digest::{SHA256, digest};
use serde_json::json;

use super::service_account::ServiceAccount;
use crate::sandbox::conditions::Conditions;
use crate::sandbox::random::random_hex;
use crate::sandbox::sync::lock;

const OAUTH_LIFETIME_S: u64 = 60 * 60;
const CLIENT_LOGIN_LIFETIME_S: u64 = 24 * 60 * 60;

/// What a token may do.
#[derive(Clone)]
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

pub struct IssuedToken {
    pub token: String,
    pub lifetime_s: u64,
}

/// What the consent page agreed to, until the client exchanges its code.
pub struct Consent {
    pub scopes: Vec<String>,
    pub challenge: String,
    pub redirect_uri: String,
}

pub struct Auth {
    pub password: String,
    /// Has every scope and never expires, for tools that cannot renew a token here.
    pub lasting_token: String,
    pub service_account: ServiceAccount,
    pub(super) refresh_token: String,
    /// By authorisation code.
    consents: Mutex<HashMap<String, Consent>>,
    /// By token.
    grants: Mutex<HashMap<String, Grant>>,
}

impl Auth {
    /// The credentials follow from the store's id, so they outlive a restart but not a reset.
    pub fn new(store_id: &str) -> Auth {
        Auth {
            password: derive_secret("password", store_id),
            lasting_token: derive_secret("token", store_id),
            refresh_token: derive_secret("refresh", store_id),
            service_account: ServiceAccount::default(),
            consents: Mutex::default(),
            grants: Mutex::default(),
        }
    }

    /// The text of an `authorized_user` file for the sandbox at `url`.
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

    pub(super) fn issue_code(&self, consent: Consent) -> String {
        let code = format!("4/{}", random_hex());
        lock(&self.consents).insert(code.clone(), consent);
        code
    }

    /// A code works once.
    pub(super) fn redeem_code(&self, code: &str) -> Option<Consent> {
        lock(&self.consents).remove(code)
    }

    pub(super) fn issue_token(&self, access: Access, conditions: &Conditions) -> IssuedToken {
        let usual_lifetime_s = match access {
            Access::Provisioning => CLIENT_LOGIN_LIFETIME_S,
            Access::AllScopes | Access::Scopes(_) => OAUTH_LIFETIME_S,
        };
        let lifetime_s = match conditions.token_lifetime_s {
            0 => usual_lifetime_s,
            chosen => chosen,
        };
        let token = format!("sandbox-{}", random_hex());
        let grant = Grant {
            access,
            issued: Instant::now(),
            lifetime: Duration::from_secs(lifetime_s),
        };
        lock(&self.grants).insert(token.clone(), grant);
        IssuedToken { token, lifetime_s }
    }

    /// `None` for a token that is unknown or has expired.
    pub fn access(&self, token: &str) -> Option<Access> {
        if token == self.lasting_token {
            return Some(Access::AllScopes);
        }
        let grants = lock(&self.grants);
        let grant = grants.get(token)?;
        if grant.issued.elapsed() >= grant.lifetime {
            return None;
        }
        Some(grant.access.clone())
    }

    pub fn expire_tokens(&self) {
        lock(&self.grants).clear();
    }
}

fn derive_secret(purpose: &str, store_id: &str) -> String {
    let hash = digest(&SHA256, format!("{purpose} {store_id}").as_bytes());
    format!("sandbox-{}", hex::encode(&hash.as_ref()[..12]))
}

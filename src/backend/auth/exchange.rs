//! One request to an OAuth token endpoint, and what it grants.
//!
//! <https://developers.google.com/identity/protocols/oauth2>

use std::time::Duration;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde::Deserialize;
use serde_json::Value;

use super::{
    refusal::{Asker, explain},
    scope::Scope,
};
use crate::backend::{
    error::{Error, ErrorKind, Result},
    http::{Http, Origin, Request},
};

const USUAL_LIFETIME_SECONDS: u64 = 3600;
const LONGEST_LIFETIME_SECONDS: u64 = 86_400;

#[derive(Deserialize)]
pub struct Granted {
    pub access_token: String,
    /// Seconds, as a number or as a string.
    #[serde(default)]
    expires_in: Value,
    pub refresh_token: Option<String>,
    #[serde(rename = "scope")]
    pub consent: Option<Consent>,
    id_token: Option<String>,
}

impl Granted {
    /// Who signed in. The ID token comes straight from the token endpoint, so it needs no checking.
    pub fn account(&self) -> Option<String> {
        let payload = self.id_token.as_ref()?.split('.').nth(1)?;
        let claims: Value = serde_json::from_slice(&URL_SAFE_NO_PAD.decode(payload).ok()?).ok()?;
        claims["email"].as_str().map(str::to_owned)
    }

    pub fn lifetime(&self) -> Duration {
        let seconds = match self.expires_in.as_str() {
            Some(text) => text.parse().ok(),
            None => self.expires_in.as_u64(),
        };
        let seconds = seconds.unwrap_or(USUAL_LIFETIME_SECONDS);
        Duration::from_secs(seconds.clamp(1, LONGEST_LIFETIME_SECONDS))
    }
}

/// The URLs of the scopes that a person allowed, with spaces between. They may have left some out.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Consent(String);

impl Consent {
    /// Whether exactly this scope is there.
    pub fn lists(&self, scope: Scope) -> bool {
        let wanted = scope.url();
        self.0.split(' ').any(|url| url == wanted)
    }

    pub fn lists_a_directory_scope(&self) -> bool {
        self.0.contains("/auth/admin.directory")
    }
}

/// Posts a form to a token endpoint.
pub fn exchange(
    http: &Http,
    token_uri: &str,
    form: &[(&str, &str)],
    asker: Asker,
) -> Result<Granted> {
    let (origin, path) = Origin::split(token_uri).map_err(Error::fatal)?;
    let request = Request::form(origin.as_str(), path, form);
    // Whatever became of this request, the write that needs the token has not been sent.
    send(http, &request, asker).map_err(|error| error.during("signing in").not_landed())
}

fn send(http: &Http, request: &Request, asker: Asker) -> Result<Granted> {
    let response = http.send(request, None)?;
    if !response.is_success() {
        return Err(explain(&response, asker));
    }
    serde_json::from_slice(&response.body)
        .map_err(|_| Error::new(ErrorKind::Transient, "the answer holds no access token"))
}

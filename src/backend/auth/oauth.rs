//! OAuth access tokens: one for the scopes that a job needs, renewed once for all workers.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use secrecy::ExposeSecret;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Credentials, Scope, Token, credentials::Grant};
use crate::backend::{Error, ErrorKind, Http, Origin, Result, http::Request, http::Response};

/// As Google's own client does.
const RENEW_EARLY: Duration = Duration::from_secs(225);

struct Held {
    scopes: Vec<Scope>,
    token: Token,
    renew_at: Instant,
    /// The scopes that a person consented to, if Google named them.
    consented: Option<String>,
}

impl Held {
    /// Reading is left to the server to judge, since narrower scopes than ours allow some of it.
    fn token_for(&self, scope: Scope) -> Result<Token> {
        let urls = || self.consented.iter().flat_map(|urls| urls.split(' '));
        if scope.write
            && urls().any(|url| url.contains("/auth/admin.directory"))
            && !urls().any(|url| url == scope.url())
        {
            let message =
                format!("the sign-in lacks the scope {}; run `rollbook login` again and allow it", scope.url());
            return Err(Error::new(ErrorKind::Unavailable, message));
        }
        Ok(self.token.clone())
    }
}

#[derive(Default)]
struct State {
    /// Asked for together with the first scope that is needed.
    expected: Vec<Scope>,
    held: Vec<Held>,
    refused: HashMap<Scope, Error>,
    account: Option<String>,
}

pub struct OAuth {
    credentials: Credentials,
    /// Whom a service account acts as.
    subject: Option<String>,
    state: Mutex<State>,
}

#[derive(Deserialize)]
pub(super) struct Granted {
    pub access_token: String,
    expires_in: Option<Value>,
    pub refresh_token: Option<String>,
    pub scope: Option<String>,
    id_token: Option<String>,
}

impl Granted {
    /// Who signed in. The ID token comes straight from the token endpoint, so it needs no checking.
    pub fn account(&self) -> Option<String> {
        let claims = URL_SAFE_NO_PAD.decode(self.id_token.as_ref()?.split('.').nth(1)?).ok()?;
        Some(serde_json::from_slice::<Value>(&claims).ok()?["email"].as_str()?.to_owned())
    }
}

impl OAuth {
    pub fn new(credentials: Credentials, subject: Option<String>) -> Self {
        let state = State { account: credentials.account.clone(), ..State::default() };
        Self { credentials, subject, state: Mutex::new(state) }
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Names the scopes that the job will need, so that one token can serve them all.
    pub fn expect(&self, scopes: Vec<Scope>) {
        self.state().expected = scopes;
    }

    /// The address of the admin whom Google sees, if it is known.
    pub fn account(&self) -> Option<String> {
        if self.credentials.is_service_account() { self.subject.clone() } else { self.state().account.clone() }
    }

    /// A token for `scope` other than `refused`. The lock is held while asking, so only one worker asks.
    pub fn token(&self, http: &Http, scope: Scope, refused: Option<&Token>) -> Result<Token> {
        let state = &mut *self.state();
        if let Some(error) = state.refused.get(&scope) {
            return Err(error.clone());
        }
        let any_scope = !self.credentials.is_service_account();
        if let Some(held) =
            state.held.iter_mut().find(|held| any_scope || held.scopes.iter().any(|held| held.covers(scope)))
        {
            if Instant::now() >= held.renew_at || refused.is_some_and(|refused| Arc::ptr_eq(refused, &held.token)) {
                *held = self.ask(http, held.scopes.clone(), &mut state.account)?;
            }
            return held.token_for(scope);
        }
        // A grant of the full scope may or may not include its read-only twin, and one scope that
        // is not granted sinks a whole request.
        let mut choices = vec![vec![scope], vec![scope.area.write()]];
        if state.expected.iter().any(|expected| expected.covers(scope)) {
            let full = state.expected.iter().map(|expected| expected.area.write()).collect();
            choices.splice(..0, [state.expected.clone(), full]);
        }
        choices.dedup();
        let mut refusal = None;
        for scopes in choices {
            let alone = scopes.len() == 1;
            match self.ask(http, scopes, &mut state.account) {
                Ok(held) => {
                    let token = held.token_for(scope);
                    state.held.push(held);
                    return token;
                }
                Err(error) if error.kind == ErrorKind::Unavailable => {
                    state.expected.clear();
                    refusal = refusal.or(alone.then_some(error));
                }
                Err(error) => return Err(error),
            }
        }
        let refusal =
            refusal.unwrap_or_else(|| Error::new(ErrorKind::Unavailable, format!("{} is not granted", scope.url())));
        state.refused.insert(scope, refusal.clone());
        Err(refusal)
    }

    fn ask(&self, http: &Http, scopes: Vec<Scope>, account: &mut Option<String>) -> Result<Held> {
        let Credentials { client_id, token_uri, grant, .. } = &self.credentials;
        let granted = match grant {
            Grant::ServiceAccount { client_email, key, key_id } => {
                let now = jiff::Timestamp::now().as_second();
                let claims = json!({
                    "iss": client_email, "sub": self.subject, "scope": Scope::join(&scopes, " "),
                    "aud": token_uri, "iat": now, "exp": now + 3600,
                });
                let mut header = jsonwebtoken::Header::new(jsonwebtoken::Algorithm::RS256);
                header.kid.clone_from(key_id);
                let assertion = jsonwebtoken::encode(&header, &claims, key).map_err(|error| {
                    Error::new(
                        ErrorKind::Fatal,
                        format!("cannot sign with the key ({error}); create a new one in the Cloud console"),
                    )
                })?;
                let form = [("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"), ("assertion", &assertion)];
                exchange(http, token_uri, &form, client_id, &scopes)?
            }
            Grant::AuthorizedUser { client_secret, refresh_token } => {
                let form = [
                    ("grant_type", "refresh_token"),
                    ("refresh_token", refresh_token.expose_secret()),
                    ("client_id", client_id),
                    ("client_secret", client_secret.expose_secret()),
                ];
                exchange(http, token_uri, &form, client_id, &scopes)?
            }
        };
        *account = granted.account().or(account.take());
        let seconds =
            granted.expires_in.as_ref().and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
        let life = Duration::from_secs(seconds.unwrap_or(3600).clamp(1, 86_400));
        let token = Arc::new(format!("Bearer {}", granted.access_token).into());
        let consented = granted.scope.filter(|_| !self.credentials.is_service_account());
        Ok(Held { scopes, token, consented, renew_at: Instant::now() + life - RENEW_EARLY.min(life / 4) })
    }
}

/// Posts a form to a token endpoint.
pub(super) fn exchange(
    http: &Http,
    token_uri: &str,
    form: &[(&str, &str)],
    client_id: &str,
    scopes: &[Scope],
) -> Result<Granted> {
    let (origin, path) = Origin::split(token_uri).map_err(|fault| Error::new(ErrorKind::Fatal, fault))?;
    let granted = http.send(&Request::form(origin.as_str(), path, form), None).and_then(|response| {
        if !response.is_success() {
            return Err(explain(&response, client_id, scopes));
        }
        serde_json::from_slice(&response.body)
            .map_err(|_| Error::new(ErrorKind::Transient, "the answer holds no access token"))
    });
    // No write was sent yet, whatever became of this request.
    granted.map_err(|error| Error { may_have_landed: false, ..error.during("signing in") })
}

/// Says what to change, and in which console.
fn explain(response: &Response, client_id: &str, scopes: &[Scope]) -> Error {
    let body: Value = serde_json::from_slice(&response.body).unwrap_or_default();
    let code = body["error"].as_str().unwrap_or_default();
    let description = body["error_description"].as_str().map_or_else(|| response.gist(), str::to_owned);
    let says = |text: &str| description.to_lowercase().contains(text);
    let delegation = format!(
        "in the Admin console, under Security > Access and data control > API controls > Domain-wide delegation, give client ID {client_id} the scope {}; a change can take some minutes to work",
        Scope::join(scopes, ",")
    );
    let (kind, remedy) = match code {
        _ if response.status == 429 => (ErrorKind::Throttled, "try again later"),
        _ if response.status == 408 || response.status >= 500 => (ErrorKind::Transient, "try again later"),
        "internal_failure" | "server_error" | "temporarily_unavailable" => (ErrorKind::Transient, "try again later"),
        "unauthorized_client" | "access_denied" | "invalid_scope" => (ErrorKind::Unavailable, delegation.as_str()),
        "invalid_grant" if says("email") => (
            ErrorKind::Fatal,
            "--admin must be the primary address of an admin: look it up in the Admin console under Directory > Users",
        ),
        "invalid_grant" if says("signature") => (
            ErrorKind::Fatal,
            "the key is deleted, disabled or another account's: create a new JSON key in the Cloud console under IAM > Service accounts",
        ),
        "invalid_grant" if says("short-lived") || says("iat") => {
            (ErrorKind::Fatal, "this computer's clock is wrong: set it")
        }
        "invalid_grant" => (ErrorKind::Fatal, "the sign-in has expired or was revoked: run `rollbook login` again"),
        "invalid_request" if says("client_secret") => (
            ErrorKind::Fatal,
            "download the Desktop client's JSON, with its secret, from the Cloud console under APIs & Services > Credentials",
        ),
        "invalid_client" | "deleted_client" | "disabled_client" => (
            ErrorKind::Fatal,
            "the client or service account is wrong, deleted or disabled: restore or replace it in the Cloud console under APIs & Services > Credentials",
        ),
        "admin_policy_enforced" => (
            ErrorKind::Fatal,
            "trust the app in the Admin console under Security > Access and data control > API controls",
        ),
        "org_internal" => {
            (ErrorKind::Fatal, "sign in with an account of the organisation that owns the project in the Cloud console")
        }
        _ => (ErrorKind::Fatal, "check --credentials and its token_uri, and run `rollbook doctor`"),
    };
    let code = if code.is_empty() { format!("HTTP {}", response.status) } else { code.to_owned() };
    response.error(kind, format!("{code} ({}); {remedy}", description.trim_end_matches('.')))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::auth::Area;

    #[test]
    fn each_token_error_names_its_remedy() {
        for (code, description, kind, remedy) in [
            (
                "unauthorized_client",
                "Client is unauthorized",
                ErrorKind::Unavailable,
                "client ID 42 the scope https://www.googleapis.com/auth/admin.directory.user;",
            ),
            ("invalid_grant", "Invalid email or User ID", ErrorKind::Fatal, "--admin"),
            ("invalid_grant", "Invalid JWT Signature.", ErrorKind::Fatal, "new JSON key"),
            ("invalid_grant", "Invalid JWT: Token must be a short-lived token", ErrorKind::Fatal, "clock"),
            ("invalid_grant", "Token has been expired or revoked.", ErrorKind::Fatal, "rollbook login"),
            ("temporarily_unavailable", "", ErrorKind::Transient, "later"),
        ] {
            let body = json!({"error": code, "error_description": description}).to_string().into_bytes();
            let error = explain(&Response { status: 400, body, ..Response::default() }, "42", &[Area::Users.write()]);
            assert_eq!(error.kind, kind, "{description}");
            assert!(error.message.contains(remedy), "{error}");
        }
    }
}

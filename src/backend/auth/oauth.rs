//! OAuth access tokens: one for the scopes that a job needs, renewed once for all workers.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Credentials, Mode, Scope, Token,
    credentials::Grant,
    refusal::{Asker, explain},
};
use crate::backend::{Error, ErrorKind, Http, Origin, Result, http::Request};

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
        if scope.mode == Mode::Write
            && urls().any(|url| url.contains("/auth/admin.directory"))
            && !urls().any(|url| url == scope.url())
        {
            let message = format!(
                "the sign-in lacks the scope {}; run `rollbook login` again and allow it",
                scope.url()
            );
            return Err(Error::new(ErrorKind::Unavailable, message));
        }
        Ok(self.token.clone())
    }
}

#[derive(Default)]
struct State {
    /// Asked for together with the first scope that is needed.
    expected: Vec<Scope>,
    /// They were, and not all of them are granted.
    asked_together: bool,
    held: Vec<Held>,
    refused: HashMap<Scope, Error>,
    person: Person,
}

/// What the token endpoint has said of a person's sign-in.
#[derive(Default)]
struct Person {
    account: Option<String>,
    /// Replaces the file's for the rest of the run.
    refresh_token: Option<SecretString>,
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
        let claims = URL_SAFE_NO_PAD
            .decode(self.id_token.as_ref()?.split('.').nth(1)?)
            .ok()?;
        Some(
            serde_json::from_slice::<Value>(&claims).ok()?["email"]
                .as_str()?
                .to_owned(),
        )
    }
}

impl OAuth {
    pub fn new(credentials: Credentials, subject: Option<String>) -> Self {
        let state = State {
            person: Person {
                account: credentials.account.clone(),
                refresh_token: None,
            },
            ..State::default()
        };
        Self {
            credentials,
            subject,
            state: Mutex::new(state),
        }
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
        if self.credentials.is_service_account() {
            self.subject.clone()
        } else {
            self.state().person.account.clone()
        }
    }

    /// Whether Google has listed what the person allowed, and neither this scope nor a wider one is there.
    pub fn was_left_out(&self, scope: Scope) -> bool {
        let covers = |url: &str| url == scope.url() || url == scope.area.write().url();
        self.state()
            .held
            .iter()
            .filter_map(|held| held.consented.as_ref())
            .any(|urls| !urls.split(' ').any(covers))
    }

    /// A token for `scope` other than `refused`. The lock is held while asking, so only one worker asks.
    pub fn token(&self, http: &Http, scope: Scope, refused: Option<&Token>) -> Result<Token> {
        let state = &mut *self.state();
        if let Some(error) = state.refused.get(&scope) {
            return Err(error.clone());
        }
        let any_scope = !self.credentials.is_service_account();
        if let Some(held) = state
            .held
            .iter_mut()
            .find(|held| any_scope || held.scopes.iter().any(|held| held.covers(scope)))
        {
            if Instant::now() >= held.renew_at
                || refused.is_some_and(|refused| Arc::ptr_eq(refused, &held.token))
            {
                *held = self.ask(http, held.scopes.clone(), &mut state.person)?;
            }
            return held.token_for(scope);
        }
        // One scope that is not granted sinks a whole request, and a grant of the full scope may or may
        // not include its read-only twin. More than the job needs is asked for last.
        let wanted = state
            .expected
            .iter()
            .copied()
            .find(|expected| expected.covers(scope));
        let mut choices = vec![
            vec![wanted.unwrap_or(scope)],
            vec![scope],
            vec![scope.area.write()],
        ];
        if wanted.is_some() && !state.asked_together {
            choices.insert(0, state.expected.clone());
        }
        choices.dedup();
        let mut refusal = None;
        for scopes in choices {
            let alone = scopes.len() == 1;
            match self.ask(http, scopes, &mut state.person) {
                Ok(held) => {
                    let token = held.token_for(scope);
                    state.held.push(held);
                    return token;
                }
                Err(error) if error.kind == ErrorKind::Unavailable => {
                    state.asked_together |= !alone;
                    refusal = refusal.or(alone.then_some(error));
                }
                Err(error) => return Err(error),
            }
        }
        let refusal = refusal.unwrap_or_else(|| {
            Error::new(
                ErrorKind::Unavailable,
                format!("{} is not granted", scope.url()),
            )
        });
        state.refused.insert(scope, refusal.clone());
        Err(refusal)
    }

    fn ask(&self, http: &Http, scopes: Vec<Scope>, person: &mut Person) -> Result<Held> {
        let Credentials {
            client_id,
            token_uri,
            grant,
            ..
        } = &self.credentials;
        let granted = match grant {
            Grant::ServiceAccount {
                client_email,
                key,
                key_id,
            } => {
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
                let form = [
                    ("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"),
                    ("assertion", &assertion),
                ];
                exchange(
                    http,
                    token_uri,
                    &form,
                    Asker::ServiceAccount {
                        client_id,
                        scopes: &scopes,
                    },
                )?
            }
            Grant::AuthorizedUser {
                client_secret,
                refresh_token,
            } => {
                let form = [
                    ("grant_type", "refresh_token"),
                    (
                        "refresh_token",
                        person
                            .refresh_token
                            .as_ref()
                            .unwrap_or(refresh_token)
                            .expose_secret(),
                    ),
                    ("client_id", client_id),
                    ("client_secret", client_secret.expose_secret()),
                ];
                exchange(http, token_uri, &form, Asker::Person)?
            }
        };
        person.account = granted.account().or(person.account.take());
        person.refresh_token = granted
            .refresh_token
            .map(Into::into)
            .or(person.refresh_token.take());
        let seconds = granted
            .expires_in
            .as_ref()
            .and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
        let life = Duration::from_secs(seconds.unwrap_or(3600).clamp(1, 86_400));
        let token = Arc::new(format!("Bearer {}", granted.access_token).into());
        let consented = granted
            .scope
            .filter(|_| !self.credentials.is_service_account());
        Ok(Held {
            scopes,
            token,
            consented,
            renew_at: Instant::now() + life - RENEW_EARLY.min(life / 4),
        })
    }
}

/// Posts a form to a token endpoint.
pub(super) fn exchange(
    http: &Http,
    token_uri: &str,
    form: &[(&str, &str)],
    asker: Asker,
) -> Result<Granted> {
    let (origin, path) =
        Origin::split(token_uri).map_err(|fault| Error::new(ErrorKind::Fatal, fault))?;
    let granted = http
        .send(&Request::form(origin.as_str(), path, form), None)
        .and_then(|response| {
            if !response.is_success() {
                return Err(explain(&response, asker));
            }
            serde_json::from_slice(&response.body)
                .map_err(|_| Error::new(ErrorKind::Transient, "the answer holds no access token"))
        });
    // No write was sent yet, whatever became of this request.
    granted.map_err(|error| Error {
        may_have_landed: false,
        ..error.during("signing in")
    })
}

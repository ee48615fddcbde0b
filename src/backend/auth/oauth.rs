//! OAuth access tokens: one for the scopes that a job needs, renewed once for all workers.
//!
//! A service account's token is for the scopes that it asks for. A person's is for all that they
//! allowed when they signed in. <https://developers.google.com/identity/protocols/oauth2>

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use secrecy::{ExposeSecret, SecretString};
use serde_json::json;

use super::{
    credentials::{AuthorizedUser, Credentials, Grant, ServiceAccount},
    exchange::{Consent, Granted, exchange},
    refusal::{Asker, how_to_delegate},
    scope::{Mode, Scope},
    token::{Token, is_refused},
};
use crate::backend::{
    error::{Error, ErrorKind, Result},
    http::Http,
    lock::lock,
};

/// As Google's own client does.
const RENEW_EARLY: Duration = Duration::from_secs(225);
/// The longest that Google accepts.
const ASSERTION_SECONDS: i64 = 3600;

pub struct OAuth {
    credentials: Arc<Credentials>,
    /// Whom a service account acts as.
    subject: Option<String>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Asked for together, as soon as one of them is needed.
    expected: Vec<Scope>,
    /// Asking for them together was refused, so at least one is not granted.
    is_expected_refused: bool,
    held: Vec<HeldToken>,
    /// Why each of these scopes cannot be had.
    refusals: HashMap<Scope, Error>,
    person: Person,
}

/// What the token endpoint has said of a person's sign-in.
#[derive(Default)]
struct Person {
    account: Option<String>,
    /// Replaces the file's for the rest of the run.
    refresh_token: Option<SecretString>,
}

struct HeldToken {
    /// What was asked for.
    scopes: Vec<Scope>,
    token: Token,
    renew_at: Instant,
    /// What a person allowed, if Google said.
    consent: Option<Consent>,
}

impl OAuth {
    pub fn new(credentials: Credentials, subject: Option<String>) -> Self {
        let mut state = State::default();
        state.person.account.clone_from(&credentials.account);
        Self {
            credentials: Arc::new(credentials),
            subject,
            state: Mutex::new(state),
        }
    }

    /// The same service account acting as another user, or with `None` as itself. There is no such
    /// thing for a person's sign-in.
    pub fn acting_as(&self, subject: Option<String>) -> Option<Self> {
        self.credentials.is_service_account().then(|| Self {
            credentials: Arc::clone(&self.credentials),
            subject,
            state: Mutex::default(),
        })
    }

    /// The address by which a file is shared with the service account itself.
    pub fn service_account_address(&self) -> Option<&str> {
        match &self.credentials.grant {
            Grant::ServiceAccount(account) => Some(&account.client_email),
            Grant::AuthorizedUser(_) => None,
        }
    }

    /// Names the scopes that the job will need, so that one token can serve them all.
    pub fn expect(&self, scopes: Vec<Scope>) {
        lock(&self.state).expected = scopes;
    }

    pub fn quota_project(&self) -> Option<&str> {
        self.credentials.quota_project.as_deref()
    }

    /// The address of the admin whom Google sees, if it is known.
    pub fn account(&self) -> Option<String> {
        if self.credentials.is_service_account() {
            self.subject.clone()
        } else {
            lock(&self.state).person.account.clone()
        }
    }

    /// Whether Google has listed what the person allowed, and neither this scope nor a wider one is there.
    pub fn was_left_out(&self, scope: Scope) -> bool {
        let state = lock(&self.state);
        let mut consents = state.held.iter().filter_map(|held| held.consent.as_ref());
        consents.any(|consent| !consent.lists(scope) && !consent.lists(scope.area.write()))
    }

    /// What an admin does so that this sign-in has these scopes.
    pub fn how_to_grant(&self, scopes: &[Scope]) -> String {
        match &self.credentials.grant {
            Grant::ServiceAccount(_) => how_to_delegate(&self.credentials.client_id, scopes),
            Grant::AuthorizedUser(_) => Scope::how_to_allow(scopes),
        }
    }

    /// A token for `scope` other than `refused`. The lock is held while asking, so only one worker asks.
    pub fn token(&self, http: &Http, scope: Scope, refused: Option<&Token>) -> Result<Token> {
        let state = &mut *lock(&self.state);
        if let Some(refusal) = state.refusals.get(&scope) {
            return Err(refusal.clone());
        }
        let Some(held) = state.held.iter_mut().find(|held| self.serves(held, scope)) else {
            return self.first_token(http, scope, state);
        };
        if Instant::now() >= held.renew_at || is_refused(&held.token, refused) {
            *held = self.ask(http, held.scopes.clone(), &mut state.person)?;
        }
        held.token_for(scope)
    }

    fn serves(&self, held: &HeldToken, scope: Scope) -> bool {
        let is_persons = !self.credentials.is_service_account();
        is_persons || held.scopes.iter().any(|asked| asked.covers(scope))
    }

    /// Tries each way to ask for a scope that no held token serves.
    fn first_token(&self, http: &Http, scope: Scope, state: &mut State) -> Result<Token> {
        let mut first_refusal = None;
        for scopes in state.ways_to_ask(scope) {
            let is_single = scopes.len() == 1;
            let error = match self.ask(http, scopes, &mut state.person) {
                Ok(held) => {
                    let token = held.token_for(scope);
                    state.held.push(held);
                    return token;
                }
                Err(error) => error,
            };
            if error.kind != ErrorKind::Unavailable {
                return Err(error);
            }
            if is_single {
                // Only the refusal of a single scope says which one to grant.
                first_refusal.get_or_insert(error);
            } else {
                state.is_expected_refused = true;
            }
        }
        let refusal = first_refusal.unwrap_or_else(|| {
            Error::new(
                ErrorKind::Unavailable,
                format!("{} is not granted", scope.url()),
            )
        });
        state.refusals.insert(scope, refusal.clone());
        Err(refusal)
    }

    fn ask(&self, http: &Http, scopes: Vec<Scope>, person: &mut Person) -> Result<HeldToken> {
        let granted = match &self.credentials.grant {
            Grant::ServiceAccount(account) => {
                self.ask_as_service_account(http, account, &scopes)?
            }
            Grant::AuthorizedUser(user) => self.ask_as_person(http, user, person)?,
        };
        if let Some(account) = granted.account() {
            person.account = Some(account);
        }
        let lifetime = granted.lifetime();
        if let Some(refresh_token) = granted.refresh_token {
            person.refresh_token = Some(refresh_token.into());
        }
        let consent = match self.credentials.grant {
            Grant::ServiceAccount(_) => None,
            Grant::AuthorizedUser(_) => granted.consent,
        };
        Ok(HeldToken {
            scopes,
            token: Arc::new(format!("Bearer {}", granted.access_token).into()),
            renew_at: Instant::now() + lifetime - RENEW_EARLY.min(lifetime / 4),
            consent,
        })
    }

    fn ask_as_service_account(
        &self,
        http: &Http,
        account: &ServiceAccount,
        scopes: &[Scope],
    ) -> Result<Granted> {
        let Credentials {
            client_id,
            token_uri,
            ..
        } = &*self.credentials;
        let now = jiff::Timestamp::now().as_second();
        let mut claims = json!({
            "iss": account.client_email,
            "scope": Scope::join(scopes, " "),
            "aud": token_uri,
            "iat": now,
            "exp": now + ASSERTION_SECONDS,
        });
        if let Some(subject) = &self.subject {
            claims["sub"] = subject.as_str().into();
        }
        let assertion = account.key.sign(&claims).ok_or_else(|| {
            Error::fatal("cannot sign with the key; create a new one in the Cloud console")
        })?;
        let form = [
            ("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"),
            ("assertion", &assertion),
        ];
        exchange(
            http,
            token_uri,
            &form,
            Asker::ServiceAccount { client_id, scopes },
        )
    }

    fn ask_as_person(
        &self,
        http: &Http,
        user: &AuthorizedUser,
        person: &Person,
    ) -> Result<Granted> {
        let refresh_token = person.refresh_token.as_ref().unwrap_or(&user.refresh_token);
        let form = [
            ("grant_type", "refresh_token"),
            ("refresh_token", refresh_token.expose_secret()),
            ("client_id", &self.credentials.client_id),
            ("client_secret", user.client_secret.expose_secret()),
        ];
        exchange(http, &self.credentials.token_uri, &form, Asker::Person)
    }
}

impl State {
    /// The sets of scopes that would give `scope`, the best first.
    ///
    /// One scope that is not granted sinks a whole request, and a grant of the full scope may or may
    /// not include its read-only twin. More than the job needs is asked for last.
    fn ways_to_ask(&self, scope: Scope) -> Vec<Vec<Scope>> {
        let mut ways = Vec::new();
        if let Some(expected) = self.expected.iter().find(|expected| expected.covers(scope)) {
            if !self.is_expected_refused {
                ways.push(self.expected.clone());
            }
            ways.push(vec![*expected]);
        }
        ways.push(vec![scope]);
        ways.push(vec![scope.area.write()]);
        ways.dedup();
        ways
    }
}

impl HeldToken {
    /// Refuses a write that the person did not allow. Reading is left to the server to judge, since
    /// narrower scopes than ours allow some of it.
    fn token_for(&self, scope: Scope) -> Result<Token> {
        let is_left_out = scope.mode == Mode::Write
            && self
                .consent
                .as_ref()
                .is_some_and(|consent| consent.lists_a_directory_scope() && !consent.lists(scope));
        if is_left_out {
            let message = format!(
                "the sign-in lacks the scope {}; {}",
                scope.url(),
                Scope::how_to_allow(&[scope])
            );
            return Err(Error::new(ErrorKind::Unavailable, message));
        }
        Ok(self.token.clone())
    }
}

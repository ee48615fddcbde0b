//! `/_sandbox/`: lets a test in any language inspect and steer the sandbox.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::populate::populate;
use super::shared::Gateway;
use crate::sandbox::clock::now_ms;
use crate::sandbox::http::{Request, Response};
use crate::sandbox::store::{Access, Refusal};

enum Error {
    NoSuchControl,
    BadRequest(String),
}

impl From<Refusal> for Error {
    fn from(_: Refusal) -> Self {
        Self::BadRequest("the sandbox could not store that".to_owned())
    }
}

/// `path` is what follows `/_sandbox`.
pub fn answer(gateway: &Gateway, request: &Request, path: &[&str]) -> Response {
    match dispatch(gateway, request, path) {
        Ok(value) => Response::json(200, &value),
        Err(Error::NoSuchControl) => Response::json(404, &json!({"error": "no such control"})),
        Err(Error::BadRequest(message)) => Response::json(400, &json!({"error": message})),
    }
}

fn dispatch(gateway: &Gateway, request: &Request, path: &[&str]) -> Result<Value, Error> {
    match (request.method.as_str(), path) {
        ("GET", ["stats"]) => Ok(gateway.traffic.stats()),
        ("GET", ["faults"]) => Ok(gateway.traffic.faults_by_kind()),
        ("GET", ["quirks"]) => Ok(gateway.traffic.quirks_met()),
        ("GET", ["requests"]) => Ok(gateway.traffic.recorded()),
        ("GET", ["state"]) => Ok(gateway.store().dump()),
        ("GET", ["mail"]) => Ok(json!(gateway.store().mails())),
        ("GET", ["transfers"]) => Ok(gateway.store().dump_transfers()),
        ("POST", ["sign-in"]) => Ok(json!({"ok": sign_in(gateway, &body(request)?)})),
        ("POST", ["check-password"]) => {
            let is_right = verified_user_id(gateway, &body(request)?).is_some();
            Ok(json!({"ok": is_right}))
        }
        ("POST", _) => {
            steer(gateway, request, path)?;
            Ok(json!({"ok": true}))
        }
        _ => Err(Error::NoSuchControl),
    }
}

/// The controls that change something and have nothing to report.
fn steer(gateway: &Gateway, request: &Request, path: &[&str]) -> Result<(), Error> {
    match path {
        ["stats", "reset"] => gateway.traffic.reset(),
        ["record"] => gateway.traffic.start_recording(),
        ["conditions"] => gateway.set_conditions(body(request)?),
        ["expire-tokens"] => gateway.auth.expire_tokens(),
        ["populate"] => {
            let size = body(request)?;
            populate(&mut gateway.store(), &size).map_err(Error::BadRequest)?;
        }
        ["spreadsheet"] => gateway.store().save_spreadsheet(body(request)?)?,
        ["access", user] => set_access(gateway, user, body(request)?)?,
        _ => return Err(Error::NoSuchControl),
    }
    Ok(())
}

fn set_access(gateway: &Gateway, key: &str, access: Access) -> Result<(), Error> {
    let mut store = gateway.store();
    let Some(mut user) = store.user(key).cloned() else {
        return Err(Error::BadRequest(format!("there is no user {key}")));
    };
    user.access = access;
    store.save_user(user)?;
    Ok(())
}

fn body<T: DeserializeOwned>(request: &Request) -> Result<T, Error> {
    serde_json::from_slice(&request.body).map_err(|error| Error::BadRequest(error.to_string()))
}

#[derive(Deserialize)]
struct Attempt {
    email: String,
    password: String,
}

/// The user's id, if the password is right.
fn verified_user_id(gateway: &Gateway, attempt: &Attempt) -> Option<String> {
    // Hashing takes milliseconds, so it works on a copy, outside the store's lock.
    let user = gateway.store().user(&attempt.email).cloned()?;
    user.password.matches(&attempt.password).then_some(user.id)
}

/// Whether the user got in, which sets the time of their last sign-in.
fn sign_in(gateway: &Gateway, attempt: &Attempt) -> bool {
    let Some(id) = verified_user_id(gateway, attempt) else {
        return false;
    };
    let mut store = gateway.store();
    let Some(mut user) = store.user(&id).cloned() else {
        return false;
    };
    if user.suspended || user.archived {
        return false;
    }
    user.last_login = Some(now_ms());
    store.save_user(user).is_ok()
}

//! `/_sandbox/`: lets a test in any language inspect and steer the sandbox.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Gateway;
use crate::sandbox::http::{Request, Response};
use crate::sandbox::now_ms;
use crate::sandbox::store::{Group, Membership, Refusal, Store, User};

pub fn answer(gateway: &Gateway, request: &Request, path: &[&str]) -> Response {
    let done = |()| json!({"ok": true});
    let result = match (request.method.as_str(), path) {
        ("GET", ["stats"]) => Ok(gateway.traffic.stats()),
        ("POST", ["stats", "reset"]) => {
            gateway.traffic.reset();
            Ok(done(()))
        }
        ("POST", ["record"]) => {
            gateway.traffic.start_recording();
            Ok(done(()))
        }
        ("GET", ["requests"]) => Ok(gateway.traffic.recorded()),
        ("GET", ["state"]) => Ok(gateway.store().dump()),
        ("POST", ["conditions"]) => body(request)
            .map(|new| gateway.set_conditions(new))
            .map(done),
        ("POST", ["expire-tokens"]) => {
            gateway.auth.expire_tokens();
            Ok(done(()))
        }
        ("POST", ["sign-in"]) => body(request).map(|attempt| sign_in(gateway, &attempt)),
        ("POST", ["check-password"]) => {
            body(request).map(|attempt| json!({"ok": verified(gateway, &attempt).is_some()}))
        }
        ("POST", ["populate"]) => body(request)
            .and_then(|size| populate(&mut gateway.store(), &size))
            .map(done),
        _ => return Response::json(404, &json!({"error": "no such control"})),
    };
    match result {
        Ok(value) => Response::json(200, &value),
        Err(error) => Response::json(400, &json!({"error": error})),
    }
}

fn body<T: DeserializeOwned>(request: &Request) -> Result<T, String> {
    serde_json::from_slice(&request.body).map_err(|error| error.to_string())
}

#[derive(Deserialize)]
struct Attempt {
    email: String,
    password: String,
}

/// The id of the user whose password this is.
fn verified(gateway: &Gateway, attempt: &Attempt) -> Option<String> {
    // Hashing takes milliseconds, so it is done outside the lock.
    let user = gateway.store().user(&attempt.email).cloned()?;
    user.password.matches(&attempt.password).then_some(user.id)
}

fn sign_in(gateway: &Gateway, attempt: &Attempt) -> Value {
    let signed_in = verified(gateway, attempt).and_then(|id| {
        let mut store = gateway.store();
        let user = store
            .user(&id)
            .filter(|user| !user.suspended && !user.archived)?
            .clone();
        store
            .save_user(User {
                last_login: Some(now_ms()),
                ..user
            })
            .ok()
    });
    json!({"ok": signed_in.is_some()})
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Size {
    domain: Option<String>,
    users: u64,
    groups: u64,
    members_per_group: u64,
}

fn populate(store: &mut Store, size: &Size) -> Result<(), String> {
    if size.users > 999_999
        || size.groups > 99_999
        || size.groups.saturating_mul(size.members_per_group) > 5_000_000
    {
        return Err("at most 999999 users, 99999 groups and 5000000 memberships".into());
    }
    if size.members_per_group > size.users {
        return Err("members_per_group is more than users".into());
    }
    invent(store, size).map_err(|refusal| format!("stopped part-way: {refusal:?}"))
}

fn invent(store: &mut Store, size: &Size) -> Result<(), Refusal> {
    let domain = size
        .domain
        .as_deref()
        .unwrap_or("example.com")
        .to_ascii_lowercase();
    let user_address = |n: u64| format!("user{n:06}@{domain}");
    // Made yesterday, so that `lag_ms` does not apply to them.
    let created = now_ms() - 86_400_000;
    store.add_domain(&domain)?;
    for n in 1..=size.users {
        store.save_user(User {
            email: user_address(n),
            given_name: format!("First{n:06}"),
            family_name: format!("Last{n:06}"),
            created,
            ..store.blank_user()
        })?;
    }
    let mut users = (1..=size.users).cycle();
    for n in 1..=size.groups {
        let group = store.save_group(Group {
            email: format!("group{n:04}@{domain}"),
            name: format!("Group {n:04}"),
            created,
            ..Group::blank()
        })?;
        let members = users.by_ref().take(size.members_per_group as usize);
        store.add_members(
            &group.id,
            members
                .map(|n| (user_address(n), Membership::default()))
                .collect(),
        )?;
    }
    Ok(())
}

//! OAuth 2.0: the consent page, which always says yes, and the token endpoint.

use aws_lc_rs::digest::{SHA256, digest};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;

use super::Access;
use crate::sandbox::address::is_deliverable;
use crate::sandbox::gateway::Gateway;
use crate::sandbox::http::{Pairs, Request, Response};
use crate::sandbox::{Conditions, lock, now_ms, random_hex};

pub const SCOPE_PREFIX: &str = "https://www.googleapis.com/auth/";
/// How far a client's clock may be from ours, in seconds.
const CLOCK_SKEW: i64 = 300;

pub struct Consent {
    scopes: Vec<String>,
    challenge: String,
    redirect_uri: String,
}

fn refusal(status: u16, error: &str, description: &str) -> Response {
    Response::json(
        status,
        &json!({"error": error, "error_description": description}),
    )
}

fn full_scope(scope: &str) -> String {
    if scope.contains("://") {
        scope.to_owned()
    } else {
        format!("{SCOPE_PREFIX}{scope}")
    }
}

/// A grant of a full scope does not cover its `.readonly` twin.
fn is_granted(scope: &str, conditions: &Conditions) -> bool {
    let granted = &conditions.granted_scopes;
    granted.is_empty()
        || granted
            .iter()
            .any(|known| full_scope(known) == full_scope(scope))
}

fn requested(gateway: &Gateway, list: &str) -> Result<Vec<String>, Response> {
    let scopes: Vec<String> = list.split_whitespace().map(str::to_owned).collect();
    gateway
        .traffic
        .count(|stats| stats.scopes_requested.extend(scopes.iter().cloned()));
    let is_scope = |scope: &String| {
        (scope.starts_with(SCOPE_PREFIX) && !scope.contains(','))
            || ["openid", "email", "profile"].contains(&scope.as_str())
    };
    if scopes.is_empty() || !scopes.iter().all(is_scope) {
        return Err(refusal(
            400,
            "invalid_scope",
            "Invalid OAuth scope or ID token audience provided.",
        ));
    }
    Ok(scopes)
}

fn is_loopback(uri: &str) -> bool {
    let authority = uri
        .strip_prefix("http://")
        .and_then(|rest| rest.split(['/', '?']).next())
        .unwrap_or_default();
    let host = authority
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .strip_suffix(':')
        .unwrap_or(authority);
    ["127.0.0.1", "localhost", "[::1]"].contains(&host)
}

/// Redirects straight back with a code for those of the scopes that are granted.
pub fn consent(gateway: &Gateway, request: &Request, conditions: &Conditions) -> Response {
    let field = |name| request.query.get(name).unwrap_or_default();
    let redirect_uri = field("redirect_uri");
    if !is_loopback(redirect_uri) {
        return Response::html(400, "redirect_uri_mismatch");
    }
    if field("client_id").is_empty()
        || field("response_type") != "code"
        || field("code_challenge_method") != "S256"
    {
        return Response::html(400, "invalid_request");
    }
    let Ok(mut scopes) = requested(gateway, field("scope")) else {
        return Response::html(400, "invalid_scope");
    };
    scopes.retain(|scope| is_granted(scope, conditions));
    let mut reply = Pairs(vec![("state".into(), field("state").into())]);
    if scopes.is_empty() {
        reply.0.push(("error".into(), "access_denied".into()));
    } else {
        let code = format!("4/{}", random_hex());
        reply.0.extend([
            ("code".into(), code.clone()),
            ("scope".into(), scopes.join(" ")),
        ]);
        let consent = Consent {
            scopes,
            challenge: field("code_challenge").into(),
            redirect_uri: redirect_uri.into(),
        };
        lock(&gateway.auth.consents).insert(code, consent);
    }
    let separator = if redirect_uri.contains('?') { '&' } else { '?' };
    Response::empty(302).with(
        "Location",
        &format!("{redirect_uri}{separator}{}", reply.to_form()),
    )
}

pub fn token(gateway: &Gateway, request: &Request, conditions: &Conditions) -> Response {
    let form = &Pairs::from_form(&request.body);
    let grant = form.get("grant_type").unwrap_or_default();
    let access = match grant {
        "urn:ietf:params:oauth:grant-type:jwt-bearer" => from_assertion(gateway, form, conditions),
        "refresh_token" => {
            require_client(form).and_then(|()| from_refresh_token(gateway, form, conditions))
        }
        "authorization_code" => require_client(form).and_then(|()| from_code(gateway, form)),
        _ => Err(refusal(400, "unsupported_grant_type", "Invalid grant_type")),
    };
    let access = match access {
        Ok(access) => access,
        Err(refusal) => return refusal,
    };
    let (token, seconds) = gateway.auth.issue(access.clone(), conditions);
    let mut reply = json!({"access_token": token, "expires_in": seconds, "token_type": "Bearer"});
    if let Access::Scopes(scopes) = access {
        let scopes = scopes.join(" ");
        if grant == "authorization_code" {
            // It carries its own scopes, so it still works after a restart.
            reply["refresh_token"] = format!(
                "{}.{}",
                gateway.auth.refresh_token,
                URL_SAFE_NO_PAD.encode(&scopes)
            )
            .into();
        }
        reply["scope"] = scopes.into();
    }
    Response::json(200, &reply)
}

fn require_client(form: &Pairs) -> Result<(), Response> {
    match ["client_id", "client_secret"]
        .into_iter()
        .find(|name| form.get(name).is_none_or(str::is_empty))
    {
        Some(name) => Err(refusal(
            400,
            "invalid_request",
            &format!("{name} is missing."),
        )),
        None => Ok(()),
    }
}

fn from_assertion(
    gateway: &Gateway,
    form: &Pairs,
    conditions: &Conditions,
) -> Result<Access, Response> {
    let claims = gateway
        .auth
        .service_account
        .verify(form.get("assertion").unwrap_or_default());
    let claims = claims.ok_or_else(|| refusal(400, "invalid_grant", "Invalid JWT Signature."))?;
    let now = now_ms() / 1000;
    if claims.iat > now + CLOCK_SKEW
        || claims.exp < now - CLOCK_SKEW
        || claims.exp.saturating_sub(claims.iat) > 3600
    {
        let description = "Invalid JWT: Token must be a short-lived token (60 minutes) and in a reasonable timeframe.";
        return Err(refusal(400, "invalid_grant", description));
    }
    if !is_deliverable(&claims.sub) {
        return Err(refusal(400, "invalid_grant", "Invalid email or User ID"));
    }
    let scopes = requested(gateway, &claims.scope)?;
    if !scopes.iter().all(|scope| is_granted(scope, conditions)) {
        let description = "Client is unauthorized to retrieve access tokens using this method, \
                           or client not authorized for any of the scopes requested.";
        return Err(refusal(401, "unauthorized_client", description));
    }
    Ok(Access::Scopes(scopes))
}

fn from_refresh_token(
    gateway: &Gateway,
    form: &Pairs,
    conditions: &Conditions,
) -> Result<Access, Response> {
    let revoked = || refusal(400, "invalid_grant", "Token has been expired or revoked.");
    let rest = form
        .get("refresh_token")
        .and_then(|token| token.strip_prefix(&gateway.auth.refresh_token));
    let held = match rest.ok_or_else(revoked)? {
        "" if conditions.granted_scopes.is_empty() => Access::AllScopes,
        "" => Access::Scopes(
            conditions
                .granted_scopes
                .iter()
                .map(|scope| full_scope(scope))
                .collect(),
        ),
        encoded => {
            let scopes = URL_SAFE_NO_PAD
                .decode(encoded.trim_start_matches('.'))
                .map_err(|_| revoked())?;
            Access::Scopes(
                String::from_utf8_lossy(&scopes)
                    .split(' ')
                    .map(str::to_owned)
                    .collect(),
            )
        }
    };
    let Some(list) = form.get("scope") else {
        return Ok(held);
    };
    let scopes = requested(gateway, list)?;
    match held {
        Access::Scopes(held) if !scopes.iter().all(|scope| held.contains(scope)) => {
            Err(refusal(400, "invalid_scope", "Bad Request"))
        }
        _ => Ok(Access::Scopes(scopes)),
    }
}

fn from_code(gateway: &Gateway, form: &Pairs) -> Result<Access, Response> {
    let field = |name| form.get(name).unwrap_or_default();
    let verifier = field("code_verifier");
    let consent = lock(&gateway.auth.consents)
        .remove(field("code"))
        .filter(|consent| {
            (43..=128).contains(&verifier.len())
                && consent.challenge == URL_SAFE_NO_PAD.encode(digest(&SHA256, verifier.as_bytes()))
                && consent.redirect_uri == field("redirect_uri")
        });
    Ok(Access::Scopes(
        consent
            .ok_or_else(|| refusal(400, "invalid_grant", "Bad Request"))?
            .scopes,
    ))
}

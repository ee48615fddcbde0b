//! OAuth 2.0: the consent page, which always says yes, and the token endpoint.
//!
//! <https://developers.google.com/identity/protocols/oauth2>

use aws_lc_rs::digest::{SHA256, digest};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::json;

use super::credentials::{Access, Auth, Consent};
use super::scopes::{full_scope, is_granted, is_well_formed};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::conditions::Conditions;
use crate::sandbox::http::{Pairs, Request, Response};
use crate::sandbox::traffic::Traffic;

pub struct OAuth<'a> {
    pub auth: &'a Auth,
    pub traffic: &'a Traffic,
    pub conditions: &'a Conditions,
}

/// What a client offers in exchange for a token.
#[derive(Clone, Copy, PartialEq)]
enum GrantType {
    Assertion,
    RefreshToken,
    Code,
}

impl GrantType {
    fn parse(name: &str) -> Result<GrantType, Response> {
        match name {
            "urn:ietf:params:oauth:grant-type:jwt-bearer" => Ok(GrantType::Assertion),
            "refresh_token" => Ok(GrantType::RefreshToken),
            "authorization_code" => Ok(GrantType::Code),
            _ => Err(refusal(400, "unsupported_grant_type", "Invalid grant_type")),
        }
    }
}

impl OAuth<'_> {
    /// Redirects straight back, with a code for those of the scopes that are granted.
    pub fn consent(&self, request: &Request) -> Response {
        let query = &request.query;
        let redirect_uri = query.text("redirect_uri");
        if !is_loopback(redirect_uri) {
            return Response::html(400, "redirect_uri_mismatch");
        }
        if query.text("client_id").is_empty()
            || query.text("response_type") != "code"
            || query.text("code_challenge_method") != "S256"
        {
            return Response::html(400, "invalid_request");
        }
        let Ok(mut scopes) = self.requested_scopes(query.text("scope")) else {
            return Response::html(400, "invalid_scope");
        };
        scopes.retain(|scope| is_granted(scope, self.conditions));

        let mut reply = Pairs::default();
        reply.push("state", query.text("state"));
        if scopes.is_empty() {
            reply.push("error", "access_denied");
        } else {
            let scope_list = scopes.join(" ");
            let code = self.auth.issue_code(Consent {
                scopes,
                challenge: query.text("code_challenge").into(),
                redirect_uri: redirect_uri.into(),
            });
            reply.push("code", code);
            reply.push("scope", scope_list);
        }
        let separator = if redirect_uri.contains('?') { '&' } else { '?' };
        let location = format!("{redirect_uri}{separator}{}", reply.to_form());
        Response::empty(302).with_header("Location", &location)
    }

    pub fn token(&self, request: &Request) -> Response {
        let form = Pairs::from_form(&request.body);
        self.exchange(&form).unwrap_or_else(|refusal| refusal)
    }

    fn exchange(&self, form: &Pairs) -> Result<Response, Response> {
        let grant_type = GrantType::parse(form.text("grant_type"))?;
        let access = match grant_type {
            GrantType::Assertion => self.access_by_assertion(form)?,
            GrantType::RefreshToken => self.access_by_refresh_token(form)?,
            GrantType::Code => self.access_by_code(form)?,
        };
        let issued = self.auth.issue_token(access.clone(), self.conditions);
        let mut reply = json!({
            "access_token": issued.token,
            "expires_in": issued.lifetime_s,
            "token_type": "Bearer",
        });
        if let Access::Scopes(scopes) = access {
            let scope_list = scopes.join(" ");
            if grant_type == GrantType::Code {
                reply["refresh_token"] = self.refresh_token_for(&scope_list).into();
            }
            reply["scope"] = scope_list.into();
        }
        Ok(Response::json(200, &reply))
    }

    fn access_by_assertion(&self, form: &Pairs) -> Result<Access, Response> {
        let Some(claims) = self.auth.service_account.verify(form.text("assertion")) else {
            return Err(invalid_grant("Invalid JWT Signature."));
        };
        if !claims.are_current() {
            return Err(invalid_grant(
                "Invalid JWT: Token must be a short-lived token (60 minutes) \
                 and in a reasonable timeframe.",
            ));
        }
        // Without a subject it acts as itself, and only a sheet can be shared with it.
        let acts_as_itself =
            claims.sub.is_empty() && claims.scope == super::full_scope("spreadsheets.readonly");
        if !acts_as_itself && !is_deliverable(&claims.sub) {
            return Err(invalid_grant("Invalid email or User ID"));
        }
        let scopes = self.requested_scopes(&claims.scope)?;
        for scope in &scopes {
            if !is_granted(scope, self.conditions) {
                let description = "Client is unauthorized to retrieve access tokens using this \
                                   method, or client not authorized for any of the scopes \
                                   requested.";
                return Err(refusal(401, "unauthorized_client", description));
            }
        }
        Ok(Access::Scopes(scopes))
    }

    /// The client gets all that its refresh token holds, or the part of it that `scope` names.
    fn access_by_refresh_token(&self, form: &Pairs) -> Result<Access, Response> {
        require_client(form)?;
        let Some(held) = self.read_refresh_token(form.text("refresh_token")) else {
            return Err(invalid_grant("Token has been expired or revoked."));
        };
        let Some(scope_list) = form.get("scope") else {
            return Ok(held);
        };
        let scopes = self.requested_scopes(scope_list)?;
        if let Access::Scopes(held) = held
            && !scopes.iter().all(|scope| held.contains(scope))
        {
            return Err(refusal(400, "invalid_scope", "Bad Request"));
        }
        Ok(Access::Scopes(scopes))
    }

    fn access_by_code(&self, form: &Pairs) -> Result<Access, Response> {
        require_client(form)?;
        if let Some(consent) = self.auth.redeem_code(form.text("code"))
            && answers_challenge(form.text("code_verifier"), &consent.challenge)
            && consent.redirect_uri == form.text("redirect_uri")
        {
            return Ok(Access::Scopes(consent.scopes));
        }
        Err(invalid_grant("Bad Request"))
    }

    /// A refresh token that carries its own scopes, so that it still works after a restart.
    fn refresh_token_for(&self, scope_list: &str) -> String {
        let encoded_scopes = URL_SAFE_NO_PAD.encode(scope_list);
        format!("{}.{encoded_scopes}", self.auth.refresh_token)
    }

    /// The token of the `authorized_user` file carries no scopes, and holds all that are granted.
    fn read_refresh_token(&self, token: &str) -> Option<Access> {
        let suffix = token.strip_prefix(&self.auth.refresh_token)?;
        if suffix.is_empty() {
            let granted = &self.conditions.granted_scopes;
            if granted.is_empty() {
                return Some(Access::AllScopes);
            }
            let scopes = granted.iter().map(|scope| full_scope(scope));
            return Some(Access::Scopes(scopes.collect()));
        }
        let encoded_scopes = suffix.trim_start_matches('.');
        let bytes = URL_SAFE_NO_PAD.decode(encoded_scopes).ok()?;
        let scope_list = String::from_utf8_lossy(&bytes);
        let scopes = scope_list.split(' ').map(str::to_owned);
        Some(Access::Scopes(scopes.collect()))
    }

    /// Splits a list of scopes, and notes them in the statistics even if they are refused.
    fn requested_scopes(&self, scope_list: &str) -> Result<Vec<String>, Response> {
        let scopes: Vec<String> = scope_list.split_whitespace().map(str::to_owned).collect();
        self.traffic.note_scopes(&scopes);
        if scopes.is_empty() || !scopes.iter().all(|scope| is_well_formed(scope)) {
            let description = "Invalid OAuth scope or ID token audience provided.";
            return Err(refusal(400, "invalid_scope", description));
        }
        Ok(scopes)
    }
}

fn refusal(status: u16, error: &str, description: &str) -> Response {
    let body = json!({"error": error, "error_description": description});
    Response::json(status, &body)
}

fn invalid_grant(description: &str) -> Response {
    refusal(400, "invalid_grant", description)
}

fn require_client(form: &Pairs) -> Result<(), Response> {
    for name in ["client_id", "client_secret"] {
        if form.text(name).is_empty() {
            let description = format!("{name} is missing.");
            return Err(refusal(400, "invalid_request", &description));
        }
    }
    Ok(())
}

/// PKCE with `S256`: the challenge is the hash of the verifier.
fn answers_challenge(verifier: &str, challenge: &str) -> bool {
    let hash = digest(&SHA256, verifier.as_bytes());
    (43..=128).contains(&verifier.len()) && challenge == URL_SAFE_NO_PAD.encode(hash)
}

fn is_loopback(uri: &str) -> bool {
    let Some(rest) = uri.strip_prefix("http://") else {
        return false;
    };
    let authority = rest.split(['/', '?']).next().unwrap_or_default();
    let host = match authority.rsplit_once(':') {
        Some((host, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => host,
        _ => authority,
    };
    matches!(host, "127.0.0.1" | "localhost" | "[::1]")
}

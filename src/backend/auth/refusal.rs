//! The token endpoint's errors, each with its remedy.
//!
//! <https://developers.google.com/identity/protocols/oauth2>

use serde_json::Value;

use super::scope::Scope;
use crate::backend::{
    error::{Error, ErrorKind},
    http::Response,
};

const RETRYABLE_CODES: [&str; 3] = [
    "internal_failure",
    "server_error",
    "temporarily_unavailable",
];
const NOT_GRANTED_CODES: [&str; 3] = ["unauthorized_client", "access_denied", "invalid_scope"];

/// The same error has one remedy for a service account and another for a person.
#[derive(Clone, Copy)]
pub enum Asker<'a> {
    ServiceAccount {
        client_id: &'a str,
        scopes: &'a [Scope],
    },
    Person,
}

/// Says what to change, and in which console.
pub fn explain(response: &Response, asker: Asker) -> Error {
    let body: Value = serde_json::from_slice(&response.body).unwrap_or_default();
    let code = body["error"].as_str().unwrap_or_default();
    let description = match body["error_description"].as_str() {
        Some(description) => description.to_owned(),
        None => response.gist(),
    };
    let (kind, remedy) = diagnose(response.status, code, &description.to_lowercase(), asker);

    let description = description.trim_end_matches('.');
    let message = if code.is_empty() {
        format!("HTTP {} ({description}); {remedy}", response.status)
    } else {
        format!("{code} ({description}); {remedy}")
    };
    response.error(kind, message)
}

/// The kind of error and its remedy. `description` is in lower case.
fn diagnose(status: u16, code: &str, description: &str, asker: Asker) -> (ErrorKind, String) {
    if status == 429 {
        return (ErrorKind::Throttled, "try again later".into());
    }
    if status == 408 || status >= 500 || RETRYABLE_CODES.contains(&code) {
        return (ErrorKind::Transient, "try again later".into());
    }
    if NOT_GRANTED_CODES.contains(&code) {
        return not_granted(asker);
    }
    let remedy = match code {
        "invalid_grant" => remedy_for_invalid_grant(description, asker),
        "invalid_request" if description.contains("client_secret") => {
            "download the Desktop client's JSON, with its secret, from the Cloud console under \
             APIs & Services > Credentials"
        }
        "invalid_client" | "deleted_client" | "disabled_client" => {
            "the client or service account is wrong, deleted or disabled: restore or replace it \
             in the Cloud console under APIs & Services > Credentials"
        }
        "admin_policy_enforced" => {
            "trust the app in the Admin console under \
             Security > Access and data control > API controls"
        }
        "org_internal" => {
            "sign in with an account of the organisation that owns the project in the Cloud console"
        }
        _ => "check --credentials and its token_uri, and run `rollbook doctor`",
    };
    (ErrorKind::Fatal, remedy.into())
}

/// A service account may still be granted other scopes. A person's sign-in is of no further use.
fn not_granted(asker: Asker) -> (ErrorKind, String) {
    match asker {
        Asker::ServiceAccount { client_id, scopes } => {
            (ErrorKind::Unavailable, how_to_delegate(client_id, scopes))
        }
        Asker::Person => {
            let remedy = "the sign-in is not this OAuth client's, or was not allowed: \
                          run `rollbook login` again";
            (ErrorKind::Fatal, remedy.into())
        }
    }
}

/// The scopes are joined as the Admin console takes them, ready to paste.
pub fn how_to_delegate(client_id: &str, scopes: &[Scope]) -> String {
    let noun = if scopes.len() == 1 { "scope" } else { "scopes" };
    format!(
        "in the Admin console, under Security > Access and data control > API controls > \
         Domain-wide delegation, give client ID {client_id} the {noun} {}; \
         a change can take some minutes to work",
        Scope::join(scopes, ",")
    )
}

/// Google gives this one code to unlike faults, and only the description tells them apart.
fn remedy_for_invalid_grant(description: &str, asker: Asker) -> &'static str {
    if description.contains("email") {
        return "--admin must be the primary address of an admin: \
                look it up in the Admin console under Directory > Users";
    }
    if description.contains("signature") {
        return "the key is deleted, disabled or another account's: \
                create a new JSON key in the Cloud console under IAM > Service accounts";
    }
    if description.contains("short-lived") || description.contains("iat and exp") {
        return "this computer's clock is wrong: set it";
    }
    match asker {
        Asker::ServiceAccount { .. } => {
            "check that --admin is an active user, and in the Cloud console under \
             IAM > Service accounts that the account and its key exist"
        }
        Asker::Person => "the sign-in has expired or was revoked: run `rollbook login` again",
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::backend::auth::scope::Area;

    #[test]
    fn each_token_error_names_its_remedy() {
        let robot = Asker::ServiceAccount {
            client_id: "42",
            scopes: &[Area::Users.write()],
        };
        for (asker, code, description, kind, remedy) in [
            (
                Asker::Person,
                "unauthorized_client",
                "Unauthorized",
                ErrorKind::Fatal,
                "rollbook login",
            ),
            (
                robot,
                "invalid_grant",
                "Invalid grant: account not found",
                ErrorKind::Fatal,
                "Service accounts",
            ),
            (
                robot,
                "unauthorized_client",
                "Client is unauthorized",
                ErrorKind::Unavailable,
                "client ID 42 the scope https://www.googleapis.com/auth/admin.directory.user;",
            ),
            (
                robot,
                "invalid_grant",
                "Invalid email or User ID",
                ErrorKind::Fatal,
                "--admin",
            ),
            (
                robot,
                "invalid_grant",
                "Invalid JWT Signature.",
                ErrorKind::Fatal,
                "new JSON key",
            ),
            (
                robot,
                "invalid_grant",
                "Invalid JWT: Token must be a short-lived token",
                ErrorKind::Fatal,
                "clock",
            ),
            (
                Asker::Person,
                "invalid_grant",
                "Token has been expired or revoked.",
                ErrorKind::Fatal,
                "rollbook login",
            ),
            (
                robot,
                "temporarily_unavailable",
                "",
                ErrorKind::Transient,
                "later",
            ),
        ] {
            let body = json!({"error": code, "error_description": description});
            let error = explain(&Response::new(400, body.to_string()), asker);
            assert_eq!(error.kind, kind, "{description}");
            assert!(error.message.contains(remedy), "{error}");
        }
    }
}

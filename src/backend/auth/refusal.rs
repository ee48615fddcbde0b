//! The token endpoint's errors, each with its remedy.

use serde_json::Value;

use super::Scope;
use crate::backend::{Error, ErrorKind, http::Response};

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
    let description = body["error_description"]
        .as_str()
        .map_or_else(|| response.gist(), str::to_owned);
    let says = |text: &str| description.to_lowercase().contains(text);
    let delegation = match asker {
        Asker::Person => None,
        Asker::ServiceAccount { client_id, scopes } => Some(format!(
            "in the Admin console, under Security > Access and data control > API controls > \
             Domain-wide delegation, give client ID {client_id} the scope {}; a change can take some minutes to work",
            Scope::join(scopes, ",")
        )),
    };
    let (kind, remedy) = match code {
        _ if response.status == 429 => (ErrorKind::Throttled, "try again later"),
        _ if response.status == 408 || response.status >= 500 => {
            (ErrorKind::Transient, "try again later")
        }
        "internal_failure" | "server_error" | "temporarily_unavailable" => {
            (ErrorKind::Transient, "try again later")
        }
        "unauthorized_client" | "access_denied" | "invalid_scope" => match &delegation {
            Some(remedy) => (ErrorKind::Unavailable, remedy.as_str()),
            None => (
                ErrorKind::Fatal,
                "the sign-in is not this OAuth client's, or was not allowed: run `rollbook login` again",
            ),
        },
        "invalid_grant" if says("email") => (
            ErrorKind::Fatal,
            "--admin must be the primary address of an admin: look it up in the Admin console under Directory > Users",
        ),
        "invalid_grant" if says("signature") => (
            ErrorKind::Fatal,
            "the key is deleted, disabled or another account's: create a new JSON key in the Cloud \
             console under IAM > Service accounts",
        ),
        "invalid_grant" if says("short-lived") || says("iat and exp") => {
            (ErrorKind::Fatal, "this computer's clock is wrong: set it")
        }
        "invalid_grant" if delegation.is_some() => (
            ErrorKind::Fatal,
            "check that --admin is an active user, and in the Cloud console under IAM > Service \
             accounts that the account and its key exist",
        ),
        "invalid_grant" => (
            ErrorKind::Fatal,
            "the sign-in has expired or was revoked: run `rollbook login` again",
        ),
        "invalid_request" if says("client_secret") => (
            ErrorKind::Fatal,
            "download the Desktop client's JSON, with its secret, from the Cloud console under APIs & \
             Services > Credentials",
        ),
        "invalid_client" | "deleted_client" | "disabled_client" => (
            ErrorKind::Fatal,
            "the client or service account is wrong, deleted or disabled: restore or replace it in the \
             Cloud console under APIs & Services > Credentials",
        ),
        "admin_policy_enforced" => (
            ErrorKind::Fatal,
            "trust the app in the Admin console under Security > Access and data control > API controls",
        ),
        "org_internal" => (
            ErrorKind::Fatal,
            "sign in with an account of the organisation that owns the project in the Cloud console",
        ),
        _ => (
            ErrorKind::Fatal,
            "check --credentials and its token_uri, and run `rollbook doctor`",
        ),
    };
    let code = if code.is_empty() {
        format!("HTTP {}", response.status)
    } else {
        code.to_owned()
    };
    response.error(
        kind,
        format!("{code} ({}); {remedy}", description.trim_end_matches('.')),
    )
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::backend::auth::Area;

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
            let body = json!({"error": code, "error_description": description})
                .to_string()
                .into_bytes();
            let error = explain(
                &Response {
                    status: 400,
                    body,
                    ..Response::default()
                },
                asker,
            );
            assert_eq!(error.kind, kind, "{description}");
            assert!(error.message.contains(remedy), "{error}");
        }
    }
}

//! Which scopes allow a call, and the check that its token has one of them.

use super::error::{self, Error, Reason};
use crate::sandbox::api::Trouble;
use crate::sandbox::auth::{Access, Auth, full_scope};
use crate::sandbox::http::{Request, Response};

/// The scopes of which a Directory call needs any one. `None` if there is no such `path`.
pub fn accepted(request: &Request, path: &[&str]) -> Option<Vec<String>> {
    let areas: &[&str] = match path {
        [
            "users",
            _,
            "signOut" | "tokens" | "asps" | "verificationCodes",
            ..,
        ] => {
            return Some(vec![full_scope("admin.directory.user.security")]);
        }
        ["users", _, "aliases", ..] => &["user", "user.alias"],
        ["users", ..] => &["user"],
        ["groups", _, "members" | "hasMember", ..] => &["group", "group.member"],
        ["groups", ..] => &["group"],
        ["customer", _, "orgunits", ..] => &["orgunit"],
        ["customer", _, "schemas", ..] => &["userschema"],
        ["customer", _, "domains", ..] => &["domain"],
        ["customers", _] => &["customer"],
        _ => return None,
    };
    let mut scopes = Vec::new();
    for area in areas {
        scopes.push(full_scope(&format!("admin.directory.{area}")));
        if !request.is_write() {
            scopes.push(full_scope(&format!("admin.directory.{area}.readonly")));
        }
    }
    Some(scopes)
}

/// Lets a call through if its bearer token has one of the `accepted` scopes.
pub fn require_any(request: &Request, auth: &Auth, accepted: &[String]) -> Result<(), Response> {
    let header = request.headers.text("authorization");
    let token = header.strip_prefix("Bearer ");
    match token.and_then(|token| auth.access(token)) {
        Some(Access::AllScopes) => Ok(()),
        Some(Access::Scopes(held)) if held.iter().any(|scope| accepted.contains(scope)) => Ok(()),
        Some(Access::Scopes(_)) => Err(insufficient_scope(accepted)),
        Some(Access::Provisioning) | None => Err(error::report(Trouble::BadToken)),
    }
}

fn insufficient_scope(accepted: &[String]) -> Response {
    let message = "Request had insufficient authentication scopes.";
    let scope_list = accepted.join(" ");
    let challenge = format!("Bearer error=\"insufficient_scope\", scope=\"{scope_list}\"");
    Error::new(403, Reason::InsufficientPermissions, message)
        .response()
        .with_header("WWW-Authenticate", &challenge)
}

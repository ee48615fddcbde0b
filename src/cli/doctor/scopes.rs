//! Tests scopes one by one, and gathers those that are missing so that one remedy names them all.

use super::findings::Findings;
use crate::backend::{Directory, Error, ErrorKind, auth::Scope};

/// Records whether the scope is granted, and returns that. `token` is the outcome of asking for it.
pub fn record(
    directory: &Directory,
    scope: Scope,
    token: &Result<(), Error>,
    findings: &mut Findings,
) -> bool {
    let check = format!("scope {}", scope.url());
    match token {
        Ok(()) if directory.oauth.was_left_out(scope) => {
            let remedy = directory.oauth.how_to_grant(&[scope]);
            findings.fail_scope(&check, scope, format!("the sign-in lacks it; {remedy}"));
        }
        Ok(()) => {
            findings.pass(&check, "granted");
            return true;
        }
        Err(error) if error.kind == ErrorKind::Unavailable => {
            findings.fail_scope(&check, scope, error.to_string());
        }
        Err(error) => findings.fail(&check, error.to_string()),
    }
    false
}

/// What grants all the scopes that were found missing.
pub fn remedy(directory: &Directory, findings: &Findings) -> Option<String> {
    let missing = findings.missing_scopes();
    (!missing.is_empty()).then(|| directory.oauth.how_to_grant(&missing))
}

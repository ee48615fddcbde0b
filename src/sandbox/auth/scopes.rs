//! OAuth scopes: how they are spelt, and which of them the admin has granted.

use crate::sandbox::conditions::Conditions;

const PREFIX: &str = "https://www.googleapis.com/auth/";

/// The URL of a scope that may have been given without its prefix.
pub fn full_scope(scope: &str) -> String {
    if scope.contains("://") {
        scope.to_owned()
    } else {
        format!("{PREFIX}{scope}")
    }
}

/// A comma is the mark of a list that was copied from the Admin console and not split.
pub fn is_well_formed(scope: &str) -> bool {
    let is_api_scope = scope.starts_with(PREFIX) && !scope.contains(',');
    is_api_scope || matches!(scope, "openid" | "email" | "profile")
}

/// The grant of a scope does not cover its `.readonly` twin.
pub fn is_granted(scope: &str, conditions: &Conditions) -> bool {
    let granted = &conditions.granted_scopes;
    let wanted = full_scope(scope);
    granted.is_empty() || granted.iter().any(|known| full_scope(known) == wanted)
}

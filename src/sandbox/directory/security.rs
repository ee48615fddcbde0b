//! A user's sessions, backup codes, tokens and app passwords.
//!
//! Suspending a user ends none of them here, since Google is not known to end them all.

use serde_json::json;

use super::call::{Call, Reply};
use super::error::{Error, Result};
use super::listing::listing;
use super::users;

/// `rest` is the path after the user's key.
pub fn dispatch(call: &mut Call, key: &str, rest: &[&str]) -> Result<Reply> {
    let mut user = users::find(call, key)?.clone();
    let access = &mut user.access;
    match (call.method(), rest) {
        ("GET", ["tokens"]) => {
            let tokens = access
                .tokens
                .iter()
                .map(|id| json!({"clientId": id, "displayText": id}));
            return Ok(Reply::Json(listing("tokenList", "items", tokens.collect())));
        }
        ("GET", ["asps"]) => {
            let passwords = access.app_passwords.iter();
            let passwords =
                passwords.map(|id| json!({"codeId": id, "name": format!("Device {id}")}));
            return Ok(Reply::Json(listing(
                "aspList",
                "items",
                passwords.collect(),
            )));
        }
        ("DELETE", ["tokens", id]) => remove(&mut access.tokens, id, "clientId")?,
        ("DELETE", ["asps", id]) => remove(&mut access.app_passwords, id, "codeId")?,
        ("POST", ["signOut"]) => access.is_signed_in = false,
        ("POST", ["verificationCodes", "invalidate"]) if user.suspended => {
            return Err(Error::invalid("Invalid Input"));
        }
        ("POST", ["verificationCodes", "invalidate"]) => access.has_backup_codes = false,
        _ => return Err(Error::no_route()),
    }
    call.store.save_user(user)?;
    Ok(Reply::NoContent)
}

fn remove(ids: &mut Vec<impl ToString>, id: &str, name: &str) -> Result<()> {
    let position = ids.iter().position(|held| held.to_string() == id);
    ids.remove(position.ok_or_else(|| Error::not_found(name))?);
    Ok(())
}

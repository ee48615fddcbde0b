//! `…/aliases`, which is the same for users and groups.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-user-aliases.html>

use serde_json::{Value, json};

use super::call::{Call, Reply};
use super::error::{Error, Result};
use super::listing::listing;
use crate::sandbox::store::Holder;

/// `rest` is the path after `aliases`.
pub fn dispatch(call: &mut Call, holder_id: &str, rest: &[&str]) -> Result<Reply> {
    match (call.method(), rest) {
        ("GET", []) => list(call, holder_id),
        ("POST", []) => insert(call, holder_id),
        ("DELETE", [alias]) => delete(call, holder_id, &alias.to_ascii_lowercase()),
        _ => Err(Error::no_route()),
    }
}

fn holder<'a>(call: &'a Call, id: &str) -> Result<Holder<'a>> {
    call.store.holder(id).ok_or_else(Error::no_route)
}

fn render(holder: Holder, alias: &str) -> Value {
    json!({
        "kind": "admin#directory#alias",
        "id": holder.id(),
        "primaryEmail": holder.email(),
        "alias": alias,
    })
}

fn list(call: &Call, holder_id: &str) -> Result<Reply> {
    let holder = holder(call, holder_id)?;
    let aliases = holder.aliases().iter();
    let entries = aliases.map(|alias| render(holder, alias)).collect();
    Ok(Reply::Json(listing("aliases", "aliases", entries)))
}

fn insert(call: &mut Call, holder_id: &str) -> Result<Reply> {
    let alias = call.body()?.required_text("alias")?.to_ascii_lowercase();
    call.store.add_alias(holder_id, &alias)?;
    Ok(Reply::Json(render(holder(call, holder_id)?, &alias)))
}

fn delete(call: &mut Call, holder_id: &str, alias: &str) -> Result<Reply> {
    let aliases = holder(call, holder_id)?.aliases();
    if !aliases.iter().any(|held| held == alias) {
        return Err(Error::not_found("alias"));
    }
    call.store.remove_alias(holder_id, alias)?;
    Ok(Reply::NoContent)
}

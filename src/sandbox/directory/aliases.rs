//! `…/aliases`, which is the same for users and groups.

use serde_json::{Value, json};

use super::call::listing;
use super::{Call, Error, Result};

pub fn dispatch(call: &mut Call, id: &str, rest: &[&str]) -> Result<Value> {
    let holder = call.store.holder(id).ok_or_else(Error::no_route)?;
    let email = holder.email().to_owned();
    let render = |alias: &String| json!({"kind": "admin#directory#alias", "id": id, "primaryEmail": email, "alias": alias});
    match (call.request.method.as_str(), rest) {
        ("GET", []) => Ok(listing(
            "aliases",
            "aliases",
            holder.aliases().iter().map(render),
        )),
        ("POST", []) => {
            let alias = call
                .body()?
                .text("alias")?
                .ok_or_else(|| Error::required("alias"))?
                .to_ascii_lowercase();
            call.store.add_alias(id, &alias)?;
            Ok(render(&alias))
        }
        ("DELETE", [alias]) => {
            let alias = alias.to_ascii_lowercase();
            if !holder.aliases().contains(&alias) {
                return Err(Error::not_found("alias"));
            }
            call.store.remove_alias(id, &alias)?;
            Ok(Value::Null)
        }
        _ => Err(Error::no_route()),
    }
}

//! `/customer/{id}/domains` and `/customers/{id}`. Every domain that has been used counts as verified.

use serde_json::{Value, json};

use super::call::listing;
use super::{CUSTOMER_ID, Call, Error, Result};

pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Value> {
    let is_known = |name: &String| call.store.domains().contains(name);
    match (call.request.method.as_str(), rest) {
        ("GET", []) => Ok(listing(
            "domains",
            "domains",
            call.store.domains().iter().map(|name| render(call, name)),
        )),
        ("GET", [name]) if is_known(&name.to_ascii_lowercase()) => {
            Ok(render(call, &name.to_ascii_lowercase()))
        }
        ("GET", [_]) => Err(Error::new(404, "notFound", "Domain not found.")),
        ("POST", []) => {
            let name = call
                .body()?
                .text("domainName")?
                .ok_or_else(|| Error::required("domainName"))?
                .to_ascii_lowercase();
            if is_known(&name) {
                return Err(Error::duplicate());
            }
            call.store.add_domain(&name)?;
            Ok(render(call, &name))
        }
        _ => Err(Error::no_route()),
    }
}

fn render(call: &Call, name: &String) -> Value {
    json!({
        "kind": "admin#directory#domain",
        "domainName": name,
        "isPrimary": call.store.domains().first() == Some(name),
        "verified": true,
        "creationTime": "0",
    })
}

pub fn customer(call: &Call) -> Value {
    let domain = call
        .store
        .domains()
        .first()
        .map_or("example.com", String::as_str);
    json!({"kind": "admin#directory#customer", "id": CUSTOMER_ID, "customerDomain": domain})
}

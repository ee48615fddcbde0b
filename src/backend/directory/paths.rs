//! Where each resource is. Paths are relative to the API's root.

use ureq::http::Method;

use super::services;
use crate::{
    backend::{
        auth::Area,
        http::{Request, encode},
    },
    model::{Account, Address, Holder, OrgUnit},
};

pub const ORIGIN: &str = "https://admin.googleapis.com";
pub const DOMAINS: &str = "/customer/my_customer/domains";
pub const ORG_UNITS: &str = "/customer/my_customer/orgunits";
pub const SCHEMAS: &str = "/customer/my_customer/schemas";

pub fn request(method: Method, path: &str) -> Request {
    Request::new(method, ORIGIN, format!("/admin/directory/v1{path}"))
}

/// A call to Groups Settings, which answers in Atom unless it is asked for JSON.
/// <https://developers.google.com/google-apps/groups-settings/get_started>
pub fn settings_request(method: Method, group: &Address, encodes_slash_twice: bool) -> Request {
    let mut key = encode(group.as_str());
    if encodes_slash_twice {
        key = key.replace("%2F", "%252F");
    }
    services::request(Area::Settings, method, &format!("/groups/{key}?alt=json"))
}

/// By id where it is known: a write to an address that has become an alias would hit its holder.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users#update_user>
pub fn user(user: &Account) -> String {
    let key = user.id.as_deref().unwrap_or(user.email.as_str());
    format!("/users/{}", encode(key))
}

pub fn group(group: &Address) -> String {
    format!("/groups/{}", encode(group.as_str()))
}

pub fn members(of_group: &Address) -> String {
    format!("{}/members", group(of_group))
}

/// `key` is the member's id or address.
pub fn member(of_group: &Address, key: &str) -> String {
    format!("{}/{}", members(of_group), encode(key))
}

pub fn aliases(holder: &Holder) -> String {
    let holder = match holder {
        Holder::User(account) => user(account),
        Holder::Group(address) => group(address),
    };
    format!("{holder}/aliases")
}

pub fn schema(name: &str) -> String {
    format!("{SCHEMAS}/{}", encode(name))
}

/// By its path without the first slash, or by its id where the path would be misread.
/// <https://developers.google.com/workspace/admin/directory/reference/rest/v1/orgunits>
pub fn org_unit(unit: &OrgUnit) -> String {
    if let Some(id) = &unit.id
        && would_be_misread(&unit.path)
    {
        return format!("{ORG_UNITS}/{}", encode(id));
    }
    let names: Vec<String> = unit.path.split('/').skip(1).map(encode).collect();
    format!("{ORG_UNITS}/{}", names.join("/"))
}

fn would_be_misread(path: &str) -> bool {
    // Google mishandles a plus sign, whether or not it is encoded.
    let has_plus = path.contains('+');
    let looks_like_id = path.starts_with("/id:");
    let has_dot_segment = path.split('/').any(|name| name == "." || name == "..");
    has_plus || looks_like_id || has_dot_segment
}

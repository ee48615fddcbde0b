//! A user as the Directory API shows one.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/reference/users>

use serde_json::{Value, json};

use super::call::{CUSTOMER_ID, Call};
use super::error::{Error, Result};
use crate::sandbox::clock::timestamp;
use crate::sandbox::store::{Store, User};

/// Which custom schemas a read returns.
pub enum Projection<'a> {
    Full,
    Only(Vec<&'a str>),
}

impl<'a> Projection<'a> {
    pub fn requested(call: &Call<'a>) -> Result<Projection<'a>> {
        let name = call.parameter("projection").unwrap_or("basic");
        match name.to_ascii_lowercase().as_str() {
            "basic" => Ok(Projection::Only(Vec::new())),
            "full" => Ok(Projection::Full),
            "custom" => match call.parameter("customFieldMask") {
                Some(schemas) => Ok(Projection::Only(schemas.split(',').collect())),
                None => Err(Error::bad_request()),
            },
            _ => Err(Error::input("projection")),
        }
    }

    fn shows(&self, schema: &str) -> bool {
        match self {
            Projection::Full => true,
            Projection::Only(names) => names.contains(&schema),
        }
    }
}

pub fn render(store: &Store, user: &User, projection: &Projection) -> Value {
    let mut value = json!({
        "kind": "admin#directory#user",
        "id": user.id,
        "primaryEmail": user.email,
        "name": {
            "givenName": user.given_name,
            "familyName": user.family_name,
            "fullName": user.full_name(),
        },
        "isAdmin": user.admin,
        "isDelegatedAdmin": false,
        "lastLoginTime": timestamp(user.last_login.unwrap_or(0)),
        "creationTime": timestamp(user.created),
        "agreedToTerms": user.last_login.is_some(),
        "suspended": user.suspended,
        "archived": user.archived,
        "changePasswordAtNextLogin": user.change_password,
        "ipWhitelisted": user.ip_whitelisted,
        "customerId": CUSTOMER_ID,
        "orgUnitPath": store.unit_path(&user.org_unit),
        "isMailboxSetup": true,
        "isEnrolledIn2Sv": false,
        "isEnforcedIn2Sv": false,
        "includeInGlobalAddressList": !user.unlisted,
    });
    for (name, field) in &user.profile {
        value[name] = field.clone();
    }
    value["emails"] = emails(user);
    if !user.aliases.is_empty() {
        value["aliases"] = json!(user.aliases);
    }
    if !user.display_name.is_empty() {
        value["name"]["displayName"] = json!(user.display_name);
    }
    if user.suspended {
        value["suspensionReason"] = "ADMIN".into();
    }
    if let Some(time) = user.deleted {
        value["deletionTime"] = timestamp(time).into();
    }
    for (schema, values) in &user.custom {
        if projection.shows(schema) {
            value["customSchemas"][schema] = values.clone().into();
        }
    }
    value
}

/// The entries that a client has stored, then the primary address, then the aliases.
fn emails(user: &User) -> Value {
    let mut emails = user.profile_list("emails").to_vec();
    emails.push(json!({"address": user.email, "primary": true}));
    for alias in &user.aliases {
        emails.push(json!({"address": alias}));
    }
    Value::Array(emails)
}

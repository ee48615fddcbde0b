//! A user's fields, to and from JSON. Read-only and unknown ones are dropped without a word.

use serde_json::{Map, Value, json};

use super::{Body, CUSTOMER_ID, Call, Error, Result, schemas};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::store::{Password, Store, User};
use crate::sandbox::timestamp;

/// Lists, with the most kilobytes that each may hold, and the types that its entries may have.
#[rustfmt::skip]
const LISTS: [(&str, usize, &str); 12] = [
    ("addresses", 10, "custom home other work"),
    ("emails", 10, "custom home other work"),
    ("externalIds", 2, "account custom customer login_id network organization"),
    ("ims", 2, "custom home other work"),
    ("keywords", 1, "custom mission occupation outlook"),
    ("languages", 1, ""),
    ("locations", 10, "custom default desk"),
    ("organizations", 10, "custom domain_only school unknown work"),
    ("phones", 1, "assistant callback car company_main custom grand_central home home_fax isdn main mobile other \
                   other_fax pager radio telex tty_tdd work work_fax work_mobile work_pager"),
    ("posixAccounts", 10, ""),
    ("relations", 2, "admin_assistant assistant brother child custom domestic_partner dotted_line_manager \
                      exec_assistant father friend manager mother parent partner referred_by relative sister spouse"),
    ("websites", 2, "app_install_page blog custom ftp home home_page other profile reservations resume work"),
];
/// Kept as sent, without rules of their own.
const OTHERS: [&str; 3] = ["gender", "notes", "sshPublicKeys"];

/// Which custom schemas a read returns.
pub enum Projection<'a> {
    Full,
    Only(Vec<&'a str>),
}

impl<'a> Projection<'a> {
    pub fn asked(call: &Call<'a>) -> Result<Projection<'a>> {
        match call
            .parameter("projection")
            .unwrap_or("basic")
            .to_ascii_lowercase()
            .as_str()
        {
            "basic" => Ok(Projection::Only(Vec::new())),
            "full" => Ok(Projection::Full),
            "custom" => {
                let names = call
                    .parameter("customFieldMask")
                    .ok_or_else(Error::bad_request)?;
                Ok(Projection::Only(names.split(',').collect()))
            }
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
            "fullName": format!("{} {}", user.given_name, user.family_name),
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
    let mut emails = user
        .profile
        .get("emails")
        .and_then(Value::as_array)
        .cloned()
        .unwrap_or_default();
    emails.push(json!({"address": user.email, "primary": true}));
    emails.extend(user.aliases.iter().map(|alias| json!({"address": alias})));
    value["emails"] = emails.into();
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
    for (schema, values) in user
        .custom
        .iter()
        .filter(|(schema, _)| projection.shows(schema))
    {
        value["customSchemas"][schema] = values.clone().into();
    }
    value
}

pub fn unit_id(store: &Store, path: &str) -> Result<String> {
    let unit = store
        .unit(path)
        .filter(|_| path.starts_with('/') || path.starts_with("id:"));
    Ok(unit
        .ok_or_else(|| Error::input("INVALID_OU_ID"))?
        .id
        .clone())
}

/// `user` with whatever the request names.
pub fn edited(call: &Call, mut user: User) -> Result<User> {
    let body = call.body()?;
    let old_email = user.email.clone();
    body.copy_text("primaryEmail", &mut user.email)?;
    user.email.make_ascii_lowercase();
    let name = body.object("name")?;
    name.copy_text("givenName", &mut user.given_name)?;
    name.copy_text("familyName", &mut user.family_name)?;
    if name.0.contains_key("displayName") {
        user.display_name = name.text("displayName")?.unwrap_or_default().to_owned();
    }
    if user.display_name.chars().count() > 256 {
        return Err(Error::input("displayName"));
    }
    if let Some(password) = body.text("password")? {
        user.password = Password::new(password, body.text("hashFunction")?)?;
    }
    if let Some(path) = body.text("orgUnitPath")? {
        user.org_unit = unit_id(call.store, path)?;
    }
    for (name, flag) in [
        ("suspended", &mut user.suspended),
        ("archived", &mut user.archived),
        ("changePasswordAtNextLogin", &mut user.change_password),
        ("ipWhitelisted", &mut user.ip_whitelisted),
    ] {
        *flag = body.flag(name)?.unwrap_or(*flag);
    }
    user.unlisted = !body
        .flag("includeInGlobalAddressList")?
        .unwrap_or(!user.unlisted);
    edit_recovery(&body, &mut user.profile)?;
    edit_lists(&body, &mut user.profile, call.request.method == "PATCH")?;
    drop_own_addresses(&mut user, &old_email);
    schemas::edit_values(call.store, &body.object("customSchemas")?, &mut user.custom)?;
    Ok(user)
}

/// Only `""` clears these two; `null` leaves them as they are.
fn edit_recovery(body: &Body, profile: &mut Map<String, Value>) -> Result<()> {
    for (name, is_valid, complaint) in [
        (
            "recoveryEmail",
            is_deliverable as fn(&str) -> bool,
            "Invalid recovery email.",
        ),
        ("recoveryPhone", is_e164, "Invalid recovery phone."),
    ] {
        match body.text(name)? {
            None => None,
            Some("") => profile.remove(name),
            Some(text) if is_valid(text) => profile.insert(name.to_owned(), text.into()),
            Some(_) => return Err(Error::invalid(complaint)),
        };
    }
    Ok(())
}

fn is_e164(number: &str) -> bool {
    let digits = number.strip_prefix('+').unwrap_or_default();
    (8..=15).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit())
}

/// A list that is sent replaces the stored one whole. PATCH cannot clear one.
fn edit_lists(body: &Body, profile: &mut Map<String, Value>, is_patch: bool) -> Result<()> {
    for (name, value) in &body.0 {
        let list = LISTS.iter().find(|list| list.0 == name);
        if list.is_none() && !OTHERS.contains(&name.as_str()) {
            continue;
        }
        if value.is_null() || *value == json!([]) || *value == json!({}) {
            if !is_patch {
                profile.remove(name);
            }
            continue;
        }
        if let Some((_, kilobytes, types)) = list {
            let is_known = |kind: &Value| types.split_whitespace().any(|known| kind == known);
            let is_sound = |entry: &Value| {
                entry.is_object()
                    && (entry["type"].is_null() || is_known(&entry["type"]))
                    && (name != "locations" || entry["area"].is_string())
            };
            let is_small = value.to_string().len() <= kilobytes * 1024;
            if !is_small
                || !value
                    .as_array()
                    .is_some_and(|entries| entries.iter().all(is_sound))
            {
                return Err(Error::input(name));
            }
        }
        profile.insert(name.clone(), value.clone());
    }
    Ok(())
}

/// Reads add the primary address and the aliases to `emails`, so clients send them back.
fn drop_own_addresses(user: &mut User, old_email: &str) {
    let Some(Value::Array(emails)) = user.profile.get_mut("emails") else {
        return;
    };
    emails.retain(|entry| {
        let address = entry["address"]
            .as_str()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let is_own =
            address == user.email || address == old_email || user.aliases.contains(&address);
        !is_own || !entry["type"].is_null()
    });
    if emails.is_empty() {
        user.profile.remove("emails");
    }
}

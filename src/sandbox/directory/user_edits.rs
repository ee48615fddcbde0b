//! Applies the body of an insert or update to a user. Read-only and unknown fields are dropped
//! without an error.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/reference/users/update>

use serde_json::{Map, Value};

use super::body::Body;
use super::call::Call;
use super::custom_values;
use super::error::{Error, Result};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::store::{Password, Store, User};

const MAX_DISPLAY_NAME_CHARS: usize = 256;

/// The rules for a field that holds a list of entries.
struct ListRule {
    name: &'static str,
    max_kilobytes: usize,
    /// What an entry's `type` may be, separated by spaces.
    types: &'static str,
}

const fn list(name: &'static str, max_kilobytes: usize, types: &'static str) -> ListRule {
    ListRule {
        name,
        max_kilobytes,
        types,
    }
}

/// <https://developers.google.com/workspace/admin/directory/v1/reference/users>
#[rustfmt::skip]
const LISTS: [ListRule; 12] = [
    list("addresses", 10, "custom home other work"),
    list("emails", 10, "custom home other work"),
    list("externalIds", 2, "account custom customer login_id network organization"),
    list("ims", 2, "custom home other work"),
    list("keywords", 1, "custom mission occupation outlook"),
    list("languages", 1, ""),
    list("locations", 10, "custom default desk"),
    list("organizations", 10, "custom domain_only school unknown work"),
    list("phones", 1, "assistant callback car company_main custom grand_central home home_fax isdn \
                       main mobile other other_fax pager radio telex tty_tdd work work_fax \
                       work_mobile work_pager"),
    list("posixAccounts", 10, ""),
    list("relations", 2, "admin_assistant assistant brother child custom domestic_partner \
                          dotted_line_manager exec_assistant father friend manager mother parent \
                          partner referred_by relative sister spouse"),
    list("websites", 2, "app_install_page blog custom ftp home home_page other profile \
                         reservations resume work"),
];

/// Fields that are kept as they were sent.
const UNCHECKED_FIELDS: [&str; 3] = ["gender", "notes", "sshPublicKeys"];

impl ListRule {
    fn accepts(&self, value: &Value) -> bool {
        let Some(entries) = value.as_array() else {
            return false;
        };
        let is_small = value.to_string().len() <= self.max_kilobytes * 1024;
        is_small && entries.iter().all(|entry| self.accepts_entry(entry))
    }

    fn accepts_entry(&self, entry: &Value) -> bool {
        let kind = &entry["type"];
        let mut known_kinds = self.types.split_whitespace();
        let has_valid_kind = kind.is_null() || known_kinds.any(|known| kind == known);
        let lacks_area = self.name == "locations" && !entry["area"].is_string();
        entry.is_object() && has_valid_kind && !lacks_area
    }
}

struct RecoveryRule {
    name: &'static str,
    is_valid: fn(&str) -> bool,
    complaint: &'static str,
}

const RECOVERY_FIELDS: [RecoveryRule; 2] = [
    RecoveryRule {
        name: "recoveryEmail",
        is_valid: is_deliverable,
        complaint: "Invalid recovery email.",
    },
    RecoveryRule {
        name: "recoveryPhone",
        is_valid: is_e164,
        complaint: "Invalid recovery phone.",
    },
];

fn is_e164(number: &str) -> bool {
    let digits = number.strip_prefix('+').unwrap_or_default();
    (8..=15).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// `user` with whatever the request names.
pub fn edited(call: &Call, mut user: User) -> Result<User> {
    let body = call.body()?;
    let old_email = user.email.clone();
    body.copy_text("primaryEmail", &mut user.email)?;
    user.email.make_ascii_lowercase();
    edit_name(&body.object("name")?, &mut user)?;
    if let Some(password) = body.text("password")? {
        user.password = Password::new(password, body.text("hashFunction")?)?;
    }
    if let Some(path) = body.text("orgUnitPath")? {
        user.org_unit = unit_id(call.store, path)?;
    }
    body.copy_flag("suspended", &mut user.suspended)?;
    body.copy_flag("archived", &mut user.archived)?;
    body.copy_flag("changePasswordAtNextLogin", &mut user.change_password)?;
    body.copy_flag("ipWhitelisted", &mut user.ip_whitelisted)?;
    if let Some(is_listed) = body.flag("includeInGlobalAddressList")? {
        user.unlisted = !is_listed;
    }
    edit_recovery(&body, &mut user.profile)?;
    edit_profile(call, &body, &mut user.profile)?;
    drop_own_addresses(&mut user, &old_email);
    custom_values::merge(call.store, &body.object("customSchemas")?, &mut user.custom)?;
    Ok(user)
}

/// The id of the org unit that a user's `orgUnitPath` names. The path must be absolute.
pub fn unit_id(store: &Store, path: &str) -> Result<String> {
    let is_absolute = path.starts_with('/') || path.starts_with("id:");
    match store.unit(path) {
        Some(unit) if is_absolute => Ok(unit.id.clone()),
        _ => Err(Error::input("INVALID_OU_ID")),
    }
}

fn edit_name(name: &Body, user: &mut User) -> Result<()> {
    name.copy_text("givenName", &mut user.given_name)?;
    name.copy_text("familyName", &mut user.family_name)?;
    // `null` clears the display name, and leaves the other two as they are.
    if name.raw("displayName").is_some() {
        user.display_name = name.text("displayName")?.unwrap_or_default().to_owned();
    }
    if user.display_name.chars().count() > MAX_DISPLAY_NAME_CHARS {
        return Err(Error::input("displayName"));
    }
    Ok(())
}

/// Only `""` clears a recovery field; `null` leaves it as it is.
fn edit_recovery(body: &Body, profile: &mut Map<String, Value>) -> Result<()> {
    for rule in &RECOVERY_FIELDS {
        let Some(text) = body.text(rule.name)? else {
            continue;
        };
        if text.is_empty() {
            profile.remove(rule.name);
        } else if (rule.is_valid)(text) {
            profile.insert(rule.name.to_owned(), text.into());
        } else {
            return Err(Error::invalid(rule.complaint));
        }
    }
    Ok(())
}

/// A list or object that is sent replaces the stored one whole. PUT can clear one; PATCH cannot.
fn edit_profile(call: &Call, body: &Body, profile: &mut Map<String, Value>) -> Result<()> {
    let can_clear = call.method() != "PATCH";
    for (name, value) in body.entries() {
        let rule = LISTS.iter().find(|rule| rule.name == name);
        if rule.is_none() && !UNCHECKED_FIELDS.contains(&name.as_str()) {
            continue;
        }
        if is_empty(value) {
            if can_clear {
                profile.remove(name);
            }
            continue;
        }
        if rule.is_some_and(|rule| !rule.accepts(value)) {
            return Err(Error::input(name));
        }
        profile.insert(name.clone(), value.clone());
    }
    Ok(())
}

fn is_empty(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Array(entries) => entries.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        Value::Bool(_) | Value::Number(_) | Value::String(_) => false,
    }
}

/// Reads add the primary address and the aliases to `emails`, with no `type`, and clients send
/// them back. They are not stored, or the next read would show them twice.
fn drop_own_addresses(user: &mut User, old_email: &str) {
    let Some(Value::Array(emails)) = user.profile.get_mut("emails") else {
        return;
    };
    emails.retain(|entry| {
        let address = entry["address"].as_str().unwrap_or_default();
        let address = address.to_ascii_lowercase();
        let is_own =
            address == user.email || address == old_email || user.aliases.contains(&address);
        let was_added_by_a_read = is_own && entry["type"].is_null();
        !was_added_by_a_read
    });
    if emails.is_empty() {
        user.profile.remove("emails");
    }
}

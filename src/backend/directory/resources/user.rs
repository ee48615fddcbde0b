//! A user. The lists of phones, addresses and the like are mapped to fields by [`profile`].
//!
//! <https://developers.google.com/workspace/admin/directory/v1/reference/users>

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::json::text;
use crate::model::{
    Address, DeletedUser, Field, FieldType, Schema, User, Values,
    profile::{self, Profile},
};

/// Fields that are keys of the user's `name`.
const NAME_KEYS: [(Field, &str); 2] = [
    (Field::FirstName, "givenName"),
    (Field::LastName, "familyName"),
];

/// Fields that are keys of the user itself.
const PLAIN_KEYS: [(Field, &str); 7] = [
    (Field::OrgUnit, "orgUnitPath"),
    (Field::Suspended, "suspended"),
    (Field::ChangePassword, "changePasswordAtNextLogin"),
    (Field::RecoveryEmail, "recoveryEmail"),
    (Field::RecoveryPhone, "recoveryPhone"),
    (Field::Archived, "archived"),
    (Field::IpWhitelisted, "ipWhitelisted"),
];

/// The keys that [`UserJson`] reads.
pub fn user_mask() -> String {
    let mut keys = vec![
        "id,primaryEmail,name,isAdmin,isDelegatedAdmin,aliases,nonEditableAliases",
        "customerId,creationTime,lastLoginTime,customSchemas,isGuestUser",
    ];
    keys.extend(PLAIN_KEYS.map(|(_, key)| key));
    keys.extend(profile::PARTS);
    keys.join(",")
}

/// A user as Google sends it. The usual keys are typed, as a large domain has a hundred thousand users.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct UserJson {
    id: Option<String>,
    primary_email: String,
    pub customer_id: Option<String>,
    is_admin: Option<bool>,
    is_delegated_admin: Option<bool>,
    is_guest_user: Option<bool>,
    aliases: Option<Vec<String>>,
    non_editable_aliases: Option<Vec<String>>,
    creation_time: Option<String>,
    last_login_time: Option<String>,
    deletion_time: Option<String>,
    #[serde(default)]
    name: Value,
    #[serde(default)]
    emails: Value,
    #[serde(default)]
    custom_schemas: Value,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl From<UserJson> for User {
    fn from(mut json: UserJson) -> Self {
        let mut user = User::new(Address::new(&json.primary_email), Values::default());
        user.aliases = addresses(json.aliases.as_deref());
        user.fixed_aliases = addresses(json.non_editable_aliases.as_deref());

        let cells = json.cells();
        let listed = profile::split(json.take_profile(&user));
        let cells = cells.iter().map(|(field, cell)| (field, cell.as_str()));
        user.values = cells
            .chain(listed.iter())
            .map(|(field, cell)| (field.clone(), cell))
            .collect();

        user.id = json.id.filter(|id| !id.is_empty());
        user.created = json.creation_time;
        // Google's "never" is the start of 1970.
        user.last_login = json
            .last_login_time
            .filter(|time| !time.is_empty() && !time.starts_with("1970-"));
        user.used = user.last_login.is_some();
        user.is_guest = json.is_guest_user == Some(true);
        user.delegated_admin = json.is_delegated_admin == Some(true);
        user
    }
}

impl UserJson {
    pub fn into_deleted_user(mut self) -> DeletedUser {
        DeletedUser {
            deleted: self.deletion_time.take().unwrap_or_default(),
            user: self.into(),
        }
    }

    /// The fields that are not in the profile, less empty values and built-in flags that are false.
    fn cells(&self) -> Vec<(Field, String)> {
        let mut cells = Vec::new();
        for (field, key) in NAME_KEYS {
            cells.push((field, Schema::cell(&self.name[key])));
        }
        for (field, key) in PLAIN_KEYS {
            if let Some(value) = self.others.get(key)
                && *value != false
            {
                cells.push((field, Schema::cell(value)));
            }
        }
        if self.is_admin == Some(true) {
            cells.push((Field::Admin, "true".to_owned()));
        }
        for (schema, fields) in entries(&self.custom_schemas) {
            for (name, value) in entries(fields) {
                cells.push((Field::custom(schema, name), Schema::cell(value)));
            }
        }
        cells.retain(|(_, cell)| !cell.is_empty());
        cells
    }

    /// Takes out the lists, less what Google itself adds to them and no write may send back.
    fn take_profile(&mut self, user: &User) -> Profile {
        let mut parts = std::mem::take(&mut self.others);
        parts.retain(|key, _| profile::PARTS.contains(&key.as_str()));
        if let Some(name) = text(&self.name["displayName"]) {
            parts.insert(profile::DISPLAY_NAME.to_owned(), name.into());
        }
        if let Value::Array(mut emails) = self.emails.take() {
            emails.retain(|entry| is_entered_by_hand(entry) || !is_own_address(entry, user));
            if !emails.is_empty() {
                parts.insert("emails".to_owned(), emails.into());
            }
        }
        if let Some(Value::Array(keys)) = parts.get_mut("sshPublicKeys") {
            for key in keys.iter_mut().filter_map(Value::as_object_mut) {
                key.remove("fingerprint");
            }
        }
        parts
    }
}

fn addresses(listed: Option<&[String]>) -> Vec<Address> {
    let listed = listed.unwrap_or_default();
    listed.iter().map(|address| Address::new(address)).collect()
}

/// The entries of an object, and none for anything else.
fn entries(json: &Value) -> impl Iterator<Item = (&String, &Value)> {
    json.as_object().into_iter().flatten()
}

/// Google lists the account's primary address and its aliases among its `emails`.
fn is_own_address(entry: &Value, user: &User) -> bool {
    let address = Address::new(entry["address"].as_str().unwrap_or_default());
    address == user.email
        || user.aliases.contains(&address)
        || user.fixed_aliases.contains(&address)
}

/// The entries of `emails` that Google adds have no type.
fn is_entered_by_hand(entry: &Value) -> bool {
    let has_type = matches!(entry["type"].as_str(), Some("work" | "home" | "other"))
        || text(&entry["customType"]).is_some();
    has_type && entry["primary"] != true
}

/// The body that takes a user from `before` to `after`.
pub fn user_body(before: &Values, after: &Values, schemas: &[Schema]) -> Value {
    let mut body = json!({});
    for (field, key) in &NAME_KEYS {
        if let Some(cell) = after.get(field) {
            body["name"][key] = plain_value(field, cell);
        }
    }
    for (field, key) in &PLAIN_KEYS {
        if let Some(cell) = after.get(field) {
            body[key] = plain_value(field, cell);
        }
    }
    add_changed_lists(&mut body, before, after);
    for (field, cell) in after.iter() {
        if let Some((schema, name)) = field.custom_path() {
            body["customSchemas"][schema][name] = custom_value(schema, name, cell, schemas);
        }
    }
    body
}

fn plain_value(field: &Field, cell: &str) -> Value {
    let cell = field.or_default(cell);
    if field.field_type() == FieldType::Flag {
        Value::Bool(cell == "true")
    } else {
        cell.into()
    }
}

/// A list that is sent replaces the stored one, so each that changes is sent whole.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users#update_user>
fn add_changed_lists(body: &mut Value, before: &Values, after: &Values) {
    let old = profile::join(before);
    let new = profile::join(&before.with(after));
    for key in profile::PARTS {
        if old.get(key) == new.get(key) {
            continue;
        }
        body[key] = match new.get(key) {
            Some(part) => part.clone(),
            // A profile leaves this flag out when it is true.
            None if key == profile::LISTED => Value::Bool(true),
            None => Value::Null,
        };
    }
    let display_name = new.get(profile::DISPLAY_NAME);
    if display_name != old.get(profile::DISPLAY_NAME) {
        body["name"]["displayName"] = display_name.cloned().unwrap_or_else(|| "".into());
    }
}

/// A cell in its field's type, or as text if that is not known. Null clears the field.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>
fn custom_value(schema: &str, name: &str, cell: &str, schemas: &[Schema]) -> Value {
    if cell.is_empty() {
        return Value::Null;
    }
    // The latest definition counts: a field may be about to become multi-valued.
    let definition = schemas
        .iter()
        .rev()
        .filter(|known| known.name == schema)
        .find_map(|known| known.field(name));
    let typed = definition.and_then(|definition| Schema::typed(definition, cell).ok());
    typed.unwrap_or_else(|| cell.into())
}

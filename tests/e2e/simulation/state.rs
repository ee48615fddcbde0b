//! Reads the sandbox's own account of a domain (`World::state`), without the product's help.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// The cell that empties a field.
pub const CLEAR: &str = "<clear>";

/// An address in the simulated domain.
pub fn address(name: impl std::fmt::Display) -> String {
    format!("{name}@example.com")
}

/// The keys of an object. Anything else has none.
pub fn keys(object: &Value) -> Vec<String> {
    match object.as_object() {
        Some(object) => object.keys().cloned().collect(),
        None => Vec::new(),
    }
}

/// The entries of an array. Anything else has none.
fn entries(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

/// The aliases of a user or group.
pub fn aliases(holder: &Value) -> Vec<String> {
    let aliases = entries(&holder["aliases"]).iter();
    aliases
        .map(|alias| alias.as_str().unwrap().into())
        .collect()
}

pub fn has_alias(state: &Value, holder: &str, alias: &str) -> bool {
    let alias = alias.to_owned();
    aliases(&state["users"][holder]).contains(&alias)
        || aliases(&state["groups"][holder]).contains(&alias)
}

pub fn employee_id(user: &Value) -> Option<&str> {
    first_of_type(&user["profile"]["externalIds"], "organization")["value"].as_str()
}

fn first_of_type<'a>(list: &'a Value, kind: &str) -> &'a Value {
    let entry = entries(list).iter().find(|entry| entry["type"] == kind);
    entry.unwrap_or(&Value::Null)
}

/// The primary entry of `organizations`, or else the first.
fn main_organization(user: &Value) -> &Value {
    let organizations = &user["profile"]["organizations"];
    let mut all = entries(organizations).iter();
    let primary = all.find(|entry| entry["primary"] == true);
    primary.unwrap_or(&organizations[0])
}

/// The cell that would give a user the value that they have in `column`.
pub fn stored_cell(user: &Value, column: &str) -> String {
    let value = match column {
        "first_name" => &user["given_name"],
        "last_name" => &user["family_name"],
        "org_unit" => &user["org_unit"],
        // The state leaves out a flag that is off.
        "suspended" | "admin" => &Value::Bool(user[column] == true),
        "title" | "department" => &main_organization(user)[column],
        "work_phone" => &first_of_type(&user["profile"]["phones"], "work")["value"],
        "recovery_email" => &user["profile"]["recoveryEmail"],
        _ => {
            let field = CustomField::of_column(column).unwrap();
            &user["custom"][field.schema][field.name]
        }
    };
    match value {
        Value::Null => CLEAR.into(),
        // The quote keeps this text from being taken for an empty field.
        Value::String(text) if text == CLEAR => format!("'{CLEAR}"),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CustomField {
    pub schema: String,
    pub name: String,
}

impl CustomField {
    pub fn new(schema: &str, name: &str) -> Self {
        Self {
            schema: schema.into(),
            name: name.into(),
        }
    }

    /// `None` unless the column is `custom.SCHEMA.FIELD`.
    pub fn of_column(column: &str) -> Option<Self> {
        let (schema, name) = column.strip_prefix("custom.")?.split_once('.')?;
        Some(Self::new(schema, name))
    }

    /// Takes a user's value in this field out of a state, in the way that the server would.
    pub fn erase_from(&self, user: &mut Value) {
        let Some(values) = user.pointer_mut(&format!("/custom/{}", self.schema)) else {
            return;
        };
        remove(values, &self.name);
        if keys(values).is_empty() {
            remove(&mut user["custom"], &self.schema);
        }
        if keys(&user["custom"]).is_empty() {
            remove(user, "custom");
        }
    }
}

/// Takes `key` out of an object.
pub fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().unwrap().remove(key);
}

/// The names of a schema's fields, in order. A schema that does not exist has none.
pub fn field_names<'a>(state: &'a Value, schema: &str) -> Vec<&'a str> {
    let fields = entries(&state["schemas"][schema]["fields"]).iter();
    fields
        .map(|field| field["name"].as_str().unwrap())
        .collect()
}

/// Every field that the domain's schemas define.
pub fn custom_fields(state: &Value) -> BTreeSet<CustomField> {
    let mut fields = BTreeSet::new();
    for schema in keys(&state["schemas"]) {
        for name in field_names(state, &schema) {
            fields.insert(CustomField::new(&schema, name));
        }
    }
    fields
}

pub fn custom_values(user: &Value) -> BTreeMap<CustomField, &Value> {
    let mut values = BTreeMap::new();
    for schema in keys(&user["custom"]) {
        for (name, value) in user["custom"][&schema].as_object().unwrap() {
            values.insert(CustomField::new(&schema, name), value);
        }
    }
    values
}

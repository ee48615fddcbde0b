//! A group, without its settings.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-groups>

use serde_json::Value;

use super::json::{nameless, text};
use crate::{
    backend::error::Result,
    model::{Address, Field, Group, Values},
};

/// The keys that [`group`] reads.
pub const GROUP_MASK: &str = "email,name,description,aliases,nonEditableAliases";

const KEYS: [(Field, &str); 2] = [(Field::Name, "name"), (Field::Description, "description")];

pub fn group(json: Value) -> Result<Group> {
    let email = json["email"].as_str().ok_or_else(nameless)?;
    let values = KEYS
        .into_iter()
        .filter_map(|(field, key)| Some((field, text(&json[key])?)));
    Ok(Group {
        email: Address::new(email),
        values: values.collect(),
        aliases: addresses(&json["aliases"]),
        fixed_aliases: addresses(&json["nonEditableAliases"]),
    })
}

fn addresses(json: &Value) -> Vec<Address> {
    let Value::Array(entries) = json else {
        return Vec::new();
    };
    entries
        .iter()
        .filter_map(Value::as_str)
        .map(Address::new)
        .collect()
}

pub fn group_body(values: &Values) -> Value {
    KEYS.into_iter()
        .filter_map(|(field, key)| Some((key, values.get(&field)?)))
        .collect()
}

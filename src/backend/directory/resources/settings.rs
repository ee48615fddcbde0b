//! A group's settings: who may post is `email_permission`, and the rest is `extra`.
//!
//! <https://developers.google.com/google-apps/groups-settings/get_started>

use serde_json::{Map, Value};

use crate::model::{Field, Values, profile};

const WHO_CAN_POST: &str = "whoCanPostMessage";

/// Each `email_permission`, with Google's word for it.
const PERMISSIONS: [(&str, &str); 6] = [
    ("owner", "ALL_OWNERS_CAN_POST"),
    ("manager", "ALL_MANAGERS_CAN_POST"),
    ("member", "ALL_MEMBERS_CAN_POST"),
    ("domain", "ALL_IN_DOMAIN_CAN_POST"),
    ("anyone", "ANYONE_CAN_POST"),
    ("none", "NONE_CAN_POST"),
];

/// Keys that are read-only, or that the Directory API holds.
const NOT_SETTINGS: [&str; 8] = [
    "kind",
    "etag",
    "email",
    "name",
    "description",
    "maxMessageBytes",
    "messageDisplayFont",
    "customRolesEnabledForSettingsToBeMerged",
];

fn is_setting(key: &str) -> bool {
    !NOT_SETTINGS.contains(&key)
}

pub fn settings(mut json: Map<String, Value>) -> Values {
    json.retain(|key, _| is_setting(key));
    let mut values = Values::default();
    // A word that we do not know stays in `extra`, so that a backup keeps it.
    let word = json.get(WHO_CAN_POST).and_then(Value::as_str);
    if let Some((permission, _)) = PERMISSIONS.iter().find(|(_, known)| Some(*known) == word) {
        values.set(Field::EmailPermission, permission);
        json.remove(WHO_CAN_POST);
    }
    values.set(Field::Extra, profile::extra_cell(json));
    values
}

/// The settings that differ between `before` and `after`.
pub fn settings_body(before: &Values, after: &Values) -> Value {
    let old = profile::extra(before);
    let mut changed = profile::extra(after);
    changed.retain(|key, value| is_setting(key) && old.get(key) != Some(value));

    let mut permission = after.get(&Field::EmailPermission);
    // Google resets who may post when `archiveOnly` changes, unless the same call says who.
    if permission.is_none() && changed.contains_key("archiveOnly") {
        permission = before.get(&Field::EmailPermission);
    }
    if let Some((_, word)) = PERMISSIONS
        .iter()
        .find(|(known, _)| Some(*known) == permission)
    {
        changed.insert(WHO_CAN_POST.into(), (*word).into());
    }
    changed.into()
}

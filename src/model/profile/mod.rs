//! How a user's columns and `extra` together make up Google's lists of phones, organisations and so on.
//!
//! [`split`] lifts the columns out of the lists. A list that the columns alone do not rebuild stays
//! in `extra`, without the lifted values, so that [`join`] gives back exactly what was there.
//! <https://developers.google.com/workspace/admin/directory/reference/rest/v1/users>

use serde_json::{Map, Value};

use super::{Field, Values};

pub type Profile = Map<String, Value>;

/// The parts of a Directory user that `extra` may hold as Google writes them.
pub const PARTS: [&str; 16] = [
    "addresses",
    "emails",
    "externalIds",
    "gender",
    "ims",
    "includeInGlobalAddressList",
    "keywords",
    "languages",
    "locations",
    "notes",
    "organizations",
    "phones",
    "posixAccounts",
    "relations",
    "sshPublicKeys",
    "websites",
];
/// The key in `extra` that says whether the user is shown in the directory.
pub const LISTED: &str = "includeInGlobalAddressList";

/// The `extra` of a user who is left out of the directory.
pub const HIDDEN: &str = r#"{"includeInGlobalAddressList":false}"#;

/// The key in `extra` for `name.displayName`.
pub const DISPLAY_NAME: &str = "displayName";

/// Where a column lives: under `key`, in the first entry of `list` that has this `type`.
struct Slot {
    field: Field,
    list: &'static str,
    /// `None` for the primary entry, whatever its type.
    entry_type: Option<&'static str>,
    key: &'static str,
}

const fn slot(
    field: Field,
    list: &'static str,
    entry_type: Option<&'static str>,
    key: &'static str,
) -> Slot {
    Slot {
        field,
        list,
        entry_type,
        key,
    }
}

static SLOTS: [Slot; 16] = [
    slot(
        Field::EmployeeId,
        "externalIds",
        Some("organization"),
        "value",
    ),
    slot(Field::Title, "organizations", None, "title"),
    slot(Field::Department, "organizations", None, "department"),
    slot(Field::CostCenter, "organizations", None, "costCenter"),
    slot(Field::EmployeeType, "organizations", None, "description"),
    slot(Field::Manager, "relations", Some("manager"), "value"),
    slot(Field::WorkPhone, "phones", Some("work"), "value"),
    slot(Field::MobilePhone, "phones", Some("mobile"), "value"),
    slot(Field::HomePhone, "phones", Some("home"), "value"),
    slot(Field::WorkSecondaryEmail, "emails", Some("work"), "address"),
    slot(Field::HomeSecondaryEmail, "emails", Some("home"), "address"),
    slot(Field::WorkAddress, "addresses", Some("work"), "formatted"),
    slot(Field::HomeAddress, "addresses", Some("home"), "formatted"),
    slot(Field::BuildingId, "locations", Some("desk"), "buildingId"),
    slot(Field::FloorName, "locations", Some("desk"), "floorName"),
    slot(
        Field::FloorSection,
        "locations",
        Some("desk"),
        "floorSection",
    ),
];

impl Slot {
    fn find(&self, entries: &[Value]) -> Option<usize> {
        match self.entry_type {
            Some(entry_type) => entries.iter().position(|entry| entry["type"] == entry_type),
            None => entries
                .iter()
                .position(|entry| entry["primary"] == true)
                .or_else(|| entries.iter().position(Value::is_object)),
        }
    }

    fn new_entry(&self, value: &str) -> Value {
        let mut entry = Map::from_iter([(self.key.to_owned(), value.into())]);
        match self.entry_type {
            Some(entry_type) => entry.insert("type".into(), entry_type.into()),
            None => entry.insert("primary".into(), true.into()),
        };
        if self.list == "locations" {
            // Google requires an area.
            entry.insert("area".into(), "desk".into());
        }
        entry.into()
    }

    fn entries<'a>(&self, profile: &'a mut Profile) -> Option<&'a mut Vec<Value>> {
        profile
            .entry(self.list)
            .or_insert_with(|| Value::Array(Vec::new()))
            .as_array_mut()
    }

    fn put(&self, profile: &mut Profile, value: &str) {
        let Some(entries) = self.entries(profile) else {
            return;
        };
        match self
            .find(entries)
            .and_then(|at| entries[at].as_object_mut())
        {
            Some(entry) => {
                entry.insert(self.key.into(), value.into());
            }
            None => entries.push(self.new_entry(value)),
        }
    }

    fn take(&self, profile: &mut Profile) -> Option<String> {
        let entries = profile.get_mut(self.list)?.as_array_mut()?;
        let at = self.find(entries)?;
        let entry = entries[at].as_object_mut()?;
        let value = entry
            .get(self.key)?
            .as_str()
            .filter(|value| !value.is_empty())?
            .to_owned();
        entry.remove(self.key);
        Some(value)
    }

    /// Whether the entry is a job or a desk, which several columns describe, and has a value for any of them.
    fn fills_columns(&self, entry: &Value) -> bool {
        let mut slots = SLOTS
            .iter()
            .filter(|slot| (slot.list, slot.entry_type) == (self.list, self.entry_type));
        slots.clone().count() > 1
            && slots.any(|slot| {
                entry[slot.key]
                    .as_str()
                    .is_some_and(|value| !value.is_empty())
            })
    }

    /// Drops the column's entry if nothing but its labels is left. A second entry of the same type
    /// would then fill the column again, so it is emptied too, unless `extra` is given whole.
    fn drop_emptied(&self, profile: &mut Profile, extra: Extra) {
        let Some(entries) = self.entries(profile) else {
            return;
        };
        while let Some(at) = self.find(entries)
            && !has_data(&entries[at])
        {
            let emptied = entries.remove(at);
            let Some(next) = self.find(entries) else {
                return;
            };
            // A second job or desk must neither lend its values to the columns nor lose them.
            if self.fills_columns(&entries[next]) {
                entries.insert(at, emptied);
                return;
            }
            if extra == Extra::Whole || self.entry_type.is_none() {
                return;
            }
            let Some(entry) = entries[next].as_object_mut() else {
                return;
            };
            entry.remove(self.key);
        }
    }

    /// Adds a further entry with this value, unless there is one.
    fn add(&self, profile: &mut Profile, value: &str) {
        let Some(entries) = self.entries(profile) else {
            return;
        };
        let is_listed = entries
            .iter()
            .any(|entry| entry["type"].as_str() == self.entry_type && entry[self.key] == value);
        if !is_listed {
            entries.push(self.new_entry(value));
        }
    }
}

fn has_data(entry: &Value) -> bool {
    let Some(entry) = entry.as_object() else {
        return true;
    };
    entry.iter().any(|(key, value)| is_data(key, value))
}

/// Whether a key of an entry holds something besides the entry's labels.
fn is_data(key: &str, value: &Value) -> bool {
    match key {
        "type" | "customType" | "primary" => false,
        "area" if value == "desk" => false,
        _ => value != "" && !value.is_null(),
    }
}

/// Whether the field is kept in a list, or is `extra` itself.
pub fn holds(field: &Field) -> bool {
    *field == Field::Extra || SLOTS.iter().any(|slot| slot.field == *field)
}

/// The object in an `extra` cell; empty if there is none.
pub fn extra(values: &Values) -> Profile {
    serde_json::from_str(values.text(&Field::Extra)).unwrap_or_default()
}

/// An object as an `extra` cell.
pub fn extra_cell(object: Profile) -> String {
    if object.is_empty() {
        String::new()
    } else {
        Value::Object(object).to_string()
    }
}

/// The lists and other data that the columns and `extra` describe.
pub fn join(values: &Values) -> Profile {
    let mut profile = extra(values);
    for slot in &SLOTS {
        if let Some(value) = values.get(&slot.field).filter(|value| !value.is_empty()) {
            slot.put(&mut profile, value);
        }
    }
    profile
}

/// The columns and `extra` for these lists and other data.
pub fn split(mut profile: Profile) -> Values {
    profile.retain(|_, value| {
        !value.is_null() && value.as_array().is_none_or(|entries| !entries.is_empty())
    });
    // Listed is the default, and defaults are left out.
    profile.retain(|key, value| key != LISTED || *value != true);
    let mut rest = profile.clone();
    let mut values: Values = SLOTS
        .iter()
        .filter_map(|slot| Some((slot.field.clone(), slot.take(&mut rest)?)))
        .collect();
    let rebuilt = join(&values);
    rest.retain(|key, _| rebuilt.get(key) != profile.get(key));
    if !rest.is_empty() {
        values.set(Field::Extra, extra_cell(rest));
    }
    values
}

/// What a wanted `extra` stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extra {
    /// All of the user's other data, as in a backup.
    Whole,
    /// Only the keys that it names. The existing `extra` keeps its others.
    NamedKeys,
}

/// The values that must change for `existing` to have `wanted`, with everything else in the lists kept.
///
/// `further` are second values of a field, to be added beside the first.
pub fn changes(
    existing: &Values,
    wanted: &Values,
    further: &[(Field, String)],
    meaning: Extra,
) -> Values {
    let mut changed = wanted.differing_from(existing);
    if further.is_empty() && !changed.iter().any(|(field, _)| holds(field)) {
        return changed;
    }
    if meaning == Extra::NamedKeys && !changed.text(&Field::Extra).is_empty() {
        let mut merged = extra(existing);
        merged.extend(extra(&changed));
        changed.set(Field::Extra, extra_cell(merged));
    }
    let mut profile = join(&existing.with(&changed));
    // A whole new `extra` says itself which entries there are.
    let replaces_lists = meaning == Extra::Whole && changed.get(&Field::Extra).is_some();
    for slot in &SLOTS {
        if !replaces_lists && changed.get(&slot.field) == Some("") {
            slot.drop_emptied(&mut profile, meaning);
        }
    }
    for (field, value) in further {
        if let Some(slot) = SLOTS.iter().find(|slot| slot.field == *field) {
            slot.add(&mut profile, value);
        }
    }
    let after = split(profile);
    for field in SLOTS.iter().map(|slot| &slot.field).chain([&Field::Extra]) {
        changed.set(field.clone(), after.text(field));
    }
    changed.differing_from(existing)
}

#[cfg(test)]
mod tests;

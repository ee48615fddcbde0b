//! How a user's columns and `extra` together make up Google's lists of phones, organisations and so on.
//!
//! [`split`] lifts the columns out of the lists. A list that the columns alone do not rebuild stays
//! in `extra`, without the lifted values, so that [`join`] gives back exactly what was there.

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
            Some(entry) => _ = entry.insert(self.key.into(), value.into()),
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
    /// would then fill the column again, so with `all` it is emptied too.
    fn drop_emptied(&self, profile: &mut Profile, all: bool) {
        let Some(entries) = self.entries(profile) else {
            return;
        };
        while let Some(at) = self.find(entries).filter(|at| !has_data(&entries[*at])) {
            let emptied = entries.remove(at);
            // A second job or desk must neither lend its values to the columns nor lose them.
            if self
                .find(entries)
                .is_some_and(|next| self.fills_columns(&entries[next]))
            {
                return entries.insert(at, emptied);
            }
            let next = self
                .find(entries)
                .filter(|_| all && self.entry_type.is_some());
            match next.and_then(|at| entries[at].as_object_mut()) {
                Some(entry) => entry.remove(self.key),
                None => break,
            };
        }
    }
}

fn has_data(entry: &Value) -> bool {
    let is_label = |key: &str, value: &Value| {
        matches!(key, "type" | "customType" | "primary")
            || key == "area" && value == "desk"
            || value == ""
            || value.is_null()
    };
    entry
        .as_object()
        .is_none_or(|entry| entry.iter().any(|(key, value)| !is_label(key, value)))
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
    profile.retain(|key, value| key != "includeInGlobalAddressList" || *value != true);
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

/// The values that must change for `existing` to have `wanted`, with everything else in the lists kept.
///
/// `further` are second values of a field, to be added beside the first. With `whole_extra`, a wanted
/// `extra` replaces the existing one; otherwise it replaces only the keys that it names.
pub fn changes(
    existing: &Values,
    wanted: &Values,
    further: &[(Field, String)],
    whole_extra: bool,
) -> Values {
    let mut changed = wanted.differing_from(existing);
    if further.is_empty() && !changed.iter().any(|(field, _)| holds(field)) {
        return changed;
    }
    if !whole_extra && !changed.text(&Field::Extra).is_empty() {
        let mut merged = extra(existing);
        merged.extend(extra(&changed));
        changed.set(Field::Extra, extra_cell(merged));
    }
    let mut profile = join(&existing.with(&changed));
    if !(whole_extra && wanted.get(&Field::Extra).is_some() && changed.get(&Field::Extra).is_some())
    {
        for slot in SLOTS
            .iter()
            .filter(|slot| changed.get(&slot.field) == Some(""))
        {
            slot.drop_emptied(&mut profile, !whole_extra);
        }
    }
    for (field, value) in further {
        let Some(slot) = SLOTS.iter().find(|slot| slot.field == *field) else {
            continue;
        };
        let is_listed =
            |entry: &Value| entry["type"].as_str() == slot.entry_type && entry[slot.key] == **value;
        if let Some(entries) = slot
            .entries(&mut profile)
            .filter(|entries| !entries.iter().any(is_listed))
        {
            entries.push(slot.new_entry(value));
        }
    }
    let after = split(profile);
    for field in SLOTS.iter().map(|slot| &slot.field).chain([&Field::Extra]) {
        changed.set(field.clone(), after.text(field));
    }
    changed.differing_from(existing)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn profile(value: Value) -> Profile {
        serde_json::from_value(value).unwrap()
    }

    fn after(before: Value, field: Field, value: &str) -> Value {
        let existing = split(profile(before));
        let wanted = Values::from_iter([(field, value)]);
        let updated = existing.with(&changes(&existing, &wanted, &[], false));
        assert_eq!(
            changes(&updated, &wanted, &[], false),
            Values::default(),
            "a repeat changes nothing"
        );
        join(&updated).into()
    }

    #[test]
    fn odd_lists_survive_the_round_trip() {
        let original = profile(json!({
            "phones": [{"type": "mobile", "value": "1"}, {"type": "work", "value": "2", "primary": true}, {"type": "work", "value": "3"}, "odd"],
            "organizations": [{"name": "Old", "title": "Intern"}, {"primary": true, "title": " Lead", "customType": ""}],
            "externalIds": [{"type": "organization", "value": 7}],
            "notes": {"value": "a\nb"},
        }));
        let values = split(original.clone());
        assert_eq!(
            (values.text(&Field::WorkPhone), values.text(&Field::Title)),
            ("2", " Lead")
        );
        assert_eq!(join(&values), original);
    }

    #[test]
    fn plain_lists_need_no_extra() {
        let values = split(profile(
            json!({"phones": [{"type": "work", "value": "2"}], "ims": []}),
        ));
        assert_eq!(values, Values::from_iter([(Field::WorkPhone, "2")]));
    }

    #[test]
    fn a_change_keeps_the_rest_of_its_entry_and_list() {
        let organizations = json!({"organizations": [{"title": "Lead", "symbol": "X"}]});
        let expected =
            json!({"organizations": [{"title": "Lead", "symbol": "X", "department": "Sales"}]});
        assert_eq!(after(organizations, Field::Department, "Sales"), expected);
        let phones =
            json!({"phones": [{"type": "work", "value": "1"}, {"type": "work", "value": "2"}]});
        let expected =
            json!({"phones": [{"type": "work", "value": "9"}, {"type": "work", "value": "2"}]});
        assert_eq!(after(phones, Field::WorkPhone, "9"), expected);
    }

    #[test]
    fn clearing_a_title_leaves_another_job_out_of_the_columns() {
        let cleared = |other: &Value| {
            after(
                json!({"organizations": [{"primary": true, "title": "Lead"}, other]}),
                Field::Title,
                "",
            )
        };
        for job in [json!({"title": "Intern"}), json!({"department": "Sales"})] {
            assert_eq!(
                cleared(&job),
                json!({"organizations": [{"primary": true}, job]})
            );
        }
        assert_eq!(
            cleared(&json!({"name": "Acme"})),
            json!({"organizations": [{"name": "Acme"}]})
        );
    }

    #[test]
    fn clearing_a_building_leaves_another_desk_out_of_the_columns() {
        let other = json!({"type": "desk", "buildingId": "B", "floorName": "2"});
        let desks = json!({"locations": [{"type": "desk", "buildingId": "A"}, other]});
        assert_eq!(
            after(desks, Field::BuildingId, ""),
            json!({"locations": [{"type": "desk"}, other]})
        );
    }

    #[test]
    fn an_entry_left_with_no_data_is_removed() {
        let phones = json!({"phones": [{"type": "pager", "value": "1"}, {"type": "work", "value": "2", "primary": true}]});
        assert_eq!(
            after(phones, Field::WorkPhone, ""),
            json!({"phones": [{"type": "pager", "value": "1"}]})
        );
    }
}

//! The domain's content in one canonical form, so that two domains can be compared.

use serde_json::{Map, Value, json};

use super::{ROOT_UNIT, Store};

/// A record without the fields that differ between equal domains.
fn content(record: impl serde::Serialize) -> Value {
    let mut value = json!(record);
    if let Some(fields) = value.as_object_mut() {
        for name in ["id", "email", "password", "created", "last_login"] {
            fields.remove(name);
        }
    }
    value
}

impl Store {
    /// Objects keyed by address, path or name. Deleted users are left out.
    pub fn dump(&self) -> Value {
        let users = self.users_from("").map(|user| {
            let mut value = content(user);
            value["org_unit"] = self.unit_path(&user.org_unit).into();
            (user.email.clone(), value)
        });
        let groups = self.groups_from("").map(|group| {
            let members = self.members_from(&group.id, "");
            let mut value = content(group);
            value["members"] = members
                .map(|(address, member)| (address, json!(member.role)))
                .collect();
            (group.email.clone(), value)
        });
        let units = self.subtree(ROOT_UNIT).into_iter().skip(1);
        let units = units.map(|unit| {
            (
                self.unit_path(&unit.id),
                json!({"description": unit.description}),
            )
        });
        let schemas = self
            .schemas()
            .map(|schema| (schema.name.clone(), content(schema)));
        Value::from_iter([
            ("users", Map::from_iter(users)),
            ("groups", Map::from_iter(groups)),
            ("org_units", Map::from_iter(units)),
            ("schemas", Map::from_iter(schemas)),
        ])
    }
}

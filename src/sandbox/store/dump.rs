//! The domain's content in one canonical form, so that two domains can be compared.

use serde_json::{Map, Value, json};

use super::records::ROOT_UNIT;
use super::state::Store;

impl Store {
    /// Objects keyed by address, path or name. Deleted users are left out.
    pub fn dump(&self) -> Value {
        let mut users = Map::new();
        for user in self.users_from("") {
            let mut value = content(user);
            value["org_unit"] = self.unit_path(&user.org_unit).into();
            users.insert(user.email.clone(), value);
        }

        let mut groups = Map::new();
        for group in self.groups_from("") {
            let mut value = content(group);
            value["members"] = self
                .members_from(&group.id, "")
                .map(|(address, membership)| (address, json!(membership.role)))
                .collect();
            groups.insert(group.email.clone(), value);
        }

        let mut org_units = Map::new();
        for unit in self.descendants(ROOT_UNIT) {
            let value = json!({"description": unit.description});
            org_units.insert(self.unit_path(&unit.id), value);
        }

        let mut schemas = Map::new();
        for schema in self.schemas() {
            schemas.insert(schema.name.clone(), content(schema));
        }

        // `json!` would copy the maps.
        Value::from_iter([
            ("users", users),
            ("groups", groups),
            ("org_units", org_units),
            ("schemas", schemas),
        ])
    }

    /// With the owners' addresses in place of their ids.
    pub fn dump_transfers(&self) -> Value {
        let address = |id: &str| self.index().users.get(id).map(|user| &user.email);
        let transfers = self.transfers().map(|transfer| {
            json!({
                "from": address(&transfer.old_owner),
                "to": address(&transfer.new_owner),
                "applications": transfer.applications,
                "has_failed": transfer.has_failed,
                "lost_files": transfer.lost_files,
            })
        });
        transfers.collect()
    }
}

/// A record without its address, which is its key, or the fields that differ between equal domains.
fn content(record: impl serde::Serialize) -> Value {
    let mut value = json!(record);
    if let Some(fields) = value.as_object_mut() {
        for name in ["id", "email", "password", "created", "last_login"] {
            fields.remove(name);
        }
    }
    value
}

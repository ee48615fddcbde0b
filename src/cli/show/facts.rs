//! What `show` says of an address, as text or as JSON.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::{
    model::{Address, Existing, Field, FieldType, Group, Role, Schema, User, Values},
    output::printable,
};

/// Names and values, in the order in which the text shows them. In JSON they are one object.
#[derive(Default)]
pub struct Facts(Vec<(String, Value)>);

impl Facts {
    /// `groups` are those that the address's holder is in.
    pub fn of(address: &Address, existing: &Existing, groups: &[Group]) -> Self {
        let mut facts = Self::default();
        let primary = existing.primary(address);
        if let Some(user) = existing.users.get(primary) {
            facts.add_user(user, existing);
        } else if let Some(group) = existing.groups.get(primary) {
            facts.add_group(group, existing);
        } else {
            facts.add("kind", json!("outsider"));
            facts.add("email", json!(primary));
        }
        if primary != address {
            facts.add("asked_by_alias", json!(address));
        }
        let groups: Vec<&Address> = groups.iter().map(|group| &group.email).collect();
        facts.add("groups", json!(groups));
        facts
    }

    /// A null is left out.
    fn add(&mut self, name: &str, value: Value) {
        if !value.is_null() {
            self.0.push((name.to_owned(), value));
        }
    }

    fn add_user(&mut self, user: &User, existing: &Existing) {
        self.add("kind", json!("user"));
        self.add("email", json!(user.email));
        self.add_fields(&user.values, &existing.abilities.user_fields);
        self.add("id", json!(user.id));
        self.add("created", json!(user.created));
        self.add("last_login", json!(user.last_login));
        self.add("aliases", json!(user.aliases));
    }

    fn add_group(&mut self, group: &Group, existing: &Existing) {
        self.add("kind", json!("group"));
        self.add("email", json!(group.email));
        self.add_fields(&group.values, &existing.abilities.group_fields);
        self.add("aliases", json!(group.aliases));
        let mut owners = Vec::new();
        let mut managers = Vec::new();
        let mut members = Vec::new();
        for member in existing.members_of(&group.email) {
            match member.role {
                Role::Owner | Role::OwnerOnly => owners.push(&member.address),
                Role::Manager => managers.push(&member.address),
                Role::Member => members.push(&member.address),
            }
        }
        self.add("owners", json!(owners));
        self.add("managers", json!(managers));
        self.add("members", json!(members));
    }

    /// Adds the custom fields and those that the back end stores, unless they are empty.
    fn add_fields(&mut self, values: &Values, stored: &[Field]) {
        let mut fields: Vec<&Field> = stored.iter().collect();
        for (field, _) in values.iter() {
            if field.custom_path().is_some() {
                fields.push(field);
            }
        }
        fields.sort();
        for field in fields {
            let text = field.or_default(values.text(field));
            if text.is_empty() {
                continue;
            }
            let is_json = matches!(field.field_type(), FieldType::Flag | FieldType::Json);
            let value = if is_json {
                serde_json::from_str(text).unwrap_or_default()
            } else {
                json!(text)
            };
            self.add(&field.name(), value);
        }
    }

    /// Two columns. A list or an object takes a line for each entry, with its name on the first.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let lengths = self.0.iter().map(|(name, _)| name.len());
        let width = lengths.max().unwrap_or_default();
        for (name, value) in &self.0 {
            let mut label = name.as_str();
            for line in lines(value) {
                writeln!(out, "{:width$}  {}", printable(label), printable(&line))?;
                label = "";
            }
        }
        Ok(())
    }
}

impl Serialize for Facts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

fn lines(value: &Value) -> Vec<String> {
    match value {
        Value::Array(entries) => entries.iter().map(Schema::cell).collect(),
        Value::Object(entries) => entries
            .iter()
            .map(|(key, value)| format!("{key}: {}", Schema::cell(value)))
            .collect(),
        single => vec![Schema::cell(single)],
    }
}

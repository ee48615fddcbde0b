//! Definitions of custom user fields.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::{
    custom_value,
    field::{Field, parse_flag},
};

/// A custom schema. In `schemas.csv` the columns are `schema` and `definition`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schema {
    pub name: String,
    /// Google's `displayName` and `fields`, without ids and etags.
    pub definition: Map<String, Value>,
}

impl Schema {
    pub fn fields(&self) -> impl Iterator<Item = &Value> {
        self.definition
            .get("fields")
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
    }

    /// The definition of a field, whatever the case of `name`.
    pub fn field(&self, name: &str) -> Option<&Value> {
        self.fields()
            .find(|field| Self::field_name(field).eq_ignore_ascii_case(name))
    }

    /// The users columns that this schema defines.
    pub fn columns(&self) -> impl Iterator<Item = Field> {
        self.fields()
            .map(|field| Field::custom(&self.name, Self::field_name(field)))
    }

    /// The columns of the fields that this schema has and `other` lacks.
    pub fn columns_missing_from(&self, other: &Schema) -> Vec<Field> {
        self.fields()
            .map(Self::field_name)
            .filter(|name| other.field(name).is_none())
            .map(|name| Field::custom(&self.name, name))
            .collect()
    }

    pub fn field_name(field: &Value) -> &str {
        field["fieldName"].as_str().unwrap_or_default()
    }

    /// This schema plus the fields that only `existing` has: dropping a field would erase its values.
    pub fn keeping_fields_of(&self, existing: &Schema) -> Schema {
        let mut definition = existing.definition.clone();
        definition.extend(self.definition.clone());
        let kept = existing
            .fields()
            .map(|field| self.field(Self::field_name(field)).unwrap_or(field));
        let added = self
            .fields()
            .filter(|field| existing.field(Self::field_name(field)).is_none());
        definition.insert("fields".into(), kept.chain(added).cloned().collect());
        Schema {
            name: existing.name.clone(),
            definition,
        }
    }

    /// This schema, with whatever it leaves unsaid of itself and of its fields as `existing` has it.
    /// Google replaces a schema whole, and would reset those settings to their defaults.
    /// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>
    pub fn completed_from(&self, existing: &Schema) -> Schema {
        let mut fields = Vec::new();
        for field in self.fields() {
            let known = existing.field(Self::field_name(field));
            match (known.and_then(Value::as_object), field.as_object()) {
                (Some(known), Some(given)) => fields.push(overlay(known, given).into()),
                _ => fields.push(field.clone()),
            }
        }
        let mut definition = overlay(&existing.definition, &self.definition);
        definition.insert("fields".into(), Value::Array(fields));
        Schema {
            name: existing.name.clone(),
            definition,
        }
    }

    /// A cell as the JSON value that `field` takes. The error says what the field expects.
    pub fn typed(field: &Value, text: &str) -> Result<Value, &'static str> {
        if field["multiValued"] != true && field["multiValued"] != "true" {
            return Self::single(field, text);
        }
        if let Ok(entries @ Value::Array(_)) = serde_json::from_str(text) {
            return Ok(entries);
        }
        let entries = text
            .split(';')
            .map(str::trim)
            .filter(|part| !part.is_empty());
        entries
            .map(|part| Ok(json!({"value": Self::single(field, part)?})))
            .collect()
    }

    fn single(field: &Value, text: &str) -> Result<Value, &'static str> {
        match field["fieldType"].as_str().unwrap_or_default() {
            "BOOL" => parse_flag(text).map(Value::Bool).ok_or("true or false"),
            "INT64" => text
                .parse::<i64>()
                .map(Value::from)
                .map_err(|_| "a whole number"),
            "DOUBLE" => text
                .parse()
                .map(Value::Number)
                .map_err(|_| "a number such as 1.5"),
            _ => Ok(text.into()),
        }
    }

    /// A stored custom value as a cell.
    pub fn cell(value: &Value) -> String {
        custom_value::cell(value)
    }
}

/// The `known` keys with the `given` ones laid over them. A field's name keeps its spelling, and a
/// value is not changed just for its quotes.
fn overlay(known: &Map<String, Value>, given: &Map<String, Value>) -> Map<String, Value> {
    let mut merged = known.clone();
    for (key, value) in given {
        let is_same =
            (known.get(key)).is_some_and(|known| Schema::cell(known) == Schema::cell(value));
        if !is_same && key != "fieldName" {
            merged.insert(key.clone(), value.clone());
        }
    }
    merged
}

//! A user's `customSchemas`: the values in the fields that schemas define.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>

use jiff::civil::Date;
use serde_json::{Map, Number, Value};

use super::body::Body;
use super::error::{Error, Result};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::store::{CustomValues, FieldType, Schema, SchemaField, Store};

const MAX_TEXT_CHARS: usize = 500;

/// Google gives the same answer whatever is wrong.
fn refused() -> Error {
    Error::input("custom_schema")
}

/// Merges what was `sent` field by field. `null` clears a field, or all of a schema's fields.
pub fn merge(store: &Store, sent: &Body, custom: &mut CustomValues) -> Result<()> {
    for (schema_name, changes) in sent.entries() {
        let Some(schema) = store.schemas().find(|schema| schema.name == *schema_name) else {
            return Err(refused());
        };
        let values = custom.entry(schema_name.clone()).or_default();
        match changes {
            Value::Null => values.clear(),
            Value::Object(changes) => merge_fields(schema, changes, values)?,
            _ => return Err(refused()),
        }
    }
    custom.retain(|_, values| !values.is_empty());
    Ok(())
}

fn merge_fields(
    schema: &Schema,
    changes: &Map<String, Value>,
    values: &mut Map<String, Value>,
) -> Result<()> {
    for (name, sent) in changes {
        let field = schema.field(name).ok_or_else(refused)?;
        let is_empty_list = field.multi_valued && sent.as_array().is_some_and(Vec::is_empty);
        if sent.is_null() || is_empty_list {
            values.remove(name);
        } else {
            let value = stored_value(field, sent).ok_or_else(refused)?;
            values.insert(name.clone(), value);
        }
    }
    Ok(())
}

/// `None` if what was `sent` does not suit the field.
fn stored_value(field: &SchemaField, sent: &Value) -> Option<Value> {
    if !field.multi_valued {
        return typed(field.kind, sent);
    }
    let mut entries = Vec::new();
    for entry in sent.as_array()? {
        let mut entry = entry.as_object()?.clone();
        let value = typed(field.kind, entry.get("value")?)?;
        entry.insert("value".into(), value);
        entries.push(Value::Object(entry));
    }
    Some(Value::Array(entries))
}

/// A value may arrive as text whatever its type. It is read back as its type, except that
/// Google's JSON writes every 64-bit integer as a string.
fn typed(kind: FieldType, sent: &Value) -> Option<Value> {
    let text = match sent {
        Value::String(text) => text.clone(),
        Value::Number(_) | Value::Bool(_) => sent.to_string(),
        Value::Null | Value::Array(_) | Value::Object(_) => return None,
    };
    match kind {
        FieldType::Int64 => {
            let number: i64 = text.parse().ok()?;
            Some(Value::String(number.to_string()))
        }
        FieldType::Double => Number::from_f64(text.parse().ok()?).map(Value::Number),
        FieldType::Bool => text.parse().ok().map(Value::Bool),
        FieldType::Date => is_date(&text).then_some(Value::String(text)),
        FieldType::Email => is_deliverable(&text).then_some(Value::String(text)),
        FieldType::String | FieldType::Phone => {
            let fits = text.chars().count() <= MAX_TEXT_CHARS;
            fits.then_some(Value::String(text))
        }
    }
}

/// The length rules out the other forms that `Date` can parse.
fn is_date(text: &str) -> bool {
    text.len() == "YYYY-MM-DD".len() && text.parse::<Date>().is_ok()
}

//! `/customer/{id}/schemas`, and the custom values that users hold under them.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::call::listing;
use super::{Body, Call, Error, Result};
use crate::sandbox::address::is_deliverable;
use crate::sandbox::store::{Schema, SchemaField, Store, short_id};

const TYPES: [&str; 7] = [
    "STRING", "INT64", "DOUBLE", "BOOL", "DATE", "EMAIL", "PHONE",
];
/// Across all of an account's schemas.
const MAX_FIELDS: usize = 100;

pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Value> {
    let find = |key| {
        call.store
            .schema(key)
            .cloned()
            .ok_or_else(|| Error::not_found("schemaKey"))
    };
    match (call.request.method.as_str(), rest) {
        ("GET", []) => Ok(listing(
            "schemas",
            "schemas",
            call.store.schemas().map(render),
        )),
        ("POST", []) => {
            let name = name(&call.body()?, "schemaName")?;
            if call.store.schema(&name).is_some() {
                return Err(Error::duplicate());
            }
            save(
                call,
                Schema {
                    id: short_id(),
                    display_name: name.clone(),
                    name,
                    fields: Vec::new(),
                },
            )
        }
        ("GET", [key]) => Ok(render(&find(key)?)),
        ("PUT" | "PATCH", [key]) => save(call, find(key)?),
        ("DELETE", [key]) => Ok(call
            .store
            .delete_schema(&find(key)?.name)
            .map(|()| Value::Null)?),
        _ => Err(Error::no_route()),
    }
}

fn render(schema: &Schema) -> Value {
    let fields = schema.fields.iter().map(|field| {
        let mut value = json!({
            "kind": "admin#directory#schema#fieldspec",
            "fieldId": format!("{}-{}", schema.id, field.name),
            "fieldName": field.name,
            "displayName": field.display_name,
            "fieldType": field.kind,
            "multiValued": field.multi_valued,
            "indexed": field.indexed,
            "readAccessType": field.read_access,
        });
        if let Some(range) = &field.numeric_range {
            value["numericIndexingSpec"] = range.clone();
        }
        value
    });
    json!({
        "kind": "admin#directory#schema",
        "schemaId": schema.id,
        "schemaName": schema.name,
        "displayName": schema.display_name,
        "fields": fields.collect::<Value>(),
    })
}

fn name(body: &Body, key: &str) -> Result<String> {
    let name = body
        .text(key)?
        .filter(|name| !name.is_empty())
        .ok_or_else(|| Error::required(key))?;
    let is_sound = name
        .bytes()
        .all(|b| b.is_ascii_alphanumeric() || b"_-".contains(&b));
    is_sound
        .then(|| name.to_owned())
        .ok_or_else(|| Error::input(key))
}

fn save(call: &mut Call, mut schema: Schema) -> Result<Value> {
    let body = call.body()?;
    if body
        .text("schemaName")?
        .is_some_and(|name| name != schema.name)
    {
        return Err(Error::input("schemaName"));
    }
    body.copy_text("displayName", &mut schema.display_name)?;
    if let Some(sent) = body.0.get("fields") {
        let sent = sent.as_array().ok_or_else(|| Error::input("fields"))?;
        let others = call.store.schemas().filter(|other| other.id != schema.id);
        if others.map(|other| other.fields.len()).sum::<usize>() + sent.len() > MAX_FIELDS {
            return Err(Error::new(
                412,
                "limitExceeded",
                "Custom field limit exceeded.",
            ));
        }
        let before = std::mem::take(&mut schema.fields);
        for value in sent {
            let field = parse_field(value)?;
            let old = before.iter().find(|old| old.name == field.name);
            let retyped = old.is_some_and(|old| {
                old.kind != field.kind || old.multi_valued != field.multi_valued
            });
            if retyped || schema.fields.iter().any(|other| other.name == field.name) {
                return Err(Error::input(&field.name));
            }
            schema.fields.push(field);
        }
    }
    if schema.fields.is_empty() {
        return Err(Error::required("fields"));
    }
    let value = render(&schema);
    call.store.save_schema(schema)?;
    Ok(value)
}

fn parse_field(value: &Value) -> Result<SchemaField> {
    let body = Body(
        value
            .as_object()
            .cloned()
            .ok_or_else(|| Error::input("fields"))?,
    );
    let name = name(&body, "fieldName")?;
    let kind = body
        .text("fieldType")?
        .filter(|kind| TYPES.contains(kind))
        .ok_or_else(|| Error::input("fieldType"))?;
    Ok(SchemaField {
        display_name: body.text("displayName")?.unwrap_or(&name).to_owned(),
        name,
        kind: kind.to_owned(),
        multi_valued: body.flag("multiValued")?.unwrap_or(false),
        indexed: body.flag("indexed")?.unwrap_or(true),
        read_access: body
            .text("readAccessType")?
            .unwrap_or("ALL_DOMAIN_USERS")
            .to_owned(),
        numeric_range: body
            .0
            .get("numericIndexingSpec")
            .filter(|range| range.is_object())
            .cloned(),
    })
}

/// Merges a request's `customSchemas` field by field. `null` removes a field or a whole schema.
pub fn edit_values(
    store: &Store,
    sent: &Body,
    custom: &mut BTreeMap<String, Map<String, Value>>,
) -> Result<()> {
    let refused = || Error::input("custom_schema");
    for (name, changes) in &sent.0 {
        let schema = store
            .schema(name)
            .filter(|schema| schema.name == *name)
            .ok_or_else(refused)?;
        let values = custom.entry(name.clone()).or_default();
        if changes.is_null() {
            values.clear();
            continue;
        }
        for (name, value) in changes.as_object().ok_or_else(refused)? {
            let field = schema
                .fields
                .iter()
                .find(|field| field.name == *name)
                .ok_or_else(refused)?;
            if value.is_null() || (field.multi_valued && *value == json!([])) {
                values.remove(name);
            } else {
                values.insert(name.clone(), field_value(field, value).ok_or_else(refused)?);
            }
        }
    }
    custom.retain(|_, values| !values.is_empty());
    Ok(())
}

fn field_value(field: &SchemaField, value: &Value) -> Option<Value> {
    if !field.multi_valued {
        return typed(&field.kind, value);
    }
    let entry = |entry: &Value| {
        let mut entry = entry.as_object()?.clone();
        entry.insert("value".into(), typed(&field.kind, entry.get("value")?)?);
        Some(Value::Object(entry))
    };
    value.as_array()?.iter().map(entry).collect()
}

/// A value may arrive as text whatever its type. It is read back as its type, except that
/// Google's JSON writes every 64-bit integer as a string.
fn typed(kind: &str, value: &Value) -> Option<Value> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Number(_) | Value::Bool(_) => value.to_string(),
        _ => return None,
    };
    match kind {
        "INT64" => Some(text.parse::<i64>().ok()?.to_string().into()),
        "DOUBLE" => serde_json::Number::from_f64(text.parse().ok()?).map(Value::Number),
        "BOOL" => Some(text.parse::<bool>().ok()?.into()),
        "DATE" => {
            (text.len() == 10 && text.parse::<jiff::civil::Date>().is_ok()).then(|| text.into())
        }
        "EMAIL" => is_deliverable(&text).then(|| text.into()),
        _ => (text.chars().count() <= 500).then(|| text.into()),
    }
}

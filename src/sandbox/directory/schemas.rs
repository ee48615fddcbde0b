//! `/customer/{id}/schemas`. `custom_values` has the values that users hold under them.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>

use serde_json::{Value, json};

use super::body::Body;
use super::call::{Call, Reply};
use super::error::{Error, Result};
use super::listing::listing;
use crate::sandbox::address::is_word;
use crate::sandbox::random::short_id;
use crate::sandbox::store::{Schema, SchemaField, Store};

/// Across all of an account's schemas.
const MAX_FIELDS: usize = 100;

/// `rest` is the path after `schemas`.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Reply> {
    match (call.method(), rest) {
        ("GET", []) => Ok(list(call.store)),
        ("POST", []) => insert(call),
        ("GET", [key]) => Ok(Reply::Json(render(find(call.store, key)?))),
        ("PUT" | "PATCH", [key]) => save(call, find(call.store, key)?.clone()),
        ("DELETE", [key]) => delete(call.store, key),
        _ => Err(Error::no_route()),
    }
}

fn find<'a>(store: &'a Store, key: &str) -> Result<&'a Schema> {
    store
        .schema(key)
        .ok_or_else(|| Error::not_found("schemaKey"))
}

fn render(schema: &Schema) -> Value {
    let fields = schema.fields.iter();
    let fields: Value = fields.map(|field| render_field(schema, field)).collect();
    json!({
        "kind": "admin#directory#schema",
        "schemaId": schema.id,
        "schemaName": schema.name,
        "displayName": schema.display_name,
        "fields": fields,
    })
}

fn render_field(schema: &Schema, field: &SchemaField) -> Value {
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
}

fn list(store: &Store) -> Reply {
    let entries = store.schemas().map(render).collect();
    Reply::Json(listing("schemas", "schemas", entries))
}

fn insert(call: &mut Call) -> Result<Reply> {
    let name = required_name(&call.body()?, "schemaName")?;
    if call.store.schema(&name).is_some() {
        return Err(Error::duplicate());
    }
    let schema = Schema {
        id: short_id(),
        display_name: name.clone(),
        name,
        fields: Vec::new(),
    };
    save(call, schema)
}

fn delete(store: &mut Store, key: &str) -> Result<Reply> {
    let name = find(store, key)?.name.clone();
    store.delete_schema(&name)?;
    Ok(Reply::NoContent)
}

/// Saves `schema` with whatever the request names. A list of fields replaces the stored one whole.
fn save(call: &mut Call, mut schema: Schema) -> Result<Reply> {
    let body = call.body()?;
    if let Some(name) = body.text("schemaName")?
        && name != schema.name
    {
        return Err(Error::input("schemaName"));
    }
    body.copy_text("displayName", &mut schema.display_name)?;
    if let Some(sent) = body.raw("fields") {
        let sent = sent.as_array().ok_or_else(|| Error::input("fields"))?;
        if fields_in_other_schemas(call.store, &schema) + sent.len() > MAX_FIELDS {
            return Err(Error::limit_exceeded("Custom field limit exceeded."));
        }
        schema.fields = parse_fields(sent, &schema)?;
    }
    if schema.fields.is_empty() {
        return Err(Error::required("fields"));
    }
    let value = render(&schema);
    call.store.save_schema(schema)?;
    Ok(Reply::Json(value))
}

fn fields_in_other_schemas(store: &Store, schema: &Schema) -> usize {
    let others = store.schemas().filter(|other| other.id != schema.id);
    others.map(|other| other.fields.len()).sum()
}

/// The fields that are to replace those of `before`. A field that stays must keep its type.
fn parse_fields(sent: &[Value], before: &Schema) -> Result<Vec<SchemaField>> {
    let mut fields: Vec<SchemaField> = Vec::new();
    for value in sent {
        let field = parse_field(value)?;
        let is_retyped = before
            .field(&field.name)
            .is_some_and(|old| old.kind != field.kind || old.multi_valued != field.multi_valued);
        let is_repeated = fields.iter().any(|other| other.name == field.name);
        if is_retyped || is_repeated {
            return Err(Error::input(&field.name));
        }
        fields.push(field);
    }
    Ok(fields)
}

fn parse_field(value: &Value) -> Result<SchemaField> {
    let body = Body::of_object(value).ok_or_else(|| Error::input("fields"))?;
    let name = required_name(&body, "fieldName")?;
    let Some(kind) = body.choice("fieldType")? else {
        return Err(Error::input("fieldType"));
    };
    let display_name = body.text("displayName")?.unwrap_or(&name).to_owned();
    let multi_valued = body.flag("multiValued")?.unwrap_or(false);
    let indexed = body.flag("indexed")?.unwrap_or(true);
    let read_access = body.text("readAccessType")?.unwrap_or("ALL_DOMAIN_USERS");
    let numeric_range = body.raw("numericIndexingSpec");
    Ok(SchemaField {
        name,
        display_name,
        kind,
        multi_valued,
        indexed,
        read_access: read_access.to_owned(),
        numeric_range: numeric_range.filter(|range| range.is_object()).cloned(),
    })
}

/// The name of a schema or field, which the body has under `key`.
fn required_name(body: &Body, key: &str) -> Result<String> {
    let name = body.required_text(key)?;
    if name.is_empty() {
        return Err(Error::required(key));
    }
    if !is_word(name, b"_-") {
        return Err(Error::input(key));
    }
    Ok(name.to_owned())
}

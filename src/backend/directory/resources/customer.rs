//! What belongs to the customer as a whole: its id, domains, org units and custom schemas.

use serde_json::{Map, Value};

use super::json::{nameless, text};
use crate::{
    backend::error::Result,
    model::{OrgUnit, Schema},
};

/// Keys of a schema or of its fields that are not part of the definition.
const NOT_DEFINITION: [&str; 5] = ["kind", "etag", "schemaId", "fieldId", "schemaName"];

/// One of the account's DNS domains.
pub struct DomainName {
    pub name: String,
    pub is_verified: bool,
}

pub fn customer_id(customer: &Value) -> Result<&str> {
    customer["id"].as_str().ok_or_else(nameless)
}

/// The primary domain comes first.
pub fn domains(mut listed: Vec<Value>) -> Result<Vec<DomainName>> {
    listed.sort_by_key(|json| json["isPrimary"] != true);
    listed.iter().map(domain).collect()
}

fn domain(json: &Value) -> Result<DomainName> {
    let name = json["domainName"].as_str().ok_or_else(nameless)?;
    Ok(DomainName {
        name: name.to_lowercase(),
        is_verified: json["verified"] != false,
    })
}

/// <https://developers.google.com/workspace/admin/directory/reference/rest/v1/orgunits>
pub fn org_unit(json: &Value) -> Result<OrgUnit> {
    Ok(OrgUnit {
        path: text(&json["orgUnitPath"]).ok_or_else(nameless)?.to_owned(),
        id: text(&json["orgUnitId"]).map(str::to_owned),
        description: text(&json["description"]).unwrap_or_default().to_owned(),
    })
}

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>
pub fn schema(json: Value) -> Result<Schema> {
    let name = text(&json["schemaName"]).ok_or_else(nameless)?.to_owned();
    let mut definition = definition_in(json);
    if let Some(Value::Array(fields)) = definition.get_mut("fields") {
        for field in fields {
            *field = definition_in(field.take()).into();
        }
    }
    Ok(Schema { name, definition })
}

fn definition_in(json: Value) -> Map<String, Value> {
    let Value::Object(mut object) = json else {
        return Map::new();
    };
    object.retain(|key, _| !NOT_DEFINITION.contains(&key.as_str()));
    object
}

pub fn schema_body(schema: &Schema) -> Value {
    let mut body = Value::Object(schema.definition.clone());
    body["schemaName"] = schema.name.as_str().into();
    body
}

//! `/customer/{id}/orgunits`.

use serde_json::{Value, json};

use super::call::listing;
use super::{Call, Error, Result};
use crate::sandbox::store::{OrgUnit, ROOT_UNIT, short_id};

const MAX_DEPTH: usize = 35;

pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Value> {
    // Google reads a plus in the path as a space, encoded or not.
    let key = rest.join("/").replace('+', " ");
    match (call.request.method.as_str(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => save(
            call,
            OrgUnit {
                id: format!("id:{}", short_id()),
                ..OrgUnit::default()
            },
        ),
        ("GET", _) => Ok(render(call, find(call, &key)?)),
        ("PUT" | "PATCH", [_, ..]) => save(call, find(call, &key)?.clone()),
        ("DELETE", [_, ..]) => delete(call, &find(call, &key)?.id.clone()),
        _ => Err(Error::no_route()),
    }
}

fn find<'a>(call: &'a Call, key: &str) -> Result<&'a OrgUnit> {
    call.store
        .unit(key)
        .ok_or_else(|| Error::new(404, "notFound", "Org unit not found"))
}

fn render(call: &Call, unit: &OrgUnit) -> Value {
    let mut value = json!({
        "kind": "admin#directory#orgUnit",
        "name": unit.name,
        "description": unit.description,
        "orgUnitId": unit.id,
        "orgUnitPath": call.store.unit_path(&unit.id),
    });
    if unit.id == ROOT_UNIT {
        value["name"] = call
            .store
            .domains()
            .first()
            .map_or("sandbox", String::as_str)
            .into();
    } else {
        value["parentOrgUnitId"] = json!(unit.parent);
        value["parentOrgUnitPath"] = call.store.unit_path(&unit.parent).into();
    }
    value
}

fn list(call: &Call) -> Result<Value> {
    let top = &find(call, call.parameter("orgUnitPath").unwrap_or("/"))?.id;
    let units = match call
        .parameter("type")
        .unwrap_or("children")
        .to_ascii_lowercase()
        .replace('_', "")
        .as_str()
    {
        "children" => call.store.child_units(top).collect(),
        "all" => call.store.subtree(top).into_iter().skip(1).collect(),
        "allincludingparent" => call.store.subtree(top),
        _ => return Err(Error::input("type")),
    };
    Ok(listing(
        "orgUnits",
        "organizationUnits",
        units.into_iter().map(|unit| render(call, unit)),
    ))
}

fn save(call: &mut Call, mut unit: OrgUnit) -> Result<Value> {
    let (body, store) = (call.body()?, &*call.store);
    body.copy_text("name", &mut unit.name)?;
    body.copy_text("description", &mut unit.description)?;
    let parent = body
        .text("parentOrgUnitPath")?
        .or(body.text("parentOrgUnitId")?)
        .unwrap_or(&unit.parent);
    let parent = store
        .unit(parent)
        .filter(|_| !parent.is_empty() && unit.id != ROOT_UNIT);
    unit.parent = parent
        .ok_or_else(|| Error::invalid("Invalid Parent Orgunit Id"))?
        .id
        .clone();
    if unit.name.trim().is_empty() || unit.name.contains('/') {
        return Err(Error::invalid("Invalid Ou Name"));
    }
    if store
        .lineage(&unit.parent)
        .any(|ancestor| ancestor.id == unit.id)
    {
        return Err(Error::unmet("OrgUnit hierarchy has cycle"));
    }
    if store.lineage(&unit.parent).count() >= MAX_DEPTH {
        return Err(Error::unmet("OrgUnit hierarchy is too deep"));
    }
    // This is how Google says that the unit exists already.
    if store
        .child_unit(&unit.parent, &unit.name)
        .is_some_and(|sibling| sibling.id != unit.id)
    {
        return Err(Error::invalid("Invalid Ou Id"));
    }
    call.store.save_unit(unit.clone())?;
    Ok(render(call, &unit))
}

fn delete(call: &mut Call, id: &str) -> Result<Value> {
    if id == ROOT_UNIT
        || call.store.unit_has_users(id)
        || call.store.child_units(id).next().is_some()
    {
        return Err(Error::unmet(
            "Cannot delete an org unit that has users or child org units.",
        ));
    }
    call.store.delete_unit(id)?;
    Ok(Value::Null)
}

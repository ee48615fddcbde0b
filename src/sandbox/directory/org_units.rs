//! `/customer/{id}/orgunits`.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-org-units>

use serde_json::{Value, json};

use super::call::{Call, Reply};
use super::error::{Error, Reason, Result};
use super::listing::listing;
use crate::sandbox::random::short_id;
use crate::sandbox::store::{OrgUnit, ROOT_UNIT, Store};

const MAX_DEPTH: usize = 35;

/// `rest` is the path after `orgunits`.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Reply> {
    // Google reads a plus in the path as a space, encoded or not. Its reference does not say so.
    let key = rest.join("/").replace('+', " ");
    match (call.method(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => save(call, blank_unit()),
        ("GET", [_, ..]) => Ok(Reply::Json(render(call.store, find(call.store, &key)?))),
        ("PUT" | "PATCH", [_, ..]) => save(call, find(call.store, &key)?.clone()),
        ("DELETE", [_, ..]) => delete(call.store, &key),
        _ => Err(Error::no_route()),
    }
}

fn blank_unit() -> OrgUnit {
    OrgUnit {
        id: format!("id:{}", short_id()),
        ..OrgUnit::default()
    }
}

fn find<'a>(store: &'a Store, key: &str) -> Result<&'a OrgUnit> {
    store
        .unit(key)
        .ok_or_else(|| Error::new(404, Reason::NotFound, "Org unit not found"))
}

fn render(store: &Store, unit: &OrgUnit) -> Value {
    let mut value = json!({
        "kind": "admin#directory#orgUnit",
        "name": unit.name,
        "description": unit.description,
        "orgUnitId": unit.id,
        "orgUnitPath": store.unit_path(&unit.id),
    });
    if unit.id == ROOT_UNIT {
        value["name"] = store.primary_domain().unwrap_or("sandbox").into();
    } else {
        value["parentOrgUnitId"] = json!(unit.parent);
        value["parentOrgUnitPath"] = store.unit_path(&unit.parent).into();
    }
    value
}

fn list(call: &Call) -> Result<Reply> {
    let store = &*call.store;
    let top = find(store, call.parameter("orgUnitPath").unwrap_or("/"))?;
    // Clients send both `allIncludingParent` and `ALL_INCLUDING_PARENT`.
    let extent = call.parameter("type").unwrap_or("children");
    let units = match extent.to_ascii_lowercase().replace('_', "").as_str() {
        "children" => store.child_units(&top.id).collect(),
        "all" => store.descendants(&top.id),
        "allincludingparent" => [vec![top], store.descendants(&top.id)].concat(),
        _ => return Err(Error::input("type")),
    };
    let entries = units.into_iter().map(|unit| render(store, unit)).collect();
    let listing = listing("orgUnits", "organizationUnits", entries);
    Ok(Reply::Json(listing))
}

/// Saves `unit` with whatever the request names.
fn save(call: &mut Call, mut unit: OrgUnit) -> Result<Reply> {
    let body = call.body()?;
    body.copy_text("name", &mut unit.name)?;
    body.copy_text("description", &mut unit.description)?;
    let parent_path = body.text("parentOrgUnitPath")?;
    let parent_id = body.text("parentOrgUnitId")?;
    let parent_key = parent_path.or(parent_id).unwrap_or(&unit.parent);
    // The store would take an empty key for the root.
    if !parent_key.is_empty()
        && unit.id != ROOT_UNIT
        && let Some(parent) = call.store.unit(parent_key)
    {
        unit.parent = parent.id.clone();
    } else {
        return Err(Error::invalid("Invalid Parent Orgunit Id"));
    }
    check_place_in_tree(call.store, &unit)?;
    call.store.save_unit(unit.clone())?;
    Ok(Reply::Json(render(call.store, &unit)))
}

fn check_place_in_tree(store: &Store, unit: &OrgUnit) -> Result<()> {
    if unit.name.trim().is_empty() || unit.name.contains('/') {
        return Err(Error::invalid("Invalid Ou Name"));
    }
    let ancestors: Vec<&OrgUnit> = store.lineage(&unit.parent).collect();
    if ancestors.iter().any(|ancestor| ancestor.id == unit.id) {
        return Err(Error::condition_not_met("OrgUnit hierarchy has cycle"));
    }
    if ancestors.len() >= MAX_DEPTH {
        return Err(Error::condition_not_met("OrgUnit hierarchy is too deep"));
    }
    if let Some(namesake) = store.child_unit(&unit.parent, &unit.name)
        && namesake.id != unit.id
    {
        // This is how Google says that the unit exists already.
        return Err(Error::invalid("Invalid Ou Id"));
    }
    Ok(())
}

fn delete(store: &mut Store, key: &str) -> Result<Reply> {
    let id = find(store, key)?.id.clone();
    let has_children = store.child_units(&id).next().is_some();
    if id == ROOT_UNIT || store.unit_has_users(&id) || has_children {
        let message = "Cannot delete an org unit that has users or child org units.";
        return Err(Error::condition_not_met(message));
    }
    store.delete_unit(&id)?;
    Ok(Reply::NoContent)
}

//! `/groups`.

use serde_json::{Value, json};

use super::search::Search;
use super::{Call, Error, Result, members};
use crate::sandbox::address::{domain_of, local_part};
use crate::sandbox::store::{Group, Refusal};

fn render(call: &Call, group: &Group) -> Value {
    let mut value = json!({
        "kind": "admin#directory#group",
        "id": group.id,
        "email": group.email,
        "name": group.name,
        "description": group.description,
        "directMembersCount": call.store.member_count(&group.id).to_string(),
        "adminCreated": true,
    });
    if !group.aliases.is_empty() {
        value["aliases"] = json!(group.aliases);
    }
    value
}

/// An alias finds its owner, for writes as much as for reads.
pub fn find<'a>(call: &'a Call, key: &str) -> Result<&'a Group> {
    call.store
        .group(key)
        .filter(|group| !call.lags(group.created))
        .ok_or_else(|| Error::not_found("groupKey"))
}

pub fn list(call: &Call) -> Result<Value> {
    let (covers, page, search) = (
        call.coverage()?,
        call.page(200, 200)?,
        Search::of_groups(call)?,
    );
    let groups: Box<dyn Iterator<Item = &Group>> = match call.parameter("userKey") {
        Some(_) if call.parameter("customer").is_some() => return Err(Error::bad_request()),
        Some(key) => {
            let address = members::address(call, key);
            if call.store.holder(&address).is_none()
                && call
                    .store
                    .domains()
                    .iter()
                    .any(|own| own == domain_of(&address))
            {
                return Err(Error::not_found("userKey"));
            }
            let groups = call.store.groups_of(&address, false).into_values();
            Box::new(
                groups
                    .map(|(group, _)| group)
                    .filter(|group| group.email >= page.start),
            )
        }
        None => Box::new(call.store.groups_from(&page.start)),
    };
    let groups =
        groups.filter(|group| covers(&group.email) && search.finds_group(call.store, group));
    Ok(page.of(
        "groups",
        groups.map(|group| (&group.email, group)),
        |_, group| render(call, group),
    ))
}

pub fn get(call: &Call, key: &str) -> Result<Value> {
    Ok(render(call, find(call, key)?))
}

pub fn insert(call: &mut Call) -> Result<Value> {
    save(call, Group::blank())
}

pub fn update(call: &mut Call, key: &str) -> Result<Value> {
    save(call, find(call, key)?.clone())
}

fn save(call: &mut Call, mut group: Group) -> Result<Value> {
    let body = call.body()?;
    body.copy_text("email", &mut group.email)?;
    body.copy_text("name", &mut group.name)?;
    body.copy_text("description", &mut group.description)?;
    group.email.make_ascii_lowercase();
    if group.email.is_empty() {
        return Err(Error::required("email"));
    }
    if group.name.is_empty() {
        group.name = local_part(&group.email).to_owned();
    }
    match call.store.save_group(group) {
        Ok(group) => Ok(render(call, &group)),
        Err(Refusal::BadAddress(_)) => Err(Error::input("groupKey")),
        Err(refusal) => Err(refusal.into()),
    }
}

pub fn delete(call: &mut Call, key: &str) -> Result<Value> {
    call.store.delete_group(&find(call, key)?.id.clone())?;
    Ok(Value::Null)
}

//! `/groups/{key}/members`.

use serde_json::{Value, json};

use super::{Body, CUSTOMER_ID, Call, Error, Result, groups};
use crate::sandbox::store::{EVERYONE, Group, Holder, Membership, Refusal, Role, outsider_id};

pub fn dispatch(call: &mut Call, group: &str, rest: &[&str]) -> Result<Value> {
    let group = &groups::find(call, group)?.clone();
    let method = call.request.method.as_str();
    let key = match (method, rest) {
        ("GET", []) => return list(call, group),
        ("POST", []) => return insert(call, group),
        (_, [key]) => key,
        _ => return Err(Error::no_route()),
    };
    let address = address(call, key);
    let membership = call
        .store
        .membership(&group.id, &address)
        .ok_or_else(|| Error::not_found("memberKey"))?;
    match method {
        "GET" => Ok(render_with_delivery(call, &address, membership)),
        "PUT" | "PATCH" => save(call, group, &address, edited(&call.body()?, membership)?),
        "DELETE" => Ok(call
            .store
            .remove_member(&group.id, &address)
            .map(|()| Value::Null)?),
        _ => Err(Error::no_route()),
    }
}

/// The store's key for a member.
pub fn address(call: &Call, key: &str) -> String {
    match key {
        CUSTOMER_ID => EVERYONE.to_owned(),
        // That is the Provisioning API's spelling, and means nothing here.
        EVERYONE => String::new(),
        _ => call.store.member_address(key),
    }
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Member => "MEMBER",
        Role::Manager => "MANAGER",
        Role::Owner | Role::OwnerOnly => "OWNER",
    }
}

fn parse_role(name: &str) -> Result<Role> {
    let mut roles = [Role::Member, Role::Manager, Role::Owner].into_iter();
    roles
        .find(|role| role_name(*role) == name)
        .ok_or_else(|| Error::input("role"))
}

fn render(call: &Call, address: &str, membership: Membership) -> Value {
    let (kind, id, status) = match call.store.holder(address) {
        Some(Holder::User(user)) if user.suspended => ("USER", user.id.clone(), Some("SUSPENDED")),
        Some(Holder::User(user)) if user.archived => ("USER", user.id.clone(), Some("ARCHIVED")),
        Some(Holder::User(user)) => ("USER", user.id.clone(), Some("ACTIVE")),
        Some(Holder::Group(group)) => ("GROUP", group.id.clone(), Some("ACTIVE")),
        None if address == EVERYONE => ("CUSTOMER", CUSTOMER_ID.to_owned(), None),
        None => ("USER", outsider_id(address), None),
    };
    let mut value = json!({"kind": "admin#directory#member", "id": id, "role": role_name(membership.role), "type": kind});
    if address != EVERYONE {
        value["email"] = address.into();
    }
    if let Some(status) = status {
        value["status"] = status.into();
    }
    value
}

/// A listing leaves the delivery setting out.
fn render_with_delivery(call: &Call, address: &str, membership: Membership) -> Value {
    let mut value = render(call, address, membership);
    value["delivery_settings"] = json!(membership.delivery);
    value
}

fn list(call: &Call, group: &Group) -> Result<Value> {
    let page = call.page(200, 200)?;
    let roles = call
        .parameter("roles")
        .unwrap_or("OWNER,MANAGER,MEMBER")
        .split(',');
    let roles = roles
        .map(|name| parse_role(name.trim()).map(role_name))
        .collect::<Result<Vec<_>>>()?;
    let members: Box<dyn Iterator<Item = (&str, Membership)>> =
        if call.request.query.is_true("includeDerivedMembership") {
            Box::new(
                call.store
                    .derived_members(&group.id)
                    .into_iter()
                    .filter(|(address, _)| **address >= *page.start),
            )
        } else {
            Box::new(call.store.members_from(&group.id, &page.start))
        };
    let members = members.filter(|(_, membership)| roles.contains(&role_name(membership.role)));
    Ok(page.of("members", members, |address, membership| {
        render(call, address, membership)
    }))
}

fn insert(call: &mut Call, group: &Group) -> Result<Value> {
    let body = call.body()?;
    let key = body
        .text("email")?
        .or(body.text("id")?)
        .ok_or_else(|| Error::required("memberKey"))?;
    let address = address(call, key);
    match call.store.holder(key) {
        Some(Holder::User(user)) if call.lags(user.created) => return Err(Error::not_found(key)),
        Some(Holder::Group(nested)) if call.lags(nested.created) => {
            return Err(Error::not_found(key));
        }
        Some(Holder::Group(nested)) if nested.aliases.contains(&key.to_ascii_lowercase()) => {
            return Err(Error::input("memberKey"));
        }
        None if address.ends_with("@gmail.com") && address.contains('+') => {
            return Err(Error::not_found(key));
        }
        _ => {}
    }
    if call.store.membership(&group.id, &address).is_some() {
        return Err(Error::new(409, "duplicate", "Member already exists."));
    }
    save(call, group, &address, edited(&body, Membership::default())?)
}

fn edited(body: &Body, mut membership: Membership) -> Result<Membership> {
    if let Some(role) = body.text("role")? {
        membership.role = parse_role(role)?;
    }
    if let Some(delivery) = body.text("delivery_settings")? {
        membership.delivery = serde_json::from_value(delivery.into())
            .map_err(|_| Error::input("delivery_settings"))?;
    }
    Ok(membership)
}

fn save(call: &mut Call, group: &Group, address: &str, membership: Membership) -> Result<Value> {
    if membership.role != Role::Member
        && (address == EVERYONE || call.store.group(address).is_some())
    {
        return Err(Error::input("memberKey"));
    }
    match call.store.set_member(group, address, membership) {
        Ok(()) => Ok(render_with_delivery(call, address, membership)),
        Err(Refusal::BadAddress(_)) => Err(Error::input("memberKey")),
        Err(refusal) => Err(refusal.into()),
    }
}

pub fn has_member(call: &Call, group: &str, key: &str) -> Result<Value> {
    let group = groups::find(call, group)?;
    let member = call
        .store
        .holder(key)
        .ok_or_else(|| Error::input("memberKey"))?;
    Ok(
        json!({"isMember": call.store.groups_of(member.email(), true).contains_key(group.email.as_str())}),
    )
}

//! `/groups/{key}/members`.
//!
//! <https://developers.google.com/workspace/admin/directory/reference/rest/v1/members>

use serde_json::{Value, json};

use super::body::Body;
use super::call::{CUSTOMER_ID, Call, Reply};
use super::error::{Error, Reason, Result};
use super::groups;
use super::listing::{Page, PageSizes};
use crate::sandbox::store::{
    EVERYONE, Group, Holder, Membership, Refusal, Role, User, outsider_id,
};

const PAGE_SIZES: PageSizes = PageSizes {
    default: 200,
    max: 200,
};

/// `rest` is the path after `members`.
pub fn dispatch(call: &mut Call, group_key: &str, rest: &[&str]) -> Result<Reply> {
    let group = groups::find(call, group_key)?.clone();
    match (call.method(), rest) {
        ("GET", []) => list(call, &group),
        ("POST", []) => insert(call, &group),
        (_, [member_key]) => dispatch_member(call, &group, member_key),
        _ => Err(Error::no_route()),
    }
}

fn dispatch_member(call: &mut Call, group: &Group, key: &str) -> Result<Reply> {
    let address = call.member_address(key);
    let Some(membership) = call.store.membership(&group.id, &address) else {
        return Err(Error::not_found("memberKey"));
    };
    match call.method() {
        "GET" => Ok(single_member(call, &address, membership)),
        "PUT" | "PATCH" => {
            let membership = edited(&call.body()?, membership)?;
            save(call, group, &address, membership)
        }
        "DELETE" => {
            call.store.remove_member(&group.id, &address)?;
            Ok(Reply::NoContent)
        }
        _ => Err(Error::no_route()),
    }
}

pub fn has_member(call: &Call, group_key: &str, member_key: &str) -> Result<Reply> {
    let group = groups::find(call, group_key)?;
    let Some(member) = call.store.holder(member_key) else {
        return Err(Error::input("memberKey"));
    };
    let is_member = call.store.is_within(member.email(), &group.email);
    Ok(Reply::Json(json!({"isMember": is_member})))
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Member => "MEMBER",
        Role::Manager => "MANAGER",
        Role::Owner | Role::OwnerOnly => "OWNER",
    }
}

fn parse_role(name: &str) -> Result<Role> {
    match name {
        "MEMBER" => Ok(Role::Member),
        "MANAGER" => Ok(Role::Manager),
        "OWNER" => Ok(Role::Owner),
        _ => Err(Error::input("role")),
    }
}

fn status(user: &User) -> &'static str {
    if user.suspended {
        "SUSPENDED"
    } else if user.archived {
        "ARCHIVED"
    } else {
        "ACTIVE"
    }
}

fn render(call: &Call, address: &str, membership: Membership) -> Value {
    let mut value = match call.store.holder(address) {
        Some(Holder::User(user)) => {
            json!({"type": "USER", "id": user.id, "email": address, "status": status(user)})
        }
        Some(Holder::Group(group)) => {
            json!({"type": "GROUP", "id": group.id, "email": address, "status": "ACTIVE"})
        }
        None if address == EVERYONE => json!({"type": "CUSTOMER", "id": CUSTOMER_ID}),
        None => json!({"type": "USER", "id": outsider_id(address), "email": address}),
    };
    value["kind"] = "admin#directory#member".into();
    value["role"] = role_name(membership.role).into();
    value
}

/// An answer about one member has the delivery setting, which a listing leaves out.
fn single_member(call: &Call, address: &str, membership: Membership) -> Reply {
    let mut value = render(call, address, membership);
    value["delivery_settings"] = json!(membership.delivery);
    Reply::Json(value)
}

fn list(call: &Call, group: &Group) -> Result<Reply> {
    let page = Page::requested(call, PAGE_SIZES)?;
    let roles = requested_roles(call)?;
    let start = page.start.as_str();
    let members: Box<dyn Iterator<Item = (&str, Membership)>> =
        if call.request.query.is_true("includeDerivedMembership") {
            let derived = call.store.derived_members(&group.id).into_iter();
            Box::new(derived.filter(|(address, _)| *address >= start))
        } else {
            Box::new(call.store.members_from(&group.id, start))
        };
    let wanted = members.filter(|(_, membership)| roles.contains(&membership.role));
    Ok(page.reply("members", wanted, |address, membership| {
        render(call, address, membership)
    }))
}

fn requested_roles(call: &Call) -> Result<Vec<Role>> {
    let names = call.parameter("roles").unwrap_or("OWNER,MANAGER,MEMBER");
    let mut roles = Vec::new();
    for name in names.split(',') {
        roles.push(parse_role(name.trim())?);
    }
    if roles.contains(&Role::Owner) {
        roles.push(Role::OwnerOnly);
    }
    Ok(roles)
}

fn insert(call: &mut Call, group: &Group) -> Result<Reply> {
    let body = call.body()?;
    let Some(key) = body.text("email")?.or(body.text("id")?) else {
        return Err(Error::required("memberKey"));
    };
    let address = call.member_address(key);
    check_can_join(call, key, &address)?;
    if call.store.membership(&group.id, &address).is_some() {
        return Err(Error::new(409, Reason::Duplicate, "Member already exists."));
    }
    let membership = edited(&body, Membership::default())?;
    save(call, group, &address, membership)
}

/// `key` is what the client sent, and `address` what the store would list.
fn check_can_join(call: &Call, key: &str, address: &str) -> Result<()> {
    let Some(holder) = call.store.holder(key) else {
        // Google's reference does not say so, but admins report that such an address is refused.
        let is_tagged_gmail = address.ends_with("@gmail.com") && address.contains('+');
        if is_tagged_gmail {
            return Err(Error::not_found(key));
        }
        return Ok(());
    };
    if call.is_too_new(holder.created()) {
        return Err(Error::not_found(key));
    }
    // A user can join by an alias, and a group cannot.
    if let Holder::Group(nested) = holder
        && nested.aliases.contains(&key.to_ascii_lowercase())
    {
        return Err(Error::input("memberKey"));
    }
    Ok(())
}

/// `membership` with whatever the request names.
fn edited(body: &Body, mut membership: Membership) -> Result<Membership> {
    if let Some(role) = body.text("role")? {
        membership.role = parse_role(role)?;
    }
    if let Some(delivery) = body.choice("delivery_settings")? {
        membership.delivery = delivery;
    }
    Ok(membership)
}

fn save(call: &mut Call, group: &Group, address: &str, membership: Membership) -> Result<Reply> {
    let is_many_people = address == EVERYONE || call.store.group(address).is_some();
    if is_many_people && membership.role != Role::Member {
        return Err(Error::input("memberKey"));
    }
    match call.store.set_member(group, address, membership) {
        Ok(()) => Ok(single_member(call, address, membership)),
        Err(Refusal::BadAddress(_)) => Err(Error::input("memberKey")),
        Err(refusal) => Err(refusal.into()),
    }
}

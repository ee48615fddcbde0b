//! The group feed.

use super::atom::{self, Entry, Feed};
use super::call::{Call, Resource};
use super::error::{Code, Error, Result};
use super::sent::Sent;
use crate::sandbox::http::Response;
use crate::sandbox::store::settings::{ARCHIVE_ONLY, WHO_CAN_POST};
use crate::sandbox::store::{Group, Nesting, ParentGroup};

/// Each `emailPermission`, with the value of `whoCanPostMessage` that it stands for.
const PERMISSIONS: [(&str, &str); 4] = [
    ("Owner", "ALL_OWNERS_CAN_POST"),
    ("Member", "ALL_MEMBERS_CAN_POST"),
    ("Domain", "ALL_IN_DOMAIN_CAN_POST"),
    ("Anyone", "ANYONE_CAN_POST"),
];

/// A property that every read has, and the answer to a write lacks.
const PRESET: (&str, &str) = ("permissionPreset", "Custom");

/// `rest` is the path after the feed's own.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Response> {
    match (call.method(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => create(call),
        ("GET", [name]) => get(call, name),
        ("PUT", [name]) => update(call, name),
        ("DELETE", [name]) => delete(call, name),
        _ => Err(Error::NoSuchFeed),
    }
}

/// Unlike on the Directory API, an alias does not find its group.
pub fn find<'a>(call: &'a Call, name: &str) -> Result<&'a Group> {
    let address = call.address(name);
    match call.store.group(&address) {
        Some(group) if group.email == address => Ok(group),
        _ => Err(Code::EntityDoesNotExist.about(address)),
    }
}

/// The groups in this call's domain that `member` is a member of, from the address `start` on.
pub fn containing<'a>(
    call: &'a Call,
    member: &str,
    nesting: Nesting,
    start: &str,
) -> Result<Vec<ParentGroup<'a>>> {
    let address = call.store.member_address(&call.address(member));
    if call.is_in_domain(&address) && call.store.holder(&address).is_none() {
        return Err(Code::EntityDoesNotExist.about(address));
    }
    let mut parents = Vec::new();
    for (email, parent) in call.store.groups_of(&address, nesting) {
        let only_owns = parent.is_direct && call.store.only_owns(&parent.group.id, &address);
        if !only_owns && email >= start && call.is_in_domain(email) {
            parents.push(parent);
        }
    }
    Ok(parents)
}

fn email_permission(group: &Group) -> &'static str {
    let who_can_post = group.setting(WHO_CAN_POST);
    for (permission, setting) in PERMISSIONS {
        if setting == who_can_post {
            return permission;
        }
    }
    // This API has no word for managers or for nobody, and both are stricter than `Member`.
    "Owner"
}

/// `id` is the full address on a read; a write echoes the form that was sent.
fn entry(call: &Call, id: &str, group: &Group, more_properties: &[(&str, &str)]) -> Entry {
    let mut properties = vec![
        ("groupId", id),
        ("groupName", &group.name),
        ("emailPermission", email_permission(group)),
        ("description", &group.description),
    ];
    properties.extend_from_slice(more_properties);
    Entry::of_properties(call.entry_url(Resource::Group, id), &properties)
}

fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.feed_url(Resource::Group),
        label: None,
        start_parameter: "start",
        page_size: 200,
    };
    if let Some(member) = call.request.query.get("member") {
        return list_for_member(call, &feed, member);
    }
    let groups = call
        .store
        .groups_from(&call.start_address(&feed))
        .filter(|group| call.is_in_domain(&group.email))
        .map(|group| (group.email.as_str(), group));
    Ok(call.page(&feed, groups, |id, group| entry(call, id, group, &[PRESET])))
}

fn list_for_member(call: &Call, feed: &Feed, member: &str) -> Result<Response> {
    let nesting = if call.request.query.is_true("directOnly") {
        Nesting::DirectOnly
    } else {
        Nesting::Followed
    };
    let parents = containing(call, member, nesting, &call.start_address(feed))?;
    let by_address = parents
        .iter()
        .map(|parent| (parent.group.email.as_str(), parent));
    Ok(call.page(feed, by_address, |id, parent| {
        let is_direct = parent.is_direct.to_string();
        let more_properties = [PRESET, ("directMember", &is_direct)];
        entry(call, id, parent.group, &more_properties)
    }))
}

fn get(call: &Call, name: &str) -> Result<Response> {
    let group = find(call, name)?;
    Ok(entry(call, &group.email, group, &[PRESET]).ok())
}

fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let id = sent.text("property.groupId");
    let mut group = Group::blank();
    group.email = call.address(id);
    let group = call.store.save_group(edited(&sent, group)?)?;
    Ok(entry(call, id, &group, &[]).created())
}

fn update(call: &mut Call, name: &str) -> Result<Response> {
    let sent = call.sent()?;
    let group = find(call, name)?.clone();
    let group = call.store.save_group(edited(&sent, group)?)?;
    Ok(entry(call, name, &group, &[]).ok())
}

pub fn delete(call: &mut Call, name: &str) -> Result<Response> {
    let id = find(call, name)?.id.clone();
    call.store.delete_group(&id)?;
    Ok(atom::deleted())
}

/// `group` with whatever the request names.
fn edited(sent: &Sent, mut group: Group) -> Result<Group> {
    sent.copy("property.groupName", &mut group.name)?;
    if group.name.is_empty() {
        return Err(Code::InvalidValue.about("groupName"));
    }
    sent.copy("property.description", &mut group.description)?;
    if let Some(permission) = sent.get("property.emailPermission") {
        let Some((_, setting)) = PERMISSIONS.iter().find(|(known, _)| *known == permission) else {
            return Err(Code::InvalidGroupPermissions.about(permission));
        };
        group.set_setting(WHO_CAN_POST, setting);
        // Every permission lets someone post, which an archive does not.
        group.set_setting(ARCHIVE_ONLY, "false");
    }
    Ok(group)
}

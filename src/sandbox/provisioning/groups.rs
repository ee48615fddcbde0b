//! The group feed.

use super::atom::{self, Entry, Feed, Sent};
use super::{Call, Error, Result};
use crate::sandbox::http::{Response, encode};
use crate::sandbox::store::settings::WHO_CAN_POST;
use crate::sandbox::store::{Group, Role};

const PERMISSIONS: [(&str, &str); 4] = [
    ("Owner", "ALL_OWNERS_CAN_POST"),
    ("Member", "ALL_MEMBERS_CAN_POST"),
    ("Domain", "ALL_IN_DOMAIN_CAN_POST"),
    ("Anyone", "ANYONE_CAN_POST"),
];

/// `id` is the full address on a read; a write echoes the form that was sent.
fn entry(call: &Call, id: &str, group: &Group, extra: &[(&str, &str)]) -> Entry {
    // The two settings that this API has no word for are both stricter than `Member`.
    let permission = PERMISSIONS
        .iter()
        .find(|(_, setting)| *setting == group.setting(WHO_CAN_POST));
    let properties = [
        ("groupId", id),
        ("groupName", &group.name),
        (
            "emailPermission",
            permission.map_or("Owner", |(word, _)| word),
        ),
        ("description", &group.description),
    ];
    Entry::of_properties(
        format!("{}/{}", call.url("group"), encode(id)),
        &[&properties, extra].concat(),
    )
}

const PRESET: (&str, &str) = ("permissionPreset", "Custom");

pub fn find<'a>(call: &'a Call, name: &str) -> Result<&'a Group> {
    let address = call.address(name);
    call.store
        .group(&address)
        .filter(|group| group.email == address)
        .ok_or_else(|| Error::missing(&address))
}

/// The groups from `start` on that `member` is in, each with whether it is in directly.
pub fn containing<'a>(
    call: &'a Call,
    member: &str,
    nested: bool,
    start: &str,
) -> Result<Vec<(&'a Group, bool)>> {
    let address = call.store.member_address(&call.address(member));
    if call.name(&address).is_some() && call.store.holder(&address).is_none() {
        return Err(Error::missing(&address));
    }
    let mut groups: Vec<_> = call
        .store
        .groups_of(&address, nested)
        .into_values()
        .collect();
    groups.retain(|(group, direct)| {
        let role = call
            .store
            .membership(&group.id, &address)
            .map(|membership| membership.role);
        (!direct || role != Some(Role::OwnerOnly))
            && group.email.as_str() >= start
            && call.name(&group.email).is_some()
    });
    Ok(groups)
}

pub fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.url("group"),
        label: None,
        start: "start",
        page_size: 200,
    };
    let (start, query) = (call.start(&feed), &call.request.query);
    if let Some(member) = query.get("member") {
        let groups = containing(call, member, !query.is_true("directOnly"), &start)?;
        let groups = groups.iter().map(|found| (found.0.email.as_str(), found));
        return Ok(call.page(&feed, groups, |id, (group, direct)| {
            entry(
                call,
                id,
                group,
                &[PRESET, ("directMember", &direct.to_string())],
            )
        }));
    }
    let groups = call
        .store
        .groups_from(&start)
        .filter(|group| call.name(&group.email).is_some());
    let groups = groups.map(|group| (group.email.as_str(), group));
    Ok(call.page(&feed, groups, |id, group| entry(call, id, group, &[PRESET])))
}

pub fn get(call: &Call, name: &str) -> Result<Response> {
    let group = find(call, name)?;
    Ok(entry(call, &group.email, group, &[PRESET]).ok())
}

pub fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let id = sent.text("property.groupId");
    let group = edited(
        &sent,
        Group {
            email: call.address(id),
            ..Group::blank()
        },
    )?;
    let group = call.store.save_group(group)?;
    Ok(entry(call, id, &group, &[]).created())
}

pub fn update(call: &mut Call, name: &str) -> Result<Response> {
    let group = edited(&call.sent()?, find(call, name)?.clone())?;
    let group = call.store.save_group(group)?;
    Ok(entry(call, name, &group, &[]).ok())
}

pub fn delete(call: &mut Call, name: &str) -> Result<Response> {
    let id = find(call, name)?.id.clone();
    call.store.delete_group(&id)?;
    Ok(atom::deleted())
}

fn edited(sent: &Sent, mut group: Group) -> Result<Group> {
    if let Some(name) = sent.get("property.groupName") {
        name.clone_into(&mut group.name);
    }
    if group.name.is_empty() {
        return Err(Error::invalid("groupName"));
    }
    if let Some(description) = sent.get("property.description") {
        description.clone_into(&mut group.description);
    }
    if let Some(word) = sent.get("property.emailPermission") {
        let known = PERMISSIONS.iter().find(|(known, _)| *known == word);
        let (_, setting) =
            known.ok_or_else(|| Error::Coded(1701, "InvalidGroupPermissions", word.to_owned()))?;
        group.set(WHO_CAN_POST, setting);
        group.set("archiveOnly", "false");
    }
    Ok(group)
}

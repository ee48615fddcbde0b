//! The email list feed: an older view of the same groups.

use super::atom::{Entry, Feed, Label, element, feed_link};
use super::call::{Call, Resource};
use super::error::{Code, Error, Result};
use super::groups;
use crate::sandbox::address::local_part;
use crate::sandbox::http::Response;
use crate::sandbox::store::{Group, Nesting};

/// `rest` is the path after the feed's own.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Response> {
    match (call.method(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => create(call),
        ("GET", [name]) => get(call, name),
        ("DELETE", [name]) => groups::delete(call, name),
        _ => Err(Error::NoSuchFeed),
    }
}

fn entry(call: &Call, name: &str) -> Entry {
    let url = call.entry_url(Resource::EmailList, name);
    let elements = [
        element("apps:emailList", &[("name", name)]),
        feed_link("emailList.recipients", &format!("{url}/recipient/")),
    ];
    Entry::labelled(url, "emailList", name, &elements)
}

fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.feed_url(Resource::EmailList),
        label: Some(Label {
            kind: "emailList",
            title: "EmailLists",
        }),
        start_parameter: "startEmailListName",
        page_size: 100,
    };
    let start = call.start_address(&feed);
    let groups: Box<dyn Iterator<Item = &Group>> = match call.request.query.get("recipient") {
        Some(recipient) => {
            let parents = groups::containing(call, recipient, Nesting::DirectOnly, &start)?;
            Box::new(parents.into_iter().map(|parent| parent.group))
        }
        None => Box::new(call.store.groups_from(&start)),
    };
    let in_domain = groups.filter_map(|group| Some((call.local_name(&group.email)?, group)));
    Ok(call.page(&feed, in_domain, |name, _| entry(call, name)))
}

fn get(call: &Call, name: &str) -> Result<Response> {
    let group = groups::find(call, name)?;
    Ok(entry(call, local_part(&group.email)).ok())
}

fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let name = sent.text("emailList.name");
    if name.contains('@') {
        return Err(Code::EntityNameNotValid.about(name));
    }
    call.store.save_group(Group {
        email: call.address(name),
        name: name.to_owned(),
        ..Group::blank()
    })?;
    Ok(entry(call, name).created())
}

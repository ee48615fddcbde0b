//! The email list feed: an older view of the same groups.

use super::atom::{APPS, Entry, Feed, element};
use super::{Call, Result, groups};
use crate::sandbox::address::local_part;
use crate::sandbox::http::{Response, encode};
use crate::sandbox::store::{Group, Refusal};

fn entry(call: &Call, name: &str) -> Entry {
    let url = format!("{}/{}", call.url("emailList"), encode(name));
    let recipients = [
        ("rel", &*format!("{APPS}#emailList.recipients")),
        ("href", &format!("{url}/recipient/")),
    ];
    let content = [
        element("apps:emailList", &[("name", name)]),
        element("gd:feedLink", &recipients),
    ];
    Entry::new(url, Some(("emailList", name)), &content)
}

pub fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.url("emailList"),
        label: Some(("emailList", "EmailLists")),
        start: "startEmailListName",
        page_size: 100,
    };
    let start = call.start(&feed);
    let groups: Box<dyn Iterator<Item = &Group>> = match call.request.query.get("recipient") {
        Some(address) => Box::new(
            groups::containing(call, address, false, &start)?
                .into_iter()
                .map(|found| found.0),
        ),
        None => Box::new(call.store.groups_from(&start)),
    };
    let names = groups.filter_map(|group| Some((call.name(&group.email)?, ())));
    Ok(call.page(&feed, names, |name, ()| entry(call, name)))
}

pub fn get(call: &Call, name: &str) -> Result<Response> {
    Ok(entry(call, local_part(&groups::find(call, name)?.email)).ok())
}

pub fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let name = sent.text("emailList.name");
    if name.contains('@') {
        return Err(Refusal::BadAddress(name.to_owned()).into());
    }
    call.store.save_group(Group {
        email: call.address(name),
        name: name.to_owned(),
        ..Group::blank()
    })?;
    Ok(entry(call, name).created())
}

//! The nickname feed: users' aliases.

use super::atom::{self, Entry, Feed, element};
use super::{Call, Error, Result, users};
use crate::sandbox::address::local_part;
use crate::sandbox::http::{Response, encode};
use crate::sandbox::store::{Holder, Refusal, User};

fn entry(call: &Call, name: &str, user: &User) -> Entry {
    let content = [
        element("apps:nickname", &[("name", name)]),
        element(
            "apps:login",
            &[("userName", call.name(&user.email).unwrap_or(&user.email))],
        ),
    ];
    Entry::new(
        format!("{}/{}", call.url("nickname"), encode(name)),
        Some(("nickname", name)),
        &content,
    )
}

fn holder<'a>(call: &'a Call, name: &str) -> Result<&'a User> {
    let alias = call.address(name);
    call.store
        .user(&alias)
        .filter(|user| user.email != alias)
        .ok_or_else(|| Error::missing(name))
}

pub fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.url("nickname"),
        label: Some(("nickname", "Nicknames")),
        start: "startNickname",
        page_size: 100,
    };
    let start = call.start(&feed);
    let render = |name: &str, user| entry(call, name, user);
    if let Some(name) = call.request.query.get("username") {
        let user = users::find(call, name)?;
        let aliases = user.aliases.iter().filter(|alias| **alias >= start);
        return Ok(call.page(
            &feed,
            aliases.filter_map(|alias| Some((call.name(alias)?, user))),
            render,
        ));
    }
    let nicknames = call
        .store
        .aliases_from(&start)
        .filter_map(|(alias, holder)| match holder {
            Holder::User(user) => Some((call.name(alias)?, user)),
            Holder::Group(_) => None,
        });
    Ok(call.page(&feed, nicknames, render))
}

pub fn get(call: &Call, name: &str) -> Result<Response> {
    Ok(entry(call, local_part(&call.address(name)), holder(call, name)?).ok())
}

pub fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let name = sent.text("nickname.name");
    if name.contains('@') {
        return Err(Refusal::BadAddress(name.to_owned()).into());
    }
    let user = users::find(call, sent.text("login.userName"))?.clone();
    call.store.add_alias(&user.id, &call.address(name))?;
    Ok(entry(call, name, &user).created())
}

pub fn delete(call: &mut Call, name: &str) -> Result<Response> {
    let id = holder(call, name)?.id.clone();
    call.store.remove_alias(&id, &call.address(name))?;
    Ok(atom::deleted())
}

//! The nickname feed: users' aliases.

use super::atom::{self, Entry, Feed, Label, element};
use super::call::{Call, Resource};
use super::error::{Code, Error, Result};
use super::users;
use crate::sandbox::address::local_part;
use crate::sandbox::http::Response;
use crate::sandbox::store::{Holder, User};

/// `rest` is the path after the feed's own.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Response> {
    match (call.method(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => create(call),
        ("GET", [nickname]) => get(call, nickname),
        ("DELETE", [nickname]) => delete(call, nickname),
        _ => Err(Error::NoSuchFeed),
    }
}

fn entry(call: &Call, nickname: &str, user: &User) -> Entry {
    // A user in another of the account's domains is shown by their whole address.
    let username = call.local_name(&user.email).unwrap_or(&user.email);
    let elements = [
        element("apps:nickname", &[("name", nickname)]),
        element("apps:login", &[("userName", username)]),
    ];
    let url = call.entry_url(Resource::Nickname, nickname);
    Entry::labelled(url, "nickname", nickname, &elements)
}

fn find_holder<'a>(call: &'a Call, nickname: &str) -> Result<&'a User> {
    let alias = call.address(nickname);
    match call.store.user(&alias) {
        Some(user) if user.email != alias => Ok(user),
        _ => Err(Code::EntityDoesNotExist.about(nickname)),
    }
}

fn list(call: &Call) -> Result<Response> {
    let feed = Feed {
        url: call.feed_url(Resource::Nickname),
        label: Some(Label {
            kind: "nickname",
            title: "Nicknames",
        }),
        start_parameter: "startNickname",
        page_size: 100,
    };
    let start = call.start_address(&feed);
    let render = |nickname: &str, user| entry(call, nickname, user);

    if let Some(username) = call.request.query.get("username") {
        let user = users::find(call, username)?;
        let aliases = user.aliases.iter().filter(|alias| **alias >= start);
        let nicknames = aliases.filter_map(|alias| Some((call.local_name(alias)?, user)));
        return Ok(call.page(&feed, nicknames, render));
    }

    let aliases = call.store.aliases_from(&start);
    let nicknames = aliases.filter_map(|(alias, holder)| match holder {
        Holder::User(user) => Some((call.local_name(alias)?, user)),
        Holder::Group(_) => None,
    });
    Ok(call.page(&feed, nicknames, render))
}

fn get(call: &Call, nickname: &str) -> Result<Response> {
    let user = find_holder(call, nickname)?;
    let alias = call.address(nickname);
    Ok(entry(call, local_part(&alias), user).ok())
}

fn create(call: &mut Call) -> Result<Response> {
    let sent = call.sent()?;
    let nickname = sent.text("nickname.name");
    if nickname.contains('@') {
        return Err(Code::EntityNameNotValid.about(nickname));
    }
    let user = users::find(call, sent.text("login.userName"))?.clone();
    call.store.add_alias(&user.id, &call.address(nickname))?;
    Ok(entry(call, nickname, &user).created())
}

fn delete(call: &mut Call, nickname: &str) -> Result<Response> {
    let user_id = find_holder(call, nickname)?.id.clone();
    call.store.remove_alias(&user_id, &call.address(nickname))?;
    Ok(atom::deleted())
}

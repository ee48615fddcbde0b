//! The user feed.

use super::atom::{self, APPS, Entry, Feed, element};
use super::{Call, Error, Result};
use crate::sandbox::address::{is_hostable, local_part};
use crate::sandbox::http::{Response, encode};
use crate::sandbox::store::{Password, Refusal, User};

fn entry(call: &Call, user: &User) -> Entry {
    let name = local_part(&user.email);
    let flag = |on| if on { "true" } else { "false" };
    let feed_link = |rel: &str, href: String| {
        element(
            "gd:feedLink",
            &[("rel", &format!("{APPS}#user.{rel}")), ("href", &href)],
        )
    };
    let login = [
        ("userName", name),
        ("suspended", flag(user.suspended)),
        ("ipWhitelisted", flag(user.ip_whitelisted)),
        ("admin", flag(user.admin)),
        ("changePasswordAtNextLogin", flag(user.change_password)),
        ("agreedToTerms", flag(user.last_login.is_some())),
    ];
    let content = [
        element("apps:login", &login),
        element("apps:quota", &[("limit", &user.quota_mb.to_string())]),
        element(
            "apps:name",
            &[
                ("familyName", &user.family_name),
                ("givenName", &user.given_name),
            ],
        ),
        feed_link(
            "nicknames",
            format!("{}?username={}", call.url("nickname"), encode(name)),
        ),
        feed_link(
            "emailLists",
            format!(
                "{}?recipient={}",
                call.url("emailList"),
                encode(&user.email)
            ),
        ),
    ];
    Entry::new(
        format!("{}/{}", call.url("user"), encode(name)),
        Some(("user", name)),
        &content,
    )
}

/// Unlike on the Directory API, a nickname does not find its user.
pub fn find<'a>(call: &'a Call, name: &str) -> Result<&'a User> {
    let address = call.address(name);
    call.store
        .user(&address)
        .filter(|user| user.email == address)
        .ok_or_else(|| Error::missing(name))
}

pub fn list(call: &Call) -> Response {
    let feed = Feed {
        url: call.url("user"),
        label: Some(("user", "Users")),
        start: "startUsername",
        page_size: 100,
    };
    let users = call.store.users_from(&call.start(&feed));
    let users = users.filter_map(|user| Some((call.name(&user.email)?, user)));
    call.page(&feed, users, |_, user| entry(call, user))
}

pub fn get(call: &Call, name: &str) -> Result<Response> {
    Ok(entry(call, find(call, name)?).ok())
}

pub fn create(call: &mut Call) -> Result<Response> {
    let user = edited(call, call.store.blank_user())?;
    if matches!(user.password, Password::Unset) {
        return Err(Refusal::BadPassword.into());
    }
    let user = call.store.admit_user(user, call.conditions.seats)?;
    Ok(entry(call, &user).created())
}

pub fn update(call: &mut Call, name: &str) -> Result<Response> {
    let user = edited(call, find(call, name)?.clone())?;
    let user = call.store.save_user(user)?;
    Ok(entry(call, &user).ok())
}

pub fn delete(call: &mut Call, name: &str) -> Result<Response> {
    let user = find(call, name)?.clone();
    call.store.delete_user(user)?;
    Ok(atom::deleted())
}

/// `user` with whatever the request names.
fn edited(call: &Call, mut user: User) -> Result<User> {
    let sent = call.sent()?;
    if let Some(name) = sent
        .get("login.userName")
        .filter(|name| call.address(name) != user.email)
    {
        user.email = call.address(name);
        if name.contains('@') || !is_hostable(&user.email) {
            return Err(Error::Coded(1403, "InvalidUsername", name.to_owned()));
        }
        if call.store.holder(&user.email).is_none() && call.store.was_deleted_within(&user.email, 5)
        {
            return Err(Error::Coded(1100, "UserDeletedRecently", name.to_owned()));
        }
        // A username cannot equal a nickname, not even the user's own.
        if user.aliases.contains(&user.email) {
            return Err(Refusal::Taken(name.to_owned()).into());
        }
    }
    if let Some(password) = sent.get("login.password") {
        let function = sent.get("login.hashFunctionName");
        if function == Some("crypt") {
            return Err(Refusal::BadHashFunction.into());
        }
        user.password = Password::new(password, function)?;
    }
    for (name, text) in [
        ("name.givenName", &mut user.given_name),
        ("name.familyName", &mut user.family_name),
    ] {
        if let Some(value) = sent.get(name) {
            value.clone_into(text);
        }
    }
    for (name, flag) in [
        ("login.suspended", &mut user.suspended),
        ("login.admin", &mut user.admin),
        ("login.changePasswordAtNextLogin", &mut user.change_password),
        ("login.ipWhitelisted", &mut user.ip_whitelisted),
    ] {
        if let Some(value) = sent.get(name) {
            *flag = value.parse().map_err(|_| Error::invalid(value))?;
        }
    }
    if let Some(limit) = sent.get("quota.limit") {
        let limit = limit.parse().map_err(|_| Error::invalid(limit))?;
        if !call.conditions.ignore_quota {
            user.quota_mb = limit;
        }
    }
    Ok(user)
}

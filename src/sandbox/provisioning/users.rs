//! The user feed.

use super::atom::{self, Entry, Feed, Label, element, feed_link};
use super::call::{Call, Resource};
use super::error::{Code, Error, Result};
use crate::sandbox::address::{is_hostable, local_part};
use crate::sandbox::http::{Response, encode_segment};
use crate::sandbox::store::{Password, User};

/// How long the name of a deleted user cannot be used again.
const DAYS_NAME_IS_HELD: i64 = 5;

/// `rest` is the path after the feed's own.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Response> {
    match (call.method(), rest) {
        ("GET", []) => Ok(list(call)),
        ("POST", []) => create(call),
        ("GET", [name]) => Ok(entry(call, find(call, name)?).ok()),
        ("PUT", [name]) => update(call, name),
        ("DELETE", [name]) => delete(call, name),
        _ => Err(Error::NoSuchFeed),
    }
}

/// Unlike on the Directory API, a nickname does not find its user.
pub fn find<'a>(call: &'a Call, name: &str) -> Result<&'a User> {
    let address = call.address(name);
    match call.store.user(&address) {
        Some(user) if user.email == address => Ok(user),
        _ => Err(Code::EntityDoesNotExist.about(name)),
    }
}

fn flag(is_on: bool) -> &'static str {
    if is_on { "true" } else { "false" }
}

fn entry(call: &Call, user: &User) -> Entry {
    let name = local_part(&user.email);
    let login = [
        ("userName", name),
        ("suspended", flag(user.suspended)),
        ("ipWhitelisted", flag(user.ip_whitelisted)),
        ("admin", flag(user.admin)),
        ("changePasswordAtNextLogin", flag(user.change_password)),
        ("agreedToTerms", flag(user.last_login.is_some())),
    ];
    let names = [
        ("familyName", user.family_name.as_str()),
        ("givenName", user.given_name.as_str()),
    ];
    let nicknames_url = format!(
        "{}?username={}",
        call.feed_url(Resource::Nickname),
        encode_segment(name)
    );
    let email_lists_url = format!(
        "{}?recipient={}",
        call.feed_url(Resource::EmailList),
        encode_segment(&user.email)
    );
    let elements = [
        element("apps:login", &login),
        element("apps:quota", &[("limit", &user.quota_mb.to_string())]),
        element("apps:name", &names),
        feed_link("user.nicknames", &nicknames_url),
        feed_link("user.emailLists", &email_lists_url),
    ];
    let url = call.entry_url(Resource::User, name);
    Entry::labelled(url, "user", name, &elements)
}

fn list(call: &Call) -> Response {
    let feed = Feed {
        url: call.feed_url(Resource::User),
        label: Some(Label {
            kind: "user",
            title: "Users",
        }),
        start_parameter: "startUsername",
        page_size: 100,
    };
    let users = call.store.users_from(&call.start_address(&feed));
    let in_domain = users.filter_map(|user| Some((call.local_name(&user.email)?, user)));
    call.page(&feed, in_domain, |_, user| entry(call, user))
}

fn create(call: &mut Call) -> Result<Response> {
    let user = edited(call, call.store.blank_user())?;
    let user = call.store.create_user(user, call.conditions.seats)?;
    Ok(entry(call, &user).created())
}

fn update(call: &mut Call, name: &str) -> Result<Response> {
    let user = edited(call, find(call, name)?.clone())?;
    let user = call.store.save_user(user)?;
    Ok(entry(call, &user).ok())
}

fn delete(call: &mut Call, name: &str) -> Result<Response> {
    let user = find(call, name)?.clone();
    call.store.delete_user(user)?;
    Ok(atom::deleted())
}

/// `user` with whatever the request names.
fn edited(call: &Call, mut user: User) -> Result<User> {
    let sent = call.sent()?;
    if let Some(name) = sent.get("login.userName")
        && call.address(name) != user.email
    {
        user.email = new_address(call, &user, name)?;
    }
    if let Some(password) = sent.get("login.password") {
        let hash_function = sent.get("login.hashFunctionName");
        // Only the Directory API takes crypt.
        if hash_function == Some("crypt") {
            return Err(Code::InvalidHashFunctionName.into());
        }
        user.password = Password::new(password, hash_function)?;
    }
    sent.copy("name.givenName", &mut user.given_name)?;
    sent.copy("name.familyName", &mut user.family_name)?;
    sent.copy("login.suspended", &mut user.suspended)?;
    sent.copy("login.admin", &mut user.admin)?;
    sent.copy("login.changePasswordAtNextLogin", &mut user.change_password)?;
    sent.copy("login.ipWhitelisted", &mut user.ip_whitelisted)?;
    let mut quota_mb = user.quota_mb;
    sent.copy("quota.limit", &mut quota_mb)?;
    if !call.conditions.ignore_quota {
        user.quota_mb = quota_mb;
    }
    Ok(user)
}

/// The address of a user who is created with, or renamed to, the username `name`.
fn new_address(call: &Call, user: &User, name: &str) -> Result<String> {
    let address = call.address(name);
    if name.contains('@') || !is_hostable(&address) {
        return Err(Code::InvalidUsername.about(name));
    }
    let is_free = call.store.holder(&address).is_none();
    if is_free && call.store.was_deleted_within(&address, DAYS_NAME_IS_HELD) {
        return Err(Code::UserDeletedRecently.about(name));
    }
    // A username cannot equal a nickname, not even the user's own.
    if user.aliases.contains(&address) {
        return Err(Code::EntityExists.about(name));
    }
    Ok(address)
}

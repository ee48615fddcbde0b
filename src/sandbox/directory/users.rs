//! `/users`: the calls. `user_json` writes a user's fields, and `user_edits` reads them.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>

use super::call::{Call, Reply};
use super::error::{Error, Reason, Result};
use super::listing::{Coverage, Page, PageSizes, is_descending};
use super::search::UserSearch;
use super::user_edits::{edited, unit_id};
use super::user_json::{Projection, render};
use crate::sandbox::store::{Holder, Refusal, User};

const PAGE_SIZES: PageSizes = PageSizes {
    default: 100,
    max: 500,
};

/// `rest` is the path after `users`.
pub fn dispatch(call: &mut Call, rest: &[&str]) -> Result<Reply> {
    match (call.method(), rest) {
        ("GET", []) => list(call),
        ("POST", []) => insert(call),
        ("GET", [key]) => get(call, key),
        ("PUT" | "PATCH", [key]) => update(call, key),
        ("DELETE", [key]) => delete(call, key),
        ("POST", [key, "makeAdmin"]) => make_admin(call, key),
        ("POST", [id, "undelete"]) => undelete(call, id),
        _ => Err(Error::no_route()),
    }
}

/// An alias finds its user, for writes as much as for reads.
pub fn find<'a>(call: &'a Call, key: &str) -> Result<&'a User> {
    match call.store.holder(key) {
        Some(Holder::User(user)) if !call.is_too_new(user.created) => Ok(user),
        Some(Holder::User(_)) if call.request.is_write() => {
            Err(Error::condition_not_met("User creation is not complete."))
        }
        Some(Holder::User(_)) | None => Err(Error::not_found("userKey")),
        Some(Holder::Group(_)) => {
            let message = "Type not supported: userKey";
            Err(Error::new(400, Reason::BadRequest, message))
        }
    }
}

#[derive(PartialEq)]
enum SortKey {
    Email,
    GivenName,
    FamilyName,
}

struct Order {
    key: SortKey,
    is_descending: bool,
}

impl Order {
    fn requested(call: &Call) -> Result<Order> {
        let key = match call.parameter("orderBy") {
            None | Some("email") => SortKey::Email,
            Some("givenName") => SortKey::GivenName,
            Some("familyName") => SortKey::FamilyName,
            Some(_) => return Err(Error::input("orderBy")),
        };
        Ok(Order {
            key,
            is_descending: is_descending(call),
        })
    }

    fn sort(&self, users: &mut [&User]) {
        users.sort_by_cached_key(|user| match self.key {
            SortKey::Email => user.email.to_lowercase(),
            SortKey::GivenName => user.given_name.to_lowercase(),
            SortKey::FamilyName => user.family_name.to_lowercase(),
        });
        if self.is_descending {
            users.reverse();
        }
    }
}

fn list(call: &Call) -> Result<Reply> {
    let store = &*call.store;
    let coverage = Coverage::requested(call)?;
    let page = Page::requested(call, PAGE_SIZES)?;
    let projection = Projection::requested(call)?;
    let search = UserSearch::requested(call)?;
    let is_wanted = |user: &User| coverage.includes(&user.email) && search.finds(store, user);
    let render_entry = |_key: &str, user| render(store, user, &projection);

    if call.request.query.is_true("showDeleted") {
        let deleted = store.deleted_from(&page.start);
        let wanted = deleted.filter(|(_, user)| is_wanted(user));
        return Ok(page.reply("users", wanted, render_entry));
    }

    let order = Order::requested(call)?;
    if order.key == SortKey::Email {
        let users: Box<dyn Iterator<Item = &User>> = if order.is_descending {
            Box::new(store.users_down_from(&page.start))
        } else {
            Box::new(store.users_from(&page.start))
        };
        let wanted = users.filter(|user| is_wanted(user));
        let by_address = wanted.map(|user| (&user.email, user));
        return Ok(page.reply("users", by_address, render_entry));
    }

    // The other orders sort everyone for each page, and a page starts at a position.
    let all_users = store.users_from("");
    let mut wanted: Vec<&User> = all_users.filter(|user| is_wanted(user)).collect();
    order.sort(&mut wanted);
    let by_position = wanted
        .into_iter()
        .enumerate()
        .skip(page.start.parse().unwrap_or(0))
        .map(|(position, user)| (position.to_string(), user));
    Ok(page.reply("users", by_position, render_entry))
}

fn get(call: &Call, key: &str) -> Result<Reply> {
    let user = find(call, key)?;
    let projection = Projection::requested(call)?;
    Ok(Reply::Json(render(call.store, user, &projection)))
}

fn insert(call: &mut Call) -> Result<Reply> {
    let mut user = edited(call, call.store.blank_user())?;
    if let Some(sku) = &call.conditions.auto_license {
        user.licenses.insert("Google-Apps".to_owned(), sku.clone());
    }
    let saved = call.store.create_user(user, call.conditions.seats);
    answer_write(call, saved)
}

fn update(call: &mut Call, key: &str) -> Result<Reply> {
    let user = edited(call, find(call, key)?.clone())?;
    let saved = call.store.save_user(user);
    answer_write(call, saved)
}

fn answer_write(call: &Call, saved: Result<User, Refusal>) -> Result<Reply> {
    match saved {
        Ok(user) => Ok(Reply::Json(render(call.store, &user, &Projection::Full))),
        Err(Refusal::BadAddress(_) | Refusal::Reserved(_)) => {
            Err(Error::input("primary_user_email"))
        }
        Err(refusal) => Err(refusal.into()),
    }
}

fn delete(call: &mut Call, key: &str) -> Result<Reply> {
    let user = find(call, key)?.clone();
    call.store.delete_user(user)?;
    Ok(Reply::NoContent)
}

fn make_admin(call: &mut Call, key: &str) -> Result<Reply> {
    let Some(admin) = call.body()?.flag("status")? else {
        return Err(Error::required("status"));
    };
    let mut user = find(call, key)?.clone();
    user.admin = admin;
    call.store.save_user(user)?;
    Ok(Reply::NoContent)
}

/// The account comes back with those aliases that are still free, and in no group.
fn undelete(call: &mut Call, id: &str) -> Result<Reply> {
    let Some(mut user) = call.store.deleted_user(id).cloned() else {
        let message = "Cannot undelete: no such deleted user.";
        return Err(Error::condition_not_met(message));
    };
    let body = call.body()?;
    user.org_unit = unit_id(call.store, body.text("orgUnitPath")?.unwrap_or("/"))?;
    user.deleted = None;
    let is_free = |alias: &String| call.store.holder(alias).is_none();
    user.aliases.retain(is_free);
    call.store.seat_user(user, call.conditions.seats)?;
    Ok(Reply::NoContent)
}

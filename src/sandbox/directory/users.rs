//! `/users`: the calls. `profile` has the fields.

use serde_json::Value;

use super::profile::{self, Projection};
use super::search::Search;
use super::{Call, Error, Result};
use crate::sandbox::store::{Holder, Password, Refusal, User};

/// An alias finds its owner, for writes as much as for reads.
pub fn find<'a>(call: &'a Call, key: &str) -> Result<&'a User> {
    match call.store.holder(key) {
        Some(Holder::User(user)) if !call.lags(user.created) => Ok(user),
        Some(Holder::User(_)) if call.request.is_write() => {
            Err(Error::unmet("User creation is not complete."))
        }
        Some(Holder::Group(_)) => Err(Error::new(400, "badRequest", "Type not supported: userKey")),
        _ => Err(Error::not_found("userKey")),
    }
}

pub fn list(call: &Call) -> Result<Value> {
    let (covers, page, projection) = (
        call.coverage()?,
        call.page(100, 500)?,
        Projection::asked(call)?,
    );
    let search = Search::of_users(call)?;
    let wanted = |user: &User| covers(&user.email) && search.finds_user(call.store, user);
    let render = |_: &str, user| profile::render(call.store, user, &projection);
    if call.request.query.is_true("showDeleted") {
        let users = call
            .store
            .deleted_from(&page.start)
            .filter(|(_, user)| wanted(user));
        return Ok(page.of("users", users, render));
    }
    let descending = call
        .parameter("sortOrder")
        .is_some_and(|order| order.eq_ignore_ascii_case("DESCENDING"));
    let key: fn(&User) -> &str = match call.parameter("orderBy") {
        None | Some("email") if !descending => {
            let users = call
                .store
                .users_from(&page.start)
                .filter(|user| wanted(user));
            return Ok(page.of("users", users.map(|user| (&user.email, user)), render));
        }
        None | Some("email") => |user| &user.email,
        Some("givenName") => |user| &user.given_name,
        Some("familyName") => |user| &user.family_name,
        Some(_) => return Err(Error::input("orderBy")),
    };
    // The other orders have no index, so they sort for every page and resume by position.
    let mut users: Vec<&User> = call
        .store
        .users_from("")
        .filter(|user| wanted(user))
        .collect();
    users.sort_by_cached_key(|user| key(user).to_lowercase());
    if descending {
        users.reverse();
    }
    let users = users
        .into_iter()
        .enumerate()
        .skip(page.start.parse().unwrap_or(0));
    Ok(page.of(
        "users",
        users.map(|(position, user)| (position.to_string(), user)),
        render,
    ))
}

pub fn get(call: &Call, key: &str) -> Result<Value> {
    Ok(profile::render(
        call.store,
        find(call, key)?,
        &Projection::asked(call)?,
    ))
}

pub fn insert(call: &mut Call) -> Result<Value> {
    let user = profile::edited(call, call.store.blank_user())?;
    if matches!(user.password, Password::Unset) {
        return Err(Refusal::BadPassword.into());
    }
    let user = call
        .store
        .admit_user(user, call.conditions.seats)
        .map_err(refused)?;
    Ok(profile::render(call.store, &user, &Projection::Full))
}

pub fn update(call: &mut Call, key: &str) -> Result<Value> {
    let user = profile::edited(call, find(call, key)?.clone())?;
    let user = call.store.save_user(user).map_err(refused)?;
    Ok(profile::render(call.store, &user, &Projection::Full))
}

fn refused(refusal: Refusal) -> Error {
    match refusal {
        Refusal::BadAddress(_) | Refusal::Reserved(_) => Error::input("primary_user_email"),
        other => other.into(),
    }
}

pub fn delete(call: &mut Call, key: &str) -> Result<Value> {
    call.store.delete_user(find(call, key)?.clone())?;
    Ok(Value::Null)
}

pub fn make_admin(call: &mut Call, key: &str) -> Result<Value> {
    let admin = call
        .body()?
        .flag("status")?
        .ok_or_else(|| Error::required("status"))?;
    call.store.save_user(User {
        admin,
        ..find(call, key)?.clone()
    })?;
    Ok(Value::Null)
}

/// The account comes back with those aliases that are still free, and in no group.
pub fn undelete(call: &mut Call, id: &str) -> Result<Value> {
    let user = call
        .store
        .deleted_user(id)
        .ok_or_else(|| Error::unmet("Cannot undelete: no such deleted user."))?;
    let unit = profile::unit_id(call.store, call.body()?.text("orgUnitPath")?.unwrap_or("/"))?;
    let mut user = User {
        deleted: None,
        org_unit: unit,
        ..user.clone()
    };
    user.aliases
        .retain(|alias| call.store.holder(alias).is_none());
    call.store.admit_user(user, call.conditions.seats)?;
    Ok(Value::Null)
}

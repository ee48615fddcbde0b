//! The Directory API as the gateway sees it, and the handler for each path.

use super::body::Body;
use super::call::{Call, Reply, check_customer};
use super::error::{self, Error, Result};
use super::mask::Mask;
use super::{
    aliases, domains, groups, members, org_units, quirks, schemas, scopes, security, shapes, users,
};
use crate::sandbox::api::{Api, Context, Cost, Trouble};
use crate::sandbox::http::{Request, Response};
use crate::sandbox::store::Store;
use crate::sandbox::traffic::Target;

pub struct Directory;

impl Api for Directory {
    fn authorize(&self, request: &Request, context: &Context) -> Result<(), Response> {
        match scopes::accepted(request, &api_path(request)) {
            Some(accepted) => scopes::require_any(request, context.auth, &accepted),
            None => Err(Error::no_route().response()),
        }
    }

    fn cost(&self, request: &Request) -> Cost {
        match (request.method.as_str(), api_path(request).as_slice()) {
            ("POST", ["users"]) => Cost::NewUser,
            ("POST" | "PUT" | "PATCH", ["customer", _, "orgunits", ..]) => Cost::OrgUnitWrite,
            _ => Cost::Call,
        }
    }

    fn target(&self, request: &Request, store: &Store) -> Option<Target> {
        match api_path(request)[..] {
            ["users"] => address_in_body(request, "primaryEmail").map(Target::User),
            ["groups"] => address_in_body(request, "email").map(Target::Group),
            ["users", key, ..] => Some(Target::User(store.member_address(key))),
            ["groups", key, ..] => Some(Target::Group(store.member_address(key))),
            _ => None,
        }
    }

    fn report(&self, trouble: Trouble) -> Response {
        error::report(trouble)
    }

    fn execute(&self, request: &Request, context: &Context) -> Response {
        answer(request, context).unwrap_or_else(|error| error.response())
    }
}

/// The path after `/admin/directory/v1`.
fn api_path(request: &Request) -> Vec<&str> {
    request.segments().into_iter().skip(3).collect()
}

fn address_in_body(request: &Request, name: &str) -> Option<String> {
    let body = Body::parse(request).ok()?;
    let address = body.required_text(name).ok()?;
    Some(address.to_ascii_lowercase())
}

fn answer(request: &Request, context: &Context) -> Result<Response> {
    let path = api_path(request);
    // The mask is parsed first, since a bad one must stop a write.
    let shape = shapes::of_answer(request, &path);
    let mask = Mask::parse(request.query.text("fields"), shape)?;

    let mut store = context.lock_store();
    let mut call = Call::new(request, context, &mut store);
    let reply = quirks::answer(&mut call, &path, &|call| dispatch(call, &path))?;
    // Other calls need not wait while this answer is trimmed and written.
    drop(store);

    match reply {
        Reply::NoContent => Ok(Response::empty(204)),
        Reply::Accepted => Ok(Response::empty(202)),
        Reply::Json(mut value) => {
            mask.trim(&mut value);
            Ok(Response::json(200, &value))
        }
    }
}

fn dispatch(call: &mut Call, path: &[&str]) -> Result<Reply> {
    if let ["customer" | "customers", customer, ..] = path {
        check_customer(customer)?;
    }
    match path {
        ["users", key, "aliases", rest @ ..] => {
            let id = users::find(call, key)?.id.clone();
            aliases::dispatch(call, &id, rest)
        }
        [
            "users",
            key,
            "signOut" | "tokens" | "asps" | "verificationCodes",
            ..,
        ] => security::dispatch(call, key, &path[2..]),
        ["users", rest @ ..] => users::dispatch(call, rest),
        ["groups", key, "aliases", rest @ ..] => {
            let id = groups::find(call, key)?.id.clone();
            aliases::dispatch(call, &id, rest)
        }
        ["groups", key, "members", rest @ ..] => members::dispatch(call, key, rest),
        ["groups", key, "hasMember", member] if call.method() == "GET" => {
            members::has_member(call, key, member)
        }
        ["groups", rest @ ..] => groups::dispatch(call, rest),
        ["customer", _, "orgunits", rest @ ..] => org_units::dispatch(call, rest),
        ["customer", _, "schemas", rest @ ..] => schemas::dispatch(call, rest),
        ["customer", _, "domains", rest @ ..] => domains::dispatch(call, rest),
        ["customers", _] if call.method() == "GET" => Ok(domains::customer(call)),
        _ => Err(Error::no_route()),
    }
}

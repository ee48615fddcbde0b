//! The Admin SDK Directory API and the Groups Settings API.

mod aliases;
mod call;
mod domains;
mod error;
mod fields;
mod groups;
mod members;
mod org_units;
mod profile;
mod schemas;
mod search;
mod settings;
mod users;

use serde_json::Value;

use call::{Body, Call};
use error::{Error, Result};
use fields::{Mask, Shape};
pub use settings::GroupsSettings;

use super::Conditions;
use super::auth::{Access, Auth, SCOPE_PREFIX};
use super::gateway::{Api, Cost, Gateway, Target, Trouble};
use super::http::{Request, Response};
use super::store::Store;

const CUSTOMER_ID: &str = "C00sandbx";

pub struct Directory;

/// The path after `/admin/directory/v1`.
fn route(request: &Request) -> Vec<&str> {
    request.segments().into_iter().skip(3).collect()
}

/// Lets a call through if its token has one of `scopes`, which are given without their prefix.
fn require_scope(
    call: &Request,
    auth: &Auth,
    scopes: &[String],
) -> std::result::Result<(), Response> {
    let token = call
        .headers
        .get("authorization")
        .and_then(|header| header.strip_prefix("Bearer "));
    let scopes: Vec<String> = scopes
        .iter()
        .map(|scope| format!("{SCOPE_PREFIX}{scope}"))
        .collect();
    match token.and_then(|token| auth.access(token)) {
        Some(Access::AllScopes) => Ok(()),
        Some(Access::Scopes(held)) if held.iter().any(|scope| scopes.contains(scope)) => Ok(()),
        Some(Access::Scopes(_)) => {
            let challenge = format!(
                "Bearer error=\"insufficient_scope\", scope=\"{}\"",
                scopes.join(" ")
            );
            let error = Error::new(
                403,
                "insufficientPermissions",
                "Request had insufficient authentication scopes.",
            );
            Err(error.response().with("WWW-Authenticate", &challenge))
        }
        Some(Access::Provisioning) | None => Err(error::trouble(Trouble::BadToken)),
    }
}

impl Api for Directory {
    fn authorize(
        &self,
        call: &Request,
        auth: &Auth,
        _: &Conditions,
    ) -> std::result::Result<(), Response> {
        let areas: &[&str] = match route(call)[..] {
            ["users", _, "signOut"] => &["user.security"],
            ["users", _, "aliases", ..] => &["user", "user.alias"],
            ["users", ..] => &["user"],
            ["groups", _, "members" | "hasMember", ..] => &["group", "group.member"],
            ["groups", ..] => &["group"],
            ["customer", _, "orgunits", ..] => &["orgunit"],
            ["customer", _, "schemas", ..] => &["userschema"],
            ["customer", _, "domains", ..] => &["domain"],
            ["customers", _] => &["customer"],
            _ => return Err(Error::no_route().response()),
        };
        let forms: &[&str] = if call.is_write() {
            &[""]
        } else {
            &["", ".readonly"]
        };
        let scopes = areas.iter().flat_map(|area| {
            forms
                .iter()
                .map(move |form| format!("admin.directory.{area}{form}"))
        });
        require_scope(call, auth, &scopes.collect::<Vec<_>>())
    }

    fn cost(&self, call: &Request) -> Cost {
        match (call.method.as_str(), &route(call)[..]) {
            ("POST", ["users"]) => Cost::NewUser,
            ("POST" | "PUT" | "PATCH", ["customer", _, "orgunits", ..]) => Cost::OrgUnitWrite,
            _ => Cost::Call,
        }
    }

    fn target(&self, call: &Request, store: &Store) -> Option<Target> {
        let sent = |name| {
            Some(
                Body::parse(call)
                    .ok()?
                    .text(name)
                    .ok()??
                    .to_ascii_lowercase(),
            )
        };
        match route(call)[..] {
            ["users"] => sent("primaryEmail").map(Target::User),
            ["groups"] => sent("email").map(Target::Group),
            ["users", key, ..] => Some(Target::User(store.member_address(key))),
            ["groups", key, ..] => Some(Target::Group(store.member_address(key))),
            _ => None,
        }
    }

    fn trouble(&self, trouble: Trouble) -> Response {
        error::trouble(trouble)
    }

    fn execute(&self, request: &Request, gateway: &Gateway, conditions: &Conditions) -> Response {
        let path = route(request);
        // The mask comes first, since a bad one must stop a write.
        let result =
            Mask::parse(request.query.get("fields"), shape(request, &path)).and_then(|mask| {
                let mut value = dispatch(
                    &mut Call {
                        request,
                        conditions,
                        store: &mut gateway.store(),
                    },
                    &path,
                )?;
                mask.trim(&mut value);
                Ok(value)
            });
        match result {
            Ok(Value::Null) => Response::empty(204),
            Ok(value) => Response::json(200, &value),
            Err(error) => error.response(),
        }
    }
}

fn shape(request: &Request, path: &[&str]) -> &'static Shape {
    let (many, one, rest) = match path {
        [_, _, "aliases", rest @ ..] => (&fields::ALIASES, &fields::ALIAS, rest),
        ["groups", _, "members", rest @ ..] => (&fields::MEMBERS, &fields::MEMBER, rest),
        ["groups", _, "hasMember", ..] => return &fields::ANY,
        ["users", rest @ ..] => (&fields::USERS, &fields::USER, rest),
        ["groups", rest @ ..] => (&fields::GROUPS, &fields::GROUP, rest),
        [_, _, "orgunits", rest @ ..] => (&fields::UNITS, &fields::UNIT, rest),
        [_, _, "schemas", rest @ ..] => (&fields::SCHEMAS, &fields::SCHEMA, rest),
        [_, _, "domains", rest @ ..] => (&fields::DOMAINS, &fields::DOMAIN, rest),
        _ => return &fields::ANY,
    };
    if rest.is_empty() && !request.is_write() {
        many
    } else {
        one
    }
}

/// `Null` is an answer with no body.
fn dispatch(call: &mut Call, path: &[&str]) -> Result<Value> {
    if let ["customer" | "customers", customer, ..] = path {
        call::check_customer(customer)?;
    }
    match (call.request.method.as_str(), path) {
        ("GET", ["users"]) => users::list(call),
        ("POST", ["users"]) => users::insert(call),
        ("GET", ["users", key]) => users::get(call, key),
        ("PUT" | "PATCH", ["users", key]) => users::update(call, key),
        ("DELETE", ["users", key]) => users::delete(call, key),
        ("POST", ["users", key, "makeAdmin"]) => users::make_admin(call, key),
        ("POST", ["users", id, "undelete"]) => users::undelete(call, id),
        ("POST", ["users", key, "signOut"]) => users::find(call, key).map(|_| Value::Null),
        (_, ["users", key, "aliases", rest @ ..]) => {
            aliases::dispatch(call, &users::find(call, key)?.id.clone(), rest)
        }

        ("GET", ["groups"]) => groups::list(call),
        ("POST", ["groups"]) => groups::insert(call),
        ("GET", ["groups", key]) => groups::get(call, key),
        ("PUT" | "PATCH", ["groups", key]) => groups::update(call, key),
        ("DELETE", ["groups", key]) => groups::delete(call, key),
        (_, ["groups", key, "aliases", rest @ ..]) => {
            aliases::dispatch(call, &groups::find(call, key)?.id.clone(), rest)
        }
        (_, ["groups", key, "members", rest @ ..]) => members::dispatch(call, key, rest),
        ("GET", ["groups", key, "hasMember", member]) => members::has_member(call, key, member),

        (_, ["customer", _, "orgunits", rest @ ..]) => org_units::dispatch(call, rest),
        (_, ["customer", _, "schemas", rest @ ..]) => schemas::dispatch(call, rest),
        (_, ["customer", _, "domains", rest @ ..]) => domains::dispatch(call, rest),
        ("GET", ["customers", _]) => Ok(domains::customer(call)),
        _ => Err(Error::no_route()),
    }
}

//! The Provisioning API as the gateway sees it, and the handler for each path.

use super::call::{Call, Resource, full_address};
use super::error::{self, Error, Result};
use super::sent::Sent;
use super::{email_lists, groups, members, nicknames, users};
use crate::sandbox::api::{Api, Context, Cost, Trouble};
use crate::sandbox::auth::Access;
use crate::sandbox::http::{Request, Response};
use crate::sandbox::store::Store;
use crate::sandbox::traffic::Target;

pub struct Provisioning;

/// The parts of a request's path.
struct Route<'a> {
    /// In lower case.
    domain: String,
    resource: Resource,
    /// What follows the domain, the resource and the version.
    rest: Vec<&'a str>,
}

impl Route<'_> {
    fn of(request: &Request) -> Option<Route<'_>> {
        let segments = request.segments();
        let ["a", "feeds", first, second, third, ref rest @ ..] = segments[..] else {
            return None;
        };
        // The group feed names the domain last, and the other feeds name it first.
        let (domain, resource) = match [first, second, third] {
            ["group", "2.0", domain] => (domain, Resource::Group),
            [domain, "user", "2.0"] => (domain, Resource::User),
            [domain, "nickname", "2.0"] => (domain, Resource::Nickname),
            [domain, "emailList", "2.0"] => (domain, Resource::EmailList),
            _ => return None,
        };
        Some(Route {
            domain: domain.to_ascii_lowercase(),
            resource,
            rest: rest.to_vec(),
        })
    }

    /// The address that a write is about: the one in the path, or else the one in the body.
    fn subject(&self, request: &Request) -> Option<String> {
        if let Some(name) = self.rest.first() {
            return Some(full_address(name, &self.domain));
        }
        let field = match self.resource {
            Resource::User | Resource::Nickname => "login.userName",
            Resource::Group => "property.groupId",
            Resource::EmailList => "emailList.name",
        };
        let sent = Sent::parse(&request.body).ok()?;
        Some(full_address(sent.get(field)?, &self.domain))
    }
}

impl Api for Provisioning {
    fn authorize(&self, request: &Request, context: &Context) -> Result<(), Response> {
        let header = request.headers.text("authorization");
        let Some(token) = header.strip_prefix("GoogleLogin auth=") else {
            return Err(Response::html(401, "Authorization required"));
        };
        match context.auth.access(token) {
            Some(Access::Provisioning) => Ok(()),
            Some(Access::AllScopes | Access::Scopes(_)) | None => {
                Err(error::report(Trouble::BadToken))
            }
        }
    }

    fn cost(&self, request: &Request) -> Cost {
        let is_user_feed = Route::of(request)
            .is_some_and(|route| route.resource == Resource::User && route.rest.is_empty());
        if is_user_feed && request.is_write() {
            Cost::NewUser
        } else {
            Cost::Call
        }
    }

    fn target(&self, request: &Request, store: &Store) -> Option<Target> {
        let route = Route::of(request)?;
        let address = store.member_address(&route.subject(request)?);
        Some(match route.resource {
            Resource::User | Resource::Nickname => Target::User(address),
            Resource::Group | Resource::EmailList => Target::Group(address),
        })
    }

    fn report(&self, trouble: Trouble) -> Response {
        error::report(trouble)
    }

    fn execute(&self, request: &Request, context: &Context) -> Response {
        answer(request, context).unwrap_or_else(|error| error.response())
    }
}

fn answer(request: &Request, context: &Context) -> Result<Response> {
    let route = Route::of(request).ok_or(Error::NoSuchFeed)?;
    let mut store = context.lock_store();
    store.add_domain(&route.domain)?;
    let call = &mut Call {
        request,
        conditions: context.conditions,
        store: &mut store,
        origin: context.origin,
        domain: route.domain,
    };
    match (route.resource, route.rest.as_slice()) {
        (Resource::User, rest) => users::dispatch(call, rest),
        (Resource::Nickname, rest) => nicknames::dispatch(call, rest),
        (Resource::Group, [group, "member", rest @ ..]) => {
            members::View::Members.dispatch(call, group, rest)
        }
        (Resource::Group, [group, "owner", rest @ ..]) => {
            members::View::Owners.dispatch(call, group, rest)
        }
        (Resource::Group, rest) => groups::dispatch(call, rest),
        (Resource::EmailList, [list, "recipient", rest @ ..]) => {
            members::View::Recipients.dispatch(call, list, rest)
        }
        (Resource::EmailList, rest) => email_lists::dispatch(call, rest),
    }
}

//! The Provisioning API 2.0, shaped like traffic recorded from Google in 2009 and 2012.

mod atom;
mod email_lists;
mod error;
mod groups;
mod members;
mod nicknames;
mod users;

use atom::{Entry, Feed, Sent};
use error::{Error, Result};
use members::Roll;

use super::auth::{Access, Auth};
use super::gateway::{Api, Cost, Gateway, Target, Trouble};
use super::http::{Request, Response};
use super::store::Store;
use super::{Conditions, paging};

pub struct Provisioning;

/// Splits a path into its domain, its feed and the rest. Groups name the domain last.
fn route<'a>(path: &'a [&'a str]) -> Option<(String, &'a str, &'a [&'a str])> {
    match path {
        ["a", "feeds", feed @ "group", "2.0", domain, rest @ ..]
        | [
            "a",
            "feeds",
            domain,
            feed @ ("user" | "nickname" | "emailList"),
            "2.0",
            rest @ ..,
        ] => Some((domain.to_ascii_lowercase(), feed, rest)),
        _ => None,
    }
}

fn full_address(name: &str, domain: &str) -> String {
    let name = name.to_ascii_lowercase();
    if name.contains('@') {
        name
    } else {
        format!("{name}@{domain}")
    }
}

impl Api for Provisioning {
    fn authorize(
        &self,
        call: &Request,
        auth: &Auth,
        _: &Conditions,
    ) -> std::result::Result<(), Response> {
        let header = call.headers.get("authorization").unwrap_or_default();
        let Some(token) = header.strip_prefix("GoogleLogin auth=") else {
            return Err(Response::html(401, "Authorization required"));
        };
        match auth.access(token) {
            Some(Access::Provisioning) => Ok(()),
            _ => Err(error::trouble(Trouble::BadToken)),
        }
    }

    fn cost(&self, call: &Request) -> Cost {
        match route(&call.segments()) {
            Some((_, "user", [])) if call.is_write() => Cost::NewUser,
            _ => Cost::Call,
        }
    }

    fn target(&self, call: &Request, store: &Store) -> Option<Target> {
        let path = call.segments();
        let (domain, feed, rest) = route(&path)?;
        let (target, field): (fn(String) -> Target, _) = match feed {
            "group" => (Target::Group, "property.groupId"),
            "emailList" => (Target::Group, "emailList.name"),
            _ => (Target::User, "login.userName"),
        };
        let address = match rest.first() {
            Some(name) => full_address(name, &domain),
            None => full_address(Sent::parse(&call.body).ok()?.get(field)?, &domain),
        };
        Some(target(store.member_address(&address)))
    }

    fn trouble(&self, trouble: Trouble) -> Response {
        error::trouble(trouble)
    }

    fn execute(&self, request: &Request, gateway: &Gateway, conditions: &Conditions) -> Response {
        let path = request.segments();
        let Some((domain, feed, rest)) = route(&path) else {
            return Error::NoSuchFeed.response();
        };
        let store = &mut gateway.store();
        let mut call = Call {
            request,
            conditions,
            store,
            origin: &gateway.url,
            domain,
        };
        call.dispatch(feed, rest)
            .unwrap_or_else(|error| error.response())
    }
}

/// One call, with all that its handler needs.
struct Call<'a> {
    request: &'a Request,
    conditions: &'a Conditions,
    store: &'a mut Store,
    origin: &'a str,
    domain: String,
}

impl Call<'_> {
    fn dispatch(&mut self, feed: &str, rest: &[&str]) -> Result<Response> {
        self.store.add_domain(&self.domain)?;
        match (self.request.method.as_str(), feed, rest) {
            ("GET", "user", []) => Ok(users::list(self)),
            ("POST", "user", []) => users::create(self),
            ("GET", "user", [name]) => users::get(self, name),
            ("PUT", "user", [name]) => users::update(self, name),
            ("DELETE", "user", [name]) => users::delete(self, name),

            ("GET", "nickname", []) => nicknames::list(self),
            ("POST", "nickname", []) => nicknames::create(self),
            ("GET", "nickname", [name]) => nicknames::get(self, name),
            ("DELETE", "nickname", [name]) => nicknames::delete(self, name),

            ("GET", "group", []) => groups::list(self),
            ("POST", "group", []) => groups::create(self),
            ("GET", "group", [name]) => groups::get(self, name),
            ("PUT", "group", [name]) => groups::update(self, name),
            ("DELETE", "group" | "emailList", [name]) => groups::delete(self, name),

            ("GET", "emailList", []) => email_lists::list(self),
            ("POST", "emailList", []) => email_lists::create(self),
            ("GET", "emailList", [name]) => email_lists::get(self, name),

            (_, "group", [name, "member", rest @ ..]) => Roll::Members.dispatch(self, name, rest),
            (_, "group", [name, "owner", rest @ ..]) => Roll::Owners.dispatch(self, name, rest),
            (_, "emailList", [name, "recipient", rest @ ..]) => {
                Roll::Recipients.dispatch(self, name, rest)
            }
            _ => Err(Error::NoSuchFeed),
        }
    }

    fn sent(&self) -> Result<Sent> {
        if !self
            .request
            .header_has("content-type", "application/atom+xml")
        {
            return Err(Error::Malformed);
        }
        Sent::parse(&self.request.body)
    }

    fn address(&self, name: &str) -> String {
        full_address(name, &self.domain)
    }

    /// The bare name, if the address is in this call's domain.
    fn name<'b>(&self, address: &'b str) -> Option<&'b str> {
        address.strip_suffix(&self.domain)?.strip_suffix('@')
    }

    fn url(&self, feed: &str) -> String {
        match feed {
            "group" => format!("{}/a/feeds/group/2.0/{}", self.origin, self.domain),
            _ => format!("{}/a/feeds/{}/{feed}/2.0", self.origin, self.domain),
        }
    }

    /// The address at which the requested page starts.
    fn start(&self, feed: &Feed) -> String {
        match self.request.query.get(feed.start) {
            None | Some("") => String::new(),
            Some(start) => self.address(start),
        }
    }

    /// One page of `items`, each of which comes with the key that would start a page at it.
    fn page<'k, T>(
        &self,
        feed: &Feed,
        items: impl Iterator<Item = (&'k str, T)>,
        entry: impl Fn(&str, T) -> Entry,
    ) -> Response {
        let mut query = self.request.query.clone();
        let own = format!("{}?{}", feed.url, query.to_form());
        let number = query
            .get("page")
            .and_then(|number| number.parse().ok())
            .unwrap_or(0_u32);
        let (items, next) =
            paging::page(items, feed.page_size, number, self.conditions.short_pages);
        let next = next.map(|(key, _)| {
            query
                .0
                .retain(|(name, _)| name != feed.start && name != "page");
            query.0.push((feed.start.to_owned(), key.to_owned()));
            // Without a number, the link after an empty page would look like a loop.
            if self.conditions.short_pages {
                query
                    .0
                    .push(("page".to_owned(), number.wrapping_add(1).to_string()));
            }
            format!("{}?{}", feed.url, query.to_form())
        });
        let entries = items.into_iter().map(|(key, item)| entry(key, item));
        feed.respond(own.trim_end_matches('?'), next.as_deref(), entries)
    }
}

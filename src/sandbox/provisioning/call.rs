//! What a handler is given: the request, the names and URLs of its domain, and paging.

use super::atom::{Entry, Feed};
use super::error::{Error, Result};
use super::sent::Sent;
use crate::sandbox::conditions::Conditions;
use crate::sandbox::http::{Request, Response, encode_segment};
use crate::sandbox::paging::page_size;
use crate::sandbox::store::Store;

/// The things that have a feed at the top of a domain.
#[derive(Clone, Copy, PartialEq)]
pub enum Resource {
    User,
    Nickname,
    Group,
    EmailList,
}

pub struct Call<'a> {
    pub request: &'a Request,
    pub conditions: &'a Conditions,
    pub store: &'a mut Store,
    pub origin: &'a str,
    /// The domain in the request's path, in lower case.
    pub domain: String,
}

/// A name in lower case, with `domain` added unless the name has one.
pub fn full_address(name: &str, domain: &str) -> String {
    let name = name.to_ascii_lowercase();
    if name.contains('@') {
        name
    } else {
        format!("{name}@{domain}")
    }
}

impl<'a> Call<'a> {
    pub fn method(&self) -> &'a str {
        &self.request.method
    }

    pub fn sent(&self) -> Result<Sent> {
        let request = self.request;
        if !request.header_has("content-type", "application/atom+xml") {
            return Err(Error::Malformed);
        }
        Sent::parse(&request.body)
    }

    pub fn address(&self, name: &str) -> String {
        full_address(name, &self.domain)
    }

    /// What precedes the `@`, if the address is in this call's domain.
    pub fn local_name<'b>(&self, address: &'b str) -> Option<&'b str> {
        address.strip_suffix(&self.domain)?.strip_suffix('@')
    }

    pub fn is_in_domain(&self, address: &str) -> bool {
        self.local_name(address).is_some()
    }

    pub fn feed_url(&self, resource: Resource) -> String {
        let Call { origin, domain, .. } = self;
        match resource {
            Resource::User => format!("{origin}/a/feeds/{domain}/user/2.0"),
            Resource::Nickname => format!("{origin}/a/feeds/{domain}/nickname/2.0"),
            Resource::Group => format!("{origin}/a/feeds/group/2.0/{domain}"),
            Resource::EmailList => format!("{origin}/a/feeds/{domain}/emailList/2.0"),
        }
    }

    pub fn entry_url(&self, resource: Resource, name: &str) -> String {
        format!("{}/{}", self.feed_url(resource), encode_segment(name))
    }

    /// The address at which the requested page starts. Empty for the first page.
    pub fn start_address(&self, feed: &Feed) -> String {
        match self.request.query.text(feed.start_parameter) {
            "" => String::new(),
            name => self.address(name),
        }
    }

    /// One page of `items`, which begin at `start_address`. Each comes with the key that would
    /// start a page at it.
    pub fn page<'k, T>(
        &self,
        feed: &Feed,
        mut items: impl Iterator<Item = (&'k str, T)>,
        render: impl Fn(&str, T) -> Entry,
    ) -> Response {
        let query = &self.request.query;
        let number: u32 = query.text("page").parse().unwrap_or(0);
        let size = page_size(feed.page_size, number, self.conditions);
        let mut entries = Vec::new();
        for (key, item) in items.by_ref().take(size) {
            entries.push(render(key, item));
        }
        let next_url = items
            .next()
            .map(|(key, _)| self.page_url(feed, key, number.wrapping_add(1)));
        let own_url = format!("{}?{}", feed.url, query.to_form());
        feed.respond(own_url.trim_end_matches('?'), next_url.as_deref(), &entries)
    }

    fn page_url(&self, feed: &Feed, start: &str, number: u32) -> String {
        let mut query = self.request.query.clone();
        query.remove(feed.start_parameter);
        query.remove("page");
        query.push(feed.start_parameter, start);
        // `page` is the sandbox's own. Without it, the link on an empty page would lead to itself.
        if self.conditions.short_pages {
            query.push("page", number.to_string());
        }
        format!("{}?{}", feed.url, query.to_form())
    }
}

//! The paths of a domain's feeds, and of their entries.

use ureq::http::Method;

use crate::{
    backend::{
        error::{Error, Result},
        http::{Request, encode},
    },
    model::Address,
};

pub fn request(method: Method, path: String) -> Request {
    Request::new(method, "https://apps-apis.google.com", path)
}

/// The path of the entry with this key.
pub fn entry(feed: &str, key: &str) -> String {
    format!("{feed}/{}", encode(key))
}

/// The feeds that hold groups and members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupFeeds {
    Groups,
    /// The older email lists and their recipients. A list has no owners, name or description.
    EmailLists,
}

impl GroupFeeds {
    /// What these feeds call a member, in a path and in a query.
    pub fn member_noun(self) -> &'static str {
        match self {
            Self::Groups => "member",
            Self::EmailLists => "recipient",
        }
    }
}

pub struct Feeds {
    pub domain: String,
    pub group_feeds: GroupFeeds,
}

impl Feeds {
    pub fn is_in_domain(&self, address: &Address) -> bool {
        address.domain() == Some(&self.domain)
    }

    /// Most feeds take bare names, so an address in another domain would name the wrong person.
    pub fn bare_name<'a>(&self, address: &'a Address) -> Result<&'a str> {
        if !self.is_in_domain(address) {
            return Err(Error::rejected(format!(
                "{address} is not in {}",
                self.domain
            )));
        }
        Ok(address.local())
    }

    fn feed(&self, kind: &str) -> String {
        format!("/a/feeds/{}/{kind}/2.0", encode(&self.domain))
    }

    pub fn users(&self) -> String {
        self.feed("user")
    }

    pub fn user(&self, address: &Address) -> Result<String> {
        Ok(entry(&self.users(), self.bare_name(address)?))
    }

    /// A nickname is a user's alias.
    pub fn nicknames(&self) -> String {
        self.feed("nickname")
    }

    pub fn nickname(&self, address: &Address) -> Result<String> {
        Ok(entry(&self.nicknames(), self.bare_name(address)?))
    }

    pub fn groups(&self) -> String {
        match self.group_feeds {
            GroupFeeds::Groups => format!("/a/feeds/group/2.0/{}", encode(&self.domain)),
            GroupFeeds::EmailLists => self.feed("emailList"),
        }
    }

    pub fn group(&self, group: &Address) -> Result<String> {
        let key = match self.group_feeds {
            GroupFeeds::Groups => group.as_str(),
            GroupFeeds::EmailLists => self.bare_name(group)?,
        };
        Ok(entry(&self.groups(), key))
    }

    pub fn members(&self, group: &Address) -> Result<String> {
        Ok(format!(
            "{}/{}",
            self.group(group)?,
            self.group_feeds.member_noun()
        ))
    }

    pub fn owners(&self, group: &Address) -> Result<String> {
        Ok(format!("{}/owner", self.group(group)?))
    }
}

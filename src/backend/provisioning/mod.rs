//! The Google Apps Provisioning API 2.0 (Atom), which Google closed in 2015.

mod atom;
mod errors;
mod read;
mod write;

use ureq::http::Method;

use super::{
    Connection, Error, ErrorKind, Result,
    auth::{ClientLogin, with_token},
    http::{Request, Response, encode},
};
use crate::model::Address;

const ORIGIN: &str = "https://apps-apis.google.com";
/// As in Google's own client.
const MOST_REDIRECTS: usize = 4;

pub struct Provisioning {
    connection: Connection,
    login: ClientLogin,
    domain: String,
    /// Groups and members go through the older email-list and recipient feeds.
    email_lists: bool,
}

impl Provisioning {
    pub fn new(
        connection: Connection,
        login: ClientLogin,
        domain: String,
        email_lists: bool,
    ) -> Self {
        Self {
            connection,
            login,
            domain,
            email_lists,
        }
    }

    pub fn sign_in(&self) -> Result<()> {
        self.connection.read(super::Class::Unmetered, || {
            self.login.token(&self.connection.http, None).map(drop)
        })
    }

    /// The path of the `user`, `nickname` or `emailList` feed.
    fn feed(&self, kind: &str) -> String {
        format!("/a/feeds/{}/{kind}/2.0", encode(&self.domain))
    }

    /// These feeds take bare names, so an address in another domain would name the wrong person.
    fn name<'a>(&self, address: &'a Address) -> Result<&'a str> {
        if self.is_ours(address) {
            Ok(address.local())
        } else {
            Err(Error::new(
                ErrorKind::Rejected,
                format!("{address} is not in {}", self.domain),
            ))
        }
    }

    fn is_ours(&self, address: &Address) -> bool {
        address.domain() == Some(&self.domain)
    }

    fn entry(&self, kind: &str, address: &Address) -> Result<String> {
        Ok(format!(
            "{}/{}",
            self.feed(kind),
            encode(self.name(address)?)
        ))
    }

    fn group_feed(&self) -> String {
        if self.email_lists {
            self.feed("emailList")
        } else {
            format!("/a/feeds/group/2.0/{}", encode(&self.domain))
        }
    }

    fn group_entry(&self, group: &Address) -> Result<String> {
        let id = if self.email_lists {
            self.name(group)?
        } else {
            group.as_str()
        };
        Ok(format!("{}/{}", self.group_feed(), encode(id)))
    }

    fn member_feed(&self, group: &Address) -> Result<String> {
        Ok(format!(
            "{}/{}",
            self.group_entry(group)?,
            if self.email_lists {
                "recipient"
            } else {
                "member"
            }
        ))
    }

    fn owner_feed(&self, group: &Address) -> Result<String> {
        Ok(format!("{}/owner", self.group_entry(group)?))
    }

    /// One call. `member` is the address, other than the target's, that a "not found" may be about.
    fn call(
        &self,
        method: Method,
        path: String,
        body: Option<String>,
        member: Option<&Address>,
    ) -> Result<Response> {
        let http = &self.connection.http;
        let mut request = Request::new(method, ORIGIN, path);
        request.body = body.map(|body| ("application/atom+xml".to_owned(), body));
        for _ in 0..=MOST_REDIRECTS {
            let response = with_token(
                |refused| self.login.token(http, refused),
                |token| match http.send(&request, Some(token))? {
                    response if response.is_success() || is_redirect(&response) => Ok(response),
                    response => Err(errors::explain(&response, member)),
                },
            )?;
            match response
                .header("location")
                .filter(|_| is_redirect(&response))
            {
                Some(location) => request.path = atom::rebase(location)?,
                None => return Ok(response),
            }
        }
        Err(Error::new(
            ErrorKind::Rejected,
            "the server's redirects go round in a loop",
        ))
    }
}

fn is_redirect(response: &Response) -> bool {
    matches!(response.status, 301 | 302 | 307 | 308) && response.header("location").is_some()
}

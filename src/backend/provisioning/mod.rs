//! The Google Apps Provisioning API 2.0 (Atom), which Google closed in 2015.
//!
//! Its reference was at <https://developers.google.com/google-apps/provisioning/>.
#![deny(clippy::wildcard_enum_match_arm)]

mod atom;
mod errors;
mod feeds;
mod read;
mod requests;
#[cfg(test)]
mod tests;
mod write;

use self::feeds::Feeds;
pub use self::feeds::GroupFeeds;
use super::{
    auth::{ClientLogin, Token, with_token},
    connection::Connection,
    error::{Error, Result},
    gate::Class,
    http::{Request, Response},
};
use crate::model::{Address, Repeat};

/// As in Google's own client.
const MOST_REDIRECTS: usize = 4;

pub struct Provisioning {
    connection: Connection,
    login: ClientLogin,
    feeds: Feeds,
}

impl Provisioning {
    pub fn new(
        connection: Connection,
        login: ClientLogin,
        domain: String,
        group_feeds: GroupFeeds,
    ) -> Self {
        Self {
            connection,
            login,
            feeds: Feeds {
                domain,
                group_feeds,
            },
        }
    }

    pub fn sign_in(&self) -> Result<()> {
        self.connection
            .read(Class::Unmetered, || self.token(None))?;
        Ok(())
    }

    fn token(&self, refused: Option<&Token>) -> Result<Token> {
        self.login.token(&self.connection.http, refused)
    }

    /// One call, with its redirects. `member` is the address, other than the target's, that a "not
    /// found" may be about.
    fn call(
        &self,
        mut request: Request,
        repeat: Repeat,
        member: Option<&Address>,
    ) -> Result<Response> {
        for _ in 0..=MOST_REDIRECTS {
            let response = with_token(
                |refused| self.token(refused),
                |token| errors::check(self.connection.http.send(&request, Some(token))?, member),
            )?;
            let Some(link) = response.redirect() else {
                return Ok(response);
            };
            match repeat {
                Repeat::Harmless | Repeat::Refused => request.path = atom::path_of_link(link)?,
                // A server may act on a request and then redirect to the result.
                Repeat::AfterLooking | Repeat::Harmful => {
                    return Err(Error::uncertain("the server answered with a redirect"));
                }
            }
        }
        Err(Error::rejected("the server's redirects go round in a loop"))
    }
}

//! The Admin SDK Directory API, with the Groups Settings API beside it.
//!
//! <https://developers.google.com/workspace/admin/>

mod batch;
mod batched_reads;
mod both_ends;
mod errors;
mod parents;
mod paths;
mod read;
#[cfg(test)]
mod recorded_tests;
mod requests;
mod resources;
mod services;
mod settings;
#[cfg(test)]
mod tests;
mod write;

use std::{
    collections::{BTreeSet, HashMap},
    sync::{Mutex, OnceLock, atomic::AtomicBool},
};

use super::{
    auth::{Area, OAuth, Scope, Token, with_token},
    connection::Connection,
    error::Result,
    gate::Class,
    http::{Request, Response},
};
use crate::model::{Address, Schema, Sku};

pub struct Directory {
    connection: Connection,
    pub oauth: OAuth,
    /// Signs in as the mailbox that sends mail, if that takes a token of its own.
    sender: OnceLock<OAuth>,
    /// The id of the member that stands for everyone.
    customer_id: OnceLock<String>,
    /// As read and then as about to be written, to give custom values their JSON types.
    schemas: Mutex<Vec<Schema>>,
    /// Cleared if the server has no batch endpoint.
    takes_batches: AtomicBool,
    /// The same for reads of members, and of settings.
    takes_batched_reads: AtomicBool,
    takes_batched_settings: AtomicBool,
    /// How many members each listed group has, if they fill more than a page.
    large_groups: Mutex<HashMap<Address, usize>>,
    /// Cleared if Groups Settings takes a slash that is encoded once.
    encodes_slash_twice: AtomicBool,
    /// Those of the account's groups, once they have been needed.
    group_domains: OnceLock<BTreeSet<String>>,
    /// Those that listings have shown someone to hold.
    skus_in_use: Mutex<BTreeSet<Sku>>,
}

impl Directory {
    pub fn new(mut connection: Connection, oauth: OAuth) -> Self {
        connection.http.quota_project = oauth.quota_project().map(str::to_owned);
        Self {
            connection,
            oauth,
            sender: OnceLock::new(),
            customer_id: OnceLock::new(),
            schemas: Mutex::default(),
            takes_batches: AtomicBool::new(true),
            takes_batched_reads: AtomicBool::new(true),
            takes_batched_settings: AtomicBool::new(true),
            large_groups: Mutex::default(),
            encodes_slash_twice: AtomicBool::new(true),
            group_domains: OnceLock::new(),
            skus_in_use: Mutex::default(),
        }
    }

    /// Gets a token for the scope now, so that a missing grant shows before it is needed.
    pub fn check_scope(&self, scope: Scope) -> Result<()> {
        self.connection
            .read(Class::Unmetered, || self.token(scope, None))?;
        Ok(())
    }

    /// Has a service account act as this user when it sends mail. A person's sign-in always sends
    /// from their own mailbox.
    pub fn send_mail_as(&self, sender: &Address) {
        if let Some(oauth) = self.oauth.acting_as(Some(sender.to_string())) {
            self.sender.get_or_init(|| oauth);
        }
    }

    fn token(&self, scope: Scope, refused: Option<&Token>) -> Result<Token> {
        let oauth = match self.sender.get() {
            Some(sender) if scope.area == Area::Mail => sender,
            _ => &self.oauth,
        };
        oauth.token(&self.connection.http, scope, refused)
    }

    fn call(&self, scope: Scope, request: &Request) -> Result<Response> {
        with_token(
            |refused| self.token(scope, refused),
            |token| self.call_with(token, scope, request),
        )
    }

    fn call_with(&self, token: &Token, scope: Scope, request: &Request) -> Result<Response> {
        let response = self.connection.http.send(request, Some(token))?;
        errors::check(response, scope)
    }
}

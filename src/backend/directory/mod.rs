//! The Admin SDK Directory API, with the Groups Settings API beside it.

mod batch;
mod errors;
mod read;
mod resources;
mod write;

use std::sync::{Mutex, OnceLock, atomic::AtomicBool};

use ureq::http::Method;

use super::{
    Connection, Result,
    auth::{OAuth, Scope, with_token},
    http::{Request, Response, encode},
};
use crate::model::{Address, Schema};

const ORIGIN: &str = "https://admin.googleapis.com";
const CUSTOMER: &str = "/customer/my_customer";

/// One of the account's DNS domains.
pub struct DomainName {
    pub name: String,
    pub is_verified: bool,
}

pub struct Directory {
    connection: Connection,
    pub oauth: OAuth,
    /// The id of the member that stands for everyone.
    customer_id: OnceLock<String>,
    /// As read and as about to be written, to give custom values their JSON types.
    schemas: Mutex<Vec<Schema>>,
    /// Cleared if the server has no batch endpoint.
    batches: AtomicBool,
}

impl Directory {
    pub fn new(connection: Connection, oauth: OAuth) -> Self {
        Self {
            connection,
            oauth,
            customer_id: OnceLock::new(),
            schemas: Mutex::default(),
            batches: AtomicBool::new(true),
        }
    }

    /// Gets a token for the scope now, so that a missing grant shows before it is needed.
    pub fn check_scope(&self, scope: Scope) -> Result<()> {
        self.connection.read(super::Class::Unmetered, || {
            self.oauth
                .token(&self.connection.http, scope, None)
                .map(drop)
        })
    }

    /// One call. Any 2xx is success, as Google's guides differ on which to expect.
    fn call(&self, scope: Scope, request: &Request) -> Result<Response> {
        let http = &self.connection.http;
        with_token(
            |refused| self.oauth.token(http, scope, refused),
            |token| errors::check(http.send(request, Some(token))?, scope),
        )
    }
}

fn request(method: Method, path: &str) -> Request {
    Request::new(method, ORIGIN, format!("/admin/directory/v1{path}"))
}

/// Without `alt=json` the answer is Atom.
fn settings_request(method: Method, group: &Address) -> Request {
    Request::new(
        method,
        "https://www.googleapis.com",
        format!("/groups/v1/groups/{}?alt=json", encode(group.as_str())),
    )
}

fn group_path(group: &Address) -> String {
    format!("/groups/{}", encode(group.as_str()))
}

//! The APIs beside the Directory. They share its errors and its store, and each has a file of
//! handlers, its own scopes and its own quota.

mod licenses;
mod mail;
mod sheets;
mod transfers;

use std::time::Duration;

use super::call::{Call, Reply};
use super::error::{self, Error, Reason, Result};
use super::scopes;
use crate::sandbox::api::{Api, Context, Cost, Limit, OwnQuota, Trouble};
use crate::sandbox::auth::full_scope;
use crate::sandbox::http::{Request, Response};
use crate::sandbox::store::Store;
use crate::sandbox::traffic::Target;

const SECOND: Duration = Duration::from_secs(1);
const MINUTE: Duration = Duration::from_secs(60);

pub struct Service {
    /// As `Conditions::apis_off` names it.
    name: &'static str,
    title: &'static str,
    /// The segments that every path starts with.
    root: &'static [&'static str],
    scope: &'static str,
    has_readonly_scope: bool,
    /// So many calls in any period of this length.
    quota: (u32, Duration),
    /// The status of a call that is over the quota.
    throttled_status: u16,
    /// Is given the path after the root.
    dispatch: fn(&mut Call, &[&str]) -> Result<Reply>,
}

static SERVICES: [Service; 4] = [
    // <https://developers.google.com/workspace/admin/licensing/v1/limits>
    Service {
        name: "licensing",
        title: "Enterprise License Manager API",
        root: &["apps", "licensing", "v1"],
        scope: "apps.licensing",
        has_readonly_scope: false,
        quota: (1, SECOND),
        throttled_status: 503,
        dispatch: licenses::dispatch,
    },
    // <https://developers.google.com/workspace/gmail/api/reference/quota>
    Service {
        name: "gmail",
        title: "Gmail API",
        root: &["gmail", "v1"],
        scope: "gmail.send",
        has_readonly_scope: false,
        quota: (60, MINUTE),
        throttled_status: 403,
        dispatch: mail::dispatch,
    },
    // <https://developers.google.com/workspace/admin/data-transfer/v1/limits>
    Service {
        name: "datatransfer",
        title: "Admin SDK API",
        root: &["admin", "datatransfer", "v1"],
        scope: "admin.datatransfer",
        has_readonly_scope: true,
        quota: (10, SECOND),
        throttled_status: 503,
        dispatch: transfers::dispatch,
    },
    // <https://developers.google.com/workspace/sheets/api/limits>
    Service {
        name: "sheets",
        title: "Google Sheets API",
        root: &["v4"],
        scope: "spreadsheets",
        has_readonly_scope: true,
        quota: (60, MINUTE),
        throttled_status: 429,
        dispatch: sheets::dispatch,
    },
];

impl Service {
    /// The service that answers at this path, if any does.
    pub fn at(path: &[&str]) -> Option<&'static Service> {
        SERVICES
            .iter()
            .find(|service| path.starts_with(service.root))
    }
}

impl Api for Service {
    fn authorize(&self, request: &Request, context: &Context) -> Result<(), Response> {
        let mut accepted = vec![full_scope(self.scope)];
        if self.has_readonly_scope && !request.is_write() {
            accepted.push(full_scope(&format!("{}.readonly", self.scope)));
        }
        scopes::require_any(request, context.auth, &accepted)?;
        let apis_off = &context.conditions.apis_off;
        if apis_off.iter().any(|name| name == self.name) {
            let message = format!(
                "{} has not been used in project 1 before or it is disabled.",
                self.title
            );
            return Err(Error::new(403, Reason::AccessNotConfigured, message).response());
        }
        Ok(())
    }

    fn cost(&self, _: &Request) -> Cost {
        let (calls, period) = self.quota;
        Cost::Own(OwnQuota {
            api: self.name,
            calls,
            period,
        })
    }

    fn target(&self, _: &Request, _: &Store) -> Option<Target> {
        None
    }

    fn report(&self, trouble: Trouble) -> Response {
        match trouble {
            Trouble::Throttled(Limit::PerMinute | Limit::PerSecond) => {
                let message = "Rate Limit Exceeded";
                Error::new(self.throttled_status, Reason::RateLimitExceeded, message).response()
            }
            other => error::report(other),
        }
    }

    fn execute(&self, request: &Request, context: &Context) -> Response {
        let segments = request.segments();
        let path = segments.get(self.root.len()..).unwrap_or_default();
        let mut store = context.lock_store();
        let mut call = Call::new(request, context, &mut store);
        match (self.dispatch)(&mut call, path) {
            Ok(Reply::Json(value)) => Response::json(200, &value),
            Ok(Reply::NoContent) => Response::empty(204),
            Ok(Reply::Accepted) => Response::empty(202),
            Err(error) => error.response(),
        }
    }
}

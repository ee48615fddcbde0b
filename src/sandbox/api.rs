//! The contract between the gateway and the APIs behind it.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use super::auth::Auth;
use super::conditions::Conditions;
use super::http::{Request, Response};
use super::quirks::Quirks;
use super::store::Store;
use super::sync::lock;
use super::traffic::Target;

/// What the gateway needs to know of an API.
pub trait Api {
    /// Fails with the answer to a call that may not be made, whatever its content.
    fn authorize(&self, request: &Request, context: &Context) -> Result<(), Response>;

    /// The quotas that the call draws on.
    fn cost(&self, request: &Request) -> Cost;

    /// The user or group that a write changes.
    fn target(&self, request: &Request, store: &Store) -> Option<Target>;

    /// This API's way of reporting `trouble`.
    fn report(&self, trouble: Trouble) -> Response;

    /// Carries out a call that is authorised and within the quotas.
    fn execute(&self, request: &Request, context: &Context) -> Response;
}

/// What an API may use to answer a call.
pub struct Context<'a> {
    /// The sandbox's own URL, for the links in an answer.
    pub origin: &'a str,
    pub auth: &'a Auth,
    pub conditions: &'a Conditions,
    pub quirks: Quirks<'a>,
    pub store: &'a Mutex<Store>,
}

impl Context<'_> {
    pub fn lock_store(&self) -> MutexGuard<'_, Store> {
        lock(self.store)
    }
}

/// Which quotas a call draws on.
#[derive(Clone, Copy)]
pub enum Cost {
    Call,
    NewUser,
    OrgUnitWrite,
    /// Groups Settings has a daily quota of its own, too large to matter here:
    /// <https://developers.google.com/workspace/admin/groups-settings/limits>
    Settings,
    Own(OwnQuota),
}

/// The quota of an API that draws on none of the Directory's: `calls` in any `period`.
#[derive(Clone, Copy)]
pub struct OwnQuota {
    pub api: &'static str,
    pub calls: u32,
    pub period: Duration,
}

/// The quota that refused a call.
#[derive(Clone, Copy)]
pub enum Limit {
    PerMinute,
    PerSecond,
    Concurrent,
}

/// A failure that the call's content did not cause. Each API has its own form for it.
#[derive(Clone, Copy)]
pub enum Trouble {
    Throttled(Limit),
    TooManyRequests,
    /// A 500 in the API's own error format.
    InternalError,
    /// A 503 in the API's own error format.
    Unavailable,
    /// An HTML page with this 5xx status.
    Page(u16),
    BadToken,
}

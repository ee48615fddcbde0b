//! What stands in front of the APIs: routing, authorisation, quotas, latency and faults.

mod batch;
mod control;
mod faults;
mod limits;

use std::sync::{Arc, Mutex, MutexGuard};

pub use super::traffic::Target;
use super::traffic::{InFlight, Traffic};
use faults::Fault;
pub use faults::Trouble;
pub use limits::{Cost, Limit};
use limits::{Limits, Running};

use super::auth::{self, Auth};
use super::http::{Request, Response};
use super::server::Stop;
use super::store::Store;
use super::{Conditions, directory, lock, provisioning};

/// What the gateway needs to know of an API.
pub trait Api {
    /// The answer to a call that may not be made, whatever its content.
    fn authorize(
        &self,
        call: &Request,
        auth: &Auth,
        conditions: &Conditions,
    ) -> Result<(), Response>;
    fn cost(&self, call: &Request) -> Cost;
    /// The user or group that a write changes.
    fn target(&self, call: &Request, store: &Store) -> Option<Target>;
    fn trouble(&self, trouble: Trouble) -> Response;
    fn execute(&self, call: &Request, gateway: &Gateway, conditions: &Conditions) -> Response;
}

pub struct Gateway {
    pub url: String,
    pub auth: Auth,
    pub traffic: Traffic,
    pub stop: Stop,
    store: Mutex<Store>,
    conditions: Mutex<Arc<Conditions>>,
    dice: Mutex<fastrand::Rng>,
    limits: Limits,
}

impl Gateway {
    pub fn new(url: String, store: Store, conditions: Conditions) -> Gateway {
        Gateway {
            url,
            auth: Auth::new(store.id()),
            traffic: Traffic::default(),
            stop: Stop::default(),
            store: Mutex::new(store),
            dice: Mutex::new(fastrand::Rng::with_seed(conditions.seed)),
            conditions: Mutex::new(Arc::new(conditions)),
            limits: Limits::default(),
        }
    }

    pub fn store(&self) -> MutexGuard<'_, Store> {
        lock(&self.store)
    }

    pub fn set_conditions(&self, conditions: Conditions) {
        lock(&self.dice).seed(conditions.seed);
        *lock(&self.conditions) = Arc::new(conditions);
    }

    /// `None` drops the connection. `counted` says whether that connection is in the statistics.
    pub fn answer(&self, request: &Request, counted: &mut bool) -> Option<Response> {
        let path = request.segments();
        if let ["_sandbox", path @ ..] = &path[..] {
            return Some(control::answer(self, request, path));
        }
        let conditions = &Arc::clone(&lock(&self.conditions));
        let new_connection = !std::mem::replace(counted, true);
        let signs_in = matches!(path[..], ["token"] | ["accounts", "ClientLogin"]);
        self.traffic.count(|stats| {
            stats.connections += u64::from(new_connection);
            *if signs_in {
                &mut stats.token_requests
            } else {
                &mut stats.requests
            } += 1;
        });
        match (request.method.as_str(), &path[..]) {
            _ if conditions.down => Some(Response::html(503, "Service Unavailable")),
            ("POST", ["accounts", "ClientLogin"]) => {
                Some(auth::client_login(&self.auth, request, conditions))
            }
            ("POST", ["token"]) => Some(auth::token(self, request, conditions)),
            ("GET", ["o", "oauth2", "v2", "auth"]) => {
                Some(auth::consent(self, request, conditions))
            }
            ("POST", ["batch", path @ ..]) => self.batch(request, path, conditions),
            (_, ["admin", "directory", "v1", ..]) => {
                self.single(&directory::Directory, request, conditions)
            }
            (_, ["groups", "v1", ..]) => {
                self.single(&directory::GroupsSettings, request, conditions)
            }
            (_, ["a", "feeds", ..]) => {
                self.single(&provisioning::Provisioning, request, conditions)
            }
            _ => Some(Response::html(404, "Not Found")),
        }
    }

    fn single(&self, api: &dyn Api, call: &Request, conditions: &Conditions) -> Option<Response> {
        self.traffic.note_call(call, false);
        self.suffer(api, conditions, false, || {
            let _in_flight = self.begin(api, [call]);
            let admitted = self.admit(api, call, conditions);
            self.stop.sleep(latency(call, admitted.is_ok(), conditions));
            match admitted {
                Ok(_running) => self.execute(api, call, conditions),
                Err(refusal) => refusal,
            }
        })
    }

    /// Does `work`, unless or until a fault gets in the way.
    fn suffer(
        &self,
        api: &dyn Api,
        conditions: &Conditions,
        in_batch: bool,
        work: impl FnOnce() -> Response,
    ) -> Option<Response> {
        let Some(fault) = faults::draw(&mut lock(&self.dice), conditions.fault_rate, in_batch)
        else {
            return Some(work());
        };
        self.traffic.count(|stats| stats.faults += 1);
        match fault {
            Fault::FailAfter(_) | Fault::LoseAnswer => drop(work()),
            Fault::Stall if conditions.stall_ms == 0 => self.stop.sleep(2_000),
            Fault::Stall => self.stop.sleep(conditions.stall_ms),
            Fault::Refuse(_) | Fault::Drop => {}
        }
        match fault {
            Fault::Refuse(trouble) | Fault::FailAfter(trouble) => Some(api.trouble(trouble)),
            Fault::Drop | Fault::Stall | Fault::LoseAnswer => None,
        }
    }

    fn begin<'a>(
        &self,
        api: &dyn Api,
        calls: impl IntoIterator<Item = &'a Request>,
    ) -> InFlight<'_> {
        let writes = calls.into_iter().filter(|call| call.is_write());
        self.traffic.begin(
            writes
                .filter_map(|call| api.target(call, &self.store()))
                .collect(),
        )
    }

    fn admit(
        &self,
        api: &dyn Api,
        call: &Request,
        conditions: &Conditions,
    ) -> Result<Running<'_>, Response> {
        api.authorize(call, &self.auth, conditions)?;
        self.limits
            .admit(api.cost(call), conditions)
            .map_err(|limit| {
                self.traffic.count(|stats| stats.throttled += 1);
                api.trouble(Trouble::Throttled(limit))
            })
    }

    fn execute(&self, api: &dyn Api, call: &Request, conditions: &Conditions) -> Response {
        let response = api.execute(call, self, conditions);
        if call.is_write() && response.status < 300 {
            self.traffic.count(|stats| stats.writes_applied += 1);
        }
        response
    }
}

/// A refusal takes as long as a read.
fn latency(call: &Request, admitted: bool, conditions: &Conditions) -> u64 {
    if admitted && call.is_write() {
        conditions.write_latency_ms
    } else {
        conditions.read_latency_ms
    }
}

//! The stages that an API call passes, in order: faults, authorisation, quotas, latency, the API.

use std::collections::HashSet;

use super::faults::Fault;
use super::limits::Permit;
use super::shared::Gateway;
use crate::sandbox::api::{Api, Context, Trouble};
use crate::sandbox::conditions::Conditions;
use crate::sandbox::http::{Request, Response};
use crate::sandbox::traffic::{Arrival, InFlight};

const DEFAULT_STALL_MS: u64 = 2_000;

/// The way to one API, for the calls of one HTTP request.
pub struct Pipeline<'a> {
    gateway: &'a Gateway,
    api: &'a dyn Api,
    context: Context<'a>,
}

/// A call's place within the quotas, or the answer that refuses the call.
pub type Admission<'a> = Result<Permit<'a>, Response>;

impl<'a> Pipeline<'a> {
    pub fn new(gateway: &'a Gateway, api: &'a dyn Api, conditions: &'a Conditions) -> Self {
        Pipeline {
            gateway,
            api,
            context: gateway.context(conditions),
        }
    }

    /// Takes a call that is not in a batch through every stage. `None` drops the connection.
    pub fn answer(&self, call: &Request) -> Option<Response> {
        self.gateway.traffic.note_call(call, Arrival::Alone);
        self.under_faults(Arrival::Alone, || {
            let _in_flight = self.begin([call]);
            let admission = self.admit(call);
            self.gateway.stop.sleep(self.latency_ms(call, &admission));
            match admission {
                Ok(_permit) => self.execute(call),
                Err(refusal) => refusal,
            }
        })
    }

    /// Answers with the result of `work`, unless a fault prevents the work or replaces its answer.
    pub fn under_faults(
        &self,
        arrival: Arrival,
        work: impl FnOnce() -> Response,
    ) -> Option<Response> {
        let conditions = self.context.conditions;
        let Some(fault) = self.gateway.faults.draw(conditions.fault_rate, arrival) else {
            return Some(work());
        };
        self.gateway.traffic.count_fault(fault.kind());
        match fault {
            Fault::Refuse(trouble) => Some(self.api.report(trouble)),
            Fault::FailAfter(trouble) => {
                work();
                Some(self.api.report(trouble))
            }
            Fault::Drop => None,
            Fault::Stall => {
                let stall_ms = match conditions.stall_ms {
                    0 => DEFAULT_STALL_MS,
                    chosen => chosen,
                };
                self.gateway.stop.sleep(stall_ms);
                None
            }
            Fault::LoseAnswer => {
                work();
                None
            }
        }
    }

    /// Counts the HTTP request that carries `calls` as in flight until the result is dropped.
    pub fn begin<'c>(&self, calls: impl IntoIterator<Item = &'c Request>) -> InFlight<'a> {
        let mut targets = HashSet::new();
        for call in calls {
            if call.is_write()
                && let Some(target) = self.api.target(call, &self.gateway.store())
            {
                targets.insert(target);
            }
        }
        self.gateway.traffic.begin(targets)
    }

    pub fn admit(&self, call: &Request) -> Admission<'a> {
        self.api.authorize(call, &self.context)?;
        let cost = self.api.cost(call);
        match self.gateway.limits.admit(cost, self.context.conditions) {
            Ok(permit) => Ok(permit),
            Err(limit) => {
                self.gateway.traffic.count_throttled();
                Err(self.api.report(Trouble::Throttled(limit)))
            }
        }
    }

    /// A refused write takes as long as a read.
    pub fn latency_ms(&self, call: &Request, admission: &Admission) -> u64 {
        if admission.is_ok() && call.is_write() {
            self.context.conditions.write_latency_ms
        } else {
            self.context.conditions.read_latency_ms
        }
    }

    pub fn execute(&self, call: &Request) -> Response {
        let response = self.api.execute(call, &self.context);
        if call.is_write() && response.status < 300 {
            self.gateway.traffic.count_applied_write();
        }
        response
    }
}

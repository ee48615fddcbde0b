//! Runs the calls of an HTTP batch.
//!
//! <https://developers.google.com/admin-sdk/directory/v1/guides/batch>

use super::multipart::{self, Part};
use super::pipeline::{Admission, Pipeline};
use super::shared::Gateway;
use crate::sandbox::api::Api;
use crate::sandbox::conditions::Conditions;
use crate::sandbox::directory::{Directory, GroupsSettings};
use crate::sandbox::http::{Request, Response};
use crate::sandbox::traffic::Arrival;

const MAX_PARTS: usize = 1_000;
const PARTS_AT_ONCE: usize = 10;

/// `path` is what follows `/batch`. `None` drops the connection.
pub fn answer(
    gateway: &Gateway,
    request: &Request,
    path: &[&str],
    conditions: &Conditions,
) -> Option<Response> {
    let (api, call_prefix): (&dyn Api, &str) = match path {
        [] | ["admin", "directory", "v1"] | ["admin", "directory_v1"] => {
            (&Directory, "/admin/directory/v1/")
        }
        ["groupssettings", "v1"] => (&GroupsSettings, "/groups/v1/"),
        _ => return Some(Response::status_page(404)),
    };
    let parts = match checked_parts(request, call_prefix) {
        Ok(parts) => parts,
        Err(complaint) => return Some(Response::html(400, complaint)),
    };
    for part in &parts {
        gateway.traffic.note_call(&part.call, Arrival::InBatch);
    }

    let pipeline = Pipeline::new(gateway, api, conditions);
    // The batch as a whole can meet a fault, and then so can each of its parts.
    pipeline.under_faults(Arrival::Alone, || {
        let _in_flight = pipeline.begin(parts.iter().map(|part| &part.call));
        let mut answers = Vec::new();
        for wave in parts.chunks(PARTS_AT_ONCE) {
            answers.extend(run_wave(gateway, &pipeline, wave, conditions));
        }
        multipart::respond(&parts, &answers)
    })
}

fn checked_parts(request: &Request, call_prefix: &str) -> Result<Vec<Part>, &'static str> {
    let parts = multipart::parse(request).ok_or("Failed to parse batch request")?;
    if parts.len() > MAX_PARTS {
        return Err("A batch holds at most 1000 calls");
    }
    for part in &parts {
        if !part.call.path.starts_with(call_prefix) {
            return Err("Every call in a batch must be to the batch's own API");
        }
    }
    Ok(parts)
}

/// A part that has been before the quotas, and has not yet run.
struct Waiting<'a> {
    position: usize,
    call: &'a Request,
    admission: Admission<'a>,
}

/// Runs parts side by side, so that they take as long as the slowest. The answers are in the order
/// of `parts`.
fn run_wave(
    gateway: &Gateway,
    pipeline: &Pipeline,
    parts: &[Part],
    conditions: &Conditions,
) -> Vec<Response> {
    let mut waiting = Vec::new();
    let mut slowest_ms = 0;
    for (position, Part { call, .. }) in parts.iter().enumerate() {
        let admission = pipeline.admit(call);
        slowest_ms = slowest_ms.max(pipeline.latency_ms(call, &admission));
        waiting.push(Waiting {
            position,
            call,
            admission,
        });
    }
    gateway.stop.sleep(slowest_ms);

    // Google promises no order, so a client that relies on one should fail here too.
    if conditions.fault_rate > 0.0 {
        gateway.faults.shuffle(&mut waiting);
    }
    let mut answers = Vec::new();
    for part in waiting {
        let answer = match part.admission {
            Ok(_permit) => pipeline
                .under_faults(Arrival::InBatch, || pipeline.execute(part.call))
                .unwrap_or_else(|| Response::empty(500)),
            Err(refusal) => refusal,
        };
        answers.push((part.position, answer));
    }
    answers.sort_by_key(|(position, _)| *position);
    answers.into_iter().map(|(_, answer)| answer).collect()
}

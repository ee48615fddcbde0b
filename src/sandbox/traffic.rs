//! Counts and records what clients send.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::sync::Mutex;

use serde::Serialize;
use serde_json::{Value, json};

use crate::sandbox::http::Request;
use crate::sandbox::lock;

const RECORDED_CALLS: usize = 5_000;

/// What a write changes, by its primary address.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    User(String),
    Group(String),
}

#[derive(Default, Serialize)]
pub struct Stats {
    pub requests: u64,
    pub calls: u64,
    pub reads: u64,
    pub writes: u64,
    pub writes_applied: u64,
    pub throttled: u64,
    pub faults: u64,
    pub token_requests: u64,
    pub connections: u64,
    pub scopes_requested: BTreeSet<String>,
    max_requests_in_flight: usize,
    overlapping_writes_to_one_group: u64,
    overlapping_writes_to_one_user: u64,
    max_groups_written_at_once: usize,
}

#[derive(Default)]
struct Tally {
    stats: Stats,
    in_flight: usize,
    /// How many requests are writing to each target now.
    writers: HashMap<Target, usize>,
    recorded: Option<VecDeque<Value>>,
}

#[derive(Default)]
pub struct Traffic(Mutex<Tally>);

impl Traffic {
    pub fn count(&self, change: impl FnOnce(&mut Stats)) {
        change(&mut lock(&self.0).stats);
    }

    pub fn stats(&self) -> Value {
        json!(lock(&self.0).stats)
    }

    pub fn reset(&self) {
        let mut tally = lock(&self.0);
        tally.stats = Stats::default();
        tally.recorded.iter_mut().for_each(VecDeque::clear);
    }

    pub fn start_recording(&self) {
        lock(&self.0).recorded = Some(VecDeque::new());
    }

    pub fn recorded(&self) -> Value {
        lock(&self.0).recorded.iter().flatten().cloned().collect()
    }

    pub fn note_call(&self, call: &Request, in_batch: bool) {
        let mut tally = lock(&self.0);
        tally.stats.calls += 1;
        if call.is_write() {
            tally.stats.writes += 1;
        } else {
            tally.stats.reads += 1;
        }
        if let Some(recorded) = &mut tally.recorded {
            if recorded.len() == RECORDED_CALLS {
                recorded.pop_front();
            }
            recorded.push_back(json!({
                "method": call.method,
                "path": call.path,
                "query": Value::from_iter(call.query.0.clone()),
                "body": serde_json::from_slice::<Value>(&call.body).ok(),
                "batch": in_batch,
            }));
        }
    }

    /// Counts one HTTP request as in flight until the result is dropped.
    pub fn begin(&self, targets: HashSet<Target>) -> InFlight<'_> {
        let Tally {
            stats,
            in_flight,
            writers,
            ..
        } = &mut *lock(&self.0);
        *in_flight += 1;
        stats.max_requests_in_flight = stats.max_requests_in_flight.max(*in_flight);
        for target in &targets {
            let count = writers.entry(target.clone()).or_default();
            *count += 1;
            match target {
                _ if *count == 1 => {}
                Target::Group(_) => stats.overlapping_writes_to_one_group += 1,
                Target::User(_) => stats.overlapping_writes_to_one_user += 1,
            }
        }
        let groups = writers
            .keys()
            .filter(|target| matches!(target, Target::Group(_)))
            .count();
        stats.max_groups_written_at_once = stats.max_groups_written_at_once.max(groups);
        InFlight {
            traffic: self,
            targets,
        }
    }
}

pub struct InFlight<'a> {
    traffic: &'a Traffic,
    targets: HashSet<Target>,
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        let mut tally = lock(&self.traffic.0);
        tally.in_flight -= 1;
        for target in self.targets.drain() {
            if let Some(count @ 2..) = tally.writers.remove(&target) {
                tally.writers.insert(target, count - 1);
            }
        }
    }
}

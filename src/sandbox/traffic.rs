//! Counts and records what clients send, and the faults and quirks that they meet.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::sync::Mutex;

use serde::Serialize;
use serde_json::{Value, json};

use super::http::Request;
use super::quirks::Quirk;
use super::sync::lock;

const RECORDED_CALLS: usize = 5_000;

/// What a write changes, by its primary address.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    User(String),
    Group(String),
}

/// How a call reached the sandbox.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    /// As an HTTP request of its own.
    Alone,
    InBatch,
}

/// A TCP connection. It is counted at its first request that is not a control.
#[derive(Default)]
pub struct Connection {
    is_counted: bool,
}

/// The answer to `GET /_sandbox/stats`. `docs/sandbox-server.md` explains each counter.
#[derive(Default, Serialize)]
struct Stats {
    requests: u64,
    calls: u64,
    reads: u64,
    writes: u64,
    writes_applied: u64,
    throttled: u64,
    faults: u64,
    token_requests: u64,
    connections: u64,
    scopes_requested: BTreeSet<String>,
    max_requests_in_flight: usize,
    overlapping_writes_to_one_group: u64,
    overlapping_writes_to_one_user: u64,
    max_groups_written_at_once: usize,
}

#[derive(Default)]
struct Tally {
    stats: Stats,
    faults_by_kind: BTreeMap<&'static str, u64>,
    quirks_met: BTreeMap<Quirk, u64>,
    /// For the quirks that show only now and then.
    turns: u64,
    /// How often they have shown at each path.
    strikes: HashMap<String, u32>,
    requests_in_flight: usize,
    /// How many of the requests in flight write to each target.
    writers: HashMap<Target, usize>,
    /// `None` until recording starts.
    recorded: Option<VecDeque<Value>>,
}

#[derive(Default)]
pub struct Traffic(Mutex<Tally>);

impl Traffic {
    pub fn stats(&self) -> Value {
        json!(lock(&self.0).stats)
    }

    pub fn faults_by_kind(&self) -> Value {
        json!(lock(&self.0).faults_by_kind)
    }

    pub fn quirks_met(&self) -> Value {
        json!(lock(&self.0).quirks_met)
    }

    pub fn reset(&self) {
        let mut tally = lock(&self.0);
        tally.stats = Stats::default();
        tally.faults_by_kind.clear();
        tally.quirks_met.clear();
        if let Some(recorded) = &mut tally.recorded {
            recorded.clear();
        }
    }

    pub fn start_recording(&self) {
        lock(&self.0).recorded = Some(VecDeque::new());
    }

    pub fn recorded(&self) -> Value {
        lock(&self.0).recorded.iter().flatten().cloned().collect()
    }

    pub fn count_connection(&self, connection: &mut Connection) {
        if !connection.is_counted {
            connection.is_counted = true;
            lock(&self.0).stats.connections += 1;
        }
    }

    pub fn count_request(&self) {
        lock(&self.0).stats.requests += 1;
    }

    pub fn count_token_request(&self) {
        lock(&self.0).stats.token_requests += 1;
    }

    pub fn count_applied_write(&self) {
        lock(&self.0).stats.writes_applied += 1;
    }

    pub fn count_throttled(&self) {
        lock(&self.0).stats.throttled += 1;
    }

    pub fn count_fault(&self, kind: &'static str) {
        let mut tally = lock(&self.0);
        tally.stats.faults += 1;
        *tally.faults_by_kind.entry(kind).or_default() += 1;
    }

    pub fn count_quirk(&self, quirk: Quirk) {
        *lock(&self.0).quirks_met.entry(quirk).or_default() += 1;
    }

    /// 1 the first time, then 2, and so on.
    pub fn take_turn(&self) -> u64 {
        let mut tally = lock(&self.0);
        tally.turns += 1;
        tally.turns
    }

    /// As [`Self::take_turn`], for one path.
    pub fn strike(&self, path: &str) -> u32 {
        let mut tally = lock(&self.0);
        let strikes = tally.strikes.entry(path.to_owned()).or_default();
        *strikes += 1;
        *strikes
    }

    pub fn note_scopes(&self, scopes: &[String]) {
        let mut tally = lock(&self.0);
        tally.stats.scopes_requested.extend(scopes.iter().cloned());
    }

    /// Counts an API call, and records it if recording is on.
    pub fn note_call(&self, call: &Request, arrival: Arrival) {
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
                "query": Value::from_iter(call.query.iter()),
                "body": serde_json::from_slice::<Value>(&call.body).ok(),
                "batch": arrival == Arrival::InBatch,
            }));
        }
    }

    /// Counts an HTTP request that writes to `targets` as in flight until the result is dropped.
    pub fn begin(&self, targets: HashSet<Target>) -> InFlight<'_> {
        lock(&self.0).begin(&targets);
        InFlight {
            traffic: self,
            targets,
        }
    }
}

impl Tally {
    fn begin(&mut self, targets: &HashSet<Target>) {
        let stats = &mut self.stats;
        self.requests_in_flight += 1;
        stats.max_requests_in_flight = stats.max_requests_in_flight.max(self.requests_in_flight);

        for target in targets {
            let writers = self.writers.entry(target.clone()).or_default();
            *writers += 1;
            if *writers > 1 {
                match target {
                    Target::Group(_) => stats.overlapping_writes_to_one_group += 1,
                    Target::User(_) => stats.overlapping_writes_to_one_user += 1,
                }
            }
        }

        let written = self.writers.keys();
        let groups = written.filter(|target| matches!(target, Target::Group(_)));
        stats.max_groups_written_at_once = stats.max_groups_written_at_once.max(groups.count());
    }

    fn end(&mut self, targets: &HashSet<Target>) {
        self.requests_in_flight -= 1;
        for target in targets {
            let Some(writers) = self.writers.get_mut(target) else {
                continue;
            };
            *writers -= 1;
            if *writers == 0 {
                self.writers.remove(target);
            }
        }
    }
}

pub struct InFlight<'a> {
    traffic: &'a Traffic,
    targets: HashSet<Target>,
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        lock(&self.traffic.0).end(&self.targets);
    }
}

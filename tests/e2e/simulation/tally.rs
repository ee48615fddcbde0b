//! Counts what the seeds really met, so that a simulation in which nothing happens cannot pass.

use std::{collections::BTreeMap, fmt};

use serde_json::Value;

use super::state::{custom_fields, custom_values, keys};
use crate::harness::World;

/// Every kind of fault that the sandbox can serve, under the names of its `faults` control.
const FAULT_KINDS: [&str; 9] = [
    "too_many_requests",
    "rate_limit",
    "server_error",
    "error_page",
    "bad_token",
    "error_after_effect",
    "dropped",
    "stalled",
    "answer_lost",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// A `kill -9` after a run's first write was journalled, and before the run had finished.
    KillMidRun,
    /// Likewise a Ctrl-C.
    InterruptMidRun,
    SchemaCreated,
    SchemaDeleted,
    /// To a schema that was there already.
    FieldAdded,
    /// From a schema that stays.
    FieldDropped,
    /// A user got a value in a custom field that was there already.
    ValueInOldField,
    /// A user got a value in a custom field that the same import defines.
    ValueInNewField,
    /// A user's value went with its field or schema.
    ValueErased,
}

/// Each event, with its name in the summary.
const EVENTS: [(Event, &str); 9] = [
    (Event::KillMidRun, "kills mid-run"),
    (Event::InterruptMidRun, "interrupts mid-run"),
    (Event::SchemaCreated, "schemas created"),
    (Event::SchemaDeleted, "schemas deleted"),
    (Event::FieldAdded, "fields added"),
    (Event::FieldDropped, "fields dropped"),
    (Event::ValueInOldField, "values set in old fields"),
    (Event::ValueInNewField, "values set in new fields"),
    (Event::ValueErased, "values erased"),
];

#[derive(Default)]
pub struct Tally {
    pub rows: usize,
    /// Every signal that stopped a command before it had finished, however early.
    pub crashes: usize,
    faults: BTreeMap<String, u64>,
    events: BTreeMap<Event, u64>,
}

impl Tally {
    pub fn count(&mut self, event: Event) {
        *self.events.entry(event).or_default() += 1;
    }

    /// Adds the faults that the server has served, and resets its counters.
    pub fn take_faults(&mut self, world: &World) {
        let served = world.call("GET", "/_sandbox/faults", Value::Null);
        self.add_faults(serde_json::from_value(served).unwrap());
        world.control("stats/reset", Value::Null);
    }

    fn add_faults(&mut self, faults: BTreeMap<String, u64>) {
        for (kind, count) in faults {
            *self.faults.entry(kind).or_default() += count;
        }
    }

    /// Counts from the server's states, and not from the files, what an import did to schemas.
    pub fn count_schema_changes(&mut self, start: &Value, end: &Value) {
        for schema in keys(&end["schemas"]) {
            if start["schemas"][&schema].is_null() {
                self.count(Event::SchemaCreated);
            }
        }
        for schema in keys(&start["schemas"]) {
            if end["schemas"][&schema].is_null() {
                self.count(Event::SchemaDeleted);
            }
        }
        for field in custom_fields(end).difference(&custom_fields(start)) {
            if start["schemas"][&field.schema].is_object() {
                self.count(Event::FieldAdded);
            }
        }
        for field in custom_fields(start).difference(&custom_fields(end)) {
            if end["schemas"][&field.schema].is_object() {
                self.count(Event::FieldDropped);
            }
        }
        self.count_value_changes(start, end);
    }

    /// Looks only at accounts that kept their address.
    fn count_value_changes(&mut self, start: &Value, end: &Value) {
        let old_fields = custom_fields(start);
        let new_fields = custom_fields(end);
        for email in keys(&start["users"]) {
            if end["users"][&email].is_null() {
                continue;
            }
            let before = custom_values(&start["users"][&email]);
            for (field, value) in custom_values(&end["users"][&email]) {
                if !old_fields.contains(&field) {
                    self.count(Event::ValueInNewField);
                } else if before.get(&field) != Some(&value) {
                    self.count(Event::ValueInOldField);
                }
            }
            for field in before.keys() {
                if !new_fields.contains(field) {
                    self.count(Event::ValueErased);
                }
            }
        }
    }

    pub fn merge(&mut self, other: Tally) {
        self.rows += other.rows;
        self.crashes += other.crashes;
        self.add_faults(other.faults);
        for (event, count) in other.events {
            *self.events.entry(event).or_default() += count;
        }
    }

    pub fn assert_everything_happened(&self) {
        let mut missing = Vec::new();
        for kind in FAULT_KINDS {
            if !self.faults.contains_key(kind) {
                missing.push(kind);
            }
        }
        for (event, name) in EVENTS {
            if !self.events.contains_key(&event) {
                missing.push(name);
            }
        }
        assert!(missing.is_empty(), "no seed met these: {missing:?}");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { rows, crashes, .. } = self;
        let faults: u64 = self.faults.values().sum();
        write!(f, "{rows} rows, {faults} faults, {crashes} crashes")?;
        for (event, name) in EVENTS {
            write!(f, ", {} {name}", self.events.get(&event).unwrap_or(&0))?;
        }
        write!(f, "; faults by kind: {:?}", self.faults)
    }
}

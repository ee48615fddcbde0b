//! The findings of a comparison, and the ways of recording one.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use crate::model::Kind;

/// The findings of one key sort in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Removed,
    Added,
    Renamed,
    Changed,
}

impl Event {
    /// In the order of the totals.
    pub const ALL: [Event; 4] = [Self::Added, Self::Removed, Self::Renamed, Self::Changed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Renamed => "renamed",
            Self::Changed => "changed",
        }
    }
}

/// One value in each export.
#[derive(Debug)]
pub struct Difference {
    pub field: String,
    pub old: String,
    pub new: String,
}

/// Something that came, went or was renamed, or one field of it that changed.
#[derive(Debug)]
pub struct Finding {
    pub kind: Kind,
    /// As the later export has it, if it does.
    pub key: String,
    pub event: Event,
    /// All empty for an addition or removal that the key describes well enough.
    pub difference: Difference,
}

impl Finding {
    /// Equal for the findings that together tell of one event.
    fn sort_key(&self) -> impl Ord {
        (self.kind, &self.key, self.event)
    }
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// By kind, then key.
    pub findings: Vec<Finding>,
    /// What was not compared, or may mislead.
    pub notes: Vec<String>,
}

impl Comparison {
    /// The findings of each thing that was added, removed, renamed or changed. No slice is empty.
    pub fn by_thing(&self) -> impl Iterator<Item = &[Finding]> {
        self.findings.chunk_by(|a, b| a.sort_key() == b.sort_key())
    }

    /// How many things this happened to.
    pub fn count(&self, event: Event) -> usize {
        self.by_thing()
            .filter(|findings| findings[0].event == event)
            .count()
    }

    pub(super) fn sort(&mut self) {
        self.findings
            .sort_by(|a, b| a.sort_key().cmp(&b.sort_key()));
    }

    /// Starts recording what became of one thing.
    pub(super) fn about<'a>(&'a mut self, kind: Kind, key: &'a str) -> Recorder<'a> {
        Recorder {
            findings: &mut self.findings,
            kind,
            key,
        }
    }
}

/// Records the findings of one thing.
pub(super) struct Recorder<'a> {
    findings: &'a mut Vec<Finding>,
    kind: Kind,
    key: &'a str,
}

impl Recorder<'_> {
    pub fn added(&mut self) {
        self.record(Event::Added, "", "", "");
    }

    pub fn removed(&mut self) {
        self.record(Event::Removed, "", "", "");
    }

    /// `column` is the one that holds the key.
    pub fn renamed(&mut self, column: &str, old_key: &str) {
        self.record(Event::Renamed, column, old_key, self.key);
    }

    pub fn changed(&mut self, field: &str, old: &str, new: &str) {
        self.record(Event::Changed, field, old, new);
    }

    /// For a thing that is its key and one value. `None` means that the export lacks the thing.
    pub fn compare_only_value(&mut self, field: &str, old: Option<&str>, new: Option<&str>) {
        match (old, new) {
            (None, None) => {}
            (None, Some("")) => self.added(),
            (None, Some(new)) => self.record(Event::Added, field, "", new),
            (Some(""), None) => self.removed(),
            (Some(old), None) => self.record(Event::Removed, field, old, ""),
            (Some(old), Some(new)) => {
                if old != new {
                    self.changed(field, old, new);
                }
            }
        }
    }

    /// Compares two JSON objects key by key. Each key, after `prefix`, counts as a field.
    pub fn compare_objects(
        &mut self,
        prefix: &str,
        old: Map<String, Value>,
        new: Map<String, Value>,
    ) {
        let old = BTreeMap::from_iter(old);
        let new = BTreeMap::from_iter(new);
        for pair in pairs(&old, &new) {
            if pair.old != pair.new {
                let field = format!("{prefix}{}", pair.key);
                self.changed(&field, &json_text(pair.old), &json_text(pair.new));
            }
        }
    }

    fn record(&mut self, event: Event, field: &str, old: &str, new: &str) {
        self.findings.push(Finding {
            kind: self.kind,
            key: self.key.into(),
            event,
            difference: Difference {
                field: field.into(),
                old: old.into(),
                new: new.into(),
            },
        });
    }
}

fn json_text(value: Option<&Value>) -> String {
    match value {
        None => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    }
}

/// What each of two maps has under one key.
pub(super) struct Pair<'a, K, V> {
    pub key: &'a K,
    pub old: Option<&'a V>,
    pub new: Option<&'a V>,
}

/// A pair for every key of either map.
pub(super) fn pairs<'a, K: Ord, V>(
    old: &'a BTreeMap<K, V>,
    new: &'a BTreeMap<K, V>,
) -> impl Iterator<Item = Pair<'a, K, V>> {
    let added = new.keys().filter(|key| !old.contains_key(key));
    old.keys().chain(added).map(|key| Pair {
        key,
        old: old.get(key),
        new: new.get(key),
    })
}

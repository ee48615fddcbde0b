//! What an undo does about one thing that the run changed.

use super::net_changes::Written;
use crate::model::{Action, Record, Values};

pub const CHANGED_SINCE: &str = "changed since the run";

pub enum Decision {
    /// A row for the planner.
    Reverse(Action, Record),
    /// A row that restores what it can. The remarks say what stays as it is.
    Restore {
        record: Record,
        remarks: Vec<String>,
    },
    /// The thing is as it was before the run.
    AlreadyBack,
    /// The thing needs no row of its own, for this reason.
    NothingToDo(&'static str),
    /// The run's change stays, for this reason.
    LeaveAlone(&'static str),
}

/// The fields that the run wrote, sorted by whether they can go back.
#[derive(Default)]
pub struct Restorable {
    /// The old values of the fields that still hold what the run wrote.
    pub values: Values,
    /// The names of the fields that someone has changed since.
    pub changed_since: Vec<String>,
}

impl Restorable {
    pub fn of(written: &Written, now: &Values) -> Self {
        let mut restorable = Self::default();
        for (field, new) in written.after.iter() {
            let old = written.before.text(field);
            if field.same(now.text(field), new) {
                restorable.values.set(field.clone(), field.or_default(old));
            } else if !field.same(now.text(field), old) {
                restorable.changed_since.push(field.to_string());
            }
        }
        restorable
    }

    pub fn remarks(&self) -> Vec<String> {
        if self.changed_since.is_empty() {
            return Vec::new();
        }
        let fields = self.changed_since.join(", ");
        vec![format!("left alone: {fields} {CHANGED_SINCE}")]
    }
}

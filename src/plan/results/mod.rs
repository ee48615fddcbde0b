//! One truthful result for each input row, then one for each change that no row asked for.
#![deny(clippy::wildcard_enum_match_arm)]

mod keys;
mod parts;
mod summary;

use std::{collections::HashMap, sync::Arc};

use self::{
    parts::{Part, Parts},
    summary::Summary,
};
use super::draft::Plan;
use crate::model::{
    Action, Applied, Desired, Note, Record, ResultRow, Row, RowId, RowOutcome, Source, Status,
    StepOutcome, SuspensionCause,
};

/// `outcomes` has one entry for each step, or is `None` for a plan that has not run. `earlier` is what
/// previous attempts at the same run did.
pub fn results(
    desired: &Desired,
    plan: &Plan,
    outcomes: Option<&[StepOutcome]>,
    earlier: &[Applied],
) -> Vec<ResultRow> {
    let parts = Parts::gather(&plan.steps, outcomes, earlier);
    let unchanged_by_source: Vec<Arc<RowOutcome>> = desired
        .sources
        .iter()
        .map(|source| {
            Arc::new(RowOutcome::unchanged(
                source.name.as_str().into(),
                source.kind,
            ))
        })
        .collect();

    let mut results = Vec::with_capacity(desired.rows.len() + parts.unasked.len());
    for (id, row) in desired.rows.iter().enumerate() {
        let unchanged = &unchanged_by_source[row.source];
        let outcome = outcome_of_row(desired, plan, id, parts.of_row(id), unchanged);
        let key = keys::of_row(desired, plan, id);
        results.push(ResultRow::of_input(id, row.line, key, outcome));
    }
    for parts in group_by_key(parts.unasked) {
        results.push(unasked_result(desired, &parts));
    }
    results
}

/// `unchanged` is the outcome that the file's rows share if there is nothing to say of them.
fn outcome_of_row(
    desired: &Desired,
    plan: &Plan,
    id: RowId,
    parts: &[Part],
    unchanged: &Arc<RowOutcome>,
) -> Arc<RowOutcome> {
    let notes = notes_on_row(desired, plan, id, parts);
    let rejection = plan.rejected.get(&id);
    let is_left_alone = plan.left_alone.contains(&id);
    if parts.is_empty() && notes.is_empty() && rejection.is_none() && !is_left_alone {
        return Arc::clone(unchanged);
    }

    let mut summary = Summary::new(notes);
    if let Some((status, reason)) = rejection {
        summary.reject(*status, reason);
    }
    for part in parts {
        summary.add(part, desired);
    }
    let mut outcome = summary.finish(Arc::clone(&unchanged.file), unchanged.kind);
    if is_left_alone && outcome.status == Status::Unchanged {
        outcome.status = Status::Skipped;
    }
    Arc::new(outcome)
}

fn notes_on_row(desired: &Desired, plan: &Plan, id: RowId, parts: &[Part]) -> Vec<Note> {
    let row = &desired.rows[id];
    let mut notes = Vec::new();
    let suspends = parts
        .iter()
        .any(|part| part.change.suspends() && part.credited_to.is_none());
    if suspends && row.action != Action::Delete {
        let cause = suspension_cause(row, &desired.sources[row.source]);
        notes.push(Note::Suspension(cause));
    }
    if let Some(remarks) = plan.notes.get(&id) {
        notes.extend(remarks.iter().cloned().map(Note::Remark));
    }
    if let Record::Nothing { reason, .. } = &row.record {
        if !reason.is_empty() {
            notes.push(Note::Remark(reason.to_string()));
        } else if desired.left_out.is_partial_restore {
            notes.push(Note::NotPicked);
        }
    }
    notes
}

fn suspension_cause(row: &Row, source: &Source) -> SuspensionCause {
    if let Some(departure) = row.user().and_then(|user| user.departure.as_deref()) {
        SuspensionCause::Departure(departure.clone())
    } else if row.action == Action::Suspend {
        SuspensionCause::Action
    } else if source.backup {
        SuspensionCause::Backup
    } else {
        SuspensionCause::Column
    }
}

/// Brings together the parts that are about one thing, since they can lie apart in a journal. No
/// group is empty, and they are in the order of their first parts.
fn group_by_key(parts: Vec<Part>) -> Vec<Vec<Part>> {
    let mut groups: Vec<Vec<Part>> = Vec::new();
    let mut positions: HashMap<_, usize> = HashMap::new();
    for part in parts {
        let key = (part.change.kind(), part.change.key());
        if let Some(position) = positions.get(&key) {
            groups[*position].push(part);
        } else {
            positions.insert(key, groups.len());
            groups.push(vec![part]);
        }
    }
    groups
}

fn unasked_result(desired: &Desired, parts: &[Part]) -> ResultRow {
    let first = parts[0].change;
    let why = if first.creates() {
        Note::NeededByARow
    } else {
        Note::AbsentFromFiles
    };
    let mut summary = Summary::new(vec![why]);
    for part in parts {
        summary.add(part, desired);
    }
    let outcome = summary.finish(Arc::default(), first.kind());
    ResultRow::unasked(keys::of_change(first), outcome)
}

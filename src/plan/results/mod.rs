//! One truthful result for each input row, then one for each change that no row asked for.

mod describe;

use std::{collections::HashMap, sync::Arc};

pub use self::describe::describe;
use self::describe::{attention, differences, suspension_reason};
use super::Plan;
use crate::model::{
    Address, AliasChange, Applied, Change, Desired, Field, Kind, MemberRef, Membership, Record,
    ResultRow, RowId, Status, StepOutcome, UserChange, words::not_stored,
};

/// A change as one row sees it.
#[derive(Clone, Copy)]
struct Part<'a> {
    change: &'a Change,
    outcome: &'a StepOutcome,
    /// The row that gets the credit, if it is another.
    shared_with: Option<RowId>,
}

static DONE: StepOutcome = StepOutcome::Done {
    not_stored: Vec::new(),
};

/// `outcomes` has one entry for each step, or is `None` for a plan that has not run. `earlier` is what
/// previous attempts at the same run did.
pub fn results(
    desired: &Desired,
    plan: &Plan,
    outcomes: Option<&[StepOutcome]>,
    earlier: &[Applied],
) -> Vec<ResultRow> {
    let mut by_row: HashMap<RowId, Vec<Part>> = HashMap::new();
    let mut unasked = Vec::new();
    let earlier = earlier
        .iter()
        .map(|applied| (&applied.change, &DONE, applied.row.as_slice()));
    let steps = plan.steps.iter().enumerate().filter_map(|(id, step)| {
        let outcome = outcomes.map_or(&DONE, |outcomes| &outcomes[id]);
        let was_needed = outcomes.is_some()
            && matches!(outcome, StepOutcome::Done { .. } | StepOutcome::Failed(_));
        (!step.is_repair() || was_needed).then_some((&step.change, outcome, step.rows.as_slice()))
    });
    for (change, outcome, rows) in earlier.chain(steps) {
        let part = Part {
            change,
            outcome,
            shared_with: None,
        };
        for row in rows {
            by_row.entry(*row).or_default().push(Part {
                shared_with: Some(rows[0]).filter(|first| first != row),
                ..part
            });
        }
        unasked.extend(rows.is_empty().then_some(part));
    }

    let files: Vec<Arc<str>> = desired
        .sources
        .iter()
        .map(|source| source.name.as_str().into())
        .collect();
    let mut results = Vec::with_capacity(desired.rows.len() + unasked.len());
    for (id, row) in desired.rows.iter().enumerate() {
        let mut result = blank(desired.sources[row.source].kind, key(desired, plan, id));
        (result.row, result.file, result.line) =
            (Some(id), files[row.source].clone(), Some(row.line));
        let reason = match &row.record {
            Record::Nothing { reason, .. } if !reason.is_empty() => Some(reason.to_string()),
            _ => None,
        };
        let parts = by_row.get(&id).map_or(&[][..], Vec::as_slice);
        let mut notes = Vec::new();
        if parts
            .iter()
            .any(|part| part.change.suspends() && part.shared_with.is_none())
        {
            notes.push(suspension_reason(row, &desired.sources[row.source]));
        }
        notes.extend(plan.notes.get(&id).into_iter().flatten().cloned());
        notes.extend(reason);
        fill(&mut result, desired, parts, plan.rejected.get(&id), notes);
        if result.status == Status::Unchanged && plan.left_alone.contains(&id) {
            result.status = Status::Skipped;
        }
        results.push(result);
    }
    // The parts of one change can lie apart in a journal.
    let mut places = HashMap::new();
    unasked.sort_by_cached_key(|part| {
        let next = places.len();
        *places
            .entry((part.change.kind(), part.change.key()))
            .or_insert(next)
    });
    for parts in unasked
        .chunk_by(|a, b| a.change.kind() == b.change.kind() && a.change.key() == b.change.key())
    {
        let change = parts[0].change;
        let mut result = blank(change.kind(), change.key().into_owned());
        let why = if change.creates() {
            "named by a row, and missing"
        } else {
            "absent from the files"
        };
        fill(&mut result, desired, parts, None, vec![why.to_owned()]);
        results.push(result);
    }
    results
}

fn blank(kind: Kind, key: String) -> ResultRow {
    let (file, detail, differences, groups) = Default::default();
    ResultRow {
        row: None,
        file,
        line: None,
        kind,
        key,
        status: Status::Unchanged,
        detail,
        differences,
        attention: None,
        org_unit: None,
        groups,
    }
}

fn key(desired: &Desired, plan: &Plan, row: RowId) -> String {
    let text = |address: Option<&Address>| address.map(Address::to_string).unwrap_or_default();
    match &desired.rows[row].record {
        Record::User(user) => match user.email.as_ref().or(plan.accounts.get(&row)) {
            Some(email) => email.to_string(),
            None => user
                .values
                .get(&Field::EmployeeId)
                .map_or_else(|| text(user.username.as_ref()), str::to_owned),
        },
        Record::Alias(alias) => text(alias.alias.as_ref()),
        Record::Group(group) => text(group.email.as_ref()),
        Record::Member(record) => {
            let group = record.group.as_ref().map_or("", Address::as_str);
            let pair = |member: &str| {
                [group, member].join(if group.is_empty() || member.is_empty() {
                    ""
                } else {
                    " "
                })
            };
            match &record.member {
                Some(MemberRef::Address(address)) => pair(address.as_str()),
                Some(MemberRef::Row(row)) => pair(&key(desired, plan, *row)),
                None => pair(""),
            }
        }
        Record::OrgUnit(unit) => unit.path.clone(),
        Record::Schema(schema) => schema.name.clone(),
        Record::Nothing { key, .. } => key.to_string(),
    }
}

fn fill(
    result: &mut ResultRow,
    desired: &Desired,
    parts: &[Part],
    rejection: Option<&(Status, String)>,
    mut notes: Vec<String>,
) {
    if parts.is_empty() && rejection.is_none() && notes.is_empty() {
        return;
    }
    let (mut done, mut problems, mut waiting): (Vec<&Change>, _, _) =
        (Vec::new(), Vec::new(), Vec::new());
    problems.extend(rejection.cloned());
    for Part {
        change,
        outcome,
        shared_with,
    } in parts.iter().copied()
    {
        match (outcome, shared_with) {
            (StepOutcome::Failed(reason), _) => problems.push((
                Status::Failed,
                format!("could not {}: {reason}", describe(change)),
            )),
            (StepOutcome::Skipped(reason), _) => problems.push((
                Status::Skipped,
                format!("did not {}: {reason}", describe(change)),
            )),
            (StepOutcome::Pending, _) => waiting.push(describe(change)),
            (StepOutcome::NotNeeded, _) => {}
            (StepOutcome::Done { .. }, Some(first)) => {
                notes.push(format!("same as {}", desired.place(first)))
            }
            (StepOutcome::Done { not_stored: fields }, None) => {
                notes.extend((!fields.is_empty()).then(|| not_stored(fields)));
                done.extend((!change.only_changes(fields)).then_some(change));
            }
        }
    }
    notes.dedup();
    let own = || done.iter().filter(|change| change.kind() == result.kind);
    result.status = match (
        own().any(|change| change.creates()),
        own().any(|change| change.deletes()),
    ) {
        _ if problems.iter().any(|(status, _)| *status == Status::Failed) => Status::Failed,
        _ if !problems.is_empty() && done.is_empty() => Status::Skipped,
        _ if !problems.is_empty() => Status::Failed,
        _ if !waiting.is_empty() => Status::Pending,
        _ if done.is_empty() => Status::Unchanged,
        (true, false) => Status::Created,
        (false, true) => Status::Deleted,
        _ => Status::Updated,
    };

    let effects = done
        .iter()
        .map(|change| describe(change))
        .collect::<Vec<_>>()
        .join(", ");
    let is_partial = !problems.is_empty() || !waiting.is_empty();
    // Once the row's own account has failed, that the rest was skipped goes without saying.
    let is_moot = |status: &Status| {
        *status == Status::Skipped && result.status == Status::Failed && done.is_empty()
    };
    let mut sentences: Vec<String> = problems
        .into_iter()
        .filter(|(status, _)| !is_moot(status))
        .map(|(_, text)| text)
        .collect();
    sentences.extend((!waiting.is_empty()).then(|| format!("still to do: {}", waiting.join(", "))));
    sentences.extend((!done.is_empty()).then(|| {
        if is_partial {
            format!("took effect: {effects}")
        } else {
            effects
        }
    }));
    sentences.extend(notes.into_iter().filter(|_| rejection.is_none()));
    result.detail = sentences.join("; ");

    // What is still to do deserves the same second look.
    let is_pending =
        |part: &&Part| *part.outcome == StepOutcome::Pending && part.shared_with.is_none();
    let pending = parts
        .iter()
        .filter(is_pending)
        .filter_map(|part| attention(part.change));
    // Taking an alias in order to move it removes nothing.
    let is_move = done.iter().any(|change| {
        matches!(
            change,
            Change::Alias(AliasChange::Add { .. }) | Change::User(UserChange::Rename { .. })
        )
    });
    result.attention = done
        .iter()
        .filter(|change| !(is_move && matches!(change, Change::Alias(AliasChange::Remove { .. }))))
        .filter_map(|change| attention(change))
        .chain(pending)
        .min();
    result.differences = done.iter().flat_map(|change| differences(change)).collect();
    for change in done {
        let path = |values: &crate::model::Values| {
            Field::OrgUnit
                .or_default(values.text(&Field::OrgUnit))
                .to_owned()
        };
        match change {
            Change::User(UserChange::Create { values, .. }) => result.org_unit = Some(path(values)),
            Change::User(UserChange::Update { before, after, .. }) => {
                result.org_unit = Some(path(&before.with(after)))
            }
            Change::User(UserChange::Delete { before, .. }) => {
                result.org_unit = Some(path(&before.values))
            }
            Change::Membership(Membership { group, .. }) => result.groups.push(group.to_string()),
            _ => {}
        }
    }
    result.groups.dedup();
}

//! Taking back custom schemas, unless that would erase values which the run did not write.

use std::collections::HashMap;

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::{Changed, Life},
    state::State,
};
use crate::model::{Action, Address, Field, Record, Schema, User, Values};

pub fn decide(state: &State, name: &str, changed: &Changed<Schema>) -> Decision {
    let mut schemas = state.existing.schemas.iter().flatten();
    let today = schemas.find(|schema| schema.name == name);
    let before = changed.before.as_ref();
    if today == before {
        return Decision::AlreadyBack;
    }
    if columns(today) != columns(changed.after.as_ref()) {
        return Decision::LeaveAlone(CHANGED_SINCE);
    }
    let old_columns = columns(before).unwrap_or_default();
    let written = values_to_take_back(state);
    let mut staying =
        (state.existing.users.iter()).filter(|user| !state.to_delete.contains(&user.email));
    if staying
        .any(|user| would_lose_a_value(user, written.get(&user.email).copied(), name, &old_columns))
    {
        return Decision::LeaveAlone("users have values in its new fields");
    }
    let action = match (before, today) {
        (Some(_), Some(_)) => Action::Update,
        (Some(_), None) => Action::Match,
        (None, _) => Action::Delete,
    };
    let schema = before.or(today).cloned().unwrap_or_default();
    Decision::Reverse(action, Record::Schema(Box::new(schema)))
}

fn columns(schema: Option<&Schema>) -> Option<Vec<Field>> {
    schema.map(|schema| schema.columns().collect())
}

/// What the run wrote to each account that it kept, by the account's address today. That is not the
/// address which the run left it with, if an interrupted undo has renamed it back.
fn values_to_take_back<'a>(state: &State<'a>) -> HashMap<&'a Address, &'a Values> {
    let mut written = HashMap::new();
    for (address, changed) in &state.changes.users {
        if changed.life == Life::Kept
            && let Some(user) = state.accounts.get(address)
        {
            written.insert(&user.email, &changed.values.after);
        }
    }
    written
}

/// Whether the user has a value that the run did not write, in a field that the schema would lose.
fn would_lose_a_value(
    user: &User,
    written: Option<&Values>,
    schema: &str,
    old_columns: &[Field],
) -> bool {
    user.values.iter().any(|(field, value)| {
        let is_in_schema = field.custom_path().is_some_and(|(name, _)| name == schema);
        let is_from_run = written.is_some_and(|written| written.get(field) == Some(value));
        is_in_schema && !old_columns.contains(field) && !is_from_run
    })
}

//! Taking back custom schemas, unless that would erase values which the run did not write.

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::{Changed, Life},
    state::State,
};
use crate::model::{Action, Field, Record, Schema, User};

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
    let mut users = state.existing.users.iter();
    if users.any(|user| would_lose_a_value(state, user, name, &old_columns)) {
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

/// Whether the user stays, and has a value in a field that the schema would lose.
fn would_lose_a_value(state: &State, user: &User, schema: &str, old_columns: &[Field]) -> bool {
    if state.to_delete.contains(&user.email) {
        return false;
    }
    user.values.iter().any(|(field, value)| {
        let is_in_schema = field.custom_path().is_some_and(|(name, _)| name == schema);
        is_in_schema && !old_columns.contains(field) && !is_taken_back(state, user, field, value)
    })
}

/// Whether the run wrote this value, so that the undo clears it anyway.
fn is_taken_back(state: &State, user: &User, field: &Field, value: &str) -> bool {
    state.changes.users.get(&user.email).is_some_and(|changed| {
        changed.life == Life::Kept && changed.values.after.get(field) == Some(value)
    })
}

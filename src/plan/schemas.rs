//! Custom schemas, and users' values in them.

use super::draft::{Draft, Obstacle};
use crate::model::{
    Action, Change, Field, Record, RowId, Schema, SchemaChange, StepId, Values, nearest,
};

pub fn plan(draft: &mut Draft) {
    for schema in draft.existing.schemas.iter().flatten() {
        draft
            .schemas
            .insert(schema.name.to_lowercase(), (schema.clone(), None));
    }
    let desired = draft.desired;
    let rows = draft.rows(|row| match &row.record {
        Record::Schema(schema) => Some(schema.name.to_lowercase()),
        _ => None,
    });
    for (key, set) in draft.agreeing(rows.into_iter().map(|(row, key)| (key, row))) {
        if let Record::Schema(schema) = &desired.rows[set[0]].record {
            plan_schema(draft, &set, key, schema);
        }
    }
}

fn plan_schema(draft: &mut Draft, rows: &[RowId], key: String, schema: &Schema) {
    if !draft.existing.abilities.schemas {
        return draft.note(
            rows[0],
            format!(
                "not stored: {} has no custom schemas",
                draft.existing.abilities.api
            ),
        );
    }
    if draft.existing.schemas.is_none() {
        return draft.reject(
            rows,
            "the custom schemas could not be read; `rollbook doctor` says what is missing",
        );
    }
    let before = draft.schemas.get(&key).map(|(schema, _)| schema.clone());
    let after = match (draft.action(rows[0]), &before) {
        (Action::Delete, Some(before)) => {
            {
                draft.push(
                    rows,
                    Change::Schema(SchemaChange::Delete {
                        before: before.clone(),
                    }),
                    [],
                );
                return;
            };
        }
        (Action::Delete, None) => return,
        // Only an explicit update may drop fields, which erases every user's value in them.
        (Action::Update, Some(_)) | (_, None) => schema.clone(),
        (_, Some(before)) => schema.keeping_fields_of(before),
    };
    if before.as_ref() != Some(&after) {
        // Values in the fields that it has already need not wait.
        let adds_fields = before.as_ref().is_none_or(|before| {
            after
                .fields()
                .any(|field| before.field(Schema::field_name(field)).is_none())
        });
        let step = draft.push(
            rows,
            Change::Schema(SchemaChange::Put {
                before,
                after: after.clone(),
                users_with_values: Default::default(),
            }),
            [],
        );
        draft
            .schemas
            .insert(key, (after, adds_fields.then_some(step)));
    }
}

/// Gives custom fields their schema's spelling and form. Returns the steps that define them.
pub fn conform(draft: &Draft, values: &mut Values) -> Result<Vec<StepId>, Obstacle> {
    let custom: Vec<Field> = values
        .iter()
        .map(|(field, _)| field)
        .filter(|field| field.custom_path().is_some())
        .cloned()
        .collect();
    let mut needs = Vec::new();
    for field in custom.iter().filter(|_| draft.existing.schemas.is_some()) {
        let (Some((schema, name)), Some(cell)) = (field.custom_path(), values.remove(field)) else {
            continue;
        };
        let known = draft.schemas.get(&schema.to_lowercase());
        let Some(((schema, step), definition)) =
            known.and_then(|known| Some((known, known.0.field(name)?)))
        else {
            if cell.is_empty() {
                continue;
            }
            let columns: Vec<String> = draft
                .schemas
                .values()
                .flat_map(|(schema, _)| schema.columns())
                .map(String::from)
                .collect();
            let hint = nearest(&field.name(), columns.iter().map(String::as_str))
                .map(|near| format!("did you mean {near}? Otherwise "));
            return Err(format!(
                "column {field}: there is no such custom field; {}define it in the Admin console",
                hint.unwrap_or_default()
            )
            .into());
        };
        let typed = if cell.is_empty() {
            Ok(serde_json::Value::Null)
        } else {
            Schema::typed(definition, &cell)
        };
        let typed =
            typed.map_err(|expected| format!("column {field}: {cell:?} is not {expected}"))?;
        values.set(
            Field::custom(&schema.name, Schema::field_name(definition)),
            Schema::cell(&typed),
        );
        needs.extend(step.filter(|_| !cell.is_empty()));
    }
    needs.dedup();
    Ok(needs)
}

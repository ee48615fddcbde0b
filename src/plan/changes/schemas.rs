//! Custom schemas, and users' values in them.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use crate::{
    model::{
        Action, Change, Existing, Field, Kind, Loss, Row, RowId, Schema, SchemaChange, StepId,
        Values, nearest,
    },
    plan::draft::{Draft, Obstacle, Steps},
};

struct PlannedSchema {
    schema: Schema,
    /// The step that adds fields to it.
    ready: Option<StepId>,
}

/// The schemas that users rows can refer to.
#[derive(Default)]
pub struct PlannedSchemas {
    /// By name in lower case. One that the plan deletes is still here, for rows that clear its values.
    schemas: HashMap<String, PlannedSchema>,
    /// The row that erases each field, by the field's column in lower case.
    erased: HashMap<String, RowId>,
}

pub fn plan(draft: &mut Draft) -> PlannedSchemas {
    let mut planned = PlannedSchemas::default();
    for schema in draft.existing.schemas.iter().flatten() {
        planned.insert(schema.clone(), None);
    }
    let desired = draft.desired;
    let keyed = desired
        .rows_with(Row::schema)
        .map(|(row, schema)| (schema.name.to_lowercase(), row));
    for (_, rows) in draft.rows.agreeing(keyed.collect()) {
        if let Some(wanted) = desired.rows[rows[0]].schema()
            && let Err(obstacle) = planned.plan_schema(draft, &rows, wanted)
        {
            draft.rows.reject(&rows, obstacle);
        }
    }
    planned
}

impl PlannedSchemas {
    fn insert(&mut self, schema: Schema, ready: Option<StepId>) {
        let key = schema.name.to_lowercase();
        self.schemas.insert(key, PlannedSchema { schema, ready });
    }

    fn plan_schema(
        &mut self,
        draft: &mut Draft,
        rows: &[RowId],
        wanted: &Schema,
    ) -> Result<(), Obstacle> {
        let existing = draft.existing;
        if !existing.abilities.schemas {
            let api = existing.abilities.api;
            let note = format!("not stored: {api} has no custom schemas");
            draft.rows.note(rows[0], note);
            return Ok(());
        }
        if existing.schemas.is_none() {
            let fault =
                "the custom schemas could not be read; `rollbook doctor` says what is missing";
            return Err(fault.into());
        }
        match (draft.action(rows[0]), existing.schema(&wanted.name)) {
            (Action::Delete, None) => {}
            (Action::Delete, Some(before)) => self.delete(draft, rows, before),
            (Action::Update, None) => {
                return Err("there is no such schema; leave action blank to create it".into());
            }
            (_, None) => self.put(draft, rows, None, wanted.clone()),
            (_, Some(before)) => {
                let after = redefinition(draft, rows[0], before, wanted);
                self.put(draft, rows, Some(before), after);
            }
        }
        Ok(())
    }

    fn put(&mut self, draft: &mut Draft, rows: &[RowId], before: Option<&Schema>, after: Schema) {
        if before == Some(&after) {
            return;
        }
        let erased = before.map_or_else(Vec::new, |before| before.columns_missing_from(&after));
        let change = Change::Schema(SchemaChange::Put {
            before: before.cloned(),
            after: after.clone(),
            users_with_values: self.erase(draft.existing, rows[0], erased),
        });
        let step = draft.steps.push(rows, change, []);
        // Values in the fields that the schema has already need not wait for the step.
        let adds_fields =
            before.is_none_or(|before| !after.columns_missing_from(before).is_empty());
        self.insert(after, adds_fields.then_some(step));
    }

    fn delete(&mut self, draft: &mut Draft, rows: &[RowId], before: &Schema) {
        let change = Change::Schema(SchemaChange::Delete {
            before: before.clone(),
            users_with_values: self.erase(draft.existing, rows[0], before.columns().collect()),
        });
        draft.steps.push(rows, change, []);
    }

    /// Records that `row` erases these fields. Returns how many users have a value in each, or
    /// nothing if the users could not be read.
    fn erase(
        &mut self,
        existing: &Existing,
        row: RowId,
        fields: Vec<Field>,
    ) -> BTreeMap<Field, usize> {
        let knows_every_user = existing.read.users.all && !existing.lacks_users;
        let mut users_with_values = BTreeMap::new();
        for field in fields {
            self.erased.insert(field.name().to_lowercase(), row);
            if knows_every_user {
                let users = existing.users.iter();
                let holders = users.filter(|user| !user.values.text(&field).is_empty());
                let count = holders.count();
                users_with_values.insert(field, count);
            }
        }
        users_with_values
    }

    /// Checks that no row erases a field to which `values` gives a value.
    pub fn check_fields_stay(&self, draft: &Draft, values: &Values) -> Result<(), Obstacle> {
        if self.erased.is_empty() {
            return Ok(());
        }
        for (field, value) in values.iter() {
            if !value.is_empty()
                && let Some(row) = self.erased.get(&field.name().to_lowercase())
            {
                return Err(format!(
                    "column {field}: the field is deleted by {}; \
                     blank the cell, or take out that row",
                    draft.desired.place(*row)
                )
                .into());
            }
        }
        Ok(())
    }

    /// Gives custom fields their schema's spelling and form. Returns the steps that define them.
    pub fn conform(&self, draft: &Draft, values: &mut Values) -> Result<Vec<StepId>, Obstacle> {
        // Without the list of schemas, the server is the judge.
        if draft.existing.schemas.is_none() {
            return Ok(Vec::new());
        }
        let fields = values.iter().map(|(field, _)| field);
        let custom: Vec<Field> = fields.filter(|field| field.is_custom()).cloned().collect();
        let mut needs = Vec::new();
        for field in custom {
            let cell = values.remove(&field).unwrap_or_default();
            let Some((planned, definition)) = self.definition_of(&field) else {
                if cell.is_empty() {
                    continue;
                }
                return Err(self.no_such_field(&field));
            };
            let spelled = Field::custom(&planned.schema.name, Schema::field_name(definition));
            if cell.is_empty() {
                values.set(spelled, "");
                continue;
            }
            let typed = Schema::typed(definition, &cell)
                .map_err(|expected| format!("column {field}: {cell:?} is not {expected}"))?;
            values.set(spelled, Schema::cell(&typed));
            needs.extend(planned.ready);
        }
        needs.dedup();
        Ok(needs)
    }

    fn definition_of(&self, field: &Field) -> Option<(&PlannedSchema, &Value)> {
        let (schema, name) = field.custom_path()?;
        let planned = self.schemas.get(&schema.to_lowercase())?;
        Some((planned, planned.schema.field(name)?))
    }

    fn no_such_field(&self, field: &Field) -> Obstacle {
        let schemas = self.schemas.values();
        let columns: Vec<String> = schemas
            .flat_map(|planned| planned.schema.columns())
            .map(String::from)
            .collect();
        let hint = match nearest(&field.name(), columns.iter().map(String::as_str)) {
            Some(near) => format!("did you mean {near}? Otherwise "),
            None => String::new(),
        };
        format!(
            "column {field}: there is no such custom field; {hint}define it in the Admin console"
        )
        .into()
    }
}

/// What the schema `before` is to become.
fn redefinition(draft: &Draft, row: RowId, before: &Schema, wanted: &Schema) -> Schema {
    // A backup's definition is whole, so there a missing setting is one to reset.
    let after = if draft.desired.is_backup(row) {
        wanted.clone()
    } else {
        wanted.completed_from(before)
    };
    // Only an explicit update may drop fields, which erases every user's value in them.
    if draft.action(row) == Action::Update {
        after
    } else {
        after.keeping_fields_of(before)
    }
}

/// Makes each step that erases values wait for the users who are deleted: a resumed undo would take
/// an account that has lost a value for one that someone has edited. A schema's deletion also waits
/// for the updates that may clear its values. A redefinition cannot, since those may need it.
pub fn order_erasures(steps: &mut Steps) {
    let mut erasures = Vec::new();
    let mut user_deletions = Vec::new();
    let mut user_updates = Vec::new();
    for (id, step) in steps.iter() {
        let change = &step.change;
        if change.kind() == Kind::Users && change.deletes() {
            user_deletions.push(id);
        } else if change.kind() == Kind::Users && !change.creates() {
            user_updates.push(id);
        } else if change.risk().losses.contains(&Loss::CustomValues) {
            erasures.push(id);
        }
    }
    for erasure in erasures {
        steps.order(user_deletions.iter().copied(), erasure);
        if steps[erasure].change.deletes() {
            steps.order(user_updates.iter().copied(), erasure);
        }
    }
}

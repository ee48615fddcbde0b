//! Org units and custom schemas.

use serde_json::{Map, Value};

use super::{
    comparison::{Comparison, pairs},
    snapshot::Snapshot,
};
use crate::model::{Kind, OrgUnitRecord, Schema};

pub fn compare_org_units(comparison: &mut Comparison, old: &Snapshot, new: &Snapshot) {
    for pair in pairs(&old.org_units, &new.org_units) {
        let before = pair.old.copied();
        let after = pair.new.copied();
        let Some(latest) = after.or(before) else {
            continue;
        };
        let mut recorder = comparison.about(Kind::OrgUnits, &latest.path);
        // The two paths of a pair can differ in case only.
        if let Some(before) = before
            && before.path != latest.path
        {
            recorder.renamed("org_unit", &before.path);
        }
        recorder.compare_only_value(
            "description",
            before.map(description),
            after.map(description),
        );
    }
}

fn description(unit: &OrgUnitRecord) -> &str {
    unit.description.as_deref().unwrap_or_default()
}

pub fn compare_schemas(comparison: &mut Comparison, old: &Snapshot, new: &Snapshot) {
    for pair in pairs(&old.schemas, &new.schemas) {
        let mut recorder = comparison.about(Kind::Schemas, pair.key);
        match (pair.old, pair.new) {
            (Some(before), Some(after)) => {
                recorder.compare_objects("", flatten(before), flatten(after));
            }
            (Some(_), None) => recorder.removed(),
            (None, _) => recorder.added(),
        }
    }
}

/// The definition, with a key `fields.NAME` for each field in place of the list of fields.
fn flatten(schema: &Schema) -> Map<String, Value> {
    let mut parts = schema.definition.clone();
    parts.remove("fields");
    for field in schema.fields() {
        let key = format!("fields.{}", Schema::field_name(field));
        parts.insert(key, field.clone());
    }
    parts
}

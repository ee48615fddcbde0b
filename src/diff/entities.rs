//! Users and groups, compared field by field.

use std::collections::BTreeSet;

use super::{
    comparison::{Comparison, Recorder},
    matching::Successors,
    snapshot::{Entities, Snapshot},
};
use crate::model::{CUSTOM_COLUMNS, Field, Kind, Values};

/// These are never compared, so leaving them out deserves no note.
const READ_ONLY_COLUMNS: [&str; 3] = ["id", "created", "last_login"];

pub fn compare_users(
    comparison: &mut Comparison,
    old: &Snapshot,
    new: &Snapshot,
    matched: &Successors,
) {
    Table::new(Kind::Users, "email", old, new).compare(comparison, &old.users, &new.users, matched);
}

pub fn compare_groups(
    comparison: &mut Comparison,
    old: &Snapshot,
    new: &Snapshot,
    matched: &Successors,
) {
    let table = Table::new(Kind::Groups, "group", old, new);
    table.compare(comparison, &old.groups, &new.groups, matched);
}

/// `users.csv` or `groups.csv`, in both exports.
struct Table {
    kind: Kind,
    address_column: &'static str,
    /// The columns that either export lacks.
    left_out: BTreeSet<String>,
    compares_custom_fields: bool,
}

impl Table {
    fn new(kind: Kind, address_column: &'static str, old: &Snapshot, new: &Snapshot) -> Self {
        let mut left_out = BTreeSet::new();
        left_out.extend(old.columns_left_out(kind).iter().cloned());
        left_out.extend(new.columns_left_out(kind).iter().cloned());
        Self {
            kind,
            address_column,
            compares_custom_fields: !left_out.contains(CUSTOM_COLUMNS),
            left_out,
        }
    }

    fn compare(
        mut self,
        comparison: &mut Comparison,
        old: &Entities,
        new: &Entities,
        matched: &Successors,
    ) {
        let mut added = new.clone();
        for (address, before) in old {
            let successor = matched
                .get(address)
                .and_then(|successor| added.remove_entry(successor));
            let Some((new_address, after)) = successor else {
                comparison.about(self.kind, address.as_str()).removed();
                continue;
            };
            let mut recorder = comparison.about(self.kind, new_address.as_str());
            if new_address != *address {
                recorder.renamed(self.address_column, address.as_str());
            }
            self.compare_values(&mut recorder, before.values, after.values);
        }
        for address in added.keys() {
            comparison.about(self.kind, address.as_str()).added();
        }
        self.note_left_out(comparison);
    }

    fn compare_values(&mut self, recorder: &mut Recorder, before: &Values, after: &Values) {
        let only_after = after
            .iter()
            .filter(|(field, _)| before.get(field).is_none());
        for (field, _) in before.iter().chain(only_after) {
            let is_in_both = before.get(field).is_some() && after.get(field).is_some();
            let is_custom = field.custom_path().is_some();
            // An export has no column for a custom field that is not defined yet. Nobody had a
            // value then, so the missing column counts as empty.
            let missing_means_empty = is_custom && self.compares_custom_fields;
            if is_in_both || missing_means_empty {
                compare_field(recorder, field, before.text(field), after.text(field));
            } else if !is_custom {
                self.left_out.insert(field.to_string());
            }
        }
    }

    fn note_left_out(self, comparison: &mut Comparison) {
        let columns: Vec<String> = self
            .left_out
            .into_iter()
            .filter(|column| !READ_ONLY_COLUMNS.contains(&column.as_str()))
            .collect();
        if !columns.is_empty() {
            comparison.notes.push(format!(
                "columns of {}.csv that an export left out are not compared: {}",
                self.kind.name(),
                columns.join(", ")
            ));
        }
    }
}

fn compare_field(recorder: &mut Recorder, field: &Field, old: &str, new: &str) {
    if field.same(old, new) {
        return;
    }
    if *field == Field::Extra {
        let old = serde_json::from_str(old).unwrap_or_default();
        let new = serde_json::from_str(new).unwrap_or_default();
        recorder.compare_objects("extra.", old, new);
    } else {
        recorder.changed(&field.name(), field.or_default(old), field.or_default(new));
    }
}

//! One row of the list, as both `row.html` and `report.js` show it.

use std::borrow::Cow;

use super::labels::{self, Mark, Stage};
use crate::{
    model::{Field, FieldType, ResultRow, Status, parse_flag},
    output::wording::{Difference, Property, detail_beside_values, differences},
};

/// The member that stands for everyone in the organisation.
const EVERYONE: &str = "*";

pub struct ListedRow<'a> {
    pub result: &'a ResultRow,
    pub outcome: &'static str,
    pub subject: Cow<'a, str>,
    pub detail: String,
    pub values: Vec<ValueChange<'a>>,
}

/// Such as `Suspended`, `no`, `yes`.
pub struct ValueChange<'a> {
    pub label: String,
    pub old: Cow<'a, str>,
    pub new: Cow<'a, str>,
}

impl<'a> ListedRow<'a> {
    pub fn new(result: &'a ResultRow, stage: Stage) -> Self {
        let differences = result.outcome.done.iter().flat_map(differences);
        Self {
            result,
            outcome: labels::outcome(result, stage),
            subject: subject(result),
            detail: detail_beside_values(result),
            values: differences.map(ValueChange::new).collect(),
        }
    }

    pub fn marks(&self) -> impl Iterator<Item = Mark> {
        let attention = &self.result.outcome.attention;
        attention.iter().copied().map(labels::mark)
    }

    pub fn kind(&self) -> &'static str {
        labels::kind(self.result.kind()).one
    }

    /// Something new has no old value to show.
    pub fn shows_old(&self, value: &ValueChange) -> bool {
        self.result.status() != Status::Created || !value.old.is_empty()
    }
}

/// Who or what the row is about.
pub fn subject(row: &ResultRow) -> Cow<'_, str> {
    let name = row.key.name();
    match row.key.member() {
        None => name.into(),
        Some(EVERYONE) => format!("everyone in the organisation\nin {name}").into(),
        Some(member) => [member, "\nin ", name].concat().into(),
    }
}

impl<'a> ValueChange<'a> {
    fn new(difference: Difference<'a>) -> Self {
        let Difference {
            property, old, new, ..
        } = difference;
        let label = label(&property);
        if let Property::Field(field) = property
            && field.field_type() == FieldType::Flag
        {
            return Self {
                label,
                old: yes_or_no(old),
                new: yes_or_no(new),
            };
        }
        Self { label, old, new }
    }
}

/// `first_name` becomes `First name`. A name with the user's own words in it stays as it is.
fn label(property: &Property) -> String {
    match property {
        Property::Field(Field::Custom(_))
        | Property::Extra(_)
        | Property::Alias(_)
        | Property::Role(_) => property.to_string(),
        Property::Field(field) => {
            let mut label = field.name().replace('_', " ");
            if let Some(initial) = label.get_mut(..1) {
                initial.make_ascii_uppercase();
            }
            label
        }
        Property::Email => "Email".to_owned(),
    }
}

fn yes_or_no(flag: Cow<str>) -> Cow<str> {
    match parse_flag(&flag) {
        Some(true) => "yes".into(),
        Some(false) => "no".into(),
        None => flag,
    }
}

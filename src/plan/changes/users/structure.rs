//! Checking a person's values against what the back end stores, and the org units and schemas to be.

use super::wanted::Wanted;
use crate::{
    model::{Field, Values, profile},
    plan::{
        changes::{org_units::PlannedOrgUnits, schemas::PlannedSchemas},
        draft::{Draft, Obstacle},
    },
};

/// What a user's values can refer to.
pub struct Structure {
    pub org_units: PlannedOrgUnits,
    pub schemas: PlannedSchemas,
}

impl Structure {
    /// Checks that no row deletes an org unit or a custom field that `values` uses.
    pub(super) fn check_stays(&self, draft: &Draft, values: &Values) -> Result<(), Obstacle> {
        if let Some(path) = values.get(&Field::OrgUnit) {
            self.org_units.check_stays(draft, path)?;
        }
        self.schemas.check_fields_stay(draft, values)
    }

    /// Puts the wanted values in the form that is stored, and finds the steps that they wait for.
    /// `current` are the account's values today.
    pub(super) fn conform(
        &mut self,
        draft: &mut Draft,
        wanted: &mut Wanted,
        current: &Values,
    ) -> Result<(), Obstacle> {
        let abilities = &draft.existing.abilities;
        let values = &mut wanted.values;
        draft.drop_unstored(wanted.rows[0], values, |field| {
            abilities.stores_user_field(field)
        });
        wanted
            .further
            .retain(|(field, _)| abilities.stores_user_field(field));
        values.retain(|field, value| !value.is_empty() || can_be_emptied(field));
        check_extra(values)?;

        wanted.needs = self.schemas.conform(draft, values)?;
        if let Some(path) = values.get(&Field::OrgUnit)
            && !Field::OrgUnit.same(path, current.org_unit())
        {
            let unit = self.org_units.require(draft, values.org_unit())?;
            values.set(Field::OrgUnit, unit.path);
            wanted.needs.extend(unit.ready);
        }
        Ok(())
    }
}

fn can_be_emptied(field: &Field) -> bool {
    !matches!(field, Field::QuotaMb | Field::FirstName | Field::LastName)
}

fn check_extra(values: &Values) -> Result<(), Obstacle> {
    for key in profile::extra(values).keys() {
        if !profile::PARTS.contains(&key.as_str()) && key != profile::DISPLAY_NAME {
            return Err(format!(
                "column extra: {key:?} cannot be set there; it takes {} and {}",
                profile::PARTS.join(", "),
                profile::DISPLAY_NAME
            )
            .into());
        }
    }
    Ok(())
}

//! Taking back org units and schemas, unless something that stays needs them.

use std::collections::HashSet;

use super::{
    SINCE, Undo,
    net_changes::{Changed, Life},
};
use crate::model::{Action, Field, Kind, OrgUnit, OrgUnitRecord, Record, Schema, User, org_unit};

impl Undo<'_> {
    pub(super) fn org_unit(
        &mut self,
        key: &str,
        effect: &Changed<Option<OrgUnit>>,
        going: &mut HashSet<String>,
    ) {
        let existing = self.existing;
        let units = || existing.org_units.iter().flatten();
        let description = |unit: Option<&OrgUnit>| unit.map(|unit| unit.description.clone());
        let now = description(units().find(|unit| org_unit::key(&unit.path) == key));
        let path = effect
            .before
            .iter()
            .chain(&effect.after)
            .map(|unit| unit.path.clone())
            .next()
            .unwrap_or_default();
        let record = Record::OrgUnit(Box::new(OrgUnitRecord {
            path: path.clone(),
            description: description(effect.before.as_ref()),
        }));
        let stays = |user: &User| {
            !self.going.contains(&user.email)
                && !self.moving.contains(&user.email)
                && org_unit::key(user.org_unit()) == key
        };
        let is_kept_child = |unit: &OrgUnit| {
            org_unit::split(&unit.path).is_some_and(|(parent, _)| org_unit::key(parent) == key)
                && !going.contains(&org_unit::key(&unit.path))
        };
        if now == description(effect.before.as_ref()) {
            self.nothing(Kind::OrgUnits, effect.line, &path, "");
        } else if now != description(effect.after.as_ref()) {
            self.leave(Kind::OrgUnits, effect.line, &path, SINCE);
        } else if effect.before.is_some() {
            self.push(Kind::OrgUnits, effect.line, Action::Match, record);
        } else if existing.users.values().any(stays) || units().any(is_kept_child) {
            self.leave(
                Kind::OrgUnits,
                effect.line,
                &path,
                "the org unit is not empty",
            );
        } else {
            going.insert(key.to_owned());
            self.push(Kind::OrgUnits, effect.line, Action::Delete, record);
        }
    }

    pub(super) fn schema(&mut self, name: &str, effect: &Changed<Option<Schema>>) {
        let now = self
            .existing
            .schemas
            .iter()
            .flatten()
            .find(|schema| schema.name == name);
        let columns =
            |schema: Option<&Schema>| schema.map(|schema| schema.columns().collect::<Vec<_>>());
        let old_columns = columns(effect.before.as_ref()).unwrap_or_default();
        let is_from_run = |user: &User, field: &Field, value: &str| {
            self.effects.users.get(&user.email).is_some_and(|effect| {
                matches!(effect.life, Life::Kept) && effect.values.after.get(field) == Some(value)
            })
        };
        let loses_value = |user: &User| {
            user.values.iter().any(|(field, value)| {
                field
                    .custom_path()
                    .is_some_and(|(schema, _)| schema == name)
                    && !old_columns.contains(field)
                    && !is_from_run(user, field, value)
            })
        };
        if now == effect.before.as_ref() {
            self.nothing(Kind::Schemas, effect.line, name, "");
        } else if columns(now) != columns(effect.after.as_ref()) {
            self.leave(Kind::Schemas, effect.line, name, SINCE);
        } else if self
            .existing
            .users
            .values()
            .any(|user| !self.going.contains(&user.email) && loses_value(user))
        {
            self.leave(
                Kind::Schemas,
                effect.line,
                name,
                "users have values in its new fields",
            );
        } else {
            let action = match (&effect.before, now) {
                (Some(_), Some(_)) => Action::Update,
                (Some(_), None) => Action::Match,
                (None, _) => Action::Delete,
            };
            self.push(
                Kind::Schemas,
                effect.line,
                action,
                Record::Schema(Box::new(
                    effect.before.clone().or(now.cloned()).unwrap_or_default(),
                )),
            );
        }
    }
}

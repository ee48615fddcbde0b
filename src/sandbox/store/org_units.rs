//! The tree of org units. Only the Directory API has them, so their rules live there.

use std::collections::BTreeMap;

use super::records::{Event, OrgUnit, ROOT_UNIT};
use super::refusal::Refusal;
use super::state::Store;

impl Store {
    /// By `id:…`, or by path in any case, with or without the leading slash.
    pub fn unit(&self, key: &str) -> Option<&OrgUnit> {
        let units = &self.index().units;
        if let Some(unit) = units.get(key) {
            return Some(unit);
        }
        let mut unit = units.get(ROOT_UNIT)?;
        for name in key.split('/').filter(|name| !name.is_empty()) {
            unit = self.child_unit(&unit.id, name)?;
        }
        Some(unit)
    }

    pub fn child_unit(&self, parent_id: &str, name: &str) -> Option<&OrgUnit> {
        let index = self.index();
        let id = index.children.get(parent_id)?.get(&name.to_lowercase())?;
        index.units.get(id)
    }

    /// In the order of their names.
    pub fn child_units(&self, id: &str) -> impl DoubleEndedIterator<Item = &OrgUnit> + use<'_> {
        let index = self.index();
        let child_ids = index.children.get(id).map(BTreeMap::values);
        child_ids
            .unwrap_or_default()
            .filter_map(|id| index.units.get(id))
    }

    /// Everything under a unit, parents first.
    pub fn descendants(&self, id: &str) -> Vec<&OrgUnit> {
        let mut found = Vec::new();
        // Reversed, so that the first child is the first to be popped.
        let mut unvisited: Vec<&OrgUnit> = self.child_units(id).rev().collect();
        while let Some(unit) = unvisited.pop() {
            found.push(unit);
            unvisited.extend(self.child_units(&unit.id).rev());
        }
        found
    }

    /// A unit and its ancestors, nearest first, without the root.
    pub fn lineage(&self, id: &str) -> impl Iterator<Item = &OrgUnit> + use<'_> {
        let units = &self.index().units;
        std::iter::successors(units.get(id), |unit| units.get(&unit.parent))
            .take_while(|unit| unit.id != ROOT_UNIT)
    }

    pub fn unit_path(&self, id: &str) -> String {
        let mut names: Vec<&str> = self.lineage(id).map(|unit| unit.name.as_str()).collect();
        names.reverse();
        format!("/{}", names.join("/"))
    }

    pub fn unit_has_users(&self, id: &str) -> bool {
        let occupants = self.index().occupants.get(id);
        occupants.is_some_and(|count| *count > 0)
    }

    pub fn save_unit(&mut self, unit: OrgUnit) -> Result<(), Refusal> {
        self.commit(Event::OrgUnit(unit))
    }

    pub fn delete_unit(&mut self, id: &str) -> Result<(), Refusal> {
        self.commit(Event::OrgUnitGone(id.to_owned()))
    }
}

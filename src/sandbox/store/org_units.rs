//! Org units and custom schemas. Only the Directory API has them, so their rules live there.

use super::{Event, OrgUnit, ROOT_UNIT, Refusal, Schema, Store};

impl Store {
    /// By `id:…`, or by path in any case, with or without the leading slash.
    pub fn unit(&self, key: &str) -> Option<&OrgUnit> {
        if let Some(unit) = self.index.units.get(key) {
            return Some(unit);
        }
        let mut names = key.split('/').filter(|name| !name.is_empty());
        names.try_fold(self.index.units.get(ROOT_UNIT)?, |unit, name| {
            self.child_unit(&unit.id, name)
        })
    }

    pub fn child_unit(&self, parent_id: &str, name: &str) -> Option<&OrgUnit> {
        self.index.units.get(
            self.index
                .children
                .get(parent_id)?
                .get(&name.to_lowercase())?,
        )
    }

    pub fn child_units(&self, id: &str) -> impl DoubleEndedIterator<Item = &OrgUnit> + use<'_> {
        let ids = self
            .index
            .children
            .get(id)
            .into_iter()
            .flat_map(|children| children.values());
        ids.filter_map(|id| self.index.units.get(id))
    }

    /// A unit and everything under it, parents first.
    pub fn subtree(&self, id: &str) -> Vec<&OrgUnit> {
        let mut found = Vec::new();
        let mut unvisited = Vec::from_iter(self.index.units.get(id));
        while let Some(unit) = unvisited.pop() {
            found.push(unit);
            unvisited.extend(self.child_units(&unit.id).rev());
        }
        found
    }

    /// A unit and its ancestors, nearest first, without the root.
    pub fn lineage(&self, id: &str) -> impl Iterator<Item = &OrgUnit> + use<'_> {
        let units = &self.index.units;
        std::iter::successors(units.get(id), |unit| units.get(&unit.parent))
            .take_while(|unit| unit.id != ROOT_UNIT)
    }

    pub fn unit_path(&self, id: &str) -> String {
        let mut names: Vec<&str> = self.lineage(id).map(|unit| unit.name.as_str()).collect();
        names.reverse();
        format!("/{}", names.join("/"))
    }

    pub fn unit_has_users(&self, id: &str) -> bool {
        self.index.occupants.get(id).is_some_and(|count| *count > 0)
    }

    pub fn save_unit(&mut self, unit: OrgUnit) -> Result<(), Refusal> {
        self.commit(Event::OrgUnit(unit))
    }

    pub fn delete_unit(&mut self, id: &str) -> Result<(), Refusal> {
        self.commit(Event::OrgUnitGone(id.to_owned()))
    }

    pub fn schemas(&self) -> impl Iterator<Item = &Schema> {
        self.index.schemas.values()
    }

    /// By name or id.
    pub fn schema(&self, key: &str) -> Option<&Schema> {
        self.schemas()
            .find(|schema| schema.name == key || schema.id == key)
    }

    pub fn save_schema(&mut self, schema: Schema) -> Result<(), Refusal> {
        self.commit(Event::Schema(schema))
    }

    pub fn delete_schema(&mut self, name: &str) -> Result<(), Refusal> {
        self.commit(Event::SchemaGone(name.to_owned()))
    }
}

//! Custom schemas. Only the Directory API has them, so their rules live there.

use super::records::{Event, Schema};
use super::refusal::Refusal;
use super::state::Store;

impl Store {
    /// In the order of their names.
    pub fn schemas(&self) -> impl Iterator<Item = &Schema> {
        self.index().schemas.values()
    }

    /// By name or id.
    pub fn schema(&self, key: &str) -> Option<&Schema> {
        self.schemas()
            .find(|schema| schema.name == key || schema.id == key)
    }

    /// Creates or redefines a schema. Users lose their values in the fields that it lacks.
    pub fn save_schema(&mut self, schema: Schema) -> Result<(), Refusal> {
        self.commit(Event::Schema(schema))
    }

    /// Users lose their values in all of its fields.
    pub fn delete_schema(&mut self, name: &str) -> Result<(), Refusal> {
        self.commit(Event::SchemaGone(name.to_owned()))
    }
}

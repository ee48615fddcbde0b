//! A set of field values.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Field;

/// Fields with their values, in field order.
///
/// In a record or a change, an absent field is left alone and an empty one is cleared. In an
/// existing user or group the two are alike. A sorted vector, as a domain holds 100,000 of these.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values(Vec<(Field, Box<str>)>);

impl Values {
    fn position(&self, field: &Field) -> Result<usize, usize> {
        self.0.binary_search_by(|(held, _)| held.cmp(field))
    }

    pub fn get(&self, field: &Field) -> Option<&str> {
        self.position(field).ok().map(|at| &*self.0[at].1)
    }

    /// The value, or `""` if there is none.
    pub fn text(&self, field: &Field) -> &str {
        self.get(field).unwrap_or_default()
    }

    pub fn is_true(&self, field: &Field) -> bool {
        self.get(field) == Some("true")
    }

    pub fn set(&mut self, field: Field, value: impl Into<Box<str>>) {
        match self.position(&field) {
            Ok(at) => self.0[at].1 = value.into(),
            Err(at) => self.0.insert(at, (field, value.into())),
        }
    }

    pub fn remove(&mut self, field: &Field) -> Option<Box<str>> {
        self.position(field).ok().map(|at| self.0.remove(at).1)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Field, &str) -> bool) {
        self.0.retain(|(field, value)| keep(field, value));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Field, &str)> {
        self.0.iter().map(|(field, value)| (field, &**value))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// These values with `changes` laid over them.
    pub fn with(&self, changes: &Values) -> Values {
        self.iter().chain(changes.iter()).map(|(field, value)| (field.clone(), value)).collect()
    }

    /// Those of these values that `existing` does not have already.
    pub fn differing_from(&self, existing: &Values) -> Values {
        self.iter()
            .filter(|(field, value)| !field.same(value, existing.text(field)))
            .map(|(field, value)| (field.clone(), value))
            .collect()
    }
}

impl<V: Into<Box<str>>> FromIterator<(Field, V)> for Values {
    /// Of two values for one field, the later wins.
    fn from_iter<I: IntoIterator<Item = (Field, V)>>(pairs: I) -> Self {
        let mut values = Self::default();
        for (field, value) in pairs {
            values.set(field, value);
        }
        values.0.shrink_to_fit();
        values
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::<Field, String>::deserialize(deserializer)?.into_iter().collect())
    }
}

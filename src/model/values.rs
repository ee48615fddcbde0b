//! A set of field values.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Field;

/// Fields with their values, in field order.
///
/// In a record or a change, an absent field is left alone and an empty one is cleared. In an
/// existing user or group the two are alike. The values share one string, as a domain holds millions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    /// Sorted, each with the end of its value in `text`.
    fields: Vec<(Field, usize)>,
    text: String,
}

impl Values {
    fn position(&self, field: &Field) -> Result<usize, usize> {
        match self.fields.last() {
            // Values mostly arrive in field order.
            Some((last, _)) if last < field => Err(self.fields.len()),
            _ => self.fields.binary_search_by(|(held, _)| held.cmp(field)),
        }
    }

    fn start(&self, at: usize) -> usize {
        at.checked_sub(1).map_or(0, |before| self.fields[before].1)
    }

    fn value(&self, at: usize) -> &str {
        &self.text[self.start(at)..self.fields[at].1]
    }

    fn replace(&mut self, at: usize, value: &str) {
        let old = self.start(at)..self.fields[at].1;
        self.fields[at..].iter_mut().for_each(|(_, end)| *end = *end + value.len() - old.len());
        self.text.replace_range(old, value);
    }

    pub fn get(&self, field: &Field) -> Option<&str> {
        self.position(field).ok().map(|at| self.value(at))
    }

    /// The value, or `""` if there is none.
    pub fn text(&self, field: &Field) -> &str {
        self.get(field).unwrap_or_default()
    }

    pub fn is_true(&self, field: &Field) -> bool {
        self.get(field) == Some("true")
    }

    pub fn set(&mut self, field: Field, value: impl AsRef<str>) {
        match self.position(&field) {
            Ok(at) => self.replace(at, value.as_ref()),
            Err(at) if at == self.fields.len() => {
                self.text.push_str(value.as_ref());
                self.fields.push((field, self.text.len()));
            }
            Err(at) => {
                self.fields.insert(at, (field, self.start(at)));
                self.replace(at, value.as_ref());
            }
        }
    }

    pub fn remove(&mut self, field: &Field) -> Option<String> {
        let at = self.position(field).ok()?;
        let value = self.value(at).to_owned();
        self.replace(at, "");
        self.fields.remove(at);
        Some(value)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Field, &str) -> bool) {
        let dropped: Vec<Field> =
            self.iter().filter(|(field, value)| !keep(field, value)).map(|(field, _)| field.clone()).collect();
        dropped.iter().for_each(|field| _ = self.remove(field));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Field, &str)> {
        self.fields.iter().enumerate().map(|(at, (field, _))| (field, self.value(at)))
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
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

impl<V: AsRef<str>> FromIterator<(Field, V)> for Values {
    /// Of two values for one field, the later wins.
    fn from_iter<I: IntoIterator<Item = (Field, V)>>(pairs: I) -> Self {
        let mut pairs = pairs.into_iter().peekable();
        if pairs.peek().is_none() {
            return Self::default();
        }
        let mut values = Self { fields: Vec::with_capacity(32), text: String::with_capacity(256) };
        pairs.for_each(|(field, value)| values.set(field, value));
        // A clone has no spare capacity.
        values.clone()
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

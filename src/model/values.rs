//! A set of field values.

use std::{collections::BTreeMap, fmt, ops::Range};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::field::{BUILT_IN, Field};

/// Fields with their values, in field order.
///
/// In a record or a change, an absent field is left alone and an empty one is cleared. In an
/// existing user or group the two are alike. The values share one string, as a domain holds millions.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Values {
    /// A bit for each built-in field that is present, by its rank.
    built_in: u64,
    /// Sorted. Their values follow those of the built-in fields.
    custom: Vec<Field>,
    /// Where each value ends in `text`. The limits on a row and on a response keep that far below 4 GB.
    ends: Vec<u32>,
    text: String,
}

const _: () = assert!(BUILT_IN.len() <= u64::BITS as usize);

impl Values {
    /// Which value is the field's, or would be.
    fn position(&self, field: &Field) -> Result<usize, usize> {
        let Some(rank) = field.rank() else {
            let first = self.ends.len() - self.custom.len();
            return self
                .custom
                .binary_search(field)
                .map(|at| first + at)
                .map_err(|at| first + at);
        };
        let at = (self.built_in & ((1 << rank) - 1)).count_ones() as usize;
        if self.built_in & (1 << rank) == 0 {
            Err(at)
        } else {
            Ok(at)
        }
    }

    fn start(&self, at: usize) -> u32 {
        at.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    fn span(&self, at: usize) -> Range<usize> {
        self.start(at) as usize..self.ends[at] as usize
    }

    fn value(&self, at: usize) -> &str {
        &self.text[self.span(at)]
    }

    fn replace(&mut self, at: usize, value: &str) {
        let old = self.span(at);
        for end in &mut self.ends[at..] {
            *end = *end + value.len() as u32 - old.len() as u32;
        }
        if old.start == self.text.len() {
            self.text.push_str(value);
        } else {
            self.text.replace_range(old, value);
        }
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

    /// The user's org unit, which is the root if none is given.
    pub fn org_unit(&self) -> &str {
        Field::OrgUnit.or_default(self.text(&Field::OrgUnit))
    }

    /// The id without the spaces that someone may have typed around it; empty if there is none.
    pub fn employee_id(&self) -> &str {
        self.text(&Field::EmployeeId).trim()
    }

    /// Whether a group's values give any of its settings.
    pub fn has_settings(&self) -> bool {
        self.iter()
            .any(|(field, value)| field.is_setting() && !value.is_empty())
    }

    /// `Ana Ruiz`, or as much of that as is here.
    pub fn full_name(&self) -> String {
        let first = self.text(&Field::FirstName);
        let last = self.text(&Field::LastName);
        format!("{first} {last}").trim().to_owned()
    }

    pub fn set(&mut self, field: Field, value: impl AsRef<str>) {
        let at = match self.position(&field) {
            Ok(at) => at,
            Err(at) => {
                self.insert_empty(at, field);
                at
            }
        };
        self.replace(at, value.as_ref());
    }

    fn insert_empty(&mut self, at: usize, field: Field) {
        if let Some(rank) = field.rank() {
            self.built_in |= 1 << rank;
        } else {
            let among_custom = self.custom.partition_point(|held| *held < field);
            self.custom.insert(among_custom, field);
        }
        self.ends.insert(at, self.start(at));
    }

    pub fn remove(&mut self, field: &Field) -> Option<String> {
        let at = self.position(field).ok()?;
        let value = self.value(at).to_owned();
        self.replace(at, "");
        self.ends.remove(at);
        match field.rank() {
            Some(rank) => self.built_in &= !(1 << rank),
            None => self.custom.retain(|held| held != field),
        }
        Some(value)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Field, &str) -> bool) {
        let dropped: Vec<Field> = self
            .iter()
            .filter(|(field, value)| !keep(field, value))
            .map(|(field, _)| field.clone())
            .collect();
        for field in &dropped {
            self.remove(field);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Field, &str)> {
        let mut left = self.built_in;
        let built_in = std::iter::from_fn(move || {
            let field = BUILT_IN.get(left.trailing_zeros() as usize)?;
            // Clears the lowest bit that is set.
            left &= left - 1;
            Some(field)
        });
        built_in
            .chain(&self.custom)
            .enumerate()
            .map(|(at, field)| (field, self.value(at)))
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// These values with `changes` laid over them.
    pub fn with(&self, changes: &Values) -> Values {
        self.iter()
            .chain(changes.iter())
            .map(|(field, value)| (field.clone(), value))
            .collect()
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
        let mut values = Self {
            ends: Vec::with_capacity(32),
            text: String::with_capacity(256),
            ..Self::default()
        };
        for (field, value) in pairs {
            values.set(field, value);
        }
        // A clone has no spare capacity.
        values.clone()
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Values {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::<Field, String>::deserialize(deserializer)?
            .into_iter()
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_behave_as_a_sorted_map() {
        let custom = ["b", "a", "c"].map(|name| Field::custom("HR", name));
        let fields: Vec<&Field> = BUILT_IN.iter().chain(&custom).collect();
        let mut random = fastrand::Rng::with_seed(7);
        let (mut values, mut map) = (Values::default(), BTreeMap::new());
        for _ in 0..2000 {
            let field = fields[random.usize(..fields.len())];
            if random.u8(..3) == 0 {
                assert_eq!(values.remove(field), map.remove(field));
            } else {
                let value = ["", "é", "Sales"][random.usize(..3)];
                values.set(field.clone(), value);
                map.insert(field.clone(), value.to_owned());
            }
            assert!(
                values
                    .iter()
                    .eq(map.iter().map(|(field, value)| (field, value.as_str())))
            );
            assert!(
                fields
                    .iter()
                    .all(|field| values.get(field) == map.get(field).map(String::as_str))
            );
        }
    }
}

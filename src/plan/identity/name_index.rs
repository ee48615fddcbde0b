//! Finds accounts by name without comparing every one.

use std::collections::HashMap;

use super::names::{Likeness, Name};
use crate::model::User;

/// The accounts whose surnames have one word in common, as places in [`NameIndex::entries`].
#[derive(Default)]
struct Family {
    members: Vec<usize>,
    by_first_name: HashMap<String, Vec<usize>>,
}

/// Answers keep the order of the accounts.
pub struct NameIndex<'a> {
    entries: Vec<(&'a User, Name)>,
    families: HashMap<String, Family>,
    by_first_name: HashMap<String, Vec<usize>>,
}

impl<'a> NameIndex<'a> {
    pub fn new(accounts: impl Iterator<Item = &'a User>) -> Self {
        let entries: Vec<_> = accounts
            .map(|account| (account, Name::of(&account.values)))
            .collect();
        let mut families: HashMap<String, Family> = HashMap::new();
        let mut by_first_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (at, (_, name)) in entries.iter().enumerate() {
            let first = name.first().to_owned();
            by_first_name.entry(first).or_default().push(at);
            for surname in name.surname_keys() {
                let family = families.entry(surname.to_owned()).or_default();
                family.members.push(at);
                for first in name.first_name_keys() {
                    let namesakes = family.by_first_name.entry(first.to_owned());
                    namesakes.or_default().push(at);
                }
            }
        }
        Self {
            entries,
            families,
            by_first_name,
        }
    }

    /// The accounts with one of these surnames and one of these first names, or for `None` any.
    fn places(&self, surnames: &[&str], first_names: Option<&[&str]>) -> Vec<usize> {
        let mut places = Vec::new();
        for family in surnames.iter().filter_map(|key| self.families.get(*key)) {
            let Some(first_names) = first_names else {
                places.extend(&family.members);
                continue;
            };
            for first in first_names {
                places.extend(family.by_first_name.get(*first).into_iter().flatten());
            }
        }
        places
    }

    /// The accounts whose names agree with `name`.
    pub fn agreeing(&self, name: &Name) -> impl Iterator<Item = &'a User> {
        let places = self.agreeing_places(name).into_iter();
        places.map(|(at, _)| self.entries[at].0)
    }

    /// As [`Self::agreeing`], with each account as its place among those that the index was made of.
    pub fn agreeing_places(&self, name: &Name) -> Vec<(usize, Likeness)> {
        let surnames = name.surname_keys();
        let first_names = name.agreeing_first_name_keys();
        let mut places = self.places(&surnames, first_names.as_deref());
        // The account may have its two names the wrong way round, or the row may.
        places.extend(self.places(&first_names.unwrap_or_default(), Some(&surnames)));
        let swapped = name.swapped();
        let first_names = swapped.agreeing_first_name_keys();
        places.extend(self.places(&swapped.surname_keys(), first_names.as_deref()));
        in_order(places)
            .map(|at| (at, name.compare(&self.entries[at].1)))
            .filter(|(_, likeness)| likeness.agrees())
            .collect()
    }

    /// The accounts whose names are `name`, but for case, accents and punctuation.
    pub fn called(&self, name: &Name) -> Vec<&'a User> {
        let places = self.places(&name.surname_keys(), Some(&name.first_name_keys()));
        in_order(places)
            .filter(|at| name.compare(&self.entries[*at].1).is_exact())
            .map(|at| self.entries[at].0)
            .collect()
    }

    /// The accounts that have the surname of `name`, or one that overlaps it.
    pub fn with_surname(&self, name: &Name) -> impl Iterator<Item = &'a User> {
        in_order(self.places(&name.surname_keys(), None))
            .filter(|at| name.shares_surname(&self.entries[*at].1))
            .map(|at| self.entries[at].0)
    }

    pub fn with_first_name(&self, name: &Name) -> impl Iterator<Item = &'a User> {
        let places = self.by_first_name.get(name.first()).into_iter().flatten();
        places.map(|at| self.entries[*at].0)
    }
}

fn in_order(mut places: Vec<usize>) -> impl Iterator<Item = usize> {
    places.sort_unstable();
    places.dedup();
    places.into_iter()
}

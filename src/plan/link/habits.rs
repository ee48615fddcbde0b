//! How this domain was kept, learnt from the people whose names fit one account only. Where last
//! year's org units were never changed, being in "the wrong year" says nothing against an account.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
};

use super::{
    people::{Memberships, Person},
    whereabouts::{Expectation, Placement, Whereabouts},
};
use crate::model::{Address, User, org_unit};

/// Fewer cases than this make no habit.
const FEWEST_CASES: usize = 3;

#[derive(Default)]
pub struct Habits<'a> {
    /// The groups that the job gives to anyone, and whether each is for a single org unit.
    job_groups: HashMap<&'a Address, bool>,
    foreign_units: HashSet<String>,
    /// By the org unit that the job gives, those in which its people's accounts often are, the
    /// most frequent first.
    customary_units: HashMap<String, Vec<String>>,
    /// Accounts are nearly always in their usual org unit, so a namesake elsewhere is someone else.
    pub org_units_decide: bool,
    /// Accounts are mostly in the right groups. Groups that are out of date count for nothing.
    pub groups_decide: bool,
    /// So few accounts are in another class that one which is may well be a namesake's.
    pub other_classes_are_rare: bool,
}

impl<'a> Habits<'a> {
    /// `sole_pairs` are the people and accounts whose names fit only each other. `population` gives
    /// each active account, and whether some row may mean it.
    pub fn learn(
        people: &[Person<'_, 'a>],
        sole_pairs: &[(&Person, &User)],
        population: impl Iterator<Item = (&'a User, bool)>,
        memberships: &Memberships,
    ) -> Self {
        let mut habits = Self {
            job_groups: job_groups(people),
            foreign_units: foreign_units(population),
            customary_units: customary_units(sole_pairs),
            ..Self::default()
        };
        let mut misplaced = 0;
        let mut in_another_class = 0;
        let mut in_own_groups = 0;
        for (person, account) in sole_pairs {
            let expected = habits.expectation(person);
            let found = habits.whereabouts(account, memberships);
            let placement = expected.placement(&found);
            if matches!(placement, Placement::Elsewhere | Placement::Customary) {
                misplaced += 1;
            }
            let grouping = expected.grouping(&found);
            if grouping.is_in_another_class {
                in_another_class += 1;
            } else if grouping.shared > 0 {
                in_own_groups += 1;
            }
        }
        let grouped = in_another_class + in_own_groups;
        habits.org_units_decide =
            misplaced < FEWEST_CASES || is_at_most(1, misplaced, sole_pairs.len());
        habits.groups_decide =
            in_another_class < FEWEST_CASES || is_at_most(10, in_another_class, grouped);
        habits.other_classes_are_rare = is_at_most(1, in_another_class, grouped);
        habits
    }

    /// Where the person's account should be.
    pub fn expectation<'e>(&'e self, person: &'e Person) -> Expectation<'e> {
        let given = person.org_unit.as_deref();
        let customary = given.and_then(|unit| self.customary_units.get(unit));
        Expectation {
            org_unit: given,
            customary_units: customary.map_or(&[], Vec::as_slice),
            groups: &person.groups,
        }
    }

    pub fn whereabouts(&self, account: &User, memberships: &Memberships) -> Whereabouts<'a> {
        let org_unit = org_unit::key(account.org_unit());
        let groups = memberships.groups_of(account).iter();
        Whereabouts {
            is_foreign: self.foreign_units.contains(&org_unit),
            org_unit,
            job_groups: groups
                .filter_map(|group| self.job_groups.get_key_value(*group))
                .map(|(group, is_class)| (*group, *is_class))
                .collect(),
        }
    }
}

fn is_at_most(percent: usize, cases: usize, of: usize) -> bool {
    cases * 100 <= of * percent
}

fn job_groups<'a>(people: &[Person<'_, 'a>]) -> HashMap<&'a Address, bool> {
    let mut units: HashMap<&Address, HashSet<&String>> = HashMap::new();
    for person in people {
        for group in &person.groups {
            units.entry(group).or_default().extend(&person.org_unit);
        }
    }
    let groups = units.into_iter();
    groups
        .map(|(group, units)| (group, units.len() <= 1))
        .collect()
}

/// The org units in which over two thirds of the accounts fit no row. One that holds a quarter of
/// the files' people is their home all the same.
fn foreign_units<'a>(population: impl Iterator<Item = (&'a User, bool)>) -> HashSet<String> {
    #[derive(Default)]
    struct Counts {
        listed: usize,
        unlisted: usize,
    }
    let mut units: HashMap<String, Counts> = HashMap::new();
    for (account, is_listed) in population {
        let counts = units.entry(org_unit::key(account.org_unit())).or_default();
        if is_listed {
            counts.listed += 1;
        } else {
            counts.unlisted += 1;
        }
    }
    let all_listed: usize = units.values().map(|counts| counts.listed).sum();
    units.retain(|_, counts| counts.unlisted > 2 * counts.listed && counts.listed * 4 < all_listed);
    units.into_keys().collect()
}

/// A unit is customary for another if it holds 2% of that one's people: more than chance namesakes do.
fn customary_units(sole_pairs: &[(&Person, &User)]) -> HashMap<String, Vec<String>> {
    let mut counts: HashMap<&String, HashMap<String, usize>> = HashMap::new();
    for (person, account) in sole_pairs {
        if let Some(given) = &person.org_unit {
            let held = org_unit::key(account.org_unit());
            *counts.entry(given).or_default().entry(held).or_default() += 1;
        }
    }
    let mut customary = HashMap::new();
    for (given, mut held) in counts {
        let total: usize = held.values().sum();
        held.retain(|_, count| *count >= FEWEST_CASES && *count * 50 >= total);
        let mut units = Vec::from_iter(held);
        units.sort_by_key(|(unit, count)| (Reverse(*count), unit != given, unit.clone()));
        customary.insert(
            given.clone(),
            units.into_iter().map(|(unit, _)| unit).collect(),
        );
    }
    customary
}

//! The domain's accounts, found by id and by name.

use std::{cell::OnceCell, collections::HashMap};

use super::names::{Likeness, Name, Surnames};
use crate::model::{Domain, User};

pub struct Accounts<'a> {
    existing: &'a Domain,
    /// By [`id_key`].
    by_employee_id: HashMap<String, Vec<&'a User>>,
    by_google_id: HashMap<&'a str, &'a User>,
    /// The latest to be deleted.
    deleted_by_employee_id: HashMap<&'a str, &'a User>,
    deleted_by_google_id: HashMap<&'a str, &'a User>,
    /// Built on first use, since most nights every row is known by its id or address.
    by_name: OnceCell<NameIndex<'a>>,
}

/// Spreadsheets drop leading zeros, so ids that differ only in them share a key, also after a prefix.
fn id_key(id: &str) -> String {
    let mut key = id.to_lowercase();
    let mut is_in_number = false;
    key.retain(|c| {
        is_in_number = c.is_ascii_digit() && (is_in_number || c != '0');
        is_in_number || c != '0'
    });
    key
}

/// Whether the account has this id, in any case.
pub fn has_id(account: &User, id: &str) -> bool {
    !id.is_empty() && account.values.employee_id().eq_ignore_ascii_case(id)
}

pub fn has_no_id(account: &User) -> bool {
    account.values.employee_id().is_empty()
}

impl<'a> Accounts<'a> {
    pub fn new(existing: &'a Domain) -> Self {
        let mut accounts = Self {
            existing,
            by_employee_id: HashMap::new(),
            by_google_id: HashMap::new(),
            deleted_by_employee_id: HashMap::new(),
            deleted_by_google_id: HashMap::new(),
            by_name: OnceCell::new(),
        };
        for user in existing.users.values() {
            if !has_no_id(user) {
                let key = id_key(user.values.employee_id());
                accounts.by_employee_id.entry(key).or_default().push(user);
            }
            if let Some(id) = &user.id {
                accounts.by_google_id.insert(id, user);
            }
        }
        let mut deletions: Vec<_> = existing.deleted_users.values().flatten().collect();
        deletions.sort_by_key(|deletion| (&deletion.deleted, &deletion.user.email));
        for deletion in deletions {
            let user = &deletion.user;
            if !has_no_id(user) {
                let id = user.values.employee_id();
                accounts.deleted_by_employee_id.insert(id, user);
            }
            if let Some(id) = &user.id {
                accounts.deleted_by_google_id.insert(id, user);
            }
        }
        accounts
    }

    /// The accounts with this id, or with it but for leading zeros.
    pub fn near_id(&self, id: &str) -> &[&'a User] {
        if id.is_empty() {
            return &[];
        }
        self.by_employee_id
            .get(&id_key(id))
            .map_or(&[], Vec::as_slice)
    }

    pub fn with_id(&self, id: &str) -> Vec<&'a User> {
        let near = self.near_id(id).iter().copied();
        near.filter(|account| has_id(account, id)).collect()
    }

    pub fn deleted_with_id(&self, id: &str) -> Option<&'a User> {
        self.deleted_by_employee_id.get(id).copied()
    }

    pub fn with_google_id(&self, id: &str) -> Option<&'a User> {
        self.by_google_id.get(id).copied()
    }

    pub fn deleted_with_google_id(&self, id: &str) -> Option<&'a User> {
        self.deleted_by_google_id.get(id).copied()
    }

    pub fn by_name(&self) -> &NameIndex<'a> {
        self.by_name
            .get_or_init(|| NameIndex::new(self.existing.users.values()))
    }
}

/// The accounts whose surnames have one word in common, as places in [`NameIndex::entries`].
#[derive(Default)]
struct Family {
    members: Vec<usize>,
    by_first_name: HashMap<String, Vec<usize>>,
}

/// Finds accounts by name without comparing every one. Answers keep the order of the accounts.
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

    fn entries_at(&self, mut places: Vec<usize>) -> impl Iterator<Item = &(&'a User, Name)> {
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|at| &self.entries[at])
    }

    /// The accounts whose names agree with `name`.
    pub fn agreeing(&self, name: &Name) -> Vec<(&'a User, Likeness)> {
        let (surnames, first_names) = (name.surname_keys(), name.agreeing_first_name_keys());
        let mut places = self.places(&surnames, first_names.as_deref());
        // The account may have its two names the wrong way round, or the row may.
        places.extend(self.places(&first_names.unwrap_or_default(), Some(&surnames)));
        let swapped = name.swapped();
        let first_names = swapped.agreeing_first_name_keys();
        places.extend(self.places(&swapped.surname_keys(), first_names.as_deref()));
        self.entries_at(places)
            .map(|(account, other)| (*account, name.compare(other)))
            .filter(|(_, likeness)| likeness.agrees())
            .collect()
    }

    /// The accounts whose names are `name`, but for case, accents and punctuation.
    pub fn called(&self, name: &Name) -> Vec<&'a User> {
        let agreeing = self.agreeing(name).into_iter();
        agreeing
            .filter(|(_, likeness)| likeness.is_exact())
            .map(|(account, _)| account)
            .collect()
    }

    /// Those of the `wanted` accounts that have the surname of `name`, or one that overlaps it.
    pub fn with_surname(&self, name: &Name, wanted: impl Fn(&User) -> bool) -> Vec<&'a User> {
        let mut places = self.places(&name.surname_keys(), None);
        places.retain(|at| wanted(self.entries[*at].0));
        self.entries_at(places)
            .filter(|(_, other)| name.compare(other).last >= Surnames::Overlap)
            .map(|(account, _)| *account)
            .collect()
    }

    pub fn with_first_name(&self, name: &Name) -> impl Iterator<Item = &'a User> {
        let places = self.by_first_name.get(name.first()).into_iter().flatten();
        places.map(|at| self.entries[*at].0)
    }
}

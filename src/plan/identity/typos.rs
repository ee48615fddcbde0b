//! Ids, addresses and names that are one keystroke apart.

use std::collections::HashMap;

use super::names::Name;
use crate::model::{Address, User, UserRecord};

/// Shorter names and addresses have too many real neighbours.
const SHORTEST: usize = 5;

/// A first name and a surname, as lower-case letters and digits.
type Letters = (String, String);

/// Finds the accounts whose names differ from a name by a dropped, added or swapped letter.
pub struct Spellings<'a> {
    as_written: HashMap<Letters, Vec<&'a User>>,
    misspelt: HashMap<Letters, Vec<&'a User>>,
}

impl<'a> Spellings<'a> {
    pub fn of(accounts: impl Iterator<Item = &'a User>) -> Self {
        let mut as_written: HashMap<_, Vec<_>> = HashMap::new();
        let mut misspelt: HashMap<_, Vec<_>> = HashMap::new();
        for account in accounts {
            let name = Name::of(&account.values);
            as_written.entry(letters(&name)).or_default().push(account);
            for misspelling in misspellings(&name) {
                misspelt.entry(misspelling).or_default().push(account);
            }
        }
        Self {
            as_written,
            misspelt,
        }
    }

    pub fn one_keystroke_from(&self, name: &Name) -> Vec<&'a User> {
        let mut accounts = self
            .misspelt
            .get(&letters(name))
            .cloned()
            .unwrap_or_default();
        for misspelling in misspellings(name) {
            accounts.extend(self.as_written.get(&misspelling).into_iter().flatten());
        }
        accounts
    }
}

fn letters(name: &Name) -> Letters {
    (name.first().to_owned(), name.last().to_owned())
}

fn misspellings(name: &Name) -> Vec<Letters> {
    let (first, last) = letters(name);
    let mut names = Vec::new();
    for typo in typos_of(&first) {
        names.push((typo, last.clone()));
    }
    for typo in typos_of(&last) {
        names.push((first.clone(), typo));
    }
    names
}

/// The word with one letter dropped, or two swapped.
fn typos_of(word: &str) -> Vec<String> {
    if word.len() < SHORTEST || !word.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return Vec::new();
    }
    let mut typos = Vec::new();
    for at in 1..word.len() {
        let (before, rest) = word.split_at(at);
        let (letter, after) = rest.split_at(1);
        typos.push([before, after].concat());
        typos.push([&before[..at - 1], letter, &before[at - 1..], after].concat());
    }
    typos.retain(|typo| typo != word);
    typos
}

/// Whether the row's id, or failing that its address, is one keystroke from the account's. The next
/// number in a series is no typo.
pub fn has_mistyped_key(record: &UserRecord, account: &User) -> bool {
    let id = record.values.employee_id();
    let held = account.values.employee_id();
    if id.is_empty() || held.is_empty() {
        return record.email.as_ref().is_some_and(|email| {
            email.local().len() >= SHORTEST
                && are_one_keystroke_apart(&without_digits(email), &without_digits(&account.email))
        });
    }
    let is_swap = strsim::hamming(id, held) == Ok(2);
    are_one_keystroke_apart(id, held) && (is_swap || digit_places(id) != digit_places(held))
}

fn are_one_keystroke_apart(a: &str, b: &str) -> bool {
    strsim::osa_distance(a, b) == 1
}

fn without_digits(address: &Address) -> String {
    address.as_str().replace(|c: char| c.is_ascii_digit(), "")
}

/// For each character, whether it is a digit.
fn digit_places(id: &str) -> Vec<bool> {
    id.chars().map(|c| c.is_ascii_digit()).collect()
}

//! People, accounts and their evidence, as a reader is shown them.

use super::{
    address_patterns,
    habits::Habits,
    people::{Memberships, Person},
    whereabouts::Placement,
};
use crate::{
    model::{
        AccountState, AccountSummary, Candidate, Clue, Hesitation, ListedPerson, Undecided, User,
    },
    plan::identity::{Context, FirstNames, Surnames, has_generated_address, likeness},
};

pub struct Summaries<'s, 'a> {
    pub context: &'s Context<'a>,
    pub memberships: &'s Memberships<'a>,
    pub habits: &'s Habits<'a>,
}

impl Summaries<'_, '_> {
    pub fn person(&self, person: &Person) -> ListedPerson {
        ListedPerson {
            employee_id: person.id.to_owned(),
            name: person.main.record.values.full_name(),
            org_unit: person.main.org_unit().unwrap_or_default().to_owned(),
            groups: person.groups.iter().copied().cloned().collect(),
            source: self.context.desired.place(person.main.row),
        }
    }

    pub fn account(&self, account: &User) -> AccountSummary {
        let live = self.context.existing.users.get(&account.email);
        let state = if live.is_none_or(|live| live.id != account.id) {
            AccountState::Deleted
        } else if account.is_active() {
            AccountState::Active
        } else {
            AccountState::Suspended
        };
        let groups = self.memberships.groups_of(account);
        AccountSummary {
            email: account.email.clone(),
            employee_id: account.values.employee_id().to_owned(),
            name: account.values.full_name(),
            org_unit: account.org_unit().to_owned(),
            groups: groups.iter().copied().cloned().collect(),
            last_sign_in: account.last_login.clone(),
            state,
        }
    }

    pub fn undecided(&self, person: &Person, why: Hesitation, accounts: &[&User]) -> Undecided {
        let candidates = accounts
            .iter()
            .map(|account| self.candidate(person, account));
        Undecided {
            person: self.person(person),
            why,
            candidates: candidates.collect(),
        }
    }

    pub fn candidate(&self, person: &Person, account: &User) -> Candidate {
        let mut evidence = name_clues(person, account);
        evidence.extend(address_clue(person, account));
        let expected = self.habits.expectation(person);
        let found = self.habits.whereabouts(account, self.memberships);
        match expected.placement(&found) {
            _ if person.main.puts_in_unit_of(account) => evidence.push(Clue::SameOrgUnit),
            Placement::Usual | Placement::Customary => evidence.push(Clue::CustomaryOrgUnit),
            Placement::Elsewhere | Placement::Foreign => evidence.push(Clue::OtherOrgUnit),
            Placement::Unknown => {}
        }
        match expected.grouping(&found).shared {
            0 if person.groups.is_empty() => {}
            0 => evidence.push(Clue::NoSharedGroup),
            shared => evidence.push(Clue::SharedGroups(shared)),
        }
        Candidate {
            account: self.account(account),
            evidence,
        }
    }
}

fn name_clues(person: &Person, account: &User) -> Vec<Clue> {
    let names = likeness(&person.main.record.values, &account.values);
    if names.is_exact() {
        return vec![Clue::SameName];
    }
    let first = match names.first {
        FirstNames::Same | FirstNames::Unknown => None,
        FirstNames::AddsMiddleName | FirstNames::GoesByMiddleName => Some(Clue::MiddleName),
        FirstNames::ShortForm => Some(Clue::ShortForm),
        FirstNames::Initial => Some(Clue::Initial),
        FirstNames::Conflict => Some(Clue::OtherFirstName),
    };
    let last = match names.last {
        Surnames::Same | Surnames::Unknown => None,
        Surnames::Overlap => Some(Clue::PartOfSurname),
        Surnames::Differ => Some(Clue::OtherSurname),
    };
    let swapped = names.is_swapped.then_some(Clue::SwappedNames);
    [swapped, first, last].into_iter().flatten().collect()
}

fn address_clue(person: &Person, account: &User) -> Option<Clue> {
    let email = &account.email;
    if person
        .rows
        .iter()
        .any(|row| row.record.email.as_ref() == Some(email))
    {
        Some(Clue::AddressInRow)
    } else if address_patterns::holds_id(email, person.id) {
        Some(Clue::AddressHoldsId)
    } else if has_generated_address(person.main, account) {
        Some(Clue::GeneratedAddress)
    } else if address_patterns::fits(email, &person.name) {
        Some(Clue::AddressFitsName)
    } else {
        None
    }
}

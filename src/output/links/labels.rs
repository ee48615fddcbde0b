//! The words that the tables and the page have for what `link` finds.

use std::borrow::Cow;

use crate::model::{AccountState, AccountSummary, Address, Clue, Hesitation, words::counted};

pub fn evidence(clues: &[Clue]) -> String {
    let phrases: Vec<Cow<str>> = clues.iter().map(|each| clue(*each)).collect();
    phrases.join(", ")
}

fn clue(clue: Clue) -> Cow<'static, str> {
    Cow::Borrowed(match clue {
        Clue::SameName => "same name",
        Clue::SwappedNames => "first name and surname swapped",
        Clue::MiddleName => "differs by a middle name",
        Clue::ShortForm => "short form of the first name",
        Clue::Initial => "same initial",
        Clue::PartOfSurname => "part of the surname",
        Clue::OtherFirstName => "another first name",
        Clue::OtherSurname => "another surname",
        Clue::AddressInRow => "the row gives this address",
        Clue::AddressHoldsId => "the address holds the id",
        Clue::GeneratedAddress => "the address that the job would make",
        Clue::AddressFitsName => "the address fits the name",
        Clue::SameOrgUnit => "same org unit",
        Clue::CustomaryOrgUnit => "the org unit of many others like them",
        Clue::OtherOrgUnit => "another org unit",
        Clue::NoSharedGroup => "in none of their groups",
        Clue::SharedGroups(count) => {
            return counted(count, "group in common", "groups in common").into();
        }
    })
}

pub fn hesitation(why: &Hesitation) -> &str {
    match why {
        Hesitation::RowFails(explanation) => explanation,
        Hesitation::OtherAddress => "the row gives an address that no account has",
        Hesitation::AddressAlone => "the address fits, but the surname or the org unit does not",
        Hesitation::Leaving => "the person is not current, so a link may lead to a suspension",
        Hesitation::SeveralAccounts => "more than one account may be theirs",
        Hesitation::SeveralPeople => "the account may be someone else's in the files",
        Hesitation::Suspended => "the account is suspended",
        Hesitation::WeakEvidence => "the name fits, but too little else does",
        Hesitation::Resemblance => "no free account has this name, but one resembles it",
    }
}

pub fn state(state: AccountState) -> &'static str {
    match state {
        AccountState::Active => "active",
        AccountState::Suspended => "suspended",
        AccountState::Deleted => "deleted",
    }
}

/// The day alone: the hour does not help to tell two people apart.
pub fn last_sign_in(account: &AccountSummary) -> &str {
    match &account.last_sign_in {
        Some(time) => time.split('T').next().unwrap_or(time),
        None => "never",
    }
}

/// For a cell of a table.
pub fn groups(groups: &[Address]) -> String {
    let addresses: Vec<&str> = groups.iter().map(Address::as_str).collect();
    addresses.join("; ")
}

/// For the page: the org unit and the groups' names, as far as there are any.
pub fn whereabouts(org_unit: &str, groups: &[Address]) -> String {
    let mut parts = vec![org_unit];
    parts.extend(groups.iter().map(Address::local));
    parts.retain(|part| !part.is_empty());
    parts.join(" · ")
}

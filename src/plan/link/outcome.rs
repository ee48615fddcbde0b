//! Where each person stands once their rows and the matching have had their say.

use std::collections::HashMap;

use super::{matching::Matching, people::Person};
use crate::{
    model::{Address, Hesitation, User},
    plan::identity::{Context, Surnames, Verdict, has_no_id, likeness},
};

pub enum Outcome<'a> {
    HasNoId,
    AlreadyLinked,
    /// A leaver whose account is suspended already.
    NeedsNoLink,
    Sure(&'a User),
    /// For the review, unless no account resembles the person. With a reason, the rows give the
    /// address of an account, and that is in doubt.
    Open(Option<Hesitation>),
}

/// One outcome for each of `people`.
pub fn of_everyone<'a>(
    context: &Context,
    people: &[Person<'_, 'a>],
    matching: &Matching<'a>,
) -> Vec<Outcome<'a>> {
    let mut claimants: HashMap<&Address, usize> = HashMap::new();
    for person in people.iter().filter(|person| !person.id.is_empty()) {
        for account in person.known_accounts() {
            *claimants.entry(&account.email).or_default() += 1;
        }
    }
    let mut outcomes = Vec::new();
    for (at, person) in people.iter().enumerate() {
        outcomes.push(match person.known_accounts()[..] {
            _ if person.id.is_empty() => Outcome::HasNoId,
            [] => matching
                .sure_account(at)
                .map_or(Outcome::Open(None), Outcome::Sure),
            [account] if !has_no_id(account) => Outcome::AlreadyLinked,
            [account] if claimants[&account.email] > 1 => {
                Outcome::Open(Some(Hesitation::SeveralPeople))
            }
            [account] => by_address(context, person, account),
            _ => Outcome::Open(Some(Hesitation::SeveralAccounts)),
        });
    }
    outcomes
}

/// For someone whose rows give the address of an account that has no id. The address may have been
/// guessed by whoever made the list, so it is sure only if nothing speaks against it.
fn by_address<'a>(context: &Context, person: &Person, account: &'a User) -> Outcome<'a> {
    let names = likeness(&person.main.record.values, &account.values);
    let is_outside =
        !context.is_in_population(account.org_unit()) && !person.main.puts_in_unit_of(account);
    let has_failed_row =
        (person.rows.iter()).any(|row| matches!(row.verdict, Verdict::Undecided(_)));
    if has_failed_row {
        Outcome::Open(person.obstacle())
    } else if !account.is_active() && person.is_leaving {
        Outcome::NeedsNoLink
    } else if !account.is_active() {
        Outcome::Open(Some(Hesitation::Suspended))
    } else if is_outside || names.last == Surnames::Differ {
        Outcome::Open(Some(Hesitation::AddressAlone))
    } else {
        Outcome::Sure(account)
    }
}

//! Pairs the people in the files with the accounts that have no id yet. A wrong pair would hand one
//! person's account to another, so whatever is not sure is left for a reader to settle.
//!
//! `people` gathers the rows, `fit` weighs one person against one account by the `habits` of the
//! domain, `matching` picks the sure pairs, and `review` finds candidates for everyone else.

mod address_patterns;
mod fit;
mod habits;
mod matching;
mod people;
mod review;
mod summary;
mod whereabouts;

use std::collections::HashMap;

use matching::Matching;
use people::{Memberships, Person};
use review::Review;
use summary::Summaries;

use super::{
    identity::{self, Claimed, Context, Verdict, has_no_id},
    options::Options,
    verdicts::namesakes_outside,
};
use crate::model::{
    Address, Desired, Domain, Hesitation, Link, Links, Record, Select, Unclaimed, Undecided, User,
    Wants,
};

/// What [`link`] needs of the domain. Groups that no row names only inform the reader, so it can do
/// without the right to read them.
pub fn wants(desired: &Desired) -> Wants {
    let names_groups = desired.rows.iter().any(|row| match &row.record {
        Record::User(user) => !user.groups.is_empty(),
        record => matches!(record, Record::Member(_)),
    });
    let mut wants = Wants {
        users: Select::all(),
        taken: Select::all(),
        members: Select::all(),
        deleted_users: true,
        ..Wants::default()
    };
    wants.groups.all = names_groups;
    wants
}

pub fn link(desired: &Desired, existing: &Domain, options: &Options) -> Links {
    let context = Context::new(desired, existing, options);
    let findings = identity::find_accounts(&context);
    let mut claimed = Claimed::by(&findings);
    let people = people::gather(&context, &findings);
    for account in people.iter().flat_map(Person::known_accounts) {
        claimed.insert(account);
    }
    let memberships = Memberships::of(existing);
    let matching = Matching::run(&context, &people, &claimed, &memberships);
    for at in 0..people.len() {
        if let Some(account) = matching.sure_account(at) {
            claimed.insert(account);
        }
    }

    let summaries = Summaries {
        context: &context,
        memberships: &memberships,
        habits: &matching.habits,
    };
    let review = Review::new(&context, &claimed, &memberships, &matching);
    let addressed = ids_by_address(&people);
    let mut links = Links::default();
    let mut with_namesakes = Vec::new();
    let mut contested = Claimed::default();
    for (at, person) in people.iter().enumerate() {
        let known = person.known_accounts();
        let outcome = if person.id.is_empty() {
            links.without_id += 1;
            continue;
        } else if known.iter().any(|account| !has_no_id(account)) {
            links.already_linked += 1;
            continue;
        } else if !known.is_empty() {
            by_address(person, known, &addressed)
        } else if let Some(account) = matching.sure_account(at) {
            Outcome::Sure(account)
        } else {
            if !person.is_leaving {
                for account in matching.open_accounts(at) {
                    if account.is_active() {
                        contested.insert(account);
                    }
                }
            }
            match review.candidates(at, person) {
                Some((why, accounts)) => Outcome::Undecided(why, accounts),
                None => Outcome::NoLink,
            }
        };
        match outcome {
            Outcome::Sure(account) => links.sure.push(Link {
                person: summaries.person(person),
                candidate: summaries.candidate(person, account),
            }),
            Outcome::Undecided(why, accounts) => links.undecided.push(Undecided {
                person: summaries.person(person),
                why,
                candidates: (accounts.iter())
                    .map(|account| summaries.candidate(person, account))
                    .collect(),
            }),
            Outcome::NoLink if person.is_leaving => {}
            Outcome::NoLink => {
                if context.has_namesake_outside(person.main, &claimed) {
                    with_namesakes.push(person.main.record.values.full_name());
                }
                links.newcomers.push(summaries.person(person));
            }
        }
    }
    let left_over = existing.users.values().filter(|account| {
        context.is_in_population(account.org_unit())
            && !claimed.has(account)
            && !contested.has(account)
    });
    links.unclaimed = unclaimed(left_over, &links.undecided, &summaries);
    links
        .warnings
        .extend(namesakes_outside(&with_namesakes, options.population()));
    links
}

enum Outcome<'a> {
    Sure(&'a User),
    Undecided(Hesitation, Vec<&'a User>),
    NoLink,
}

/// How many people with an id give each account's address.
fn ids_by_address<'a>(people: &[Person<'_, 'a>]) -> HashMap<&'a Address, usize> {
    let mut counts = HashMap::new();
    for person in people.iter().filter(|person| !person.id.is_empty()) {
        for account in person.known_accounts() {
            *counts.entry(&account.email).or_default() += 1;
        }
    }
    counts
}

/// For someone whose rows give the address of an account that has no id.
fn by_address<'a>(
    person: &Person,
    accounts: Vec<&'a User>,
    addressed: &HashMap<&Address, usize>,
) -> Outcome<'a> {
    let is_undecided = person
        .rows
        .iter()
        .any(|row| matches!(row.verdict, Verdict::Undecided(_)));
    let why = match accounts[..] {
        [account] if addressed[&account.email] > 1 => Hesitation::SeveralPeople,
        [account] if !account.is_active() && person.is_leaving => return Outcome::NoLink,
        [account] if !account.is_active() => Hesitation::Suspended,
        [account] if !is_undecided => return Outcome::Sure(account),
        _ => person.obstacle().unwrap_or(Hesitation::SeveralAccounts),
    };
    Outcome::Undecided(why, accounts)
}

fn unclaimed<'a>(
    accounts: impl Iterator<Item = &'a User>,
    undecided: &[Undecided],
    summaries: &Summaries,
) -> Vec<Unclaimed> {
    let mut candidate_for: HashMap<&Address, Vec<String>> = HashMap::new();
    for Undecided {
        person, candidates, ..
    } in undecided
    {
        for candidate in candidates {
            let ids = candidate_for.entry(&candidate.account.email).or_default();
            ids.push(person.employee_id.clone());
        }
    }
    accounts
        .map(|account| Unclaimed {
            account: summaries.account(account),
            candidate_for: candidate_for.remove(&account.email).unwrap_or_default(),
        })
        .collect()
}

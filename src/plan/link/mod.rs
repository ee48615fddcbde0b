//! Pairs the people in the files with the accounts that have no id yet. A wrong pair would hand one
//! person's account to another, so whatever is not sure is left for a reader to settle.
//!
//! `people` gathers the rows, `fit` weighs one person against one account by the `habits` of the
//! domain, `matching` picks the sure pairs, and `review` finds candidates for everyone else.

mod address_patterns;
mod fit;
mod habits;
mod matching;
mod outcome;
mod people;
mod review;
mod summary;
mod whereabouts;

use std::collections::HashMap;

use matching::Matching;
use outcome::Outcome;
use people::{Memberships, Person};
use review::Review;
use summary::Summaries;

use super::{
    identity::{self, Claimed, Context, namesakes_outside},
    options::Options,
};
use crate::model::{
    Address, Desired, Existing, Link, Links, ReadSet, Record, Select, Unclaimed, Undecided, User,
};

/// What [`link`] needs of the domain. Groups that no row names only inform the reader, so it can do
/// without the right to read them.
pub fn read_set(desired: &Desired) -> ReadSet {
    let names_groups = desired.rows.iter().any(|row| match &row.record {
        Record::User(user) => !user.groups.is_empty(),
        record => matches!(record, Record::Member(_)),
    });
    let mut needed = ReadSet {
        users: Select::all(),
        taken: Select::all(),
        members: Select::all(),
        deleted_users: true,
        ..ReadSet::default()
    };
    needed.groups.all = names_groups;
    needed
}

pub fn link(desired: &Desired, existing: &Existing, options: &Options) -> Links {
    let earlier = super::Earlier::default();
    let context = Context::new(desired, existing, options, &earlier);
    let findings = identity::find_accounts(&context);
    let people = people::gather(&context, &findings);
    let mut claimed = Claimed::by(&findings);
    for account in people.iter().flat_map(Person::known_accounts) {
        claimed.insert(account);
    }
    let memberships = Memberships::of(existing);
    let matching = Matching::run(&context, &people, &claimed, &memberships);
    let outcomes = outcome::of_everyone(&context, &people, &matching);
    for (person, outcome) in people.iter().zip(&outcomes) {
        match outcome {
            Outcome::Sure(account) => claimed.insert(account),
            // These may yet be someone else's.
            Outcome::Open(Some(_)) => {
                for account in person.known_accounts() {
                    claimed.remove(account);
                }
            }
            _ => {}
        }
    }

    let review = Review::new(&context, &claimed, &memberships, &matching);
    let summaries = Summaries {
        context: &context,
        memberships: &memberships,
        habits: &matching.habits,
    };
    let mut links = Links::default();
    let mut with_namesakes = Vec::new();
    for (at, (person, outcome)) in people.iter().zip(outcomes).enumerate() {
        match outcome {
            Outcome::HasNoId => links.without_id += 1,
            Outcome::AlreadyLinked => links.already_linked += 1,
            Outcome::NeedsNoLink => {}
            Outcome::Sure(account) => links.sure.push(Link {
                person: summaries.person(person),
                candidate: summaries.candidate(person, account),
            }),
            Outcome::Open(known_doubt) => match review.candidates(at, person) {
                Some((why, accounts)) => {
                    let why = known_doubt.unwrap_or(why);
                    links
                        .undecided
                        .push(summaries.undecided(person, why, &accounts));
                }
                None if person.is_leaving => {}
                None => {
                    if context.has_namesake_outside(person.main, &claimed) {
                        with_namesakes.push(person.main.record.values.full_name());
                    }
                    links.newcomers.push(summaries.person(person));
                }
            },
        }
    }
    links
        .warnings
        .extend(namesakes_outside(&with_namesakes, options.population()));
    let contested = contested(&people, &matching);
    let left_over = existing.users.iter().filter(|account| {
        context.is_in_population(account.org_unit())
            && !claimed.has(account)
            && !contested.has(account)
    });
    links.unclaimed = unclaimed(left_over, &links.undecided, &summaries);
    links
}

/// The active accounts that have a current person's name or address. They are not left over, even
/// if it is not yet sure whose they are.
fn contested<'a>(people: &[Person<'_, 'a>], matching: &Matching<'a>) -> Claimed<'a> {
    let mut contested = Claimed::default();
    for (at, person) in people.iter().enumerate() {
        for account in [matching.open_accounts(at), person.known_accounts()].concat() {
            if account.is_active() && !person.is_leaving {
                contested.insert(account);
            }
        }
    }
    contested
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

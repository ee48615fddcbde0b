//! Picks the sure pairs: those that rule out every other account for the person, and every other
//! person for the account.

use std::cmp::Reverse;

use super::{
    fit::Fit,
    habits::Habits,
    people::{Memberships, Person},
};
use crate::{
    model::User,
    plan::identity::{Claimed, Context, Likeness, NameIndex, has_no_id},
};

/// A person and an account whose names agree. Both are places in their lists.
struct Pair {
    person: usize,
    account: usize,
    fit: Fit,
}

/// The two sides of a pair.
#[derive(Clone, Copy)]
enum Side {
    Person,
    Account,
}

impl Side {
    fn other(self) -> Self {
        match self {
            Self::Person => Self::Account,
            Self::Account => Self::Person,
        }
    }
}

pub struct Matching<'a> {
    pub habits: Habits<'a>,
    /// Those in the population that have neither an id nor a row that gives their address.
    accounts: Vec<&'a User>,
    pairs: Vec<Pair>,
    /// Places in `pairs`, less those whose person or account has been linked.
    open_by_person: Vec<Vec<usize>>,
    open_by_account: Vec<Vec<usize>>,
    /// Each person's account, where it is sure.
    sure: Vec<Option<&'a User>>,
}

impl<'a> Matching<'a> {
    pub fn run(
        context: &Context<'a>,
        people: &[Person<'_, 'a>],
        claimed: &Claimed,
        memberships: &Memberships,
    ) -> Self {
        let accounts: Vec<&User> = (context.existing.users.iter())
            .filter(|account| has_no_id(account) && !claimed.has(account))
            .filter(|account| context.is_in_population(account.org_unit()))
            .collect();
        let index = NameIndex::new(accounts.iter().copied());
        let mut namesakes = vec![Vec::new(); people.len()];
        for (person, namesakes) in people.iter().zip(&mut namesakes) {
            if person.known_accounts().is_empty() && !context.is_declared_new(person.main) {
                *namesakes = index.agreeing_places(&person.name);
            }
        }
        let habits = learn_habits(context, people, &accounts, &namesakes, memberships);
        let whereabouts: Vec<_> = (accounts.iter())
            .map(|account| habits.whereabouts(account, memberships))
            .collect();

        let mut pairs = Vec::new();
        let mut open_by_person = vec![Vec::new(); people.len()];
        let mut open_by_account = vec![Vec::new(); accounts.len()];
        for (person, namesakes) in namesakes.into_iter().enumerate() {
            let expected = habits.expectation(&people[person]);
            for (account, names) in namesakes {
                open_by_person[person].push(pairs.len());
                open_by_account[account].push(pairs.len());
                let found = (accounts[account], &whereabouts[account]);
                let fit = Fit::of((&people[person], &expected), found, names, &habits);
                pairs.push(Pair {
                    person,
                    account,
                    fit,
                });
            }
        }
        let mut matching = Self {
            habits,
            accounts,
            pairs,
            open_by_person,
            open_by_account,
            sure: vec![None; people.len()],
        };
        // The others still compete: a leaver's account must not go to a namesake who is new.
        let linkable: Vec<usize> = (0..people.len())
            .filter(|at| !people[*at].id.is_empty() && people[*at].obstacle().is_none())
            .collect();
        while matching.link_sure_pairs(&linkable) {}
        matching
    }

    /// Links every pair that is sure as things stand, all at once so that the order of the rows
    /// cannot matter. Says whether there were any, since each link may settle a namesake.
    fn link_sure_pairs(&mut self, people: &[usize]) -> bool {
        let open = people
            .iter()
            .flat_map(|person| &self.open_by_person[*person]);
        let sure: Vec<usize> = open.copied().filter(|pair| self.is_sure(*pair)).collect();
        let mut is_linked = vec![false; self.accounts.len()];
        for at in &sure {
            let pair = &self.pairs[*at];
            self.sure[pair.person] = Some(self.accounts[pair.account]);
            is_linked[pair.account] = true;
        }
        for open in self
            .open_by_person
            .iter_mut()
            .chain(&mut self.open_by_account)
        {
            open.retain(|at| {
                let pair = &self.pairs[*at];
                self.sure[pair.person].is_none() && !is_linked[pair.account]
            });
        }
        !sure.is_empty()
    }

    /// The other open pairs that have this one's person, or its account.
    fn rivals(&self, at: usize, shared: Side) -> impl Iterator<Item = usize> {
        let open = match shared {
            Side::Person => &self.open_by_person[self.pairs[at].person],
            Side::Account => &self.open_by_account[self.pairs[at].account],
        };
        open.iter().copied().filter(move |other| *other != at)
    }

    fn is_sure(&self, at: usize) -> bool {
        self.pairs[at].fit.is_enough(&self.habits)
            && self.beats_rivals(at, Side::Person)
            && self.beats_rivals(at, Side::Account)
    }

    fn beats_rivals(&self, at: usize, shared: Side) -> bool {
        let fit = &self.pairs[at].fit;
        self.rivals(at, shared).all(|rival| {
            let rival_fit = &self.pairs[rival].fit;
            fit.rules_out(rival_fit, &self.habits)
                || (fit.is_better_than(rival_fit) && self.has_own_partner(rival, shared))
        })
    }

    /// Whether the person or account that competes through `rival` has a partner of its own: one
    /// that fits it as well, and fits nobody else as well. `shared` is the side that is contested.
    fn has_own_partner(&self, rival: usize, shared: Side) -> bool {
        self.rivals(rival, shared.other()).any(|own| {
            let fit = &self.pairs[own].fit;
            let mut contenders = self.rivals(own, shared);
            fit.is_as_good_as(&self.pairs[rival].fit)
                && contenders.all(|other| fit.is_better_than(&self.pairs[other].fit))
        })
    }

    pub fn sure_account(&self, person: usize) -> Option<&'a User> {
        self.sure[person]
    }

    /// The accounts that have the person's names and are linked to nobody, the likeliest first.
    pub fn open_accounts(&self, person: usize) -> Vec<&'a User> {
        let mut pairs = Vec::from_iter(
            self.open_by_person[person]
                .iter()
                .map(|at| &self.pairs[*at]),
        );
        pairs.sort_by_key(|pair| Reverse(pair.fit.rank()));
        pairs
            .iter()
            .map(|pair| self.accounts[pair.account])
            .collect()
    }

    /// Whether someone else may be the holder of one of the person's open accounts.
    pub fn has_rival_person(&self, person: usize) -> bool {
        let mut pairs = self.open_by_person[person].iter();
        pairs.any(|at| self.rivals(*at, Side::Account).next().is_some())
    }
}

/// `namesakes` has each person's places in `accounts`.
fn learn_habits<'a>(
    context: &Context<'a>,
    people: &[Person<'_, 'a>],
    accounts: &[&'a User],
    namesakes: &[Vec<(usize, Likeness)>],
    memberships: &Memberships,
) -> Habits<'a> {
    let mut suitors = vec![0; accounts.len()];
    for (account, _) in namesakes.iter().flatten() {
        suitors[*account] += 1;
    }
    let mut sole_pairs = Vec::new();
    for (person, namesakes) in people.iter().zip(namesakes) {
        if let [(account, _)] = namesakes[..]
            && suitors[account] == 1
            && accounts[account].is_active()
            && !person.is_leaving
        {
            sole_pairs.push((person, accounts[account]));
        }
    }
    let mut listed = Claimed::default();
    for account in people.iter().flat_map(Person::known_accounts) {
        listed.insert(account);
    }
    for (account, suitors) in accounts.iter().zip(suitors) {
        if suitors > 0 {
            listed.insert(account);
        }
    }
    let population = (context.existing.users.iter())
        .filter(|account| account.is_active() && context.is_in_population(account.org_unit()))
        .map(|account| (account, listed.has(account)));
    Habits::learn(people, &sole_pairs, population, memberships)
}

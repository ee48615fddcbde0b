//! Picks the sure pairs: those that rule out every other account for the person, and every other
//! person for the account.

use std::{cmp::Reverse, collections::HashMap};

use super::{
    fit::Fit,
    habits::Habits,
    people::{Memberships, Person},
};
use crate::{
    model::{Address, User},
    plan::identity::{Claimed, Context, Likeness, has_no_id},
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
        let namesakes: Vec<_> = (people.iter())
            .map(|person| open_namesakes(context, claimed, person))
            .collect();
        let mut matching = Self {
            habits: learn_habits(context, people, &namesakes, claimed, memberships),
            accounts: Vec::new(),
            pairs: Vec::new(),
            open_by_person: vec![Vec::new(); people.len()],
            open_by_account: Vec::new(),
            sure: vec![None; people.len()],
        };
        let mut places: HashMap<&Address, usize> = HashMap::new();
        for (at, (person, namesakes)) in people.iter().zip(namesakes).enumerate() {
            for (account, names) in namesakes {
                let place = *places.entry(&account.email).or_insert_with(|| {
                    matching.accounts.push(account);
                    matching.open_by_account.push(Vec::new());
                    matching.accounts.len() - 1
                });
                let groups = memberships.groups_of(account);
                matching.open_by_person[at].push(matching.pairs.len());
                matching.open_by_account[place].push(matching.pairs.len());
                matching.pairs.push(Pair {
                    person: at,
                    account: place,
                    fit: Fit::of(person, account, names, groups, &matching.habits),
                });
            }
        }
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
        for at in &sure {
            let Pair {
                person, account, ..
            } = self.pairs[*at];
            self.sure[person] = Some(self.accounts[account]);
            let mut closed = std::mem::take(&mut self.open_by_person[person]);
            closed.append(&mut self.open_by_account[account]);
            for at in closed {
                let pair = &self.pairs[at];
                self.open_by_person[pair.person].retain(|open| *open != at);
                self.open_by_account[pair.account].retain(|open| *open != at);
            }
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
        let fit = &self.pairs[at].fit;
        let beats_rivals = |shared: Side| {
            self.rivals(at, shared).all(|rival| {
                let rival_fit = &self.pairs[rival].fit;
                fit.rules_out(rival_fit, &self.habits)
                    || (fit.is_better_than(rival_fit) && self.has_own_partner(rival, shared))
            })
        };
        fit.is_enough(&self.habits) && beats_rivals(Side::Person) && beats_rivals(Side::Account)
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

/// The accounts in the population that have the person's names, no id, and no row of their own.
fn open_namesakes<'a>(
    context: &Context<'a>,
    claimed: &Claimed,
    person: &Person,
) -> Vec<(&'a User, Likeness)> {
    if !person.known_accounts().is_empty() || context.is_declared_new(person.main) {
        return Vec::new();
    }
    let mut namesakes = context.accounts.by_name().agreeing(&person.name);
    namesakes.retain(|(account, _)| {
        has_no_id(account) && !claimed.has(account) && context.is_in_population(account.org_unit())
    });
    namesakes
}

/// `namesakes` has an entry for each of `people`.
fn learn_habits<'a>(
    context: &Context<'a>,
    people: &[Person<'_, 'a>],
    namesakes: &[Vec<(&'a User, Likeness)>],
    claimed: &Claimed,
    memberships: &Memberships,
) -> Habits<'a> {
    let mut suitors: HashMap<&Address, usize> = HashMap::new();
    for (account, _) in namesakes.iter().flatten() {
        *suitors.entry(&account.email).or_default() += 1;
    }
    let mut sole_pairs = Vec::new();
    for (person, namesakes) in people.iter().zip(namesakes) {
        if let [(account, _)] = namesakes[..]
            && suitors[&account.email] == 1
            && account.is_active()
            && !person.is_leaving
        {
            sole_pairs.push((person, account));
        }
    }
    let population = (context.existing.users.values())
        .filter(|account| account.is_active() && context.is_in_population(account.org_unit()))
        .map(|account| {
            (
                account,
                claimed.has(account) || suitors.contains_key(&account.email),
            )
        });
    Habits::learn(people, &sole_pairs, population, memberships)
}

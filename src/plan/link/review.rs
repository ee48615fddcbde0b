//! The candidates of someone who has no sure link. They include every account over which `import`
//! would hold the row back, so that a settled review leaves no surprise for the nightly job.

use std::collections::{HashMap, HashSet};

use super::{
    address_patterns,
    matching::Matching,
    people::{Memberships, Person},
    whereabouts::Placement,
};
use crate::{
    model::{Hesitation, User},
    plan::identity::{Claimed, Context, Lookalikes, NameIndex, Verdict, has_no_id},
};

/// Nobody compares more than this many by eye, and the likeliest come first.
const MOST_CANDIDATES: usize = 10;

pub struct Review<'r, 'a> {
    context: &'r Context<'a>,
    memberships: &'r Memberships<'a>,
    matching: &'r Matching<'a>,
    lookalikes: Lookalikes<'r, 'a>,
    /// The open accounts: active, in the population, and with neither an id nor a link.
    by_name: NameIndex<'a>,
    /// The open accounts, by the letters of their addresses and by the long numbers in them.
    by_address: HashMap<String, Vec<&'a User>>,
}

impl<'r, 'a> Review<'r, 'a> {
    /// `claimed` includes the sure links.
    pub fn new(
        context: &'r Context<'a>,
        claimed: &'r Claimed<'a>,
        memberships: &'r Memberships<'a>,
        matching: &'r Matching<'a>,
    ) -> Self {
        let open: Vec<&User> = (context.existing.users.iter())
            .filter(|account| has_no_id(account) && account.is_active() && !claimed.has(account))
            .filter(|account| context.is_in_population(account.org_unit()))
            .collect();
        let mut by_address: HashMap<String, Vec<&User>> = HashMap::new();
        for account in &open {
            let numbers = address_patterns::long_numbers(account.email.local()).map(str::to_owned);
            for key in numbers.chain([address_patterns::letters(&account.email)]) {
                by_address.entry(key).or_default().push(account);
            }
        }
        Self {
            context,
            memberships,
            matching,
            lookalikes: Lookalikes::new(context, claimed),
            by_name: NameIndex::new(open.into_iter()),
            by_address,
        }
    }

    /// Why the person at place `at` is undecided, and between which accounts. `None` if no account
    /// needs a look.
    pub fn candidates(
        &self,
        at: usize,
        person: &Person<'_, 'a>,
    ) -> Option<(Hesitation, Vec<&'a User>)> {
        let namesakes = self.matching.open_accounts(at);
        let obstacle = person.obstacle();
        let row_fails = matches!(obstacle, Some(Hesitation::RowFails(_)));
        let mut accounts = self.named_by_rows(person);
        accounts.extend(&namesakes);
        if person.is_leaving {
            accounts.retain(|account| account.is_active());
        } else if !self.context.is_declared_new(person.main) {
            if let Some(doubt) = self.lookalikes.doubt(person.main) {
                accounts.extend(doubt.suspects);
            }
            accounts.extend(self.resembling(person));
        }
        if accounts.is_empty() && !row_fails {
            return None;
        }
        let mut seen = HashSet::new();
        accounts.retain(|account| seen.insert(&account.email));
        accounts.truncate(MOST_CANDIDATES);

        let active_namesakes = namesakes
            .iter()
            .filter(|account| account.is_active())
            .count();
        let why = obstacle.unwrap_or(match active_namesakes {
            0 if namesakes.is_empty() => Hesitation::Resemblance,
            0 => Hesitation::Suspended,
            1 if self.matching.has_rival_person(at) => Hesitation::SeveralPeople,
            1 if namesakes.len() == 1 => Hesitation::WeakEvidence,
            _ => Hesitation::SeveralAccounts,
        });
        Some((why, accounts))
    }

    /// The accounts that the person's rows find, or fail over.
    fn named_by_rows(&self, person: &Person<'_, 'a>) -> Vec<&'a User> {
        let mut accounts = Vec::new();
        for row in &person.rows {
            match &row.verdict {
                Verdict::Undecided(doubt) => {
                    accounts.extend(self.context.accounts_at_keys_of(row));
                    accounts.extend(&doubt.suspects);
                }
                Verdict::Account(account, _) | Verdict::Deleted(account) => accounts.push(account),
                _ => {}
            }
        }
        accounts
    }

    /// Open accounts under another name that may be the person's all the same: after a change of
    /// surname, under a nickname that no table has, or with the name in the address only.
    fn resembling(&self, person: &Person) -> Vec<&'a User> {
        let mut accounts = Vec::new();
        let numbers = address_patterns::long_numbers(person.id).map(str::to_owned);
        for key in numbers.chain(address_patterns::spelt_out(&person.name)) {
            if !key.is_empty() {
                accounts.extend(self.by_address.get(&key).into_iter().flatten());
            }
        }
        let habits = &self.matching.habits;
        let expected = habits.expectation(person);
        let least_placement = if habits.org_units_decide {
            Placement::Customary
        } else {
            Placement::Elsewhere
        };
        for account in self.by_name.with_surname(&person.name) {
            if expected.placement(&habits.whereabouts(account, self.memberships)) >= least_placement
            {
                accounts.push(account);
            }
        }
        for account in self.by_name.with_first_name(&person.name) {
            let found = habits.whereabouts(account, self.memberships);
            if expected.placement(&found) >= least_placement
                && expected.grouping(&found).shares_a_class
            {
                accounts.push(account);
            }
        }
        accounts
    }
}

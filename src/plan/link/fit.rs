//! How well one account fits one person, and when one fit is so much better as to rule another out.

use std::cmp::Ordering;

use super::{
    address_patterns,
    habits::Habits,
    people::Person,
    whereabouts::{Expectation, Grouping, Placement, Whereabouts},
};
use crate::{
    model::User,
    plan::identity::{FirstNames, Likeness, Surnames},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum NameFit {
    /// An initial, a middle name alone, or half of a surname.
    Loose,
    /// A short form, an added middle name, or the two names swapped.
    Close,
    Exact,
}

/// What the address says that the account's names do not. Namesakes fit the usual patterns equally.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum AddressFit {
    Nothing,
    /// `J Smith` at `jane.smith`.
    SpellsName,
    /// It is the job's own address for the person, with a number from the row.
    Generated,
    HoldsId,
}

/// The evidence on a person and an account whose names agree.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    names: NameFit,
    address: AddressFit,
    placement: Placement,
    grouping: Grouping,
    is_active: bool,
}

impl Fit {
    pub fn of(
        (person, expected): (&Person, &Expectation),
        (account, found): (&User, &Whereabouts),
        names: Likeness,
        habits: &Habits,
    ) -> Self {
        let name_fit = if names.is_exact() {
            NameFit::Exact
        } else if names.first >= FirstNames::ShortForm && names.last == Surnames::Same {
            NameFit::Close
        } else {
            NameFit::Loose
        };
        Self {
            names: name_fit,
            address: address_fit(person, account, name_fit),
            placement: expected.placement(found),
            grouping: if habits.groups_decide {
                expected.grouping(found)
            } else {
                Grouping::default()
            },
            is_active: account.is_active(),
        }
    }

    /// Whether this fit makes a sure link, once no other person or account competes with it.
    pub fn is_enough(&self, habits: &Habits) -> bool {
        if !self.is_active {
            return false;
        }
        if self.address == AddressFit::HoldsId {
            return true;
        }
        // A newcomer's namesake may be a leaver whose account nobody has closed.
        let is_out_of_place = match self.placement {
            Placement::Foreign => true,
            Placement::Elsewhere => !self.grouping.shares_a_class,
            Placement::Unknown | Placement::Customary | Placement::Usual => {
                self.grouping.is_in_another_class && habits.other_classes_are_rare
            }
        };
        let has_support = self.placement >= Placement::Customary
            || self.grouping.shares_a_class
            || self.address > AddressFit::Nothing;
        !is_out_of_place && (self.names > NameFit::Loose || has_support)
    }

    fn comparisons(&self, other: &Self) -> [Ordering; 5] {
        [
            self.names.cmp(&other.names),
            self.address.cmp(&other.address),
            self.placement.cmp(&other.placement),
            self.grouping.shared.cmp(&other.grouping.shared),
            self.is_active.cmp(&other.is_active),
        ]
    }

    /// No worse in any respect.
    pub fn is_as_good_as(&self, other: &Self) -> bool {
        !self.comparisons(other).contains(&Ordering::Less)
    }

    /// No worse in any respect, and better in one.
    pub fn is_better_than(&self, other: &Self) -> bool {
        self.is_as_good_as(other) && self.comparisons(other).contains(&Ordering::Greater)
    }

    /// Whether this fit is better in a respect that can be trusted in this domain. A closer name is
    /// not one: the account of Christopher may say Chris, while another Chris has none.
    pub fn rules_out(&self, rival: &Self, habits: &Habits) -> bool {
        let by_org_unit = match rival.placement {
            Placement::Foreign => self.placement > Placement::Elsewhere,
            Placement::Elsewhere => {
                habits.org_units_decide
                    && self.placement > Placement::Unknown
                    && !self.grouping.is_in_another_class
            }
            Placement::Unknown | Placement::Customary | Placement::Usual => false,
        };
        // An account that was left in last year's org unit is in last year's groups too.
        let may_be_stale = rival.placement < self.placement
            && (rival.placement == Placement::Customary || !habits.org_units_decide);
        let by_groups = self.grouping.shared > rival.grouping.shared
            && self.grouping.missing < rival.grouping.missing
            && !may_be_stale;
        let names = if self.names == NameFit::Loose {
            NameFit::Loose
        } else {
            NameFit::Exact
        };
        let but_for_nicknames = Self { names, ..*self };
        let by_state = self.is_active && !rival.is_active;
        let by_address = self.address > rival.address;
        let has_an_edge = by_state || by_address || by_org_unit || by_groups;
        has_an_edge && but_for_nicknames.is_as_good_as(rival)
    }

    /// For listing candidates: the greater, the likelier.
    pub fn rank(&self) -> impl Ord + use<> {
        let Self {
            names,
            address,
            placement,
            grouping,
            is_active,
        } = *self;
        (is_active, address, placement, grouping.shared, names)
    }
}

/// Whether the account's address spells out the person's name, of which the account holds only part.
fn address_spells_fuller_name(person: &Person, account: &User) -> bool {
    let letters = address_patterns::letters(&account.email);
    address_patterns::spelt_out(&person.name).contains(&letters)
        && person.main.record.values.full_name().len() > account.values.full_name().len()
}

fn address_fit(person: &Person, account: &User, names: NameFit) -> AddressFit {
    let email = &account.email;
    let has_number = email.local().contains(|c: char| c.is_ascii_digit());
    if has_number && address_patterns::holds_id(email, person.id) {
        AddressFit::HoldsId
    } else if has_number && person.main.record.username.as_ref() == Some(email) {
        AddressFit::Generated
    } else if names != NameFit::Exact && address_spells_fuller_name(person, account) {
        AddressFit::SpellsName
    } else {
        AddressFit::Nothing
    }
}

//! An account's org unit and groups, compared with those that the job gives a person.

use crate::model::{Address, org_unit};

/// How an account's org unit compares with the one that the job gives the person, the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Placement {
    /// It mostly holds people whom the files do not list, such as staff or last year's leavers.
    Foreign,
    Elsewhere,
    /// The job gives none, or one of the two lies within the other.
    Unknown,
    /// Some others of the person's org unit have their accounts there.
    Customary,
    /// Most of them do. Unless the domain shows otherwise, that is the job's own org unit.
    Usual,
}

/// How an account's groups compare with those that the job gives the person.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grouping {
    pub shared: usize,
    pub missing: usize,
    /// One of the shared groups is for a single org unit, as a class is and "all pupils" is not.
    pub shares_a_class: bool,
    /// The account lacks one of the person's groups, and is in one that the job gives to others.
    pub is_in_another_class: bool,
}

/// Where an account is. Org units are by [`org_unit::key`].
pub struct Whereabouts<'a> {
    pub org_unit: String,
    /// See [`Placement::Foreign`].
    pub is_foreign: bool,
    /// Those of its groups that the job gives to anyone, and whether each is a class.
    pub job_groups: Vec<(&'a Address, bool)>,
}

/// Where a person's account should be.
pub struct Expectation<'a> {
    /// The one that the job gives.
    pub org_unit: Option<&'a str>,
    /// Where the accounts of others in that org unit often are, the most frequent first.
    pub customary_units: &'a [String],
    pub groups: &'a [&'a Address],
}

impl Expectation<'_> {
    pub fn placement(&self, account: &Whereabouts) -> Placement {
        let held = &account.org_unit;
        let is_same = self.org_unit == Some(held);
        if account.is_foreign && !is_same {
            return Placement::Foreign;
        }
        let Some(given) = self.org_unit else {
            return Placement::Unknown;
        };
        let usual = self.customary_units.first().map_or(given, String::as_str);
        if held == usual {
            Placement::Usual
        } else if is_same || self.customary_units.contains(held) {
            Placement::Customary
        } else if org_unit::is_within(given, held) || org_unit::is_within(held, given) {
            Placement::Unknown
        } else {
            Placement::Elsewhere
        }
    }

    pub fn grouping(&self, account: &Whereabouts) -> Grouping {
        let mut shared = 0;
        let mut shares_a_class = false;
        let mut has_other = false;
        for (group, is_class) in &account.job_groups {
            if self.groups.contains(group) {
                shared += 1;
                shares_a_class |= is_class;
            } else {
                has_other = true;
            }
        }
        let missing = self.groups.len().saturating_sub(shared);
        Grouping {
            shared,
            missing,
            shares_a_class,
            is_in_another_class: has_other && missing > 0,
        }
    }
}

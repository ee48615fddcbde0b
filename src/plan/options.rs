//! What a job asks of the planner, beyond its rows.

use super::allowance::Allowance;
use crate::model::{Address, org_unit};

/// What a plan may do beyond what its rows say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub create_missing: bool,
    pub sync_members: bool,
    /// Patterns with `*` and `?`, for a group's name or whole address.
    pub sync_groups: Vec<String>,
    pub sync_within: Option<String>,
    pub suspend_missing: Option<String>,
    /// The subtree in which the job suspends the absent when it is given its whole list, as it now is not.
    pub whole_list_suspends: Option<String>,
    /// See [`Self::population`].
    pub within: Option<String>,
    /// The ids of people who are known to have no account, whoever they resemble.
    pub new_ids: Vec<String>,
    pub max_leavers: Option<Allowance>,
    pub max_removals: Option<Allowance>,
    /// The signed-in admin. If it is not known, every admin is protected in its place.
    pub admin: Option<Address>,
}

impl Options {
    pub(super) fn removes_the_absent(&self) -> bool {
        self.sync_members || self.suspend_missing.is_some()
    }

    /// The subtree that holds the accounts of the job's people.
    pub fn population(&self) -> &str {
        let subtrees = [&self.within, &self.suspend_missing, &self.sync_within];
        subtrees
            .into_iter()
            .find_map(Option::as_deref)
            .unwrap_or("/")
    }

    /// Whether an account that no row claims would lose something, in this run or the job's next.
    pub(super) fn notices_absence(&self) -> bool {
        self.removes_the_absent() || self.whole_list_suspends.is_some()
    }

    /// Whether the job suspends the absent in this org unit, in this run or its next.
    pub(super) fn suspends_absent_in(&self, path: &str) -> bool {
        let mut subtrees = self.suspend_missing.iter().chain(&self.whole_list_suspends);
        subtrees.any(|subtree| org_unit::is_within(path, subtree))
    }
}

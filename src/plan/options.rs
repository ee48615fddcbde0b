//! What a job asks of the planner, beyond its rows.

use std::collections::{HashMap, HashSet};

use super::allowance::Allowance;
use crate::model::{Address, RowId, org_unit};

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
    /// The users and groups that an earlier attempt at this run created, by row.
    pub created_earlier: HashMap<RowId, Address>,
    /// The rows for which an earlier attempt changed anything.
    pub touched_earlier: HashSet<RowId>,
    /// The new address of each user whom an earlier attempt renamed. The old one may be someone else's by now.
    pub renamed_earlier: HashMap<RowId, Address>,
    /// The users and groups that an earlier attempt deleted, whose addresses may be too.
    pub deleted_earlier: HashMap<RowId, Address>,
    /// Each group and owner whom an earlier attempt's sync took off the owner feed, on the way to removing them.
    pub demoted_earlier: HashSet<(Address, Address)>,
    /// Rows that take back what a run created, which the guards do not count.
    pub uncounted: HashSet<RowId>,
    /// What an undo leaves alone, by row.
    pub left_alone: HashMap<RowId, String>,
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

//! What a job asks of the planner, beyond its rows.

use std::collections::BTreeSet;

use wildmatch::WildMatch;

use super::allowance::Allowance;
use crate::model::{Address, Field, LeaversPlace, Receiver, User, org_unit};

/// What a plan may do beyond what its rows say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub create_missing: bool,
    pub sync_members: bool,
    /// Patterns with `*` and `?`, for a group's name or whole address.
    pub sync_groups: Vec<String>,
    pub sync_within: Option<String>,
    /// If set, the files list only some members of any other group, so no other is synced.
    pub whole_groups: Option<BTreeSet<Address>>,
    pub suspend_missing: Option<String>,
    /// The job's `suspend_missing`, where that is switched off because the files hold only part of
    /// the job's list. The job's next run will suspend the absent there.
    pub whole_list_suspends: Option<String>,
    /// See [`Self::population`].
    pub within: Option<String>,
    /// The ids of people who are known to have no account, whoever they resemble.
    pub new_ids: Vec<String>,
    pub leavers_to: Option<LeaversPlace>,
    /// For a `{year}` in that place.
    pub year: i16,
    pub unsuspend_returners: bool,
    /// A deletion records the licences that go with the account.
    pub licenses: bool,
    pub offboard: bool,
    /// Who gets the files of a leaver whose row names nobody.
    pub transfer_to: Option<Receiver>,
    /// New accounts get a welcome mail.
    pub welcomes: bool,
    /// The backup is from an API that shows a group's managers as members.
    pub backup_lacks_managers: bool,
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

    /// Whether the account is suspended, and in the place that the job moves its leavers to.
    pub(super) fn is_among_leavers(&self, account: &User) -> bool {
        let place = self.leavers_to.as_ref();
        account.values.is_true(&Field::Suspended)
            && place.is_some_and(|place| place.is_at(account.org_unit()))
    }

    /// Each subtree that is given, with the flag that gives it.
    pub(super) fn subtrees(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let flags = [
            ("--within", &self.within),
            ("--sync-within", &self.sync_within),
            ("--suspend-missing", &self.suspend_missing),
        ];
        flags
            .into_iter()
            .filter_map(|(flag, subtree)| Some((flag, subtree.as_deref()?)))
    }

    /// Whether the group fits a pattern of `--sync-groups`.
    pub(super) fn syncs_group(&self, group: &Address) -> bool {
        self.sync_groups.iter().any(|pattern| {
            let text = if pattern.contains('@') {
                group.as_str()
            } else {
                group.local()
            };
            WildMatch::new_case_insensitive(pattern).matches(text)
        })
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

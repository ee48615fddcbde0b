//! Records and the existing domain give changes, row faults and guard verdicts. Nothing here does I/O.

mod aliases;
pub mod compare;
mod contradictions;
mod describe;
mod doubts;
mod draft;
mod groups;
mod guards;
mod identity;
mod leavers;
mod members;
mod org_units;
mod results;
mod resume;
mod schemas;
mod successors;
pub mod undo;
mod usernames;
mod users;
mod wants;

use std::collections::{HashMap, HashSet};

pub use contradictions::contradictions;

use draft::Draft;
pub use guards::Allowance;
pub use results::results;
pub use wants::wants;

use crate::model::{Address, Desired, Domain, RowId, Status, Step};

/// What a plan may do beyond what its rows say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub create_missing: bool,
    pub sync_members: bool,
    /// Patterns with `*` and `?`, for a group's name or whole address.
    pub sync_groups: Vec<String>,
    pub sync_within: Option<String>,
    pub suspend_missing: Option<String>,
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
    fn removes_the_absent(&self) -> bool {
        self.sync_members || self.suspend_missing.is_some()
    }
}

#[derive(Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The rows of which nothing is sent: failed or skipped, and why.
    pub rejected: HashMap<RowId, (Status, String)>,
    pub notes: HashMap<RowId, Vec<String>>,
    /// The account of each users row that does not name it by its primary address.
    pub accounts: HashMap<RowId, Address>,
    pub warnings: Vec<String>,
    /// Guards that forbid applying the plan.
    pub refusals: Vec<String>,
}

/// Compares what is desired with what exists. `existing` must hold all that [`wants`] asks for.
pub fn plan(desired: &Desired, existing: &Domain, options: &Options) -> Plan {
    let mut draft = Draft::new(desired, existing, options);
    aliases::plan_deletions(&mut draft);
    org_units::plan(&mut draft);
    schemas::plan(&mut draft);
    groups::plan(&mut draft);
    let mut people = identity::identify(&mut draft);
    doubts::reject_slips(&mut draft, &mut people);
    users::plan(&mut draft, &people);
    aliases::plan(&mut draft, &people);
    let lists = members::plan(&mut draft, &people);
    draft.withdraw_rejected();
    users::suspend_new_accounts_last(&mut draft);
    leavers::plan(&mut draft, &people, &lists);
    draft.order_deletions();
    guards::check(&mut draft);
    draft.finish()
}

#[cfg(test)]
mod tests;

//! Records and the existing domain give changes, row faults and guard verdicts. Nothing here does I/O.

mod aliases;
mod allowance;
pub mod compare;
mod contradictions;
mod describe;
mod draft;
mod groups;
mod guards;
mod holds;
mod identity;
mod leavers;
pub mod link;
mod members;
mod options;
mod org_units;
mod results;
mod resume;
mod schemas;
mod truncation;
pub mod undo;
mod users;
mod verdicts;
mod wants;

use std::collections::HashMap;

pub use allowance::Allowance;
pub use contradictions::contradictions;
use draft::Draft;
pub use options::Options;
pub use results::results;
pub use wants::wants;

use crate::model::{Address, Desired, Domain, RowId, Status, Step};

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
    let people = identity::identify(identity::Context::new(desired, existing, options));
    let mut draft = Draft::new(desired, existing, options);
    truncation::reject_cut_rows(&mut draft, &people);
    aliases::plan_deletions(&mut draft);
    org_units::plan(&mut draft);
    schemas::plan(&mut draft);
    groups::plan(&mut draft);
    verdicts::apply(&mut draft, &people);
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

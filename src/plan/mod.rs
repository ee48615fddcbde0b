//! Records and the existing domain give changes, row faults and guard verdicts. Nothing here does I/O.

mod aliases;
mod allowance;
mod contradictions;
mod draft;
mod earlier;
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
mod schemas;
mod truncation;
pub mod undo;
mod users;
mod verdicts;
mod wants;

use std::collections::{HashMap, HashSet};

pub use allowance::Allowance;
pub use contradictions::contradictions;
use draft::Draft;
pub use earlier::Earlier;
pub use options::Options;
pub use results::results;
pub use wants::read_set;

use crate::model::{Address, Desired, Existing, RowId, Status, Step};

#[derive(Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The rows of which nothing is sent: failed or skipped, and why.
    pub rejected: HashMap<RowId, (Status, String)>,
    pub notes: HashMap<RowId, Vec<String>>,
    /// The account of each users row that does not name it by its primary address.
    pub accounts: HashMap<RowId, Address>,
    /// The rows of an undo that leave something as it is. Their notes say why.
    pub left_alone: HashSet<RowId>,
    pub warnings: Vec<String>,
    /// Guards that forbid applying the plan.
    pub refusals: Vec<String>,
}

/// Compares what is desired with what exists. `existing` must hold all that [`read_set`] asks for.
pub fn plan(desired: &Desired, existing: &Existing, options: &Options, earlier: &Earlier) -> Plan {
    plan_for(Purpose::Import, desired, existing, options, earlier)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Import,
    Undo,
}

fn plan_for(
    purpose: Purpose,
    desired: &Desired,
    existing: &Existing,
    options: &Options,
    earlier: &Earlier,
) -> Plan {
    let people = identity::identify(identity::Context::new(desired, existing, options, earlier));
    let mut draft = Draft::new(desired, existing, options, earlier);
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
    guards::check(&mut draft, purpose);
    draft.finish()
}

#[cfg(test)]
mod tests;

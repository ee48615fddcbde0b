//! The planner's passes, in their order.

use super::{
    absence,
    changes::{
        aliases, groups, licenses, members, org_units, outsiders, schemas,
        users::{self, Structure},
        verdicts, welcome,
    },
    draft::{Draft, Plan},
    earlier::Earlier,
    guards::{self, Purpose},
    identity::{self, Context},
    leavers, losses, managers,
    options::Options,
    unread, upcoming,
};
use crate::model::{Desired, Existing};

/// Compares what is desired with what exists. `existing` must hold all that `read_set` asks for.
pub fn plan(desired: &Desired, existing: &Existing, options: &Options, earlier: &Earlier) -> Plan {
    plan_for(Purpose::Import, desired, existing, options, earlier)
}

pub fn plan_for(
    purpose: Purpose,
    desired: &Desired,
    existing: &Existing,
    options: &Options,
    earlier: &Earlier,
) -> Plan {
    let people = identity::identify(Context::new(desired, existing, options, earlier));
    let mut draft = Draft::new(desired, existing, options, earlier);
    absence::reject_cut_rows(&mut draft, &people);
    unread::reject_rows(&mut draft, &people);

    // What the rows ask for. Each kind comes after the kinds that its rows can name.
    aliases::plan_deletions(&mut draft);
    let mut structure = Structure {
        org_units: org_units::plan(&mut draft),
        schemas: schemas::plan(&mut draft),
    };
    groups::plan(&mut draft);
    verdicts::apply(&mut draft, &people);
    users::plan(&mut draft, &mut structure, &people);
    aliases::plan(&mut draft, &people);
    let lists = members::plan(&mut draft, &people);
    licenses::plan(&mut draft, &people);
    welcome::plan(&mut draft, &people);

    // A later pass can reject a row whose steps an earlier pass has added.
    draft.withdraw_rejected();
    outsiders::tell_of_opened_groups(&mut draft);
    org_units::reject_occupied_deletions(&mut draft);
    managers::plan(&mut draft, &people);
    users::suspend_new_accounts_last(&mut draft);

    // Who is absent can be told only once every row's fate is known.
    let mut refusals = absence::unusable_subtrees(&draft, &structure.org_units);
    absence::plan(&mut draft, &people, &lists);
    refusals.extend(leavers::place::move_leavers(
        &mut draft,
        &mut structure.org_units,
    ));

    leavers::plan(&mut draft, &people);
    org_units::order_deletions(&mut draft.steps);
    schemas::order_erasures(&mut draft.steps);
    if purpose == Purpose::Import {
        losses::warn(&mut draft);
    }
    licenses::warn(&mut draft);
    refusals.extend(guards::refusals(&draft, purpose));
    let upcoming = upcoming::list(&mut draft, &people);
    draft.finish(refusals, upcoming)
}

//! `--leavers-to`: moving those whom the plan suspends as absent or as left.
//!
//! Only a suspension moves an account. So last year's leavers stay where they are, and someone who
//! was suspended on purpose never gets to the place from which `--unsuspend-returners` takes people.

use crate::model::{Change, Field, LeaversPlace, Need, Standing, Step, StepId, UserChange};
use crate::plan::{changes::org_units::PlannedOrgUnits, draft::Draft};

/// Adds the move to each such suspension. Returns the refusal, if the place cannot be used.
pub fn move_leavers(draft: &mut Draft, org_units: &mut PlannedOrgUnits) -> Option<String> {
    let options = draft.options;
    let place = options.leavers_to.as_ref()?;
    let refusal = |why: String| Some(format!("--leavers-to {place}: {why}"));
    let missing = |path: &str| {
        refusal(format!(
            "there is no org unit {path}; check its spelling, or pass --create-missing to make it"
        ))
    };
    let abilities = &draft.existing.abilities;
    if !abilities.has_org_units() {
        return refusal(format!("{} has no org units", abilities.api));
    }
    if place.is_at(options.population()) {
        return refusal("that org unit holds the job's current people; choose another".into());
    }
    let leavers: Vec<StepId> = draft
        .steps
        .iter()
        .filter(|(_, step)| suspends_a_leaver(draft, step, place))
        .map(|(id, _)| id)
        .collect();
    if leavers.is_empty() {
        // A typo should show on the first night, and not when the first person leaves.
        let can_tell = draft.existing.org_units.is_some() && !options.create_missing;
        if can_tell && !org_units.is_known(place.fixed_part()) {
            return missing(place.fixed_part());
        }
        return None;
    }
    let path = place.in_year(options.year);
    let Ok(unit) = org_units.require(draft, &path) else {
        return missing(&path);
    };
    for step in leavers {
        if let Change::User(UserChange::Update { after, .. }) = draft.steps.change_mut(step) {
            after.set(Field::OrgUnit, &unit.path);
        }
        if let Some(creation) = unit.ready {
            draft.steps.add_need(step, Need::Success, creation);
        }
    }
    None
}

fn suspends_a_leaver(draft: &Draft, step: &Step, place: &LeaversPlace) -> bool {
    let Change::User(UserChange::Update { before, after, .. }) = &step.change else {
        return false;
    };
    if !after.is_true(&Field::Suspended) || place.is_at(before.org_unit()) {
        return false;
    }
    let is_absent = step.rows.is_empty();
    let mut records = (step.rows.iter()).filter_map(|row| draft.desired.rows[*row].user());
    is_absent || records.any(|record| record.standing == Standing::Left)
}

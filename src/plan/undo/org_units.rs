//! Taking back org units, unless something that stays is in them.

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::Changed,
    state::State,
};
use crate::model::{Action, OrgUnit, OrgUnitRecord, Record, org_unit};

pub fn path(changed: &Changed<OrgUnit>) -> &str {
    let unit = changed.before.as_ref().or(changed.after.as_ref());
    unit.map_or("", |unit| &unit.path)
}

pub fn decide(state: &mut State, changed: &Changed<OrgUnit>) -> Decision {
    let path = path(changed);
    let mut units = state.existing.org_units.iter().flatten();
    // Each description is `None` if there is no such org unit.
    let today = description(units.find(|unit| org_unit::same(&unit.path, path)));
    let before = description(changed.before.as_ref());
    let after = description(changed.after.as_ref());
    if today == before {
        return Decision::AlreadyBack;
    }
    if today != after {
        return Decision::LeaveAlone(CHANGED_SINCE);
    }
    let record = Record::OrgUnit(Box::new(OrgUnitRecord {
        path: path.to_owned(),
        description: before.map(str::to_owned),
    }));
    if before.is_some() {
        return Decision::Reverse(Action::Match, record);
    }
    if keeps_a_user(state, path) || keeps_a_child(state, path) {
        return Decision::LeaveAlone("the org unit is not empty");
    }
    state.org_units_to_delete.insert(org_unit::key(path));
    Decision::Reverse(Action::Delete, record)
}

fn description(unit: Option<&OrgUnit>) -> Option<&str> {
    unit.map(|unit| unit.description.as_str())
}

fn keeps_a_user(state: &State, path: &str) -> bool {
    state.existing.users.iter().any(|user| {
        org_unit::same(user.org_unit(), path)
            && !state.to_delete.contains(&user.email)
            && !state.to_move.contains(&user.email)
    })
}

fn keeps_a_child(state: &State, path: &str) -> bool {
    state.existing.org_units.iter().flatten().any(|unit| {
        let is_child =
            org_unit::split(&unit.path).is_some_and(|(parent, _)| org_unit::same(parent, path));
        is_child
            && !state
                .org_units_to_delete
                .contains(&org_unit::key(&unit.path))
    })
}

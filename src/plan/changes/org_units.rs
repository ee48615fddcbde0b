//! Org units: created parents first, and deleted children first.

use std::collections::{HashMap, HashSet};

use crate::{
    model::{
        Action, Change, Field, OrgUnit, OrgUnitChange, Row, RowId, StepId, UserChange, nearest,
        org_unit, words::a_few,
    },
    plan::draft::{Draft, Obstacle, Steps},
};

/// Google's limit on levels below the root.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-org-units>
const DEEPEST: usize = 35;

/// An org unit that exists or is planned.
#[derive(Clone)]
pub struct PlannedOrgUnit {
    pub path: String,
    /// The step that creates it.
    pub ready: Option<StepId>,
}

impl PlannedOrgUnit {
    fn existing(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            ready: None,
        }
    }
}

/// The org units as they will be once the plan has run. Each map is by [`org_unit::key`].
#[derive(Default)]
pub struct PlannedOrgUnits {
    units: HashMap<String, PlannedOrgUnit>,
    /// The rejected row that would have created each.
    failed: HashMap<String, RowId>,
    /// The row that deletes each.
    deleted: HashMap<String, RowId>,
}

pub fn plan(draft: &mut Draft) -> PlannedOrgUnits {
    let mut planned = PlannedOrgUnits::default();
    planned.insert(PlannedOrgUnit::existing("/"));
    let mut existing = HashMap::new();
    for unit in draft.existing.org_units.iter().flatten() {
        planned.insert(PlannedOrgUnit::existing(&unit.path));
        existing.insert(org_unit::key(&unit.path), unit);
    }

    let mut keyed = Vec::new();
    for (row, record) in draft.desired.rows_with(Row::org_unit) {
        keyed.push((org_unit::key(&record.path), row));
    }
    let mut sets = draft.rows.agreeing(keyed.clone());
    for (key, row) in keyed {
        if draft.rows.is_rejected(row) {
            planned.failed.entry(key).or_insert(row);
        }
    }
    sets.sort_by_key(|(key, _)| depth(key));
    for (key, rows) in sets {
        if let Err(obstacle) = planned.plan_unit(draft, &rows, existing.get(&key).copied()) {
            draft.rows.reject(&rows, obstacle);
            planned.failed.entry(key).or_insert(rows[0]);
        }
    }
    planned
}

fn depth(path: &str) -> usize {
    path.matches('/').count()
}

impl PlannedOrgUnits {
    fn insert(&mut self, unit: PlannedOrgUnit) {
        self.units.insert(org_unit::key(&unit.path), unit);
    }

    fn plan_unit(
        &mut self,
        draft: &mut Draft,
        rows: &[RowId],
        existing: Option<&OrgUnit>,
    ) -> Result<(), Obstacle> {
        let abilities = &draft.existing.abilities;
        if !abilities.has_org_units() {
            let note = format!("not stored: {} has no org units", abilities.api);
            draft.rows.note(rows[0], note);
            return Ok(());
        }
        if draft.existing.org_units.is_none() {
            let fault = "the org units could not be read; `rollbook doctor` says what is missing";
            return Err(fault.into());
        }
        let desired = draft.desired;
        let mut records = rows.iter().filter_map(|row| desired.rows[*row].org_unit());
        let path = records.clone().next().map_or("/", |record| &record.path);
        let description = records.find_map(|record| record.description.clone());
        let action = draft.action(rows[0]);
        let Some((parent, name)) = org_unit::split(path) else {
            if action == Action::Delete {
                return Err("the root org unit cannot be deleted".into());
            }
            return Ok(());
        };
        match (action, existing) {
            (Action::Delete, _) => {
                // Also if it is gone already, or `--create-missing` would make it on every other run.
                self.deleted.insert(org_unit::key(path), rows[0]);
                if let Some(before) = existing.cloned() {
                    let change = Change::OrgUnit(OrgUnitChange::Delete { before });
                    draft.steps.push(rows, change, []);
                }
            }
            (_, Some(unit)) => update(draft, rows, unit, description)?,
            (Action::Update, None) => {
                return Err("there is no such org unit; leave action blank to create it".into());
            }
            (_, None) => {
                self.create(draft, rows, parent, name, description.unwrap_or_default())?;
            }
        }
        Ok(())
    }

    fn create(
        &mut self,
        draft: &mut Draft,
        rows: &[RowId],
        parent: &str,
        name: &str,
        description: String,
    ) -> Result<PlannedOrgUnit, Obstacle> {
        let parent = self.require(draft, parent)?;
        let path = format!("{}/{name}", parent.path.trim_end_matches('/'));
        let unit = OrgUnit {
            path: path.clone(),
            id: None,
            description,
        };
        let change = Change::OrgUnit(OrgUnitChange::Create { unit });
        let created = PlannedOrgUnit {
            path,
            ready: Some(draft.steps.push(rows, change, parent.ready)),
        };
        self.insert(created.clone());
        Ok(created)
    }

    /// Whether the org unit exists today, or some row or `--create-missing` means to create it.
    pub fn is_known(&self, path: &str) -> bool {
        let key = org_unit::key(path);
        self.units.contains_key(&key) || self.failed.contains_key(&key)
    }

    /// Checks that no row deletes the org unit.
    pub fn check_stays(&self, draft: &Draft, path: &str) -> Result<(), Obstacle> {
        if self.deleted.is_empty() {
            return Ok(());
        }
        match self.deleted.get(&org_unit::key(path)) {
            Some(row) => Err(format!(
                "column org_unit: {path:?} is deleted by {}; take out one of the two rows",
                draft.desired.place(*row)
            )
            .into()),
            None => Ok(()),
        }
    }

    /// The org unit that a row names, in its existing spelling. `--create-missing` makes it if need be.
    pub fn require(&mut self, draft: &mut Draft, path: &str) -> Result<PlannedOrgUnit, Obstacle> {
        self.check_stays(draft, path)?;
        let key = org_unit::key(path);
        if let Some(unit) = self.units.get(&key) {
            return Ok(unit.clone());
        }
        if let Some(row) = self.failed.get(&key) {
            return Err(Obstacle::Row(*row));
        }
        // Without the list of org units, the server is the judge.
        if draft.existing.org_units.is_none() {
            return Ok(PlannedOrgUnit::existing(path));
        }
        if depth(path) > DEEPEST {
            let fault = format!("column org_unit: {path:?} is more than {DEEPEST} levels deep");
            return Err(fault.into());
        }
        if draft.options.create_missing
            && let Some((parent, name)) = org_unit::split(path)
        {
            return self.create(draft, &[], parent, name, String::new());
        }
        let paths = self.units.values().map(|unit| unit.path.as_str());
        let hint = match nearest(path, paths) {
            Some(near) => format!("did you mean {near:?}? Otherwise "),
            None => String::new(),
        };
        Err(format!(
            "column org_unit: {path:?} does not exist; {hint}pass --create-missing to make it"
        )
        .into())
    }
}

fn update(
    draft: &mut Draft,
    rows: &[RowId],
    unit: &OrgUnit,
    description: Option<String>,
) -> Result<(), Obstacle> {
    let Some(description) = description.filter(|wanted| *wanted != unit.description) else {
        return Ok(());
    };
    if draft.action(rows[0]) == Action::Create {
        return Err("it already exists; leave action blank to update it".into());
    }
    let change = Change::OrgUnit(OrgUnitChange::Update {
        before: unit.clone(),
        description,
    });
    draft.steps.push(rows, change, []);
    Ok(())
}

/// Each step that deletes an org unit, with the unit's path.
fn deletions(steps: &Steps) -> Vec<(StepId, String)> {
    let mut deletions = Vec::new();
    for (id, step) in steps.iter() {
        if let Change::OrgUnit(OrgUnitChange::Delete { before }) = &step.change {
            deletions.push((id, before.path.clone()));
        }
    }
    deletions
}

/// The org unit that the change takes a user or another org unit out of.
fn unit_left_by(change: &Change) -> Option<&str> {
    if let Change::OrgUnit(OrgUnitChange::Delete { before }) = change {
        let (parent, _) = org_unit::split(&before.path)?;
        Some(parent)
    } else if let Change::User(UserChange::Delete { before, .. }) = change {
        Some(before.org_unit())
    } else if let Change::User(UserChange::Update { before, after, .. }) = change
        && after.get(&Field::OrgUnit).is_some()
    {
        Some(before.org_unit())
    } else {
        None
    }
}

/// Fails each deletion of an org unit that is known not to end up empty, since Google would refuse it.
/// Users who were not read are left to Google.
/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-org-units>
pub fn reject_occupied_deletions(draft: &mut Draft) {
    let mut deletions = deletions(&draft.steps);
    if deletions.is_empty() {
        return;
    }
    // Each occupant is the address of a user or the path of an org unit, as a change's target is.
    let mut occupants: HashMap<String, Vec<&str>> = HashMap::new();
    for unit in draft.existing.org_units.iter().flatten() {
        if let Some((parent, _)) = org_unit::split(&unit.path) {
            let held = occupants.entry(org_unit::key(parent)).or_default();
            held.push(&unit.path);
        }
    }
    for user in draft.existing.users.iter() {
        let held = occupants.entry(org_unit::key(user.org_unit())).or_default();
        held.push(user.email.as_str());
    }
    let mut leaving = HashSet::new();
    for (_, step) in draft.steps.iter() {
        if unit_left_by(&step.change).is_some() {
            leaving.insert(step.change.target());
        }
    }

    // A unit that stays keeps its parent, so children are judged first.
    deletions.sort_by_key(|(_, path)| std::cmp::Reverse(depth(path)));
    for (step, path) in &deletions {
        let held = occupants.remove(&org_unit::key(path)).unwrap_or_default();
        let staying: Vec<String> = held
            .into_iter()
            .filter(|occupant| !leaving.contains(occupant))
            .map(str::to_owned)
            .collect();
        if !staying.is_empty() {
            let fault = format!(
                "the org unit is not empty: it holds {}; move or delete what it holds first",
                a_few(&staying)
            );
            draft.rows.reject(&draft.steps[*step].rows, fault);
            leaving.remove(path.as_str());
        }
    }
    draft.withdraw_rejected();
}

/// Makes each deletion wait until the org unit is empty.
pub fn order_deletions(steps: &mut Steps) {
    let mut departures: HashMap<String, Vec<StepId>> = HashMap::new();
    for (id, step) in steps.iter() {
        if let Some(path) = unit_left_by(&step.change) {
            departures.entry(org_unit::key(path)).or_default().push(id);
        }
    }
    for (deletion, path) in deletions(steps) {
        let first = departures.remove(&org_unit::key(&path));
        steps.order(first.unwrap_or_default(), deletion);
    }
}

//! Org units, parents first.

use super::draft::{Draft, Obstacle, Place};
use crate::model::{Action, Change, OrgUnit, OrgUnitChange, Record, RowId, nearest, org_unit};

pub fn plan(draft: &mut Draft) {
    let existing = draft.existing;
    let known = existing.org_units.iter().flatten();
    for path in known.clone().map(|unit| unit.path.as_str()).chain(["/"]) {
        draft.places.insert(
            org_unit::key(path),
            Ok(Place {
                path: path.to_owned(),
                ready: None,
            }),
        );
    }
    let units: std::collections::HashMap<String, &OrgUnit> = known
        .map(|unit| (org_unit::key(&unit.path), unit))
        .collect();
    let rows = draft.rows(|row| match &row.record {
        Record::OrgUnit(unit) => Some(unit),
        _ => None,
    });
    let mut sets = draft.agreeing(
        rows.iter()
            .map(|(row, unit)| (org_unit::key(&unit.path), *row)),
    );
    for (row, unit) in &rows {
        if draft.is_rejected(*row) {
            draft
                .places
                .entry(org_unit::key(&unit.path))
                .or_insert(Err(*row));
        }
    }
    sets.sort_by_key(|(key, _)| key.matches('/').count());
    for (key, set) in sets {
        if let Err(obstacle) = plan_unit(draft, &set, units.get(&key).copied()) {
            draft.reject(&set, obstacle);
            draft.places.entry(key).or_insert(Err(set[0]));
        }
    }
}

fn plan_unit(
    draft: &mut Draft,
    rows: &[RowId],
    existing: Option<&OrgUnit>,
) -> Result<(), Obstacle> {
    let desired = draft.desired;
    let records = || {
        rows.iter()
            .filter_map(|row| match &desired.rows[*row].record {
                Record::OrgUnit(unit) => Some(unit),
                _ => None,
            })
    };
    let path = records().next().map_or("/", |unit| &unit.path);
    let description = records().find_map(|unit| unit.description.clone());
    if !draft.existing.abilities.has_org_units() {
        draft.note(
            rows[0],
            format!(
                "not stored: {} has no org units",
                draft.existing.abilities.api
            ),
        );
        return Ok(());
    }
    if draft.existing.org_units.is_none() {
        return Err(
            "the org units could not be read; `rollbook doctor` says what is missing".into(),
        );
    }
    let Some((parent, name)) = org_unit::split(path) else {
        return if draft.action(rows[0]) == Action::Delete {
            Err("the root org unit cannot be deleted".into())
        } else {
            Ok(())
        };
    };
    match (draft.action(rows[0]), existing) {
        (Action::Delete, None) => {}
        (Action::Delete, Some(unit)) => {
            _ = draft.push(
                rows,
                Change::OrgUnit(OrgUnitChange::Delete {
                    before: unit.clone(),
                }),
                [],
            )
        }
        (action, Some(unit)) => {
            match description.filter(|description| *description != unit.description) {
                Some(_) if action == Action::Create => {
                    return Err("it already exists; leave action blank to update it".into());
                }
                Some(description) => {
                    _ = draft.push(
                        rows,
                        Change::OrgUnit(OrgUnitChange::Update {
                            before: unit.clone(),
                            description,
                        }),
                        [],
                    )
                }
                None => {}
            }
        }
        (Action::Update, None) => {
            return Err("there is no such org unit; leave action blank to create it".into());
        }
        (_, None) => _ = create(draft, rows, parent, name, description.unwrap_or_default())?,
    }
    Ok(())
}

fn create(
    draft: &mut Draft,
    rows: &[RowId],
    parent: &str,
    name: &str,
    description: String,
) -> Result<Place, Obstacle> {
    let parent = require(draft, parent)?;
    let path = format!("{}/{name}", parent.path.trim_end_matches('/'));
    let unit = OrgUnit {
        path: path.clone(),
        id: None,
        description,
    };
    let place = Place {
        ready: Some(draft.push(
            rows,
            Change::OrgUnit(OrgUnitChange::Create { unit }),
            parent.ready,
        )),
        path,
    };
    draft
        .places
        .insert(org_unit::key(&place.path), Ok(place.clone()));
    Ok(place)
}

/// The org unit that a row names, in its existing spelling. `--create-missing` makes it if need be.
pub fn require(draft: &mut Draft, path: &str) -> Result<Place, Obstacle> {
    const DEEPEST: usize = 35;
    match (
        draft.places.get(&org_unit::key(path)),
        org_unit::split(path),
    ) {
        (Some(place), _) => place.clone().map_err(Obstacle::Row),
        // Without the list, the server is the judge.
        _ if draft.existing.org_units.is_none() => Ok(Place {
            path: path.to_owned(),
            ready: None,
        }),
        _ if path.matches('/').count() > DEEPEST => {
            Err(format!("column org_unit: {path:?} is more than {DEEPEST} levels deep").into())
        }
        (None, Some((parent, name))) if draft.options.create_missing => {
            create(draft, &[], parent, name, String::new())
        }
        (None, _) => {
            let paths = draft
                .places
                .values()
                .flatten()
                .map(|place| place.path.as_str());
            let hint = nearest(path, paths)
                .map(|near| format!("did you mean {near:?}? Otherwise "))
                .unwrap_or_default();
            Err(format!(
                "column org_unit: {path:?} does not exist; {hint}pass --create-missing to make it"
            )
            .into())
        }
    }
}

//! Groups and their settings.

use super::draft::{Draft, Fate, Obstacle, PlannedHolder, is_setting};
use crate::model::{
    Action, Address, Change, Field, Group, GroupChange, GroupRecord, Holder, Record, Role, Row,
    RowId, StepId, Values, nearest, profile,
};

pub fn record(row: &Row) -> Option<(&Address, &GroupRecord)> {
    match &row.record {
        Record::Group(group) => Some((group.email.as_ref()?, group)),
        _ => None,
    }
}

pub fn plan(draft: &mut Draft) {
    let rows = draft.rows(record);
    let mut memberships = draft.memberships();
    for (email, set) in draft.agreeing(rows.iter().map(|(row, (email, _))| (*email, *row))) {
        let planned = match (draft.action(set[0]), draft.existing.groups.get(email)) {
            _ if draft.earlier.deleted(set[0]).is_some() => Ok(()),
            (Action::Delete, Some(group)) => {
                delete(
                    draft,
                    &set,
                    group,
                    memberships.remove(email).unwrap_or_default(),
                );
                Ok(())
            }
            (action, None)
                if draft.existing.has(email)
                    && (action == Action::Delete || !draft.released.contains_key(email)) =>
            {
                let primary = draft.existing.primary(email);
                let whose = if primary == email {
                    "a user's address".into()
                } else {
                    format!("an alias of {primary}")
                };
                Err(
                    format!("{email} is {whose}, not a group's own address; correct the address")
                        .into(),
                )
            }
            (Action::Delete, None) => Ok(()),
            (Action::Update, None) => {
                Err("there is no such group; leave action blank to create it".into())
            }
            (_, group) => wanted(draft, &set).and_then(|values| match group {
                Some(group) => update(draft, &set, group, values),
                None => create(draft, &set, email, values).map(drop),
            }),
        };
        planned.unwrap_or_else(|obstacle| draft.reject(&set, obstacle));
    }
    for (row, (email, _)) in rows {
        if draft.is_rejected(row) {
            draft.mark_unborn(email, row);
        }
    }
}

fn wanted(draft: &mut Draft, rows: &[RowId]) -> Result<Values, Obstacle> {
    let existing = draft.existing;
    let records = rows
        .iter()
        .filter_map(|row| record(&draft.desired.rows[*row]));
    let mut values = records.fold(Values::default(), |values, (_, group)| {
        values.with(&group.values)
    });
    // Settings can be changed, but not emptied.
    values.retain(|field, value| !(is_setting(field) && value.is_empty()));
    let available = |field: &Field| !is_setting(field) || existing.settings_unavailable.is_none();
    draft.drop_unstored(rows[0], &mut values, |field| {
        existing.abilities.group_fields.contains(field) && available(field)
    });
    match values.text(&Field::EmailPermission) {
        permission if !permission.is_empty() && !existing.abilities.email_permissions.contains(&permission) => Err(format!(
            "column email_permission: {} has no {permission:?}; use owner, member, domain or anyone",
            existing.abilities.api
        )
        .into()),
        _ => Ok(values),
    }
}

/// Takes the settings out of `wanted`, and gives those that differ from `before`.
fn split_settings(draft: &Draft, before: &Values, wanted: &mut Values) -> Values {
    let mut after = Values::default();
    if draft.existing.abilities.separate_settings {
        let mut extra = profile::extra(before);
        // Google writes its booleans as text.
        let as_text = |value: serde_json::Value| {
            value
                .as_bool()
                .map_or(value, |flag| flag.to_string().into())
        };
        extra.extend(
            profile::extra(wanted)
                .into_iter()
                .map(|(key, value)| (key, as_text(value))),
        );
        wanted.remove(&Field::Extra);
        if let Some(permission) = wanted.remove(&Field::EmailPermission) {
            // Google allows "nobody may post" only in an archive, and nothing else there.
            let (is_archive, was_archive) = (
                permission == "none",
                before.text(&Field::EmailPermission) == "none",
            );
            if is_archive != was_archive {
                extra.insert("archiveOnly".into(), is_archive.to_string().into());
            }
            after.set(Field::EmailPermission, permission);
        }
        after.set(Field::Extra, profile::extra_cell(extra));
    }
    after.differing_from(before)
}

fn create(
    draft: &mut Draft,
    rows: &[RowId],
    email: &Address,
    mut values: Values,
) -> Result<PlannedHolder, Obstacle> {
    let deliberate = rows
        .iter()
        .any(|row| draft.action(*row) == Action::Create || draft.is_backup(*row));
    draft.check_free(email, rows, deliberate)?;
    let settings = split_settings(draft, &Values::default(), &mut values);
    values.retain(|_, value| !value.is_empty());
    let step = draft.push(
        rows,
        Change::Group(GroupChange::Create {
            email: email.clone(),
            values,
        }),
        [],
    );
    draft.claim(email, step);
    set_settings(draft, rows, email, &Values::default(), settings, Some(step));
    let party = PlannedHolder {
        holder: Holder::Group(email.clone()),
        listed_as: email.clone(),
        ready: Some(step),
    };
    draft
        .fates
        .insert(email.clone(), Fate::Stays(party.clone()));
    Ok(party)
}

fn update(
    draft: &mut Draft,
    rows: &[RowId],
    group: &Group,
    mut values: Values,
) -> Result<(), Obstacle> {
    let settings = split_settings(draft, &group.values, &mut values);
    let after = values.differing_from(&group.values);
    let is_ours = draft.earlier.created_for_any(rows);
    if draft.action(rows[0]) == Action::Create
        && !is_ours
        && !(after.is_empty() && settings.is_empty())
    {
        return Err(
            "the group already exists, with other values; leave action blank to update it".into(),
        );
    }
    if !after.is_empty() {
        draft.push(
            rows,
            Change::Group(GroupChange::Update {
                email: group.email.clone(),
                before: group.values.clone(),
                after,
            }),
            [],
        );
    }
    set_settings(draft, rows, &group.email, &group.values, settings, None);
    Ok(())
}

fn set_settings(
    draft: &mut Draft,
    rows: &[RowId],
    email: &Address,
    before: &Values,
    after: Values,
    created: Option<StepId>,
) {
    if let Some(row) = rows
        .first()
        .filter(|_| email.is_reserved() && !after.is_empty())
    {
        draft.note(
            *row,
            "not stored: its settings, which Google does not let anyone change",
        );
    } else if !after.is_empty() {
        draft.push(
            rows,
            Change::Group(GroupChange::UpdateSettings {
                email: email.clone(),
                before: before.clone(),
                after,
            }),
            created,
        );
    }
}

fn delete(draft: &mut Draft, rows: &[RowId], group: &Group, groups: Vec<(Address, Role)>) {
    let members = draft.existing.members_of(&group.email).to_vec();
    let step = draft.push(
        rows,
        Change::Group(GroupChange::Delete {
            before: Box::new(group.clone()),
            members,
            groups,
        }),
        [],
    );
    draft.fates.insert(group.email.clone(), Fate::Deleted(step));
}

/// The group that a row names. `--create-missing` makes it if need be.
pub fn require(draft: &mut Draft, address: &Address) -> Result<PlannedHolder, Obstacle> {
    match draft.party(address)? {
        Some(
            party @ PlannedHolder {
                holder: Holder::Group(_),
                ..
            },
        ) => Ok(party),
        Some(_) => {
            Err(format!("{address} is a user, not a group; correct the group's address").into())
        }
        None if draft.options.create_missing => create(draft, &[], address, Values::default()),
        None => {
            let planned = draft.fates.iter().filter(|(_, fate)| {
                matches!(
                    fate,
                    Fate::Stays(PlannedHolder {
                        holder: Holder::Group(_),
                        ..
                    })
                )
            });
            let names = draft
                .existing
                .groups
                .keys()
                .chain(planned.map(|(address, _)| address));
            // By name alone, or the domain that they share would make any two look alike.
            let near = draft.suggestions.entry(address.clone()).or_insert_with(|| {
                let name = nearest(address.local(), names.clone().map(Address::local))?;
                names
                    .filter(|group| group.local() == name)
                    .min()
                    .map(Address::to_string)
            });
            let hint = near
                .as_ref()
                .map(|near| format!("did you mean {near}? Otherwise "))
                .unwrap_or_default();
            Err(format!(
                "the group {address} does not exist; {hint}pass --create-missing to make it"
            )
            .into())
        }
    }
}

//! Aliases of users and groups, from aliases rows and from `aliases` cells.

use std::collections::{BTreeMap, HashMap};

use super::{
    contradictions::blame,
    draft::{Draft, Fate, Obstacle, PlannedHolder},
    groups,
    identity::Identities,
    users,
};
use crate::model::{Action, Address, AliasChange, AliasRecord, Change, Holder, Record, Row, RowId};

fn record(row: &Row) -> Option<(&Address, Option<&Address>)> {
    match &row.record {
        Record::Alias(AliasRecord {
            alias: Some(alias),
            holder,
        }) => Some((alias, holder.as_ref())),
        _ => None,
    }
}

/// Deletes existing aliases. This comes first, since other rows may take the addresses that it frees.
pub fn plan_deletions(draft: &mut Draft) {
    let existing = draft.existing;
    // A row that names a holder who does not exist yet may mean this one's new name, which `plan` settles.
    for (row, alias) in draft.rows(|row| row.deleted_alias(existing)) {
        if let Some(holder) = draft.existing_holder(existing.primary(alias)) {
            release(draft, &[row], alias, holder, None);
        }
    }
}

fn release(
    draft: &mut Draft,
    rows: &[RowId],
    alias: &Address,
    holder: Holder,
    after: Option<usize>,
) {
    match draft.released.get(alias) {
        Some(step) => draft.plan.steps[*step].rows.extend(rows),
        None => {
            let step = draft.push(
                rows,
                Change::Alias(AliasChange::Remove {
                    alias: alias.clone(),
                    holder,
                }),
                after,
            );
            draft.released.insert(alias.clone(), step);
        }
    }
}

/// Who would hold `alias` if no aliases row said anything: its holder, or the user renamed away from it.
fn current_holder(draft: &Draft, alias: &Address) -> Option<PlannedHolder> {
    let primary = draft.existing.holder_of(alias);
    match draft.fates.get(primary.unwrap_or(alias)) {
        Some(Fate::Stays(party)) if draft.existing.has(alias) && party.holder.email() != alias => {
            Some(party.clone())
        }
        Some(_) => None,
        None => draft.party(primary?).ok().flatten(),
    }
}

pub fn plan(draft: &mut Draft, people: &Identities) {
    let mut wanted: BTreeMap<&Address, Vec<(RowId, Address)>> = BTreeMap::new();
    let mut deletions: HashMap<&Address, Vec<(RowId, Option<&Address>)>> = HashMap::new();
    let rows = draft.rows(record);
    for (row, (alias, holder)) in rows
        .iter()
        .copied()
        .filter(|(row, _)| !draft.is_rejected(*row))
    {
        match (draft.action(row), holder) {
            (Action::Delete, _) => deletions.entry(alias).or_default().push((row, holder)),
            (_, holder) => wanted
                .entry(alias)
                .or_default()
                .extend(holder.map(|holder| (row, holder.clone()))),
        }
    }
    for (row, user) in draft.rows(Row::user) {
        if let Some(email) = users::joining(draft, people, row, user) {
            user.aliases
                .iter()
                .for_each(|alias| wanted.entry(alias).or_default().push((row, email.clone())));
        }
    }
    for (row, (email, group)) in draft.rows(groups::record) {
        if !draft.is_rejected(row) && draft.action(row) != Action::Delete {
            group
                .aliases
                .iter()
                .for_each(|alias| wanted.entry(alias).or_default().push((row, email.clone())));
        }
    }
    for (row, (alias, named)) in rows.iter().copied() {
        match draft.action(row) {
            Action::Delete if !draft.is_rejected(row) => finish_deletion(draft, row, alias, named),
            Action::Delete => {}
            // Half of a move must not go ahead alone.
            _ => draft.ties.extend(
                deletions
                    .get(alias)
                    .into_iter()
                    .flatten()
                    .map(|(deletion, _)| (row, *deletion)),
            ),
        }
    }
    for (alias, askers) in wanted {
        let mut set: Vec<RowId> = askers.iter().map(|(row, _)| *row).collect();
        set.dedup();
        let deletions = deletions.get(alias).map_or(&[][..], Vec::as_slice);
        if let Some(pair) = clash(draft, &askers, deletions) {
            set.extend(deletions.iter().map(|(row, _)| *row));
            blame(draft.desired, &set, pair, &format!("who holds {alias}"))
                .into_iter()
                .for_each(|(row, fault)| draft.reject(&[row], fault));
        } else if let Some((_, holder)) = askers.first() {
            add(draft, &set, alias, holder).unwrap_or_else(|obstacle| draft.reject(&set, obstacle));
        }
    }
}

/// The address that `address` stands for once the plan has run.
fn final_address(draft: &Draft, address: &Address) -> Address {
    draft
        .party(address)
        .ok()
        .flatten()
        .map_or_else(|| address.clone(), |party| party.holder.email().clone())
}

fn clash(
    draft: &Draft,
    askers: &[(RowId, Address)],
    deletions: &[(RowId, Option<&Address>)],
) -> Option<(RowId, RowId)> {
    let (first, holder) = askers
        .first()
        .filter(|_| askers.len() + deletions.len() > 1)?;
    let holder = final_address(draft, holder);
    let rival = askers
        .iter()
        .find(|(_, other)| final_address(draft, other) != holder)
        .map(|(row, _)| *row);
    let deletion = deletions
        .iter()
        .find(|(_, named)| named.is_none_or(|named| final_address(draft, named) == holder));
    Some((*first, rival.or(deletion.map(|(row, _)| *row))?))
}

/// Deletes an alias that involves a rename of this plan, or says why there is nothing to delete.
fn finish_deletion(draft: &mut Draft, row: RowId, alias: &Address, named: Option<&Address>) {
    if draft
        .released
        .get(alias)
        .is_some_and(|step| draft.plan.steps[*step].rows.contains(&row))
    {
        return;
    }
    match current_holder(draft, alias) {
        Some(party)
            if named.is_none_or(|named| final_address(draft, named) == *party.holder.email()) =>
        {
            release(draft, &[row], alias, party.holder, party.ready)
        }
        Some(party) => draft.note(
            row,
            format!("{} holds it, and keeps it", party.holder.email()),
        ),
        None if draft.existing.has(alias) && draft.existing.holder_of(alias).is_none() => draft
            .note(
                row,
                "this is no alias but an account's own address, which is left alone",
            ),
        None => {}
    }
}

fn add(
    draft: &mut Draft,
    rows: &[RowId],
    alias: &Address,
    named: &Address,
) -> Result<(), Obstacle> {
    let party = draft.party(named)?.ok_or_else(|| {
        format!("there is no user or group {named} to hold {alias}; correct the address")
    })?;
    if matches!(party.holder, Holder::Group(_)) && !draft.existing.abilities.group_aliases {
        return Err(format!(
            "{} has no aliases for groups; make {alias} a group with {named} as its member",
            draft.existing.abilities.api
        )
        .into());
    }
    if alias.is_reserved() {
        return Err(format!(
            "Google reserves the name {:?}; it can be a group, but no alias",
            alias.local()
        )
        .into());
    }
    let is_deliberate = |row: &RowId| draft.action(*row) == Action::Create || draft.is_backup(*row);
    let deliberate = rows.iter().any(is_deliberate);
    let may_move = rows.iter().any(|row| {
        record(&draft.desired.rows[*row]).is_some() && draft.action(*row) != Action::Create
    });
    match current_holder(draft, alias) {
        // An alias that a rename of this plan turns into the primary address is in place too.
        _ if party.holder.email() == alias => return Ok(()),
        Some(current) if current.holder == party.holder => return Ok(()),
        Some(_) if draft.released.contains_key(alias) => {}
        Some(current) if may_move => release(draft, rows, alias, current.holder, current.ready),
        Some(current) => {
            return Err(format!(
                "{alias} is an alias of {}; to move it, use an aliases row with a blank action",
                current.holder.email()
            )
            .into());
        }
        None => {}
    }
    draft.check_free(alias, rows, deliberate)?;
    let step = draft.push(
        rows,
        Change::Alias(AliasChange::Add {
            alias: alias.clone(),
            holder: party.holder.clone(),
        }),
        party.ready,
    );
    draft.claim(alias, step);
    draft
        .fates
        .entry(alias.clone())
        .or_insert(Fate::Stays(party));
    Ok(())
}

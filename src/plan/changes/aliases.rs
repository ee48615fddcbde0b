//! Aliases of users and groups, from aliases rows and from `aliases` cells.

use std::collections::{BTreeMap, HashMap};

use super::{groups, users};
use crate::{
    model::{Action, Address, AliasChange, Change, Row, RowId},
    plan::{
        contradictions::blame,
        draft::{Draft, Obstacle, PlannedHolder},
        identity::Identities,
    },
};

/// A row's wish that an alias be this holder's.
#[derive(Clone, Copy)]
struct Addition<'a> {
    row: RowId,
    holder: &'a Address,
}

/// A row's wish that an alias be gone: from this holder, or from whoever has it.
#[derive(Clone, Copy)]
struct Deletion<'a> {
    row: RowId,
    holder: Option<&'a Address>,
}

/// The alias of an aliases row, and the holder that the row names.
fn record(row: &Row) -> Option<(&Address, Option<&Address>)> {
    let record = row.alias()?;
    Some((record.alias.as_ref()?, record.holder.as_ref()))
}

/// Deletes existing aliases. This comes first, since other rows may take the addresses that it frees.
/// A row that names a holder who does not exist yet may mean a renamed user, and is left to [`plan`].
pub fn plan_deletions(draft: &mut Draft) {
    let existing = draft.existing;
    for (row, alias) in draft.desired.rows_with(|row| row.deleted_alias(existing)) {
        if let Some(holder) = draft.addresses.existing_holder(existing.primary(alias)) {
            release(draft, &[row], alias, holder);
        }
    }
}

pub fn plan(draft: &mut Draft, people: &Identities) {
    let additions = additions(draft, people);
    let deletions = deletions(draft);
    for (row, (alias, holder)) in draft.desired.rows_with(record) {
        if draft.action(row) != Action::Delete {
            // Half of a move must not go ahead alone.
            for deletion in deletions.get(alias).into_iter().flatten() {
                draft.rows.tie(row, deletion.row);
            }
        } else if !draft.rows.is_rejected(row) {
            finish_deletion(draft, alias, Deletion { row, holder });
        }
    }
    for (alias, additions) in additions {
        let deletions = deletions.get(alias).map_or(&[][..], Vec::as_slice);
        let mut rows: Vec<RowId> = additions.iter().map(|addition| addition.row).collect();
        rows.dedup();
        if let Some(pair) = clash(draft, &additions, deletions) {
            rows.extend(deletions.iter().map(|deletion| deletion.row));
            let faults = blame(draft.desired, &rows, pair, &format!("who holds {alias}"));
            draft.rows.reject_each(faults);
        } else if let Err(obstacle) = add(draft, &rows, alias, additions[0].holder) {
            draft.rows.reject(&rows, obstacle);
        }
    }
}

/// By alias. No list is empty.
fn additions<'a>(
    draft: &Draft<'a>,
    people: &'a Identities,
) -> BTreeMap<&'a Address, Vec<Addition<'a>>> {
    let mut additions: BTreeMap<&Address, Vec<Addition>> = BTreeMap::new();
    for (row, (alias, holder)) in draft.desired.rows_with(record) {
        if let Some(holder) = holder
            && asks_to_add(draft, row)
        {
            let addition = Addition { row, holder };
            additions.entry(alias).or_default().push(addition);
        }
    }
    for (row, user) in draft.desired.rows_with(Row::user) {
        if let Some(holder) = users::joining(draft, people, row, user) {
            for alias in &user.aliases {
                let addition = Addition { row, holder };
                additions.entry(alias).or_default().push(addition);
            }
        }
    }
    for (row, (holder, group)) in draft.desired.rows_with(groups::record) {
        if asks_to_add(draft, row) {
            for alias in &group.aliases {
                let addition = Addition { row, holder };
                additions.entry(alias).or_default().push(addition);
            }
        }
    }
    additions
}

fn asks_to_add(draft: &Draft, row: RowId) -> bool {
    !draft.rows.is_rejected(row) && draft.action(row) != Action::Delete
}

/// By alias.
fn deletions<'a>(draft: &Draft<'a>) -> HashMap<&'a Address, Vec<Deletion<'a>>> {
    let mut deletions: HashMap<&Address, Vec<Deletion>> = HashMap::new();
    for (row, (alias, holder)) in draft.desired.rows_with(record) {
        if draft.action(row) == Action::Delete && !draft.rows.is_rejected(row) {
            let deletion = Deletion { row, holder };
            deletions.entry(alias).or_default().push(deletion);
        }
    }
    deletions
}

impl Deletion<'_> {
    /// Whether the row would take its alias from the holder with this final address.
    fn applies_to(&self, draft: &Draft, holder: &Address) -> bool {
        self.holder
            .is_none_or(|named| draft.addresses.final_address(named) == *holder)
    }
}

/// Two rows that disagree about who is to hold an alias.
fn clash(draft: &Draft, additions: &[Addition], deletions: &[Deletion]) -> Option<(RowId, RowId)> {
    let (first, others) = additions.split_first()?;
    if others.is_empty() && deletions.is_empty() {
        return None;
    }
    let holder = draft.addresses.final_address(first.holder);
    for other in others {
        if draft.addresses.final_address(other.holder) != holder {
            return Some((first.row, other.row));
        }
    }
    let mut deletions = deletions.iter();
    let deletion = deletions.find(|deletion| deletion.applies_to(draft, &holder))?;
    Some((first.row, deletion.row))
}

/// Takes `alias` from its holder, once however many rows ask.
fn release(draft: &mut Draft, rows: &[RowId], alias: &Address, from: PlannedHolder) {
    if let Some(step) = draft.addresses.release_of(alias) {
        draft.steps.share(step, rows);
        return;
    }
    let change = Change::Alias(AliasChange::Remove {
        alias: alias.clone(),
        holder: from.holder,
    });
    let step = draft.steps.push(rows, change, from.ready);
    draft.addresses.set_released(alias, step);
}

/// Deletes an alias that involves a rename of this plan, or says why there is nothing to delete.
fn finish_deletion(draft: &mut Draft, alias: &Address, deletion: Deletion) {
    let row = deletion.row;
    let planned = draft.addresses.release_of(alias);
    if planned.is_some_and(|step| draft.steps[step].rows.contains(&row)) {
        return;
    }
    let is_primary = draft.existing.has(alias) && draft.existing.holder_of(alias).is_none();
    match draft.addresses.alias_holder(alias) {
        Some(holder) if deletion.applies_to(draft, holder.email()) => {
            release(draft, &[row], alias, holder);
        }
        Some(holder) => {
            let note = format!("{} holds it, and keeps it", holder.email());
            draft.rows.note(row, note);
        }
        None if is_primary => {
            let note = "this is no alias but an account's own address, which is left alone";
            draft.rows.note(row, note);
        }
        None => {}
    }
}

/// The user or group that is to get `alias`.
fn require_holder(
    draft: &Draft,
    alias: &Address,
    named: &Address,
) -> Result<PlannedHolder, Obstacle> {
    let Some(holder) = draft.addresses.holder(named)? else {
        let fault =
            format!("there is no user or group {named} to hold {alias}; correct the address");
        return Err(fault.into());
    };
    if holder.is_group() && !draft.existing.abilities.group_aliases {
        return Err(format!(
            "{} has no aliases for groups; make {alias} a group with {named} as its member",
            draft.existing.abilities.api
        )
        .into());
    }
    Ok(holder)
}

/// Only an aliases row takes an alias from its holder, and not with the action `create`.
fn may_move(draft: &Draft, rows: &[RowId]) -> bool {
    rows.iter().any(|row| {
        let row = &draft.desired.rows[*row];
        row.alias().is_some() && row.action != Action::Create
    })
}

fn add(
    draft: &mut Draft,
    rows: &[RowId],
    alias: &Address,
    named: &Address,
) -> Result<(), Obstacle> {
    let holder = require_holder(draft, alias, named)?;
    if alias.is_reserved() {
        return Err(format!(
            "Google reserves the name {:?}; it can be a group, but no alias",
            alias.local()
        )
        .into());
    }
    // An alias that a rename of this plan turns into the primary address is in place too.
    if holder.email() == alias {
        return Ok(());
    }
    if let Some(current) = draft.addresses.alias_holder(alias) {
        if current.holder == holder.holder {
            return Ok(());
        }
        if draft.addresses.release_of(alias).is_none() {
            if !may_move(draft, rows) {
                return Err(format!(
                    "{alias} is an alias of {}; to move it, use an aliases row with a blank action",
                    current.email()
                )
                .into());
            }
            release(draft, rows, alias, current);
        }
    }
    draft.check_free(alias, rows)?;
    if !draft.desired.insists_on_creating(rows) {
        draft
            .addresses
            .check_keeps_undelete(alias, Action::Create)?;
    }
    let change = Change::Alias(AliasChange::Add {
        alias: alias.clone(),
        holder: holder.holder.clone(),
    });
    let step = draft.steps.push(rows, change, holder.ready);
    draft.claim(alias, step);
    draft.addresses.add_alias(alias, holder);
    Ok(())
}

//! What a resumed run must know in order to plan the rest of its first plan, and nothing else.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::{HashMap, HashSet};

use super::chores::Chores;
use crate::model::{
    Address, AliasChange, Applied, Change, Effect, Existing, Holder, Kind, Operation, RowId,
};

/// What earlier attempts at this run did. Empty for a new run.
#[derive(Debug, Default)]
pub struct Earlier {
    touched: HashSet<RowId>,
    created: HashMap<RowId, Address>,
    renamed: HashMap<RowId, Address>,
    deleted: HashMap<RowId, Address>,
    /// The group that gave up an alias for the row.
    released: HashMap<RowId, Address>,
    performed: HashSet<(Operation, RowId)>,
    /// Each group and member.
    demoted_by_sync: HashSet<(Address, Address)>,
    pub chores: Chores,
}

impl Earlier {
    pub fn of(applied: &[Applied], existing: &Existing) -> Self {
        let mut earlier = Self {
            chores: Chores::of_own_run(applied),
            ..Self::default()
        };
        for Applied { change, row, .. } in applied {
            match row {
                Some(row) => earlier.add_row_change(*row, change, existing),
                None => earlier.add_unasked_change(change),
            }
        }
        earlier
    }

    fn add_row_change(&mut self, row: RowId, change: &Change, existing: &Existing) {
        self.touched.insert(row);
        if change.effect() == Effect::Performs {
            self.performed.insert((change.operation(), row));
        }
        if let Change::Alias(AliasChange::Remove {
            holder: Holder::Group(group),
            ..
        }) = change
        {
            self.released.insert(row, group.clone());
        }
        // Only users and groups own an address, which may have changed hands since.
        if !matches!(change.kind(), Kind::Users | Kind::Groups) {
            return;
        }
        match change.effect() {
            Effect::Creates | Effect::Restores => {
                self.created.insert(row, Address::new(change.target()));
            }
            Effect::Deletes => {
                self.deleted.insert(row, Address::new(change.target()));
            }
            Effect::Renames { to } => {
                if existing.users.contains(to) {
                    self.renamed.insert(row, to.clone());
                }
            }
            Effect::SetsValues { .. } | Effect::Updates | Effect::Demotes | Effect::Performs => {}
        }
    }

    fn add_unasked_change(&mut self, change: &Change) {
        if let Change::Membership(membership) = change
            && change.effect() == Effect::Demotes
        {
            let pair = (membership.group.clone(), membership.member.clone());
            self.demoted_by_sync.insert(pair);
        }
    }

    /// The group that was half-way to being renamed for this groups row.
    pub fn released_by(&self, row: RowId) -> Option<&Address> {
        self.released.get(&row)
    }

    /// Whether anything was changed for the row.
    pub fn touched(&self, row: RowId) -> bool {
        self.touched.contains(&row)
    }

    /// The user or group that was created for the row.
    pub fn created(&self, row: RowId) -> Option<&Address> {
        self.created.get(&row)
    }

    pub fn created_for_any(&self, rows: &[RowId]) -> bool {
        rows.iter().any(|row| self.created.contains_key(row))
    }

    /// Whether the change is a task that was done for one of the rows. No read can show that.
    pub fn has_performed(&self, change: &Change, rows: &[RowId]) -> bool {
        let operation = change.operation();
        rows.iter()
            .any(|row| self.performed.contains(&(operation, *row)))
    }

    /// The new address of the row's user. The old one may be someone else's by now.
    pub fn renamed(&self, row: RowId) -> Option<&Address> {
        self.renamed.get(&row)
    }

    /// The user or group that was deleted for the row, whose address may be someone else's by now.
    pub fn deleted(&self, row: RowId) -> Option<&Address> {
        self.deleted.get(&row)
    }

    /// Whether a sync made this owner a plain member, on the way to removing them.
    pub fn demoted_by_sync(&self, group: &Address, member: &Address) -> bool {
        self.demoted_by_sync
            .contains(&(group.clone(), member.clone()))
    }
}

//! A plan in the making.
//!
//! A draft has four parts, each of which keeps its state to itself: the steps, what is said about
//! each row, the holder that each address will have, and the warnings. What only some passes need,
//! such as the planned org units, is no part of it: one pass returns that, and the next is given it.

mod addresses;
mod claims;
mod rows;
mod steps;
mod warnings;
mod withdrawal;

use std::collections::{HashMap, HashSet};

use self::{addresses::Addresses, rows::RowLog, warnings::Warnings};
pub use self::{addresses::PlannedHolder, rows::Obstacle, steps::Steps};
use super::{earlier::Earlier, options::Options};
use crate::model::{
    Action, Address, Desired, Existing, Field, ReadSet, RowId, Status, Step, StepId, Upcoming,
    Values, words::not_stored,
};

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
    pub upcoming: Vec<Upcoming>,
    /// What the plan needs to know of its leavers, who are known only once it is made. Until all of
    /// this has been read, the plan must be made again and not be used.
    pub to_read: ReadSet,
}

pub struct Draft<'a> {
    pub desired: &'a Desired,
    pub existing: &'a Existing,
    pub options: &'a Options,
    pub earlier: &'a Earlier,
    pub steps: Steps,
    pub rows: RowLog<'a>,
    pub addresses: Addresses<'a>,
    pub warnings: Warnings,
    /// See [`Plan::to_read`].
    pub to_read: ReadSet,
}

impl<'a> Draft<'a> {
    pub fn new(
        desired: &'a Desired,
        existing: &'a Existing,
        options: &'a Options,
        earlier: &'a Earlier,
    ) -> Self {
        Self {
            desired,
            existing,
            options,
            earlier,
            steps: Steps::default(),
            rows: RowLog::new(desired),
            addresses: Addresses::new(existing),
            warnings: Warnings::default(),
            to_read: ReadSet::default(),
        }
    }

    pub fn action(&self, row: RowId) -> Action {
        self.desired.rows[row].action
    }

    /// Takes out of `values` what the back end cannot store, and says so.
    pub fn drop_unstored(
        &mut self,
        row: RowId,
        values: &mut Values,
        stores: impl Fn(&Field) -> bool,
    ) {
        let mut dropped = Vec::new();
        values.retain(|field, value| {
            let is_stored = stores(field);
            if !is_stored && !field.same(value, "") {
                dropped.push(field.clone());
            }
            is_stored
        });
        if !dropped.is_empty() {
            self.rows.note(row, not_stored(&dropped));
            self.warnings.add_unstored(dropped);
        }
    }

    /// Checks that a new user, group or alias may have this address.
    pub fn check_free(&mut self, address: &Address, rows: &[RowId]) -> Result<(), Obstacle> {
        claims::check_name(self.desired, self.existing, address, rows)?;
        claims::check_unclaimed(&self.addresses, &self.steps, &mut self.rows, address, rows)?;
        self.addresses.check_vacant(address)
    }

    /// Makes `step`, which gives `address` a holder, wait until the address is free.
    pub fn claim(&mut self, address: &Address, step: StepId) {
        claims::claim(
            &self.addresses,
            &mut self.steps,
            &mut self.rows,
            address,
            step,
        );
    }

    /// Drops the steps of rejected rows, and rejects in turn the rows that needed those steps.
    pub fn withdraw_rejected(&mut self) {
        let new_ids = withdrawal::withdraw(&mut self.steps, &mut self.rows);
        self.addresses.renumber(&new_ids);
    }

    /// Drops these steps. Those that needed them go ahead without.
    pub fn drop_steps(&mut self, dropped: &HashSet<StepId>) {
        let kept = (0..self.steps.next_id()).filter(|step| !dropped.contains(step));
        self.arrange(Vec::from_iter(kept));
    }

    /// Moves these steps to the end, in this order, which is the one that a row lists them in.
    pub fn move_last(&mut self, last: Vec<StepId>) {
        let moved: HashSet<StepId> = last.iter().copied().collect();
        let others = (0..self.steps.next_id()).filter(|step| !moved.contains(step));
        self.arrange(Vec::from_iter(others.chain(last)));
    }

    fn arrange(&mut self, kept: Vec<StepId>) {
        let new_ids = self.steps.keep_only(&kept);
        self.addresses.renumber(&new_ids);
    }

    pub fn finish(self, refusals: Vec<String>, upcoming: Vec<Upcoming>) -> Plan {
        let rows = self.rows.finish();
        Plan {
            steps: self.steps.finish(),
            rejected: rows.rejected,
            notes: rows.notes,
            accounts: rows.accounts,
            left_alone: HashSet::new(),
            warnings: self.warnings.finish(self.existing),
            refusals,
            upcoming,
            to_read: self.to_read,
        }
    }
}

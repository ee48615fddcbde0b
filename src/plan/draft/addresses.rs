//! Who will hold each address once the plan has run.

use std::collections::HashMap;

use super::rows::Obstacle;
use crate::model::{Account, Action, Address, Existing, Holder, RowId, StepId};

/// A user or group, as steps that come after its own will find it.
#[derive(Clone, Debug)]
pub struct PlannedHolder {
    pub holder: Holder,
    /// Its address in the member lists that were read.
    pub listed_as: Address,
    /// The step that creates or renames it.
    pub ready: Option<StepId>,
}

impl PlannedHolder {
    /// A user or group that `step` creates or restores.
    pub fn created(holder: Holder, step: StepId) -> Self {
        Self {
            listed_as: holder.email().clone(),
            holder,
            ready: Some(step),
        }
    }

    /// Its primary address once the plan has run.
    pub fn email(&self) -> &Address {
        self.holder.email()
    }

    pub fn is_group(&self) -> bool {
        matches!(self.holder, Holder::Group(_))
    }
}

/// What the plan does about an address.
enum Fate {
    Held(PlannedHolder),
    Deleted(StepId),
    /// The row that would have created it, or that meant someone other than its holder, is rejected.
    RowFailed(RowId),
}

pub struct Addresses<'a> {
    existing: &'a Existing,
    /// Only for addresses that the plan touches.
    fates: HashMap<Address, Fate>,
    /// Aliases that a step removes, so that another may take the address.
    released: HashMap<Address, StepId>,
}

impl<'a> Addresses<'a> {
    pub(super) fn new(existing: &'a Existing) -> Self {
        Self {
            existing,
            fates: HashMap::new(),
            released: HashMap::new(),
        }
    }

    /// The user or group at an address or alias. The error says why no row can use the address.
    pub fn holder(&self, address: &Address) -> Result<Option<PlannedHolder>, Obstacle> {
        let primary = self.existing.primary(address);
        match self.fates.get(address).or_else(|| self.fates.get(primary)) {
            Some(Fate::Held(holder)) => Ok(Some(holder.clone())),
            Some(Fate::Deleted(_)) => Err(Obstacle::deleted(address)),
            Some(Fate::RowFailed(row)) => Err(Obstacle::Row(*row)),
            None => Ok(self.existing_holder(primary)),
        }
    }

    /// The user or group at a primary address today, whatever the plan does.
    pub fn existing_holder(&self, primary: &Address) -> Option<PlannedHolder> {
        let holder = if let Some(user) = self.existing.users.get(primary) {
            Holder::User(Account::from(user))
        } else if self.existing.groups.contains_key(primary) {
            Holder::Group(primary.clone())
        } else {
            return None;
        };
        Some(PlannedHolder {
            holder,
            listed_as: primary.clone(),
            ready: None,
        })
    }

    /// Who would hold `alias` if no aliases row said anything: its holder today, or the user whom
    /// the plan renames away from it.
    pub fn alias_holder(&self, alias: &Address) -> Option<PlannedHolder> {
        let primary = self.existing.holder_of(alias);
        match self.fates.get(primary.unwrap_or(alias)) {
            Some(Fate::Held(holder)) if self.existing.has(alias) && holder.email() != alias => {
                Some(holder.clone())
            }
            Some(_) => None,
            None => self.existing_holder(primary?),
        }
    }

    /// The primary address that `address` stands for once the plan has run.
    pub fn final_address(&self, address: &Address) -> Address {
        match self.holder(address) {
            Ok(Some(holder)) => holder.email().clone(),
            Ok(None) | Err(_) => address.clone(),
        }
    }

    /// One value for every spelling of a member, before and after a rename.
    pub fn person(&self, address: &Address) -> Address {
        match self.fates.get(address) {
            Some(Fate::Held(holder)) => holder.listed_as.clone(),
            _ => self.existing.primary(address).mailbox().into_owned(),
        }
    }

    /// The addresses, aliases included, that the plan gives to groups.
    pub fn of_planned_groups(&self) -> impl Iterator<Item = &Address> + Clone {
        self.fates.iter().filter_map(|(address, fate)| match fate {
            Fate::Held(holder) if holder.is_group() => Some(address),
            _ => None,
        })
    }

    pub fn set_holder(&mut self, address: &Address, holder: PlannedHolder) {
        self.fates.insert(address.clone(), Fate::Held(holder));
    }

    /// Gives `alias` to `holder`. If the plan deletes or renames whoever has that address today,
    /// other rows still mean the former holder by it.
    pub fn add_alias(&mut self, alias: &Address, holder: PlannedHolder) {
        let entry = self.fates.entry(alias.clone());
        entry.or_insert(Fate::Held(holder));
    }

    /// Whether the plan deletes whoever has this address or alias today.
    pub fn is_deleted(&self, address: &Address) -> bool {
        self.deletion_of(address).is_some()
    }

    pub fn set_deleted(&mut self, address: &Address, step: StepId) {
        self.fates.insert(address.clone(), Fate::Deleted(step));
    }

    /// Has the rows that name `address` skipped along with the rejected `row`, unless another row
    /// has decided its fate.
    pub fn block(&mut self, address: &Address, row: RowId) {
        let entry = self.fates.entry(address.clone());
        entry.or_insert(Fate::RowFailed(row));
    }

    /// Blocks `address` if only the rejected `row` would have created it.
    pub fn block_if_new(&mut self, address: &Address, row: RowId) {
        if !self.existing.has(address) {
            self.block(address, row);
        }
    }

    pub fn set_released(&mut self, alias: &Address, step: StepId) {
        self.released.insert(alias.clone(), step);
    }

    /// The step that removes this alias.
    pub fn release_of(&self, alias: &Address) -> Option<StepId> {
        self.released.get(alias).copied()
    }

    /// The step that deletes whoever holds this address or alias today.
    pub(super) fn deletion_of(&self, address: &Address) -> Option<StepId> {
        match self.fates.get(self.existing.primary(address)) {
            Some(Fate::Deleted(step)) => Some(*step),
            _ => None,
        }
    }

    /// The step behind the planned holder of an address that is nobody's today.
    pub(super) fn claim_on(&self, address: &Address) -> Option<StepId> {
        match self.fates.get(address) {
            Some(Fate::Held(holder)) if !self.existing.has(address) => holder.ready,
            _ => None,
        }
    }

    /// Checks that the address is nobody's today, or that the plan frees it.
    pub(super) fn check_vacant(&self, address: &Address) -> Result<(), Obstacle> {
        let is_freed = self.deletion_of(address).is_some() || self.release_of(address).is_some();
        if is_freed || !self.existing.has(address) {
            return Ok(());
        }
        let primary = self.existing.primary(address);
        let kind = if self.existing.users.contains(primary) {
            "user"
        } else {
            "group"
        };
        let whose = if primary == address {
            format!("a {kind}'s address")
        } else {
            format!("an alias of the {kind} {primary}")
        };
        Err(format!("{address} is already {whose}; choose another address").into())
    }

    /// Checks that using the address ends no deleted user's way back. `consent` is the action by
    /// which a row would accept that.
    pub fn check_keeps_undelete(&self, address: &Address, consent: Action) -> Result<(), Obstacle> {
        let existing = self.existing;
        let was_deleted = existing.deleted_users.contains_key(address);
        let will_be_deleted =
            self.deletion_of(address).is_some() && existing.users.contains(address);
        if existing.abilities.undelete && (was_deleted || will_be_deleted) {
            return Err(format!(
                "{address} belongs to a recently deleted user, who could no longer be restored; \
                 set action to undelete in a users row to bring them back, \
                 or to {} to use the address anyway",
                consent.name()
            )
            .into());
        }
        Ok(())
    }

    /// Follows the steps to their new ids, and forgets what the dropped ones would have done.
    pub(super) fn renumber(&mut self, new_ids: &[Option<StepId>]) {
        self.released.retain(|_, step| follow(step, new_ids));
        self.fates.retain(|_, fate| match fate {
            Fate::Held(holder) => match &mut holder.ready {
                Some(step) => follow(step, new_ids),
                None => true,
            },
            Fate::Deleted(step) => follow(step, new_ids),
            Fate::RowFailed(_) => true,
        });
    }
}

/// Gives `step` its new id. Returns whether it has one.
fn follow(step: &mut StepId, new_ids: &[Option<StepId>]) -> bool {
    let Some(new_id) = new_ids[*step] else {
        return false;
    };
    *step = new_id;
    true
}

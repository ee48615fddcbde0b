//! Giving each user their former edition of a product, or none.

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::{Changed, Life},
    state::State,
};
use crate::model::{Action, Address, Key, LicenseRecord, Record, Sku};

pub fn key(user: &Address, license: &Changed<Sku>) -> Key {
    let record = LicenseRecord {
        user: Some(user.clone()),
        sku: license.before.clone().or(license.after.clone()),
    };
    record.key()
}

pub fn decide<'a>(state: &State<'a>, user: &'a Address, license: &Changed<Sku>) -> Decision {
    let (action, sku) = match (&license.before, &license.after) {
        (Some(former), _) => (Action::Match, former),
        (None, Some(assigned)) => (Action::Delete, assigned),
        (None, None) => return Decision::AlreadyBack,
    };
    let life = state.changes.users.get(user).map(|user| user.life);
    let was_deleted = life == Some(Life::Deleted);
    let address = state.address_today(user);
    if state.to_delete.contains(user) || state.to_delete.contains(address) {
        return Decision::NothingToDo("goes with its user");
    }
    let comes_back = was_deleted && !state.staying_gone.contains(user);
    if !state.accounts.contains_key(user) && !comes_back {
        return if action == Action::Delete {
            Decision::NothingToDo("its user is gone")
        } else {
            Decision::LeaveAlone("its user is gone")
        };
    }
    // If the holders could not be read, the planner fails the row and says why.
    if let Ok(holders) = state.existing.license_holders(&sku.product) {
        let today = holders.get(address);
        if today == license.before.as_ref() {
            return Decision::AlreadyBack;
        }
        if today != license.after.as_ref() {
            return Decision::LeaveAlone(CHANGED_SINCE);
        }
    }
    // Someone has begun to use the new account, and their data goes with its licence.
    if life == Some(Life::Created) {
        return Decision::LeaveAlone("its account stays");
    }
    let record = LicenseRecord {
        user: Some(address.clone()),
        sku: Some(sku.clone()),
    };
    Decision::Reverse(action, Record::License(Box::new(record)))
}

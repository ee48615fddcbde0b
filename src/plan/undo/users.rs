//! Taking back what a run did to accounts.

use super::{
    decision::{Decision, Restorable},
    losses,
    net_changes::{ChangedUser, Life},
    state::State,
};
use crate::model::{
    Action, Address, Existing, Field, Record, RowId, User, UserRecord, Values, profile,
};

pub fn decide<'a>(
    state: &mut State<'a>,
    address: &'a Address,
    changed: &'a ChangedUser,
    row: RowId,
) -> Decision {
    let account = state.accounts.get(address).copied();
    match (changed.life, account) {
        (Life::Created, Some(user)) => delete(state, address, changed, user),
        (Life::Created, None) => explain_missing_new_user(state, address, changed),
        (Life::Kept, Some(user)) => restore(state, address, changed, user),
        (Life::Kept, None) => {
            state.staying_gone.insert(address);
            Decision::LeaveAlone("the account was deleted or renamed since the run")
        }
        (Life::Deleted, Some(user)) => {
            // An interrupted undo may have undeleted the account, and not yet restored its values.
            let values = if state.was_brought_back(row) {
                changed.values.before.clone()
            } else {
                Values::default()
            };
            let record = user_record(&user.email, changed.id.as_deref(), values);
            Decision::Reverse(Action::Match, Record::User(record))
        }
        (Life::Deleted, None) => undelete(state, address, changed),
    }
}

fn user_record(email: &Address, id: Option<&str>, values: Values) -> Box<UserRecord> {
    Box::new(UserRecord {
        email: Some(email.clone()),
        id: id.map(Into::into),
        values,
        ..UserRecord::default()
    })
}

/// Deletes an account that the run created, unless it has come into use.
fn delete<'a>(
    state: &mut State<'a>,
    address: &'a Address,
    changed: &ChangedUser,
    user: &User,
) -> Decision {
    if has_signed_in_since(changed, user) {
        return Decision::LeaveAlone("someone has signed in to the account");
    }
    // An undeleted account came back with values, aliases and groups that no journal holds.
    let was_edited = !changed.was_undeleted && is_edited(state, address, changed, user);
    if was_edited || user.email != *address {
        return Decision::LeaveAlone("the account was changed since the run");
    }
    state.to_delete.insert(address);
    let record = user_record(address, user.id.as_deref(), Values::default());
    Decision::Reverse(Action::Delete, Record::User(record))
}

fn has_signed_in_since(changed: &ChangedUser, user: &User) -> bool {
    if !changed.was_undeleted {
        return user.used;
    }
    // An undeleted account has sign-ins from before the run. Times in one format compare as text.
    let last_login = user.last_login.as_ref();
    user.used && last_login.is_some_and(|time| *time > changed.time)
}

fn is_edited(state: &State, address: &Address, changed: &ChangedUser, user: &User) -> bool {
    let now = without_server_defaults(&user.values);
    let created = without_server_defaults(&changed.values.after);
    !now.differing_from(&created).is_empty()
        || !created.differing_from(&now).is_empty()
        || state.has_gained_an_alias_since(&user.aliases)
        || state.has_joined_a_group_since(address)
}

/// Google fills in a new user's languages and quota by itself.
fn without_server_defaults(values: &Values) -> Values {
    let mut extra = profile::extra(values);
    extra.remove("languages");
    let mut values = values.clone();
    values.set(Field::Extra, profile::extra_cell(extra));
    values.remove(&Field::QuotaMb);
    values
}

fn explain_missing_new_user(state: &State, address: &Address, changed: &ChangedUser) -> Decision {
    let existing = state.existing;
    // A rename leaves the address as an alias, but so does an undo that gave it back to its former
    // holder.
    let was_renamed = existing.has(address) && !state.changes.aliases.contains_key(address);
    // An API that cannot undelete has no list of deleted users to check.
    let seems_deleted = !existing.abilities.undelete && !was_renamed;
    if seems_deleted || is_listed_as_deleted(existing, address, changed) {
        Decision::NothingToDo("already deleted")
    } else if existing.has(address) {
        Decision::LeaveAlone("the address has changed hands since the run")
    } else {
        Decision::LeaveAlone("not found; a new account can take a minute to show, so try again")
    }
}

fn is_listed_as_deleted(existing: &Existing, address: &Address, changed: &ChangedUser) -> bool {
    let Some(namesakes) = existing.deleted_users.get(address) else {
        return false;
    };
    namesakes
        .iter()
        .any(|deleted| changed.id.is_none() || deleted.user.id == changed.id)
}

fn undelete<'a>(state: &mut State<'a>, address: &'a Address, changed: &ChangedUser) -> Decision {
    let existing = state.existing;
    let is_listed = is_listed_as_deleted(existing, address, changed);
    if is_listed && state.reclaim(address) {
        // A backup's row undeletes too, and unlike an `undelete` row may wait for an alias to go.
        let action = if existing.has(address) {
            Action::Match
        } else {
            Action::Undelete
        };
        let values = changed.values.before.clone();
        let record = user_record(address, changed.id.as_deref(), values);
        return Decision::Reverse(action, Record::User(record));
    }
    state.staying_gone.insert(address);
    if !existing.abilities.undelete {
        Decision::LeaveAlone("a deleted account cannot come back through this API")
    } else if is_listed {
        Decision::LeaveAlone("its address is in use, so the account cannot be undeleted")
    } else {
        Decision::LeaveAlone("the account can no longer be undeleted")
    }
}

/// Gives an account its old values and its old address.
fn restore<'a>(
    state: &mut State<'a>,
    address: &'a Address,
    changed: &'a ChangedUser,
    user: &'a User,
) -> Decision {
    let mut restorable = Restorable::of(&changed.values, &user.values);
    if restorable.values.get(&Field::OrgUnit).is_some() {
        state.to_move.insert(&user.email);
    }

    let old_address = &changed.first_address;
    let mut new_email = None;
    let is_still_renamed = address != old_address && user.email != *old_address;
    if is_still_renamed {
        let can_rename_back = user.email == *address
            && (user.aliases.contains(old_address) || state.reclaim(old_address));
        if can_rename_back {
            state.to_rename.insert(address);
            new_email = Some(old_address.clone());
        } else {
            restorable.changed_since.push("email".into());
        }
    }

    let mut remarks = restorable.remarks();
    remarks.extend(changed.lost_to_tasks.iter().copied().map(losses::remark));
    let mut record = user_record(&user.email, user.id.as_deref(), restorable.values);
    record.new_email = new_email;
    Decision::Restore {
        record: Record::User(record),
        remarks,
    }
}

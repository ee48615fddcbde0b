//! Giving each alias back to its former holder, or to nobody.

use super::{
    decision::{CHANGED_SINCE, Decision},
    net_changes::{Changed, Life},
    state::State,
};
use crate::model::{Action, Address, AliasRecord, Record};

pub fn decide<'a>(state: &State<'a>, alias: &'a Address, holder: &'a Changed<Address>) -> Decision {
    let before = holder
        .before
        .as_ref()
        .map(|address| state.address_today(address));
    let after = holder
        .after
        .as_ref()
        .map(|address| state.address_today(address));
    let today = holder_today(state, alias);
    if today == before {
        return Decision::AlreadyBack;
    }
    let changed_since = match today {
        Some(_) => today != after,
        // It has become the primary address of a user or group that stays.
        None => state.existing.has(alias) && !state.to_delete.contains(alias),
    };
    if changed_since {
        return Decision::LeaveAlone(CHANGED_SINCE);
    }
    match &holder.before {
        Some(former_holder) if state.staying_gone.contains(former_holder) => {
            Decision::LeaveAlone("its holder does not come back")
        }
        Some(_) => Decision::Reverse(Action::Match, alias_record(alias, before)),
        None => remove(state, alias, today),
    }
}

fn holder_today<'a>(state: &State<'a>, alias: &'a Address) -> Option<&'a Address> {
    if let Some(holder) = state.existing.holder_of(alias) {
        Some(holder)
    } else if state.to_rename.contains(alias) {
        // Renaming the user back will leave the run's new address as that user's alias.
        Some(alias)
    } else {
        None
    }
}

/// Removes an alias that nobody had before the run.
fn remove(state: &State, alias: &Address, holder: Option<&Address>) -> Decision {
    if let Some(holder) = holder
        && !state.reclaimed.contains(alias)
    {
        if state.to_delete.contains(holder) {
            return Decision::NothingToDo("goes with its holder");
        }
        let user = state.changes.users.get(holder);
        if user.is_some_and(|user| user.life == Life::Created) {
            return Decision::LeaveAlone("its account stays");
        }
    }
    Decision::Reverse(Action::Delete, alias_record(alias, None))
}

fn alias_record(alias: &Address, holder: Option<&Address>) -> Record {
    Record::Alias(AliasRecord {
        alias: Some(alias.clone()),
        holder: holder.cloned(),
    })
}

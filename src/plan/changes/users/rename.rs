//! Giving an account a new primary address.

use super::wanted::Wanted;
use crate::{
    model::{
        Account, Action, Address, AliasChange, Change, Holder, RowId, StepId, User, UserChange,
    },
    plan::draft::{Draft, Obstacle, PlannedHolder},
};

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>
const AFTERMATH: &str = "the old address stays as an alias; the user should be signed out first, \
                         and the new name takes up to 10 minutes to spread";

/// `previous` is the last other step for the account, which still uses its old address.
pub fn plan(
    draft: &mut Draft,
    wanted: &Wanted,
    user: &User,
    to: &Address,
    previous: Option<StepId>,
) -> Result<(), Obstacle> {
    let rows = wanted.rows;
    if user.aliases.contains(to) && draft.addresses.release_of(to).is_none() {
        release_own_alias(draft, rows, user, to);
    }
    check_free(draft, wanted, to).map_err(|obstacle| obstacle.in_column("new_email"))?;
    let change = Change::User(UserChange::Rename {
        user: user.into(),
        to: to.clone(),
    });
    let step = draft.steps.push(rows, change, []);
    draft.steps.order(previous, step);
    draft.claim(to, step);
    draft.rows.note(rows[0], AFTERMATH);
    let renamed = PlannedHolder {
        holder: Holder::User(Account {
            email: to.clone(),
            id: user.id.clone(),
        }),
        listed_as: user.email.clone(),
        ready: Some(step),
    };
    draft.addresses.set_holder(&user.email, renamed.clone());
    draft.addresses.set_holder(to, renamed);
    Ok(())
}

fn release_own_alias(draft: &mut Draft, rows: &[RowId], user: &User, alias: &Address) {
    let change = Change::Alias(AliasChange::Remove {
        alias: alias.clone(),
        holder: Holder::User(user.into()),
    });
    let release = draft.steps.push(rows, change, []);
    draft.addresses.set_released(alias, release);
}

fn check_free(draft: &mut Draft, wanted: &Wanted, to: &Address) -> Result<(), Obstacle> {
    draft.check_free(to, wanted.rows)?;
    if wanted.action == Action::Update || wanted.is_backup {
        return Ok(());
    }
    draft.addresses.check_keeps_undelete(to, Action::Update)
}

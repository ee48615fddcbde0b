//! A person who has an account: updating, renaming or deleting it.

use super::wanted::{Wanted, check_password, conform};
use crate::{
    model::{
        Account, Action, Address, AliasChange, Change, Field, Holder, Role, RowId, StepId, Task,
        User, UserChange, UserRecord, profile,
    },
    plan::draft::{Draft, Fate, Obstacle, PlannedHolder},
};

/// The signed-in admin must stay able to finish the run, and to undo it.
fn check_not_self(draft: &Draft, user: &User, act: &str) -> Result<(), Obstacle> {
    match &draft.options.admin {
        Some(admin) if user.email == *admin || user.aliases.contains(admin) => Err(format!(
            "{} is the signed-in admin, whom Rollbook will not {act}; sign in as another admin",
            user.email
        )
        .into()),
        None if user.is_any_admin() => Err(format!(
            "{} is an admin and may be the one signed in, whom Rollbook will not {act}; say who is with --admin",
            user.email
        )
        .into()),
        _ => Ok(()),
    }
}

pub fn update(
    draft: &mut Draft,
    mut wanted: Wanted,
    user: &User,
    undeleted: Option<StepId>,
) -> Result<(), Obstacle> {
    let Wanted {
        rows,
        action,
        backup,
        ..
    } = wanted;
    // Most rows of a nightly run change nothing.
    if !wanted.record.further.is_empty()
        || !wanted.record.values.differing_from(&user.values).is_empty()
    {
        conform(draft, &mut wanted, &user.values)?;
    }
    let UserRecord {
        mut values,
        further,
        password,
        email,
        new_email,
        ..
    } = wanted.record;
    if action == Action::ResetPassword
        && password.is_none()
        && values.get(&Field::ChangePassword).is_none()
    {
        values.set(Field::ChangePassword, "true");
    } else if matches!(action, Action::Match | Action::Create) && !backup {
        // Or a nightly run would force a change every night.
        values.remove(&Field::ChangePassword);
    }
    let mut after = profile::changes(&user.values, &values, &further, backup);
    let new_email = new_email
        .or(email.filter(|_| backup))
        .filter(|address| *address != user.email);
    let is_ours = draft.earlier.created_for_any(rows);
    if is_ours {
        // It was sent with the account; if it differs now, the server does not keep it.
        after.remove(&Field::QuotaMb);
    } else if action == Action::Create && !(after.is_empty() && new_email.is_none()) {
        return Err(format!(
            "{} already exists, with other values; leave action blank to update it, or choose another address",
            user.email
        )
        .into());
    }
    let admin = after.remove(&Field::Admin).map(|cell| &*cell == "true");
    if after.is_true(&Field::Suspended) || after.is_true(&Field::Archived) || admin == Some(false) {
        check_not_self(draft, user, "suspend, archive or demote")?;
    }
    if values.get(&Field::Suspended).is_none() && user.values.is_true(&Field::Suspended) {
        draft.note(rows[0], "the account is suspended, and stays so");
    }

    let account = Account::from(user);
    let mut changes = Vec::new();
    if action == Action::ResetPassword {
        check_password(draft, password.as_ref())?;
        changes.push(Change::Task(Task::ResetPassword {
            user: account.clone(),
            password,
        }));
    } else if password.is_some() && !is_ours {
        draft.warn_once(
            "existing accounts keep their passwords; to set the one in a row, give it the action reset-password",
        );
    }
    // A suspended account takes no other change, so lifting that comes first and imposing it last.
    let position = if after.is_true(&Field::Suspended) {
        changes.len() + usize::from(admin.is_some())
    } else {
        0
    };
    changes.extend(admin.map(|admin| {
        Change::User(UserChange::SetAdmin {
            user: account.clone(),
            admin,
        })
    }));
    if !after.is_empty() {
        changes.insert(
            position,
            Change::User(UserChange::Update {
                user: account,
                before: user.values.clone(),
                after,
            }),
        );
    }
    let mut previous = None;
    for change in changes {
        let step = draft.push(rows, change, wanted.needs.iter().copied().chain(undeleted));
        draft.order(previous.replace(step), step);
    }
    new_email.map_or(Ok(()), |to| {
        rename(
            draft,
            rows,
            user,
            &to,
            action == Action::Update || backup,
            previous.or(undeleted),
        )
    })
}

fn rename(
    draft: &mut Draft,
    rows: &[RowId],
    user: &User,
    to: &Address,
    deliberate: bool,
    previous: Option<StepId>,
) -> Result<(), Obstacle> {
    if draft.options.admin.as_ref() == Some(&user.email) {
        check_not_self(draft, user, "rename")?;
    }
    if user.aliases.contains(to) && !draft.released.contains_key(to) {
        let release = draft.push(
            rows,
            Change::Alias(AliasChange::Remove {
                alias: to.clone(),
                holder: Holder::User(user.into()),
            }),
            [],
        );
        draft.released.insert(to.clone(), release);
    }
    draft
        .check_free(to, rows, deliberate)
        .map_err(|obstacle| match obstacle {
            Obstacle::Fault(fault) => Obstacle::Fault(format!(
                "column new_email: {}",
                fault.replace("or to create", "or to update")
            )),
            other => other,
        })?;
    let step = draft.push(
        rows,
        Change::User(UserChange::Rename {
            user: user.into(),
            to: to.clone(),
        }),
        [],
    );
    draft.order(previous, step);
    draft.claim(to, step);
    draft.note(
        rows[0],
        "the old address stays as an alias; \
         the user should be signed out first, and the new name takes up to 10 minutes to spread",
    );
    let party = PlannedHolder {
        holder: Holder::User(Account {
            email: to.clone(),
            id: user.id.clone(),
        }),
        listed_as: user.email.clone(),
        ready: Some(step),
    };
    draft
        .fates
        .insert(user.email.clone(), Fate::Stays(party.clone()));
    draft.fates.insert(to.clone(), Fate::Stays(party));
    Ok(())
}

pub fn delete(
    draft: &mut Draft,
    rows: &[RowId],
    user: &User,
    groups: Vec<(Address, Role)>,
) -> Result<(), Obstacle> {
    check_not_self(draft, user, "delete")?;
    let step = draft.push(
        rows,
        Change::User(UserChange::Delete {
            before: Box::new(user.clone()),
            groups,
        }),
        [],
    );
    draft.fates.insert(user.email.clone(), Fate::Deleted(step));
    Ok(())
}

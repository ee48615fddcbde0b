//! A person who has an account: updating or deleting it.

use super::{rename, returners, structure::Structure, wanted::Wanted};
use crate::{
    model::{
        Account, Action, Address, Change, Field, Role, RowId, Sku, StepId, Task, User, UserChange,
        Values,
    },
    plan::draft::{Draft, Obstacle},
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
            "{} is an admin and may be the one signed in, whom Rollbook will not {act}; \
             say who is with --admin",
            user.email
        )
        .into()),
        _ => Ok(()),
    }
}

/// `undeletion` is the step that brings the account back, if it is deleted today.
pub fn update(
    draft: &mut Draft,
    structure: &mut Structure,
    mut wanted: Wanted,
    user: &User,
    undeletion: Option<StepId>,
) -> Result<(), Obstacle> {
    let rows = wanted.rows;
    returners::admit(draft, &mut wanted, user);
    structure.check_stays(draft, &wanted.values)?;
    // Most rows of a nightly run change nothing, and need no further checks.
    let may_differ =
        !wanted.further.is_empty() || !wanted.values.differing_from(&user.values).is_empty();
    if may_differ {
        structure.conform(draft, &mut wanted, &user.values)?;
    }
    decide_change_password(&mut wanted);
    let mut after = wanted.changes_from(&user.values);
    let new_email = new_email(&wanted, user);

    let is_ours = draft.earlier.created_for_any(rows);
    if is_ours {
        // The quota was sent with the account; if it differs now, the server does not keep it.
        after.remove(&Field::QuotaMb);
    }
    let differs = !after.is_empty() || new_email.is_some();
    if wanted.action == Action::Create && differs && !is_ours {
        return Err(format!(
            "{} already exists, with other values; \
             leave action blank to update it, or choose another address",
            user.email
        )
        .into());
    }
    if shuts_out_or_demotes(&after) {
        check_not_self(draft, user, "suspend, archive or demote")?;
    }
    if wanted.values.get(&Field::Suspended).is_none() && user.values.is_true(&Field::Suspended) {
        let note = "the account is suspended, and stays so";
        draft.rows.note(rows[0], note);
    }

    let tasks = tasks(draft, &wanted, user)?;
    let mut previous = None;
    for change in in_order(user, after, tasks) {
        if draft.earlier.has_performed(&change, rows) {
            continue;
        }
        let needs = wanted.needs.iter().copied().chain(undeletion);
        let step = draft.steps.push(rows, change, needs);
        draft.steps.order(previous, step);
        previous = Some(step);
    }
    if let Some(to) = new_email {
        if draft.options.admin.as_ref() == Some(&user.email) {
            check_not_self(draft, user, "rename")?;
        }
        rename::plan(draft, &wanted, user, &to, previous.or(undeletion))?;
    }
    Ok(())
}

/// A generated password must be changed. Otherwise the column applies only with an explicit action
/// or from a backup, or a nightly run would force a change every night.
fn decide_change_password(wanted: &mut Wanted) {
    let generates_password = wanted.action == Action::ResetPassword && wanted.password.is_none();
    let is_routine = matches!(wanted.action, Action::Match | Action::Create) && !wanted.is_backup;
    if generates_password && wanted.values.get(&Field::ChangePassword).is_none() {
        wanted.values.set(Field::ChangePassword, "true");
    } else if is_routine {
        wanted.values.remove(&Field::ChangePassword);
    }
}

/// The address to rename the account to. A backup's row gives an account its old address back.
fn new_email(wanted: &Wanted, user: &User) -> Option<Address> {
    let address = match &wanted.new_email {
        Some(address) => address,
        None if wanted.is_backup => wanted.email.as_ref()?,
        None => return None,
    };
    (*address != user.email).then(|| address.clone())
}

fn shuts_out_or_demotes(after: &Values) -> bool {
    let demotes = after.get(&Field::Admin).is_some_and(|cell| cell != "true");
    demotes || after.is_true(&Field::Suspended) || after.is_true(&Field::Archived)
}

/// The one-off tasks that the rows ask for.
fn tasks(draft: &mut Draft, wanted: &Wanted, user: &User) -> Result<Vec<Task>, Obstacle> {
    let mut tasks = Vec::new();
    if wanted.action == Action::ResetPassword {
        wanted.check_password(&draft.existing.abilities)?;
        tasks.push(Task::ResetPassword {
            user: Account::from(user),
            password: wanted.password.clone(),
        });
    } else if wanted.password.is_some() && !draft.earlier.created_for_any(wanted.rows) {
        draft.warnings.add(
            "existing accounts keep their passwords; \
             to set the one in a row, give it the action reset-password",
        );
    }
    Ok(tasks)
}

/// A suspended account takes no other change, so an update that suspends comes last, and any other,
/// which may unsuspend, comes first.
fn in_order(user: &User, mut after: Values, tasks: Vec<Task>) -> Vec<Change> {
    let mut changes: Vec<Change> = tasks.into_iter().map(Change::Task).collect();
    if let Some(cell) = after.remove(&Field::Admin) {
        changes.push(Change::User(UserChange::SetAdmin {
            user: Account::from(user),
            admin: cell == "true",
        }));
    }
    if after.is_empty() {
        return changes;
    }
    let suspends = after.is_true(&Field::Suspended);
    let update = Change::User(UserChange::Update {
        user: Account::from(user),
        before: user.values.clone(),
        after,
    });
    if suspends {
        changes.push(update);
    } else {
        changes.insert(0, update);
    }
    changes
}

pub fn delete(
    draft: &mut Draft,
    rows: &[RowId],
    user: &User,
    member_of: Vec<(Address, Role)>,
) -> Result<(), Obstacle> {
    check_not_self(draft, user, "delete")?;
    if draft.options.licenses && draft.to_read.licenses.is_empty() {
        // An undelete may not bring them back, and no call lists one user's.
        draft.to_read.licenses.extend(Sku::products());
    }
    let holders = draft.existing.licenses.values().flatten();
    let licenses = holders.filter_map(|holders| holders.get(&user.email));
    let change = Change::User(UserChange::Delete {
        before: Box::new(user.clone()),
        groups: member_of,
        licenses: licenses.cloned().collect(),
    });
    let step = draft.steps.push(rows, change, []);
    draft.addresses.set_deleted(&user.email, step);
    Ok(())
}

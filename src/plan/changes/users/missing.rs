//! A person who has no account: creating one, or undeleting theirs.

use std::collections::HashMap;

use super::{existing, structure::Structure, wanted::Wanted};
use crate::{
    model::{
        Account, Action, Address, Change, Field, Holder, Need, Standing, StepId, User, UserChange,
        Values, profile,
    },
    plan::{
        draft::{Draft, Obstacle, PlannedHolder},
        identity::Verdict,
    },
};

pub fn plan(
    draft: &mut Draft,
    structure: &mut Structure,
    wanted: Wanted,
    verdict: &Verdict,
) -> Result<(), Obstacle> {
    let action = wanted.action;
    if action == Action::Delete {
        return Ok(());
    }
    if wanted.standing != Standing::Current {
        return leave_uncreated(draft, &wanted, verdict);
    }
    let abilities = &draft.existing.abilities;
    let fault = match (action, verdict) {
        (Action::Undelete, _) if !abilities.undelete => {
            format!("{} cannot undelete", abilities.api)
        }
        (_, Verdict::Deleted(user)) if action == Action::Undelete || wanted.is_backup => {
            return undelete(draft, structure, wanted, user);
        }
        (Action::Match | Action::Create, Verdict::New(email)) => {
            return create(draft, structure, wanted, email);
        }
        (_, Verdict::Deleted(user)) => format!(
            "{} was deleted recently and can still be restored; set action to undelete to restore \
             it, or to create for a new account, after which it cannot",
            user.email
        ),
        (Action::Undelete, _) => {
            "no such user was deleted in the last 20 days; leave action blank to create one".into()
        }
        (Action::Match | Action::Create, _) => {
            "no account has this employee_id; give the row an email, or pass --username to make one"
                .into()
        }
        _ => format!(
            "there is no such account to {}; correct the address, or leave action blank to create it",
            action.name()
        ),
    };
    Err(fault.into())
}

/// A leaver or a dormant person gets no account.
fn leave_uncreated(draft: &mut Draft, wanted: &Wanted, verdict: &Verdict) -> Result<(), Obstacle> {
    let row = wanted.rows[0];
    let record = draft.desired.rows[row].user();
    let has_name = record.is_some_and(|user| user.values.get(&Field::LastName).is_some());
    // The leaver may have an account that lacks the id, and without a name we cannot look for it.
    if wanted.standing == Standing::Left && matches!(verdict, Verdict::Unnamed) && !has_name {
        let fault = "no account has this employee_id; give the row the leaver's name or address";
        return Err(fault.into());
    }
    let note = "not created: the file marks this person as inactive";
    draft.rows.note(row, note);
    Ok(())
}

fn check_can_create(draft: &mut Draft, wanted: &Wanted, email: &Address) -> Result<(), Obstacle> {
    if email.is_reserved() {
        return Err(format!(
            "Google reserves the name {:?}; it can be a group, but no user",
            email.local()
        )
        .into());
    }
    for field in [Field::FirstName, Field::LastName] {
        if wanted.values.text(&field).is_empty() {
            return Err(format!(
                "column {field}: {email} does not exist, and a new account needs a first and a \
                 last name; fill them in, or correct the address"
            )
            .into());
        }
    }
    wanted.check_password(&draft.existing.abilities)?;
    draft.check_free(email, wanted.rows)?;
    if wanted.action == Action::Create || draft.earlier.created_for_any(wanted.rows) {
        return Ok(());
    }
    draft.addresses.check_keeps_undelete(email, Action::Create)
}

fn create(
    draft: &mut Draft,
    structure: &mut Structure,
    mut wanted: Wanted,
    email: &Address,
) -> Result<(), Obstacle> {
    check_can_create(draft, &wanted, email)?;
    structure.check_stays(draft, &wanted.values)?;
    structure.conform(draft, &mut wanted, &Values::default())?;
    let mut values = wanted.changes_from(&Values::default());
    // A generated password must be changed, unless the row says otherwise.
    if let Some(cell) = wanted.values.get(&Field::ChangePassword) {
        let must_change = Field::ChangePassword.or_default(cell);
        values.set(Field::ChangePassword, must_change);
    } else if wanted.password.is_none() {
        values.set(Field::ChangePassword, "true");
    }
    let is_admin = values.remove(&Field::Admin).is_some();
    let posix_update = split_off_posix_accounts(email, &mut values);
    let change = Change::User(UserChange::Create {
        email: email.clone(),
        values,
        password: wanted.password,
    });
    let step = draft.steps.push(wanted.rows, change, wanted.needs);
    draft.claim(email, step);
    if let Some(change) = posix_update {
        draft.steps.push(wanted.rows, change, [step]);
    }
    let account = Account::without_id(email);
    if is_admin {
        let change = Change::User(UserChange::SetAdmin {
            user: account.clone(),
            admin: true,
        });
        draft.steps.push(wanted.rows, change, [step]);
    }
    let holder = PlannedHolder::created(Holder::User(account), step);
    draft.addresses.set_holder(email, holder);
    Ok(())
}

/// With `posixAccounts`, Google makes the account and answers that the request was bad.
fn split_off_posix_accounts(email: &Address, values: &mut Values) -> Option<Change> {
    let whole = values.get(&Field::Extra)?.to_owned();
    let mut extra = profile::extra(values);
    extra.remove("posixAccounts")?;
    values.set(Field::Extra, profile::extra_cell(extra));
    values.retain(|field, value| *field != Field::Extra || !value.is_empty());
    Some(Change::User(UserChange::Update {
        user: Account::without_id(email),
        before: values.clone(),
        after: Values::from_iter([(Field::Extra, whole)]),
    }))
}

/// Where a suspended account takes no other change, a new one is made active, and is suspended after
/// the steps that need it, directly or through others.
pub fn suspend_new_accounts_last(draft: &mut Draft) {
    if draft.existing.abilities.changes_suspended_users {
        return;
    }
    let steps = &mut draft.steps;
    let planned = 0..steps.next_id();
    // For each step, the suspensions that wait for it.
    let mut waiting: HashMap<StepId, Vec<StepId>> = HashMap::new();
    for creation in planned.clone() {
        if let Some(suspension) = split_off_suspension(steps.change_mut(creation)) {
            let rows = steps[creation].rows.clone();
            waiting.insert(creation, vec![steps.push(&rows, suspension, [creation])]);
        }
    }
    for step in planned {
        for (need, needed) in steps[step].needs.clone() {
            if need == Need::Success
                && let Some(suspensions) = waiting.get(&needed).cloned()
            {
                for suspension in &suspensions {
                    steps.order([step], *suspension);
                }
                waiting.entry(step).or_default().extend(suspensions);
            }
        }
    }
}

/// If the change creates a suspended user, makes it create an active one, and gives the suspension.
fn split_off_suspension(change: &mut Change) -> Option<Change> {
    let Change::User(UserChange::Create { email, values, .. }) = change else {
        return None;
    };
    let suspended = values.remove(&Field::Suspended)?;
    Some(Change::User(UserChange::Update {
        user: Account::without_id(email),
        before: values.clone(),
        after: Values::from_iter([(Field::Suspended, suspended)]),
    }))
}

/// The row's org unit, or else the user's former one, or the root if that one is gone.
fn org_unit_to_restore_to<'a>(
    draft: &Draft,
    structure: &Structure,
    wanted: &'a Wanted,
    deleted: &'a User,
) -> &'a str {
    let former = deleted.org_unit();
    if wanted.values.get(&Field::OrgUnit).is_some() {
        wanted.values.org_unit()
    } else if draft.existing.org_units.is_none() || structure.org_units.is_known(former) {
        former
    } else {
        "/"
    }
}

fn undelete(
    draft: &mut Draft,
    structure: &mut Structure,
    mut wanted: Wanted,
    deleted: &User,
) -> Result<(), Obstacle> {
    draft.check_free(&deleted.email, wanted.rows)?;
    let path = org_unit_to_restore_to(draft, structure, &wanted, deleted);
    let unit = structure.org_units.require(draft, path)?;
    let account = Account::from(deleted);
    let change = Change::User(UserChange::Undelete {
        user: account.clone(),
        org_unit: unit.path.clone(),
    });
    let step = draft.steps.push(wanted.rows, change, unit.ready);
    draft.claim(&deleted.email, step);
    let holder = PlannedHolder::created(Holder::User(account), step);
    draft.addresses.set_holder(&deleted.email, holder);

    let namesakes = draft
        .existing
        .deleted_users
        .get(&deleted.email)
        .map_or(&[][..], Vec::as_slice);
    if let [_, _, ..] = namesakes
        && let Some(chosen) = namesakes.iter().find(|other| other.user.id == deleted.id)
    {
        let note = format!(
            "of the {} deleted accounts at this address, the one deleted on {}",
            namesakes.len(),
            chosen.time()
        );
        draft.rows.note(wanted.rows[0], note);
    }
    let mut restored = deleted.clone();
    restored.values.set(Field::OrgUnit, unit.path);
    // Google may list a deleted user without its data.
    if deleted.values.get(&Field::FirstName).is_none() {
        allow_for_unknown_data(draft, &mut wanted, &mut restored);
    }
    existing::update(draft, structure, wanted, &restored, Some(step))
}

fn allow_for_unknown_data(draft: &mut Draft, wanted: &mut Wanted, restored: &mut User) {
    // A list that is written blind would lose its other entries. A backup has them all.
    let sets_lists = wanted.values.iter().any(|(field, _)| profile::holds(field));
    if sets_lists && !wanted.is_backup {
        wanted.values.retain(|field, _| !profile::holds(field));
        let note = "import the row again to set its contact and job fields";
        draft.rows.note(wanted.rows[0], note);
    }
    // A suspended user comes back suspended, so one who is to be active is unsuspended to be sure.
    let suspended = wanted.values.get(&Field::Suspended);
    if suspended.is_some_and(|cell| cell != "true") {
        restored.values.set(Field::Suspended, "true");
    }
    // The same goes for one whom the run being undone had hidden. Only an undo leaves this cell empty.
    if suspended == Some("") && wanted.values.get(&Field::Extra).is_some() {
        restored.values.set(Field::Extra, profile::HIDDEN);
    }
}

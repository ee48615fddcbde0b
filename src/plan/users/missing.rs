//! A person who has no account: creating one, or undeleting theirs.

use std::collections::HashMap;

use super::{
    existing::update,
    wanted::{Wanted, check_password, conform},
};
use crate::{
    model::{
        Account, Action, Address, Change, Field, Holder, Need, Standing, Step, StepId, User,
        UserChange, UserRecord, Values, profile,
    },
    plan::{
        draft::{Draft, Fate, Obstacle, PlannedHolder},
        identity::Verdict,
        org_units,
    },
};

pub fn plan_absent(draft: &mut Draft, wanted: Wanted, verdict: &Verdict) -> Result<(), Obstacle> {
    let Wanted { rows, action, .. } = wanted;
    let has_name = draft.desired.rows[rows[0]]
        .user()
        .is_some_and(|user| user.values.get(&Field::LastName).is_some());
    match (action, verdict) {
        (Action::Delete, _) => Ok(()),
        // The leaver may have an account under an id that this row lacks.
        (_, Verdict::Unnamed) if wanted.record.standing == Standing::Left && !has_name => {
            Err("no account has this employee_id; give the row the leaver's name or address".into())
        }
        _ if wanted.record.standing != Standing::Current => {
            draft.note(rows[0], "not created: the file marks this person as inactive");
            Ok(())
        }
        (Action::Undelete, _) if !draft.existing.abilities.undelete => {
            Err(format!("{} cannot undelete", draft.existing.abilities.api).into())
        }
        (_, Verdict::Deleted(user)) if action == Action::Undelete || wanted.backup => undelete(draft, wanted, user),
        (_, Verdict::Deleted(user)) => Err(format!(
            "{} was deleted recently and can still be restored; set action to undelete to restore it, \
             or to create for a new account, after which it cannot",
            user.email
        )
        .into()),
        (Action::Undelete, _) => Err("no such user was deleted in the last 20 days; \
                                      leave action blank to create one"
            .into()),
        (Action::Match | Action::Create, Verdict::New(email)) => create(draft, wanted, email),
        (Action::Match | Action::Create, _) => Err("no account has this employee_id; \
                                                    give the row an email, or pass --username to make one"
            .into()),
        _ => Err(format!(
            "there is no such account to {}; \
             correct the address, or leave action blank to create it",
            action.name()
        )
        .into()),
    }
}

fn create(draft: &mut Draft, mut wanted: Wanted, email: &Address) -> Result<(), Obstacle> {
    let rows = wanted.rows;
    if email.is_reserved() {
        return Err(format!(
            "Google reserves the name {:?}; it can be a group, but no user",
            email.local()
        )
        .into());
    }
    if let Some(field) = [Field::FirstName, Field::LastName]
        .iter()
        .find(|field| wanted.record.values.text(field).is_empty())
    {
        return Err(format!(
            "column {field}: {email} does not exist, and a new account needs a first and a last name; \
             fill them in, or correct the address"
        )
        .into());
    }
    check_password(draft, wanted.record.password.as_ref())?;
    let is_ours = draft.earlier.created_for_any(rows);
    draft.check_free(email, rows, wanted.action == Action::Create || is_ours)?;
    conform(draft, &mut wanted, &Values::default())?;
    let UserRecord {
        values: asked,
        further,
        password,
        ..
    } = wanted.record;
    let mut values = profile::changes(&Values::default(), &asked, &further, wanted.backup);
    let must_change = asked
        .get(&Field::ChangePassword)
        .map(|cell| Field::ChangePassword.or_default(cell));
    if let Some(must_change) = must_change.or(password.is_none().then_some("true")) {
        values.set(Field::ChangePassword, must_change);
    }
    let admin = values.remove(&Field::Admin).is_some();
    let step = draft.push(
        rows,
        Change::User(UserChange::Create {
            email: email.clone(),
            values,
            password,
        }),
        wanted.needs,
    );
    draft.claim(email, step);
    let user = Account {
        email: email.clone(),
        id: None,
    };
    if admin {
        draft.push(
            rows,
            Change::User(UserChange::SetAdmin {
                user: user.clone(),
                admin,
            }),
            [step],
        );
    }
    draft.fates.insert(
        email.clone(),
        Fate::Stays(PlannedHolder {
            holder: Holder::User(user),
            listed_as: email.clone(),
            ready: Some(step),
        }),
    );
    Ok(())
}

/// Where a suspended account takes no other change, a new one is made active and suspended at the end.
pub fn suspend_new_accounts_last(draft: &mut Draft) {
    if draft.existing.abilities.changes_suspended_users {
        return;
    }
    let mut suspensions = HashMap::new();
    let count = draft.plan.steps.len();
    for id in 0..count {
        let Step {
            change: Change::User(UserChange::Create { email, values, .. }),
            rows,
            ..
        } = &mut draft.plan.steps[id]
        else {
            continue;
        };
        if let Some(suspended) = values.remove(&Field::Suspended) {
            let (user, rows) = (
                Account {
                    email: email.clone(),
                    id: None,
                },
                rows.clone(),
            );
            let change = Change::User(UserChange::Update {
                user,
                before: values.clone(),
                after: Values::from_iter([(Field::Suspended, suspended)]),
            });
            suspensions.insert(id, draft.push(&rows, change, [id]));
        }
    }
    for id in 0..count {
        let needs = draft.plan.steps[id]
            .needs
            .iter()
            .filter(|(need, _)| *need == Need::Success);
        let later: Vec<StepId> = needs
            .filter_map(|(_, needed)| suspensions.get(needed).copied())
            .collect();
        later
            .into_iter()
            .for_each(|suspension| draft.order([id], suspension));
    }
}

fn undelete(draft: &mut Draft, mut wanted: Wanted, deleted: &User) -> Result<(), Obstacle> {
    draft.check_free(&deleted.email, wanted.rows, true)?;
    let place = match wanted.record.values.get(&Field::OrgUnit) {
        Some(path) => org_units::require(draft, Field::OrgUnit.or_default(path))?,
        None if draft.existing.org_units.is_none()
            || draft
                .places
                .contains_key(&crate::model::org_unit::key(deleted.org_unit())) =>
        {
            org_units::require(draft, deleted.org_unit())?
        }
        None => org_units::require(draft, "/")?,
    };
    // Google may list a deleted user without its data, and a list written blind would lose entries.
    let lacks_data = deleted.values.get(&Field::FirstName).is_none();
    if lacks_data
        && !wanted.backup
        && wanted
            .record
            .values
            .iter()
            .any(|(field, _)| profile::holds(field))
    {
        wanted
            .record
            .values
            .retain(|field, _| !profile::holds(field));
        draft.note(
            wanted.rows[0],
            "import the row again to set its contact and job fields",
        );
    }
    let account = Account::from(deleted);
    let step = draft.push(
        wanted.rows,
        Change::User(UserChange::Undelete {
            user: account.clone(),
            org_unit: place.path.clone(),
        }),
        place.ready,
    );
    draft.claim(&deleted.email, step);
    let party = PlannedHolder {
        holder: Holder::User(account),
        listed_as: deleted.email.clone(),
        ready: Some(step),
    };
    draft
        .fates
        .insert(deleted.email.clone(), Fate::Stays(party));
    let mut restored = deleted.clone();
    restored.values.set(Field::OrgUnit, place.path);
    // A suspended user comes back suspended, so without data assume the worst.
    if lacks_data
        && wanted
            .record
            .values
            .get(&Field::Suspended)
            .is_some_and(|cell| cell != "true")
    {
        restored.values.set(Field::Suspended, "true");
    }
    update(draft, wanted, &restored, Some(step))
}

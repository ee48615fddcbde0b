//! What to do to each person's account.

use std::collections::HashMap;

use secrecy::ExposeSecret;

use super::{
    draft::{Draft, Fate, Obstacle, Party},
    identity::{Identities, Verdict},
    org_units, schemas,
};
use crate::model::{
    Account, Action, Address, Change, Field, HashFunction, Holder, Need, Password, Role, RowId,
    Standing, Step, StepId, User, UserRecord, Values, profile,
};

/// The rows about one person, as one.
struct Wanted<'r> {
    rows: &'r [RowId],
    action: Action,
    backup: bool,
    record: UserRecord,
    /// The org unit and the schemas that the values refer to.
    needs: Vec<StepId>,
}

pub fn plan(draft: &mut Draft, people: &Identities) {
    let mut memberships = draft.memberships();
    let findings = people.findings().iter();
    let keyed = findings
        .filter(|finding| !matches!(finding.verdict, Verdict::LeftOut(_)))
        .map(|finding| (finding.verdict.email().ok_or(finding.row), finding.row));
    let mut sets = draft.agreeing(keyed);
    // Deletions first, since other rows may take the addresses that they free.
    sets.sort_by_key(|(_, set)| draft.action(set[0]) != Action::Delete);
    for (_, set) in sets {
        // One row may find a deleted account where another, with the action `create`, passes it by.
        let verdicts = set.iter().filter_map(|row| people.verdict(*row));
        let Some(verdict) = verdicts.min_by_key(|verdict| verdict.has_no_account()) else {
            continue;
        };
        let planned = merge(draft, &set).and_then(|wanted| match verdict.account() {
            Some(user) if wanted.action == Action::Delete => {
                let groups = memberships.remove(&user.email).unwrap_or_default();
                delete(draft, &set, user, groups)
            }
            Some(user) => update(draft, wanted, user, None),
            None => plan_absent(draft, wanted, verdict),
        });
        if let Err(obstacle) = planned {
            draft.reject(&set, obstacle);
        }
    }
    for finding in people.findings() {
        if !draft.is_rejected(finding.row) {
            continue;
        }
        let record = finding.record;
        let addresses = record
            .email
            .iter()
            .chain(&record.new_email)
            .chain(&record.aliases);
        for address in addresses.chain(finding.verdict.email()) {
            draft.mark_unborn(address, finding.row);
        }
    }
}

/// Of the actions in several rows about one person, the one with the highest rank is carried out.
fn rank(action: Action) -> u8 {
    match action {
        Action::Match => 0,
        // These two act through `suspended`, whichever action is carried out.
        Action::Unsuspend => 1,
        Action::Suspend => 2,
        Action::Update => 3,
        Action::Create => 4,
        Action::ResetPassword => 5,
        Action::Undelete => 6,
        Action::Delete => 7,
    }
}

/// The outcome does not depend on the order of the rows, which do not contradict each other.
fn merge<'r>(draft: &Draft, rows: &'r [RowId]) -> Result<Wanted<'r>, Obstacle> {
    let records = || {
        rows.iter()
            .filter_map(|row| draft.desired.rows[*row].user())
    };
    let has = |standing| records().any(|record| record.standing == standing);
    let mut merged = UserRecord::default();
    if has(Standing::Left) {
        // A leaver's account is suspended, and otherwise left alone.
        merged.standing = Standing::Left;
    } else {
        if !has(Standing::Current) {
            merged.standing = Standing::Dormant;
        }
        for record in records() {
            merged.values = if merged.values.is_empty() {
                record.final_values()
            } else {
                merged.values.with(&record.final_values())
            };
            merged.further.extend(record.further.iter().cloned());
            merged.password = merged.password.or(record.password.clone());
            merged.new_email = merged.new_email.or(record.new_email.clone());
            merged.email = merged.email.or(record.email.clone());
        }
    }
    let actions = || rows.iter().map(|row| draft.action(*row));
    for suspend in actions().filter_map(|action| action.suspension(merged.standing)) {
        if merged
            .values
            .get(&Field::Suspended)
            .is_some_and(|cell| cell != suspend.to_string())
        {
            return Err(
                "the action and the suspended column contradict each other; blank one of them"
                    .into(),
            );
        }
        merged.values.set(Field::Suspended, suspend.to_string());
    }
    Ok(Wanted {
        rows,
        action: actions()
            .max_by_key(|action| rank(*action))
            .unwrap_or_default(),
        backup: rows.iter().all(|row| draft.is_backup(*row)),
        record: merged,
        needs: Vec::new(),
    })
}

/// Checks the values against what the back end and the domain have.
fn conform(draft: &mut Draft, wanted: &mut Wanted, existing: &Values) -> Result<(), Obstacle> {
    let (abilities, values) = (&draft.existing.abilities, &mut wanted.record.values);
    draft.drop_unstored(wanted.rows[0], values, |field| {
        abilities.stores_user_field(field)
    });
    wanted
        .record
        .further
        .retain(|(field, _)| abilities.stores_user_field(field));
    // Nothing can empty these.
    values.retain(|field, value| {
        !(value.is_empty() && matches!(field, Field::QuotaMb | Field::FirstName | Field::LastName))
    });
    if let Some(key) = profile::extra(values)
        .keys()
        .find(|key| !profile::PARTS.contains(&key.as_str()) && *key != profile::DISPLAY_NAME)
    {
        return Err(format!(
            "column extra: {key:?} cannot be set there; it takes {} and {}",
            profile::PARTS.join(", "),
            profile::DISPLAY_NAME
        )
        .into());
    }
    wanted.needs = schemas::conform(draft, values)?;
    if let Some(path) = values
        .get(&Field::OrgUnit)
        .filter(|path| !Field::OrgUnit.same(path, existing.text(&Field::OrgUnit)))
    {
        let place = org_units::require(draft, Field::OrgUnit.or_default(path))?;
        values.set(Field::OrgUnit, place.path);
        wanted.needs.extend(place.ready);
    }
    Ok(())
}

fn plan_absent(draft: &mut Draft, wanted: Wanted, verdict: &Verdict) -> Result<(), Obstacle> {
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

/// Hashing hides a bad password from the server, so its rules are checked here.
fn check_password(draft: &Draft, password: Option<&Password>) -> Result<(), Obstacle> {
    let abilities = &draft.existing.abilities;
    match password.map(|password| (password.secret.expose_secret(), password.hash_function)) {
        Some((_, Some(HashFunction::Crypt))) if !abilities.crypt_passwords => Err(format!(
            "column hash_function: {} takes MD5 or SHA-1, not crypt",
            abilities.api
        )
        .into()),
        Some((secret, None))
            if secret.len() < 8
                || !secret.is_ascii()
                || secret.len() > 100 && abilities.crypt_passwords =>
        {
            Err(
                "column password: a password has 8 to 100 ASCII characters; \
                 change it, or leave it blank to have one generated"
                    .into(),
            )
        }
        _ => Ok(()),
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
    let is_ours = rows
        .iter()
        .any(|row| draft.options.created_earlier.contains_key(row));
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
        Change::CreateUser {
            email: email.clone(),
            values,
            password,
        },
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
            Change::SetAdmin {
                user: user.clone(),
                admin,
            },
            [step],
        );
    }
    draft.fates.insert(
        email.clone(),
        Fate::Stays(Party {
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
            change: Change::CreateUser { email, values, .. },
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
            let change = Change::UpdateUser {
                user,
                before: values.clone(),
                after: Values::from_iter([(Field::Suspended, suspended)]),
            };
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
        Change::UndeleteUser {
            user: account.clone(),
            org_unit: place.path.clone(),
        },
        place.ready,
    );
    draft.claim(&deleted.email, step);
    let party = Party {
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

fn update(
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
    let is_ours = rows
        .iter()
        .any(|row| draft.options.created_earlier.contains_key(row));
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
        changes.push(Change::SetPassword {
            user: account.clone(),
            password,
        });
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
    changes.extend(admin.map(|admin| Change::SetAdmin {
        user: account.clone(),
        admin,
    }));
    if !after.is_empty() {
        changes.insert(
            position,
            Change::UpdateUser {
                user: account,
                before: user.values.clone(),
                after,
            },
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
            Change::RemoveAlias {
                alias: to.clone(),
                holder: Holder::User(user.into()),
            },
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
        Change::RenameUser {
            user: user.into(),
            to: to.clone(),
        },
        [],
    );
    draft.order(previous, step);
    draft.claim(to, step);
    draft.note(
        rows[0],
        "the old address stays as an alias; \
         the user should be signed out first, and the new name takes up to 10 minutes to spread",
    );
    let party = Party {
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

fn delete(
    draft: &mut Draft,
    rows: &[RowId],
    user: &User,
    groups: Vec<(Address, Role)>,
) -> Result<(), Obstacle> {
    check_not_self(draft, user, "delete")?;
    let step = draft.push(
        rows,
        Change::DeleteUser {
            before: Box::new(user.clone()),
            groups,
        },
        [],
    );
    draft.fates.insert(user.email.clone(), Fate::Deleted(step));
    Ok(())
}

/// Whether a row's `aliases` and `groups` cells are to be acted on, and for which account.
pub fn joining<'p>(
    draft: &Draft,
    people: &'p Identities,
    row: RowId,
    record: &UserRecord,
) -> Option<&'p Address> {
    if draft.is_rejected(row) || draft.action(row) == Action::Delete {
        return None;
    }
    let verdict = people.verdict(row)?;
    match (record.standing, verdict) {
        (Standing::Current, _) | (Standing::Dormant, Verdict::Account(..)) => verdict.email(),
        _ => None,
    }
}

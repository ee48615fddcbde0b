//! What the rows about one person ask for, merged and checked.

use secrecy::ExposeSecret;

use crate::{
    model::{
        Action, Field, HashFunction, Password, RowId, Standing, StepId, UserRecord, Values, profile,
    },
    plan::{
        draft::{Draft, Obstacle},
        org_units, schemas,
    },
};

/// The rows about one person, as one.
pub struct Wanted<'r> {
    pub rows: &'r [RowId],
    pub action: Action,
    pub backup: bool,
    pub record: UserRecord,
    /// The org unit and the schemas that the values refer to.
    pub needs: Vec<StepId>,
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
pub fn merge<'r>(draft: &Draft, rows: &'r [RowId]) -> Result<Wanted<'r>, Obstacle> {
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
pub fn conform(draft: &mut Draft, wanted: &mut Wanted, existing: &Values) -> Result<(), Obstacle> {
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

/// Hashing hides a bad password from the server, so its rules are checked here.
pub fn check_password(draft: &Draft, password: Option<&Password>) -> Result<(), Obstacle> {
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
                || abilities
                    .longest_password
                    .is_some_and(|most| secret.len() > most) =>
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

//! What the rows about one person ask for, as one.

use secrecy::ExposeSecret;

use crate::{
    model::{
        Abilities, Action, Address, Desired, Field, HashFunction, Password, RowId, Standing,
        StepId, UserRecord, Values,
        profile::{self, Extra},
    },
    plan::draft::Obstacle,
};

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>
const SHORTEST_PASSWORD: usize = 8;

#[derive(Default)]
pub struct Wanted<'r> {
    /// Never empty.
    pub rows: &'r [RowId],
    pub action: Action,
    /// Every row is a backup's.
    pub is_backup: bool,
    pub standing: Standing,
    pub email: Option<Address>,
    pub new_email: Option<Address>,
    pub values: Values,
    /// See [`UserRecord::further`].
    pub further: Vec<(Field, String)>,
    pub password: Option<Password>,
    /// The steps that create the org unit and the schemas that the values refer to.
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

fn merged_standing(desired: &Desired, rows: &[RowId]) -> Standing {
    let mut standing = Standing::Dormant;
    for record in rows.iter().filter_map(|row| desired.rows[*row].user()) {
        match record.standing {
            Standing::Left => return Standing::Left,
            Standing::Current => standing = Standing::Current,
            Standing::Dormant | Standing::Guest => {}
        }
    }
    standing
}

impl<'r> Wanted<'r> {
    /// The outcome does not depend on the order of the rows, which do not contradict each other.
    pub fn merge(desired: &Desired, rows: &'r [RowId]) -> Result<Self, Obstacle> {
        let actions = rows.iter().map(|row| desired.rows[*row].action);
        let highest = actions.clone().max_by_key(|action| rank(*action));
        let mut wanted = Self {
            rows,
            action: highest.unwrap_or_default(),
            is_backup: rows.iter().all(|row| desired.is_backup(*row)),
            standing: merged_standing(desired, rows),
            ..Self::default()
        };
        // A leaver's account is suspended, and otherwise left alone.
        if wanted.standing != Standing::Left {
            for record in rows.iter().filter_map(|row| desired.rows[*row].user()) {
                wanted.add(record);
            }
        }
        for action in actions {
            if let Some(suspend) = action.suspension(wanted.standing) {
                wanted.set_suspended(suspend.to_string())?;
            }
        }
        Ok(wanted)
    }

    fn add(&mut self, record: &UserRecord) {
        self.values = if self.values.is_empty() {
            record.final_values()
        } else {
            self.values.with(&record.final_values())
        };
        self.further.extend(record.further.iter().cloned());
        self.password = self.password.take().or_else(|| record.password.clone());
        self.new_email = self.new_email.take().or_else(|| record.new_email.clone());
        self.email = self.email.take().or_else(|| record.email.clone());
    }

    fn set_suspended(&mut self, value: String) -> Result<(), Obstacle> {
        let column = self.values.get(&Field::Suspended);
        if column.is_some_and(|cell| cell != value) {
            let fault = "the action and the suspended column contradict each other; \
                         blank one of them";
            return Err(fault.into());
        }
        self.values.set(Field::Suspended, value);
        Ok(())
    }

    /// The values that must change for an account that has `current`.
    pub fn changes_from(&self, current: &Values) -> Values {
        let extra = if self.is_backup {
            Extra::Whole
        } else {
            Extra::NamedKeys
        };
        profile::changes(current, &self.values, &self.further, extra)
    }

    /// Hashing hides a bad password from the server, so its rules are checked here.
    pub fn check_password(&self, abilities: &Abilities) -> Result<(), Obstacle> {
        let Some(password) = &self.password else {
            return Ok(());
        };
        match password.hash_function {
            Some(HashFunction::Crypt) if !abilities.crypt_passwords => Err(format!(
                "column hash_function: {} takes MD5 or SHA-1, not crypt",
                abilities.api
            )
            .into()),
            None if !is_acceptable(password.secret.expose_secret(), abilities) => {
                let fault = "column password: a password has 8 to 100 ASCII characters; \
                             change it, or leave it blank to have one generated";
                Err(fault.into())
            }
            _ => Ok(()),
        }
    }
}

fn is_acceptable(password: &str, abilities: &Abilities) -> bool {
    let longest = abilities.longest_password.unwrap_or(usize::MAX);
    password.is_ascii() && (SHORTEST_PASSWORD..=longest).contains(&password.len())
}

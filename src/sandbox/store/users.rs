//! Users: finding, saving and deleting them.

use super::index::deleted_key;
use super::{DEFAULT_QUOTA_MB, Event, Holder, ROOT_UNIT, Refusal, Store, User, address, from};
use crate::sandbox::now_ms;

const DAY_MS: i64 = 24 * 60 * 60 * 1000;

fn deleted_within(user: &User, days: i64) -> bool {
    user.deleted
        .is_some_and(|time| now_ms().saturating_sub(time) < days * DAY_MS)
}

impl Store {
    /// By address, alias or id.
    pub fn user(&self, key: &str) -> Option<&User> {
        match self.holder(key)? {
            Holder::User(user) => Some(user),
            Holder::Group(_) => None,
        }
    }

    /// In address order, from `start` on.
    pub fn users_from(&self, start: &str) -> impl Iterator<Item = &User> + use<'_> {
        from(&self.index.user_ids, start).filter_map(|(_, id)| self.index.users.get(id))
    }

    /// The users that can still be undeleted, each with the key to continue from.
    pub fn deleted_from(&self, start: &str) -> impl Iterator<Item = (String, &User)> + use<'_> {
        from(&self.index.deleted_ids, start)
            .filter_map(|(_, id)| self.deleted_user(id))
            .map(|user| (deleted_key(user), user))
    }

    pub fn deleted_user(&self, id: &str) -> Option<&User> {
        self.index
            .users
            .get(id)
            .filter(|user| deleted_within(user, 20))
    }

    pub fn was_deleted_within(&self, email: &str, days: i64) -> bool {
        self.deleted_from(&format!("{email} "))
            .take_while(|(_, user)| user.email == email)
            .any(|(_, user)| deleted_within(user, days))
    }

    /// A user with a fresh id and Google's defaults, not yet saved.
    pub fn blank_user(&self) -> User {
        let id = loop {
            let id = format!("1{:020}", fastrand::u64(..));
            if !self.index.users.contains_key(&id) {
                break id;
            }
        };
        User {
            id,
            org_unit: ROOT_UNIT.to_owned(),
            quota_mb: DEFAULT_QUOTA_MB,
            created: now_ms(),
            ..User::default()
        }
    }

    /// Saves a new or undeleted user, if one of `seats` is free (0 is no limit).
    pub fn admit_user(&mut self, mut user: User, seats: u32) -> Result<User, Refusal> {
        self.check_user(&mut user)?;
        if seats > 0 && self.index.user_ids.len() >= seats as usize {
            return Err(Refusal::NoSeats);
        }
        self.commit(Event::User(Box::new(user.clone())))?;
        Ok(user)
    }

    /// Saves changes to a user, a rename included, and returns what was stored.
    pub fn save_user(&mut self, mut user: User) -> Result<User, Refusal> {
        self.check_user(&mut user)?;
        self.commit(Event::User(Box::new(user.clone())))?;
        Ok(user)
    }

    pub fn delete_user(&mut self, user: User) -> Result<(), Refusal> {
        self.commit(Event::User(Box::new(User {
            deleted: Some(now_ms()),
            ..user
        })))
    }

    fn check_user(&self, user: &mut User) -> Result<(), Refusal> {
        let is_name = |name: &str| !name.trim().is_empty() && name.chars().count() <= 60;
        if address::is_reserved(&user.email) {
            return Err(Refusal::Reserved(user.email.clone()));
        }
        self.settle_addresses(&user.id, &user.email, &mut user.aliases)?;
        if !is_name(&user.given_name) {
            return Err(Refusal::BadGivenName);
        }
        if !is_name(&user.family_name) {
            return Err(Refusal::BadFamilyName);
        }
        Ok(())
    }
}

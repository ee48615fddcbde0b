//! Users: finding, saving and deleting them.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>

use super::holders::Holder;
use super::index::{deleted_key, entries_down_from, entries_from};
use super::password::Password;
use super::records::{Event, ROOT_UNIT, User};
use super::refusal::Refusal;
use super::state::Store;
use crate::sandbox::address;
use crate::sandbox::clock::{DAY_MS, now_ms};

const DEFAULT_QUOTA_MB: u64 = 25_600;
const MAX_NAME_CHARS: usize = 60;
const DAYS_TO_UNDELETE: i64 = 20;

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
        let index = self.index();
        entries_from(&index.user_ids, start).filter_map(|(_, id)| index.users.get(id))
    }

    /// The users in reverse order, from the address `start` down. An empty one starts at the last.
    pub fn users_down_from(&self, start: &str) -> impl Iterator<Item = &User> + use<'_> {
        let index = self.index();
        entries_down_from(&index.user_ids, start).filter_map(|(_, id)| index.users.get(id))
    }

    /// The users that can still be undeleted, each with the `start` that would list it first.
    pub fn deleted_from(&self, start: &str) -> impl Iterator<Item = (String, &User)> + use<'_> {
        entries_from(&self.index().deleted_ids, start)
            .filter_map(|(_, id)| self.deleted_user(id))
            .map(|user| (deleted_key(&user.email, &user.id), user))
    }

    /// A user that can still be undeleted.
    pub fn deleted_user(&self, id: &str) -> Option<&User> {
        let user = self.index().users.get(id)?;
        is_deleted_within(user, DAYS_TO_UNDELETE).then_some(user)
    }

    pub fn was_deleted_within(&self, email: &str, days: i64) -> bool {
        self.deleted_from(&deleted_key(email, ""))
            .take_while(|(_, user)| user.email == email)
            .any(|(_, user)| is_deleted_within(user, days))
    }

    /// A user with a fresh id and Google's defaults, not yet saved.
    pub fn blank_user(&self) -> User {
        User {
            id: self.unused_user_id(),
            org_unit: ROOT_UNIT.to_owned(),
            quota_mb: DEFAULT_QUOTA_MB,
            created: now_ms(),
            ..User::default()
        }
    }

    fn unused_user_id(&self) -> String {
        loop {
            let id = format!("1{:020}", fastrand::u64(..));
            if !self.index().users.contains_key(&id) {
                return id;
            }
        }
    }

    /// Saves a new user, who must have a password. `seats` is as for `seat_user`.
    pub fn create_user(&mut self, user: User, seats: u32) -> Result<User, Refusal> {
        if matches!(user.password, Password::Unset) {
            return Err(Refusal::BadPassword);
        }
        self.seat_user(user, seats)
    }

    /// Saves a new or undeleted user, if one of `seats` is free (0 is no limit).
    pub fn seat_user(&mut self, mut user: User, seats: u32) -> Result<User, Refusal> {
        self.prepare_user(&mut user)?;
        if seats > 0 && self.index().user_ids.len() >= seats as usize {
            return Err(Refusal::NoSeats);
        }
        self.commit(Event::User(Box::new(user.clone())))?;
        Ok(user)
    }

    /// Saves changes to a user, a rename included, and returns what was stored.
    pub fn save_user(&mut self, mut user: User) -> Result<User, Refusal> {
        self.prepare_user(&mut user)?;
        self.commit(Event::User(Box::new(user.clone())))?;
        Ok(user)
    }

    pub fn delete_user(&mut self, mut user: User) -> Result<(), Refusal> {
        self.lose_unmoved_files(&user.id)?;
        user.licenses.clear();
        user.deleted = Some(now_ms());
        self.commit(Event::User(Box::new(user)))
    }

    /// Checks a user that is about to be saved, and brings its aliases up to date.
    fn prepare_user(&self, user: &mut User) -> Result<(), Refusal> {
        if address::is_reserved(&user.email) {
            return Err(Refusal::Reserved(user.email.clone()));
        }
        self.prepare_addresses(&user.id, &user.email, &mut user.aliases, false)?;
        if !is_valid_name(&user.given_name) {
            return Err(Refusal::BadGivenName);
        }
        if !is_valid_name(&user.family_name) {
            return Err(Refusal::BadFamilyName);
        }
        Ok(())
    }
}

fn is_valid_name(name: &str) -> bool {
    !name.trim().is_empty() && name.chars().count() <= MAX_NAME_CHARS
}

fn is_deleted_within(user: &User, days: i64) -> bool {
    user.deleted
        .is_some_and(|time| now_ms().saturating_sub(time) < days * DAY_MS)
}

//! Taking back what a run did to accounts.

use std::collections::HashMap;

use super::{
    NetChanges, Undo,
    net_changes::{Life, UserEffect},
    restorable,
};
use crate::model::{
    Action, Address, Existing, Field, Kind, Record, RowId, User, UserRecord, Values, profile,
};

/// The account of each of the run's users: by id, or where there is none, by either of its addresses.
pub fn find<'a>(effects: &'a NetChanges, existing: &'a Existing) -> HashMap<&'a Address, &'a User> {
    let by_id: HashMap<&str, &User> = existing
        .users
        .values()
        .filter_map(|user| Some((user.id.as_deref()?, user)))
        .collect();
    let account =
        |address: &Address, effect: &UserEffect| match (effect.id.as_deref(), &effect.life) {
            (Some(id), _) => by_id.get(id).copied(),
            (None, Life::Deleted) => None,
            (None, _) => existing
                .users
                .get(address)
                .or_else(|| existing.users.get(&effect.first_address)),
        };
    effects
        .users
        .iter()
        .filter_map(|(address, effect)| Some((address, account(address, effect)?)))
        .collect()
}

fn record(email: &Address, id: Option<&str>, values: Values) -> UserRecord {
    UserRecord {
        email: Some(email.clone()),
        id: id.map(Into::into),
        values,
        ..UserRecord::default()
    }
}

impl<'a> Undo<'a> {
    pub(super) fn user(&mut self, address: &'a Address, effect: &'a UserEffect) {
        let (existing, line, key, id) = (
            self.existing,
            effect.line,
            address.as_str(),
            effect.id.as_deref(),
        );
        let mut namesakes = existing.deleted_users.get(address).into_iter().flatten();
        let is_deleted = namesakes.any(|deleted| id.is_none() || deleted.user.id == effect.id);
        match (&effect.life, self.accounts.get(address).copied()) {
            (Life::Created, None)
                if is_deleted
                    || !existing.abilities.undelete && !self.is_renamed_since(address) =>
            {
                _ = self.nothing(Kind::Users, line, key, "already deleted")
            }
            (Life::Created, None) if existing.has(address) => self.leave(
                Kind::Users,
                line,
                key,
                "the address has changed hands since the run",
            ),
            (Life::Created, None) => self.leave(
                Kind::Users,
                line,
                key,
                "not found; a new account can take a minute to show, so try again",
            ),
            (Life::Created, Some(user)) => match self.reason_to_keep(address, effect, user) {
                Some(reason) => self.leave(Kind::Users, line, key, reason),
                None => {
                    self.going.insert(address);
                    self.push_user(
                        line,
                        Action::Delete,
                        record(address, user.id.as_deref(), Values::default()),
                    );
                }
            },
            (Life::Deleted, None) if is_deleted && self.reclaim(address) => {
                // A backup's row undeletes too, and unlike an `undelete` row may wait for an alias to go.
                let action = if existing.has(address) {
                    Action::Match
                } else {
                    Action::Undelete
                };
                self.push_user(
                    line,
                    action,
                    record(address, id, effect.values.before.clone()),
                );
            }
            (Life::Deleted, Some(user)) => {
                // An interrupted undo has undeleted it, and may not have restored its values.
                let values = if self.is_back_by_us() {
                    effect.values.before.clone()
                } else {
                    Values::default()
                };
                self.push_user(line, Action::Match, record(&user.email, id, values));
            }
            (Life::Deleted, None) => {
                self.absent.insert(address);
                let reason = match (existing.abilities.undelete, is_deleted) {
                    (true, true) => "its address is in use, so the account cannot be undeleted",
                    (true, false) => "the account can no longer be undeleted",
                    (false, _) => "a deleted account cannot come back through this API",
                };
                self.leave(Kind::Users, line, key, reason);
            }
            (Life::Kept, None) => {
                self.absent.insert(address);
                self.leave(
                    Kind::Users,
                    line,
                    key,
                    "the account was deleted or renamed since the run",
                )
            }
            (Life::Kept, Some(user)) => self.restore(address, effect, user),
        }
    }

    fn push_user(&mut self, line: u32, action: Action, record: UserRecord) -> RowId {
        self.push(Kind::Users, line, action, Record::User(Box::new(record)))
    }

    /// A rename leaves the address as an alias, but so does an undo that gave it back to its former holder.
    fn is_renamed_since(&self, address: &Address) -> bool {
        self.existing.has(address) && !self.effects.aliases.contains_key(address)
    }

    fn restore(&mut self, address: &'a Address, effect: &'a UserEffect, user: &'a User) {
        let (values, mut drifted) = restorable(&effect.values, &user.values);
        self.moving
            .extend(values.get(&Field::OrgUnit).map(|_| &user.email));
        let (mut record, first) = (
            record(&user.email, user.id.as_deref(), values),
            &effect.first_address,
        );
        if address != first && user.email != *first {
            if user.email == *address && (user.aliases.contains(first) || self.reclaim(first)) {
                self.renaming.insert(address);
                record.new_email = Some(first.clone());
            } else {
                drifted.push("email".into());
            }
        }
        let row = self.push_user(effect.line, Action::Match, record);
        self.remark(row, &drifted, effect.password_reset);
    }

    fn reason_to_keep(
        &self,
        address: &Address,
        effect: &UserEffect,
        user: &User,
    ) -> Option<&'static str> {
        // An undeleted account's history is older than the run; times in one format compare as text.
        let signed_in = user.used
            && (!effect.undeleted
                || user
                    .last_login
                    .as_ref()
                    .is_some_and(|time| *time > effect.time));
        let comparable = |values: &Values| {
            let mut extra = profile::extra(values);
            // Google fills these in by itself.
            extra.remove("languages");
            let mut values = values.with(&Values::from_iter([(
                Field::Extra,
                profile::extra_cell(extra),
            )]));
            values.retain(|field, _| !matches!(field, Field::QuotaMb));
            values
        };
        let (now, then) = (comparable(&user.values), comparable(&effect.values.after));
        let edited = !now.differing_from(&then).is_empty() || !then.differing_from(&now).is_empty();
        let new_alias = user
            .aliases
            .iter()
            .any(|alias| !self.effects.aliases.contains_key(alias));
        let new_group = self.has_joined_a_group_since(address);
        match () {
            () if signed_in => Some("someone has signed in to the account"),
            () if user.email != *address
                || !effect.undeleted && (edited || new_alias || new_group) =>
            {
                Some("the account was changed since the run")
            }
            () => None,
        }
    }
}

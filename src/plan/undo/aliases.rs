//! Giving each alias back to its former holder, or to nobody.

use super::{
    SINCE, Undo,
    net_changes::{Changed, Life},
};
use crate::model::{Action, Address, AliasRecord, Kind, Record};

impl<'a> Undo<'a> {
    pub(super) fn alias(&mut self, alias: &'a Address, effect: &Changed<Option<Address>>) {
        let (existing, line, key) = (self.existing, effect.line, alias.as_str());
        let today =
            |holder: &Option<Address>| holder.as_ref().map(|holder| self.today(holder).clone());
        let (before, after) = (today(&effect.before), today(&effect.after));
        // A rename back leaves the run's new name as an alias.
        let now = existing
            .holder_of(alias)
            .or(self.renaming.contains(alias).then_some(alias));
        let is_account = now.is_none() && existing.has(alias) && !self.going.contains(alias);
        let is_new_user = |holder| {
            self.effects
                .users
                .get(holder)
                .is_some_and(|user| matches!(user.life, Life::Created))
        };
        let record = |holder| {
            Record::Alias(AliasRecord {
                alias: Some(alias.clone()),
                holder,
            })
        };
        match (&effect.before, now) {
            _ if now == before.as_ref() => _ = self.nothing(Kind::Aliases, line, key, ""),
            _ if is_account || now.is_some() && now != after.as_ref() => {
                self.leave(Kind::Aliases, line, key, SINCE)
            }
            (Some(holder), _) if self.absent.contains(holder) => {
                self.leave(Kind::Aliases, line, key, "its holder does not come back")
            }
            (Some(_), _) => _ = self.push(Kind::Aliases, line, Action::Match, record(before)),
            (None, Some(holder))
                if !self.reclaimed.contains(alias) && self.going.contains(holder) =>
            {
                _ = self.nothing(Kind::Aliases, line, key, "goes with its holder")
            }
            (None, Some(holder)) if !self.reclaimed.contains(alias) && is_new_user(holder) => {
                self.leave(Kind::Aliases, line, key, "its account stays")
            }
            (None, _) => _ = self.push(Kind::Aliases, line, Action::Delete, record(None)),
        }
    }
}

//! Taking back what a run did to groups and their members.

use std::collections::HashSet;

use super::{
    SINCE, Undo,
    net_changes::{Changed, GroupEffect, Life},
    restorable,
};
use crate::model::{
    Action, Address, Field, GroupRecord, Kind, Member, MemberRecord, MemberRef, Record, Role,
    Values,
};

impl<'a> Undo<'a> {
    pub(super) fn group(&mut self, address: &'a Address, effect: &GroupEffect) {
        let (existing, line, key) = (self.existing, effect.line, address.as_str());
        let record = |values| {
            Record::Group(Box::new(GroupRecord {
                email: Some(address.clone()),
                values,
                aliases: Vec::new(),
            }))
        };
        match (&effect.life, existing.groups.get(address)) {
            (Life::Created, None)
                if !existing.has(address) || self.effects.aliases.contains_key(address) =>
            {
                _ = self.nothing(Kind::Groups, line, key, "already deleted")
            }
            (Life::Created, Some(group)) => {
                let added = self
                    .effects
                    .members
                    .range((address.clone(), Address::new(""))..)
                    .map(|(key, _)| key)
                    .take_while(|(group, _)| group == address);
                let added: HashSet<_> = added
                    .map(|(_, member)| self.today(member).mailbox())
                    .collect();
                let is_from_run = |member: &Member| added.contains(&member.address.mailbox());
                let mut written = effect.values.after.clone();
                written
                    .retain(|field, _| *field != Field::Extra && group.values.get(field).is_some());
                let untouched = written.differing_from(&group.values).is_empty()
                    && group.values.text(&Field::Description)
                        == effect.values.after.text(&Field::Description)
                    && !self.has_joined_a_group_since(address)
                    && existing.members_of(address).iter().all(is_from_run)
                    && group
                        .aliases
                        .iter()
                        .all(|alias| self.effects.aliases.contains_key(alias));
                if untouched {
                    self.going.insert(address);
                    self.push(
                        Kind::Groups,
                        line,
                        Action::Delete,
                        record(Values::default()),
                    );
                } else {
                    self.leave(
                        Kind::Groups,
                        line,
                        key,
                        "the group was changed since the run",
                    );
                }
            }
            (Life::Deleted, _) if self.is_back_by_us() || self.reclaim(address) => {
                _ = self.push(
                    Kind::Groups,
                    line,
                    Action::Match,
                    record(effect.values.before.clone()),
                )
            }
            (Life::Deleted, group) => {
                self.absent.insert(address);
                match group.filter(|group| {
                    group.values.text(&Field::Name) == effect.values.before.text(&Field::Name)
                }) {
                    Some(_) => _ = self.nothing(Kind::Groups, line, key, "exists again"),
                    None => self.leave(Kind::Groups, line, key, "its address is in use"),
                }
            }
            (Life::Kept, Some(group)) => {
                let (values, drifted) = restorable(&effect.values, &group.values);
                let row = self.push(Kind::Groups, line, Action::Match, record(values));
                self.remark(row, &drifted, false);
            }
            (_, None) => self.leave(
                Kind::Groups,
                line,
                key,
                "the group was deleted or renamed since the run",
            ),
        }
    }

    pub(super) fn membership(
        &mut self,
        group: &Address,
        member: &Address,
        effect: &Changed<Option<Role>>,
        now: Option<Role>,
    ) {
        let (existing, line, key) = (self.existing, effect.line, format!("{group} {member}"));
        let comes_back = self
            .effects
            .groups
            .get(group)
            .is_some_and(|effect| matches!(effect.life, Life::Deleted));
        // An undo that was stopped between the member feed and the owner feed.
        let is_halfway =
            existing.abilities.has_owner_feed() && self.earlier.touched(self.desired.rows.len());
        let record = Record::Member(MemberRecord {
            group: Some(group.clone()),
            member: Some(MemberRef::Address(self.today(member).clone())),
            role: effect.before,
        });
        if self.going.contains(group) || self.going.contains(member) {
            self.nothing(Kind::Members, line, &key, "goes with its user or group");
        } else if now == effect.before {
            self.nothing(Kind::Members, line, &key, "");
        } else if self.absent.contains(group) || self.absent.contains(member) {
            self.leave(
                Kind::Members,
                line,
                &key,
                "its user or group does not come back",
            );
        } else if self.has_successor(member) {
            self.leave(
                Kind::Members,
                line,
                &key,
                "the address has passed to someone else since the run",
            );
        } else if now != effect.after && !is_halfway || !comes_back && !existing.has(group) {
            self.leave(Kind::Members, line, &key, SINCE);
        } else {
            self.push(
                Kind::Members,
                line,
                if effect.before.is_some() {
                    Action::Match
                } else {
                    Action::Delete
                },
                record,
            );
        }
    }
}

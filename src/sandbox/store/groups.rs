//! Groups and their memberships.

use std::collections::{BTreeMap, HashSet};

use super::{
    EVERYONE, Event, Group, Holder, Membership, Refusal, Role, Store, address, from, short_id,
};
use crate::sandbox::now_ms;

impl Group {
    /// A group with a fresh id, not yet saved.
    pub fn blank() -> Group {
        Group {
            id: short_id(),
            created: now_ms(),
            ..Group::default()
        }
    }
}

impl Store {
    /// By address, alias or id.
    pub fn group(&self, key: &str) -> Option<&Group> {
        match self.holder(key)? {
            Holder::Group(group) => Some(group),
            Holder::User(_) => None,
        }
    }

    /// In address order, from `start` on.
    pub fn groups_from(&self, start: &str) -> impl Iterator<Item = &Group> + use<'_> {
        from(&self.index.group_ids, start).filter_map(|(_, id)| self.index.groups.get(id))
    }

    /// Creates, changes or renames a group, and returns what was stored.
    pub fn save_group(&mut self, mut group: Group) -> Result<Group, Refusal> {
        self.settle_addresses(&group.id, &group.email, &mut group.aliases)?;
        if group.name.chars().count() > 73 {
            return Err(Refusal::TooLong("name"));
        }
        if group.description.chars().count() > 4096 {
            return Err(Refusal::TooLong("description"));
        }
        self.commit(Event::Group(Box::new(group.clone())))?;
        Ok(group)
    }

    pub fn delete_group(&mut self, id: &str) -> Result<(), Refusal> {
        self.commit(Event::GroupGone(id.to_owned()))
    }

    /// A group's direct members in address order, from `start` on.
    pub fn members_from(
        &self,
        group_id: &str,
        start: &str,
    ) -> impl Iterator<Item = (&str, Membership)> + use<'_> {
        let members = self
            .index
            .members
            .get(group_id)
            .map(|members| from(members, start));
        members
            .into_iter()
            .flatten()
            .map(|(address, membership)| (address.as_str(), *membership))
    }

    pub fn member_count(&self, group_id: &str) -> usize {
        self.index.members.get(group_id).map_or(0, BTreeMap::len)
    }

    pub fn membership(&self, group_id: &str, address: &str) -> Option<Membership> {
        self.index.members.get(group_id)?.get(address).copied()
    }

    /// The address under which `key` (any spelling, an alias or an id) is listed as a member.
    pub fn member_address(&self, key: &str) -> String {
        if let Some(holder) = self.holder(key) {
            return holder.email().to_owned();
        }
        match self.index.outsiders.get(key) {
            Some(address) => address.clone(),
            None => address::outside_spelling(&key.to_ascii_lowercase()),
        }
    }

    /// The groups that `address` is in, by their address, each with whether it is in directly.
    /// Owning a group without being a member nests nothing, so `nested` leaves that out.
    pub fn groups_of(&self, address: &str, nested: bool) -> BTreeMap<&str, (&Group, bool)> {
        let parents = |address: &str| {
            let ids = self.index.groups_of.get(address).into_iter().flatten();
            let only_owns = |id| {
                self.membership(id, address)
                    .is_some_and(|found| found.role == Role::OwnerOnly)
            };
            let ids = ids.filter(|id| !nested || !only_owns(id));
            ids.filter_map(|id| self.index.groups.get(id))
                .collect::<Vec<_>>()
        };
        let mut found: BTreeMap<_, _> = parents(address)
            .into_iter()
            .map(|group| (group.email.as_str(), (group, true)))
            .collect();
        let mut unvisited: Vec<&str> = found.keys().copied().filter(|_| nested).collect();
        while let Some(child) = unvisited.pop() {
            for group in parents(child) {
                found.entry(&group.email).or_insert_with(|| {
                    unvisited.push(&group.email);
                    (group, false)
                });
            }
        }
        found
    }

    /// Direct members, and as plain members those of nested groups.
    pub fn derived_members(&self, group_id: &str) -> BTreeMap<&str, Membership> {
        let mut found: BTreeMap<_, _> = self.members_from(group_id, "").collect();
        let mut unvisited: Vec<&str> = found.keys().copied().collect();
        let mut seen = HashSet::new();
        while let Some(address) = unvisited.pop() {
            let Some(child) = self.group(address).filter(|_| seen.insert(address)) else {
                continue;
            };
            for (address, _) in self.members_from(&child.id, "") {
                found.entry(address).or_default();
                unvisited.push(address);
            }
        }
        found
    }

    /// Adds a membership or replaces it. `address` comes from `member_address`.
    pub fn set_member(
        &mut self,
        group: &Group,
        address: &str,
        membership: Membership,
    ) -> Result<(), Refusal> {
        match self.holder(address) {
            Some(Holder::Group(_)) => {
                // The Provisioning API lets a group own itself, which nests nothing.
                let nests = membership.role != Role::OwnerOnly;
                if nests
                    && (address == group.email
                        || self.groups_of(&group.email, true).contains_key(address))
                {
                    return Err(Refusal::Cycle);
                }
            }
            Some(Holder::User(_)) => {}
            None if address == EVERYONE || self.membership(&group.id, address).is_some() => {}
            None if !address::is_deliverable(address) => {
                return Err(Refusal::BadAddress(address.to_owned()));
            }
            None if self
                .domains()
                .iter()
                .any(|own| own == address::domain_of(address)) =>
            {
                return Err(Refusal::UnknownMember(address.to_owned()));
            }
            None => {}
        }
        self.add_members(&group.id, vec![(address.to_owned(), membership)])
    }

    /// Adds memberships that are known to be sound.
    pub fn add_members(
        &mut self,
        group_id: &str,
        members: Vec<(String, Membership)>,
    ) -> Result<(), Refusal> {
        self.commit(Event::Members(group_id.to_owned(), members))
    }

    pub fn remove_member(&mut self, group_id: &str, address: &str) -> Result<(), Refusal> {
        self.commit(Event::MemberGone(group_id.to_owned(), address.to_owned()))
    }
}

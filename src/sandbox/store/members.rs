//! Memberships, and the nesting of groups.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/guides/manage-group-members>

use std::collections::{BTreeMap, HashSet};

use super::holders::Holder;
use super::index::entries_from;
use super::records::{EVERYONE, Event, Group, Membership, Role};
use super::refusal::Refusal;
use super::state::Store;
use crate::sandbox::address::{domain_of, is_deliverable, outside_spelling};

/// Which groups `Store::groups_of` finds.
#[derive(Clone, Copy, PartialEq)]
pub enum Nesting {
    /// Those that list the address, in any role.
    DirectOnly,
    /// Those that it is a member of, and the groups that contain them. Owning a group without
    /// being a member does not count.
    Followed,
}

/// A group that some address is in.
pub struct ParentGroup<'a> {
    pub group: &'a Group,
    /// False if the address is in it only through a nested group.
    pub is_direct: bool,
}

impl Store {
    /// A group's direct members in address order, from `start` on.
    pub fn members_from(
        &self,
        group_id: &str,
        start: &str,
    ) -> impl Iterator<Item = (&str, Membership)> + use<'_> {
        let entries = match self.index().members.get(group_id) {
            Some(members) => entries_from(members, start),
            None => Default::default(),
        };
        entries.map(|(address, membership)| (address.as_str(), *membership))
    }

    pub fn member_count(&self, group_id: &str) -> usize {
        self.index().members.get(group_id).map_or(0, BTreeMap::len)
    }

    pub fn membership(&self, group_id: &str, address: &str) -> Option<Membership> {
        self.index().members.get(group_id)?.get(address).copied()
    }

    /// Whether `address` owns the group without being a member of it.
    pub fn only_owns(&self, group_id: &str, address: &str) -> bool {
        self.membership(group_id, address)
            .is_some_and(|membership| membership.role == Role::OwnerOnly)
    }

    /// The address under which `key` (any spelling, an alias or an id) is listed as a member.
    pub fn member_address(&self, key: &str) -> String {
        if let Some(holder) = self.holder(key) {
            return holder.email().to_owned();
        }
        match self.index().outsiders.get(key) {
            Some(address) => address.clone(),
            None => outside_spelling(&key.to_ascii_lowercase()),
        }
    }

    /// The groups that `address` is in, by their own address.
    pub fn groups_of(&self, address: &str, nesting: Nesting) -> BTreeMap<&str, ParentGroup<'_>> {
        let mut found = BTreeMap::new();
        for group in self.direct_groups_of(address, nesting) {
            let parent = ParentGroup {
                group,
                is_direct: true,
            };
            found.insert(group.email.as_str(), parent);
        }
        if nesting == Nesting::DirectOnly {
            return found;
        }

        let mut unvisited: Vec<&str> = found.keys().copied().collect();
        while let Some(child) = unvisited.pop() {
            for group in self.direct_groups_of(child, nesting) {
                if found.contains_key(group.email.as_str()) {
                    continue;
                }
                let parent = ParentGroup {
                    group,
                    is_direct: false,
                };
                found.insert(&group.email, parent);
                unvisited.push(&group.email);
            }
        }
        found
    }

    fn direct_groups_of(&self, address: &str, nesting: Nesting) -> Vec<&Group> {
        let index = self.index();
        let mut groups = Vec::new();
        for id in index.groups_of.get(address).into_iter().flatten() {
            if nesting == Nesting::Followed && self.only_owns(id, address) {
                continue;
            }
            if let Some(group) = index.groups.get(id) {
                groups.push(group);
            }
        }
        groups
    }

    /// Whether `address` is a member of the group at `group_email`, directly or through nesting.
    pub fn is_within(&self, address: &str, group_email: &str) -> bool {
        self.groups_of(address, Nesting::Followed)
            .contains_key(group_email)
    }

    /// Direct members, and as plain members those of nested groups.
    pub fn derived_members(&self, group_id: &str) -> BTreeMap<&str, Membership> {
        let mut found: BTreeMap<_, _> = self.members_from(group_id, "").collect();
        let mut unvisited: Vec<&str> = found.keys().copied().collect();
        let mut visited = HashSet::new();
        while let Some(address) = unvisited.pop() {
            let Some(nested) = self.group(address) else {
                continue;
            };
            if !visited.insert(address) {
                continue;
            }
            for (member, _) in self.members_from(&nested.id, "") {
                found.entry(member).or_default();
                unvisited.push(member);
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
            Some(Holder::User(_)) => {}
            Some(Holder::Group(_)) => self.check_nesting(group, address, membership.role)?,
            None => self.check_outsider(group, address)?,
        }
        self.add_members(&group.id, vec![(address.to_owned(), membership)])
    }

    fn check_nesting(&self, parent: &Group, child: &str, role: Role) -> Result<(), Refusal> {
        // The Provisioning API lets a group own itself, which nests nothing.
        if role == Role::OwnerOnly {
            return Ok(());
        }
        if child == parent.email || self.is_within(&parent.email, child) {
            return Err(Refusal::Cycle);
        }
        Ok(())
    }

    /// Checks a member whose address no user or group holds.
    fn check_outsider(&self, group: &Group, address: &str) -> Result<(), Refusal> {
        let is_listed = self.membership(&group.id, address).is_some();
        if address == EVERYONE || is_listed {
            return Ok(());
        }
        if !is_deliverable(address) {
            return Err(Refusal::BadAddress(address.to_owned()));
        }
        if self.has_domain(domain_of(address)) {
            return Err(Refusal::UnknownMember(address.to_owned()));
        }
        Ok(())
    }

    /// Adds or replaces memberships without checking them.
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

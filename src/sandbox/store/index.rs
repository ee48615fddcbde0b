//! The records in memory, with the indexes that keep every call's cost independent of the
//! domain's size. Only `apply` changes them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use aws_lc_rs::digest::{SHA256, digest};

use super::address::domain_of;
use super::records::*;

#[derive(Default)]
pub struct Index {
    pub domains: Vec<String>,
    /// By id, deleted ones included.
    pub users: HashMap<String, User>,
    pub groups: HashMap<String, Group>,
    pub units: HashMap<String, OrgUnit>,
    /// By name.
    pub schemas: BTreeMap<String, Schema>,
    /// By group id, then by the member's address.
    pub members: HashMap<String, BTreeMap<String, Membership>>,

    /// Address to id.
    pub user_ids: BTreeMap<String, String>,
    pub group_ids: BTreeMap<String, String>,
    pub aliases: BTreeMap<String, String>,
    /// `deleted_key` to id.
    pub deleted_ids: BTreeMap<String, String>,
    /// A member's address to the ids of its groups.
    pub groups_of: HashMap<String, BTreeSet<String>>,
    /// `outsider_id` to address.
    pub outsiders: HashMap<String, String>,
    /// A unit's id to its children's, by lower-case name.
    pub children: HashMap<String, BTreeMap<String, String>>,
    /// A unit's id to the number of users directly in it.
    pub occupants: HashMap<String, usize>,
}

/// Several deleted users can share an address.
pub fn deleted_key(user: &User) -> String {
    format!("{} {}", user.email, user.id)
}

/// An outside member's id: 21 digits that follow from the address, unlike any user's.
pub fn outsider_id(address: &str) -> String {
    let hash = digest(&SHA256, address.as_bytes());
    let number = hash
        .as_ref()
        .iter()
        .take(8)
        .fold(0, |n, byte| n << 8 | u64::from(*byte));
    format!("2{number:020}")
}

impl Index {
    pub fn new() -> Index {
        let root = OrgUnit {
            id: ROOT_UNIT.to_owned(),
            ..OrgUnit::default()
        };
        Index {
            units: HashMap::from([(root.id.clone(), root)]),
            ..Index::default()
        }
    }

    pub fn apply(&mut self, event: Event) {
        match event {
            Event::Domain(name) => self.note_domain(&name),
            Event::User(user) => self.put_user(*user),
            Event::Group(group) => self.put_group(*group),
            Event::GroupGone(id) => self.remove_group(&id),
            Event::Members(group, members) => {
                for (address, membership) in members {
                    self.join(&group, address, membership);
                }
            }
            Event::MemberGone(group, address) => drop(self.leave(&group, &address)),
            Event::OrgUnit(unit) => {
                self.remove_unit(&unit.id);
                let siblings = self.children.entry(unit.parent.clone()).or_default();
                siblings.insert(unit.name.to_lowercase(), unit.id.clone());
                self.units.insert(unit.id.clone(), unit);
            }
            Event::OrgUnitGone(id) => self.remove_unit(&id),
            Event::Schema(schema) => {
                let name = schema.name.clone();
                if self.schemas.insert(name.clone(), schema).is_some() {
                    self.drop_undefined_values(&name);
                }
            }
            Event::SchemaGone(name) => {
                self.schemas.remove(&name);
                self.drop_undefined_values(&name);
            }
        }
    }

    /// The events that rebuild this state.
    pub fn snapshot(&self) -> Vec<Event> {
        let mut events: Vec<Event> = self.domains.iter().cloned().map(Event::Domain).collect();
        events.extend(self.units.values().cloned().map(Event::OrgUnit));
        events.extend(self.schemas.values().cloned().map(Event::Schema));
        events.extend(
            self.users
                .values()
                .map(|user| Event::User(Box::new(user.clone()))),
        );
        events.extend(
            self.groups
                .values()
                .map(|group| Event::Group(Box::new(group.clone()))),
        );
        events.extend(self.members.iter().map(|(group, members)| {
            Event::Members(group.clone(), members.clone().into_iter().collect())
        }));
        events
    }

    fn note_domain(&mut self, name: &str) {
        if !self.domains.iter().any(|known| known == name) {
            self.domains.push(name.to_owned());
        }
    }

    fn put_user(&mut self, user: User) {
        match self.users.remove(&user.id) {
            Some(old) if old.deleted.is_some() => drop(self.deleted_ids.remove(&deleted_key(&old))),
            Some(old) => {
                self.user_ids.remove(&old.email);
                self.release_aliases(&old.aliases);
                self.occupants
                    .entry(old.org_unit)
                    .and_modify(|count| *count -= 1);
                self.move_memberships(&old.email, user.deleted.is_none().then_some(&user.email));
            }
            None => {}
        }
        if user.deleted.is_some() {
            self.deleted_ids.insert(deleted_key(&user), user.id.clone());
        } else {
            self.user_ids.insert(user.email.clone(), user.id.clone());
            self.claim(&user.id, &user.email, &user.aliases);
            *self.occupants.entry(user.org_unit.clone()).or_default() += 1;
        }
        self.users.insert(user.id.clone(), user);
    }

    fn put_group(&mut self, group: Group) {
        if let Some(old) = self.groups.remove(&group.id) {
            self.group_ids.remove(&old.email);
            self.release_aliases(&old.aliases);
            self.move_memberships(&old.email, Some(&group.email));
        }
        self.group_ids.insert(group.email.clone(), group.id.clone());
        self.claim(&group.id, &group.email, &group.aliases);
        self.groups.insert(group.id.clone(), group);
    }

    fn remove_group(&mut self, id: &str) {
        let Some(old) = self.groups.remove(id) else {
            return;
        };
        self.group_ids.remove(&old.email);
        self.release_aliases(&old.aliases);
        self.move_memberships(&old.email, None);
        for address in self.members.remove(id).unwrap_or_default().keys() {
            self.leave(id, address);
        }
    }

    fn claim(&mut self, id: &str, email: &str, aliases: &[String]) {
        self.note_domain(domain_of(email));
        for alias in aliases {
            self.note_domain(domain_of(alias));
            self.aliases.insert(alias.clone(), id.to_owned());
        }
    }

    fn release_aliases(&mut self, aliases: &[String]) {
        for alias in aliases {
            self.aliases.remove(alias);
        }
    }

    /// Memberships follow a rename, and end when there is no new address.
    fn move_memberships(&mut self, old: &str, new: Option<&String>) {
        if new.is_some_and(|new| new == old) {
            return;
        }
        for group in self.groups_of.remove(old).unwrap_or_default() {
            if let (Some(membership), Some(new)) = (self.leave(&group, old), new) {
                self.join(&group, new.clone(), membership);
            }
        }
    }

    fn join(&mut self, group: &str, address: String, membership: Membership) {
        if !self.user_ids.contains_key(&address) && !self.group_ids.contains_key(&address) {
            self.outsiders
                .insert(outsider_id(&address), address.clone());
        }
        self.groups_of
            .entry(address.clone())
            .or_default()
            .insert(group.to_owned());
        self.members
            .entry(group.to_owned())
            .or_default()
            .insert(address, membership);
    }

    fn leave(&mut self, group: &str, address: &str) -> Option<Membership> {
        if let Some(groups) = self.groups_of.get_mut(address) {
            groups.remove(group);
        }
        self.members.get_mut(group)?.remove(address)
    }

    fn remove_unit(&mut self, id: &str) {
        if let Some(old) = self.units.remove(id)
            && let Some(siblings) = self.children.get_mut(&old.parent)
        {
            siblings.remove(&old.name.to_lowercase());
        }
    }

    /// Visits every user, which is tolerable because schemas hardly ever change.
    fn drop_undefined_values(&mut self, schema: &str) {
        let fields = self
            .schemas
            .get(schema)
            .map_or(&[][..], |schema| &schema.fields);
        for user in self.users.values_mut() {
            if let Some(values) = user.custom.get_mut(schema) {
                values.retain(|name, _| fields.iter().any(|field| field.name == *name));
                user.custom.retain(|_, values| !values.is_empty());
            }
        }
    }
}

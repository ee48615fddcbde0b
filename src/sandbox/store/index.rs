//! The records in memory, with the indexes that keep every call's cost independent of the
//! domain's size. Only `apply` changes them.

use std::collections::{BTreeMap, BTreeSet, HashMap, btree_map};
use std::iter::Rev;
use std::ops::Bound;

use aws_lc_rs::digest::{SHA256, digest};

use super::records::{
    Event, Group, Mail, Membership, OrgUnit, ROOT_UNIT, Schema, Spreadsheet, Transfer, User,
};
use crate::sandbox::address::domain_of;

#[derive(Default)]
pub struct Index {
    pub domains: Vec<String>,
    /// By id, deleted ones included.
    pub users: HashMap<String, User>,
    /// By id.
    pub groups: HashMap<String, Group>,
    /// By id.
    pub units: HashMap<String, OrgUnit>,
    /// By name.
    pub schemas: BTreeMap<String, Schema>,
    /// By group id, then by the member's address.
    pub members: HashMap<String, BTreeMap<String, Membership>>,
    /// By id, and so in the order of their starts.
    pub transfers: BTreeMap<String, Transfer>,
    pub mails: Vec<Mail>,
    /// By id.
    pub spreadsheets: HashMap<String, Spreadsheet>,

    /// Primary address to id, without deleted users.
    pub user_ids: BTreeMap<String, String>,
    /// Primary address to id.
    pub group_ids: BTreeMap<String, String>,
    /// Alias to the id of its user or group.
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

/// A deleted user's place in `Index::deleted_ids`. Several deleted users can share an address.
pub fn deleted_key(email: &str, id: &str) -> String {
    format!("{email} {id}")
}

/// An outside member's id: 21 digits that follow from the address. A user's id starts with 1.
pub fn outsider_id(address: &str) -> String {
    let hash = digest(&SHA256, address.as_bytes());
    let first_bytes = hash.as_ref().first_chunk().copied().unwrap_or_default();
    format!("2{:020}", u64::from_be_bytes(first_bytes))
}

/// The entries of `map` from the key `start` on.
pub fn entries_from<'a, V>(
    map: &'a BTreeMap<String, V>,
    start: &str,
) -> btree_map::Range<'a, String, V> {
    map.range::<str, _>((Bound::Included(start), Bound::Unbounded))
}

pub fn entries_down_from<'a, V>(
    map: &'a BTreeMap<String, V>,
    start: &str,
) -> Rev<btree_map::Range<'a, String, V>> {
    let end = match start {
        "" => Bound::Unbounded,
        _ => Bound::Included(start),
    };
    map.range::<str, _>((Bound::Unbounded, end)).rev()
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

    pub fn has_domain(&self, name: &str) -> bool {
        self.domains.iter().any(|known| known == name)
    }

    /// The id of the user or group that has `address`, as its own or as an alias.
    pub fn id_by_address(&self, address: &str) -> Option<&str> {
        let id = self
            .user_ids
            .get(address)
            .or_else(|| self.group_ids.get(address))
            .or_else(|| self.aliases.get(address))?;
        Some(id)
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
            Event::MemberGone(group, address) => {
                self.leave(&group, &address);
            }
            Event::OrgUnit(unit) => self.put_unit(unit),
            Event::OrgUnitGone(id) => self.remove_unit(&id),
            Event::Schema(schema) => self.put_schema(schema),
            Event::Transfer(transfer) => {
                self.transfers.insert(transfer.id.clone(), transfer);
            }
            Event::Mail(mail) => self.mails.push(mail),
            Event::Spreadsheet(sheet) => {
                self.spreadsheets.insert(sheet.id.clone(), sheet);
            }
            Event::SchemaGone(name) => {
                self.schemas.remove(&name);
                self.drop_undefined_values(&name);
            }
        }
    }

    /// The events that rebuild this state.
    pub fn snapshot(&self) -> Vec<Event> {
        let mut events = Vec::new();
        for name in &self.domains {
            events.push(Event::Domain(name.clone()));
        }
        for unit in self.units.values() {
            events.push(Event::OrgUnit(unit.clone()));
        }
        for schema in self.schemas.values() {
            events.push(Event::Schema(schema.clone()));
        }
        for user in self.users.values() {
            events.push(Event::User(Box::new(user.clone())));
        }
        for group in self.groups.values() {
            events.push(Event::Group(Box::new(group.clone())));
        }
        for (group_id, members) in &self.members {
            let members = members.clone().into_iter().collect();
            events.push(Event::Members(group_id.clone(), members));
        }
        events.extend(self.transfers.values().cloned().map(Event::Transfer));
        events.extend(self.mails.iter().cloned().map(Event::Mail));
        events.extend(self.spreadsheets.values().cloned().map(Event::Spreadsheet));
        events
    }

    fn note_domain(&mut self, name: &str) {
        if !self.has_domain(name) {
            self.domains.push(name.to_owned());
        }
    }

    fn put_user(&mut self, user: User) {
        if let Some(old) = self.users.remove(&user.id) {
            self.unindex_user(&old, &user);
        }
        if user.deleted.is_some() {
            let key = deleted_key(&user.email, &user.id);
            self.deleted_ids.insert(key, user.id.clone());
        } else {
            self.user_ids.insert(user.email.clone(), user.id.clone());
            self.claim_addresses(&user.id, &user.email, &user.aliases);
            *self.occupants.entry(user.org_unit.clone()).or_default() += 1;
        }
        self.users.insert(user.id.clone(), user);
    }

    /// Takes a user's `old` record out of the indexes, since `new` is about to replace it.
    fn unindex_user(&mut self, old: &User, new: &User) {
        if old.deleted.is_some() {
            self.deleted_ids.remove(&deleted_key(&old.email, &old.id));
            return;
        }
        self.user_ids.remove(&old.email);
        self.release_aliases(&old.aliases);
        if let Some(count) = self.occupants.get_mut(&old.org_unit) {
            *count -= 1;
        }
        if new.deleted.is_some() {
            self.leave_every_group(&old.email);
        } else {
            self.move_memberships(&old.email, &new.email);
        }
    }

    fn put_group(&mut self, group: Group) {
        if let Some(old) = self.groups.remove(&group.id) {
            self.group_ids.remove(&old.email);
            self.release_aliases(&old.aliases);
            self.move_memberships(&old.email, &group.email);
        }
        self.group_ids.insert(group.email.clone(), group.id.clone());
        self.claim_addresses(&group.id, &group.email, &group.aliases);
        self.groups.insert(group.id.clone(), group);
    }

    fn remove_group(&mut self, id: &str) {
        let Some(old) = self.groups.remove(id) else {
            return;
        };
        self.group_ids.remove(&old.email);
        self.release_aliases(&old.aliases);
        self.leave_every_group(&old.email);
        for address in self.members.remove(id).unwrap_or_default().keys() {
            self.leave(id, address);
        }
    }

    /// Indexes the aliases, and makes the domain of every address one of the account's.
    fn claim_addresses(&mut self, id: &str, email: &str, aliases: &[String]) {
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

    /// Memberships follow a rename.
    fn move_memberships(&mut self, old: &str, new: &str) {
        if new == old {
            return;
        }
        for group_id in self.groups_of.remove(old).unwrap_or_default() {
            if let Some(membership) = self.leave(&group_id, old) {
                self.join(&group_id, new.to_owned(), membership);
            }
        }
    }

    fn leave_every_group(&mut self, address: &str) {
        for group_id in self.groups_of.remove(address).unwrap_or_default() {
            self.leave(&group_id, address);
        }
    }

    fn join(&mut self, group_id: &str, address: String, membership: Membership) {
        if !self.user_ids.contains_key(&address) && !self.group_ids.contains_key(&address) {
            let id = outsider_id(&address);
            self.outsiders.insert(id, address.clone());
        }
        let groups = self.groups_of.entry(address.clone()).or_default();
        groups.insert(group_id.to_owned());
        let members = self.members.entry(group_id.to_owned()).or_default();
        members.insert(address, membership);
    }

    /// Returns the membership that ended, if there was one.
    fn leave(&mut self, group_id: &str, address: &str) -> Option<Membership> {
        if let Some(groups) = self.groups_of.get_mut(address) {
            groups.remove(group_id);
        }
        self.members.get_mut(group_id)?.remove(address)
    }

    fn put_unit(&mut self, unit: OrgUnit) {
        self.remove_unit(&unit.id);
        let siblings = self.children.entry(unit.parent.clone()).or_default();
        siblings.insert(unit.name.to_lowercase(), unit.id.clone());
        self.units.insert(unit.id.clone(), unit);
    }

    fn remove_unit(&mut self, id: &str) {
        if let Some(old) = self.units.remove(id)
            && let Some(siblings) = self.children.get_mut(&old.parent)
        {
            siblings.remove(&old.name.to_lowercase());
        }
    }

    fn put_schema(&mut self, schema: Schema) {
        let name = schema.name.clone();
        let replaced = self.schemas.insert(name.clone(), schema);
        if replaced.is_some() {
            self.drop_undefined_values(&name);
        }
    }

    /// Visits every user, which is tolerable because schemas hardly ever change.
    fn drop_undefined_values(&mut self, schema_name: &str) {
        let schema = self.schemas.get(schema_name);
        for user in self.users.values_mut() {
            let Some(values) = user.custom.get_mut(schema_name) else {
                continue;
            };
            match schema {
                Some(schema) => values.retain(|name, _| schema.field(name).is_some()),
                None => values.clear(),
            }
            if values.is_empty() {
                user.custom.remove(schema_name);
            }
        }
    }
}

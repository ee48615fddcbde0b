//! The domain behind both APIs: its records, their indexes and the rules that both share.
//!
//! Every change is checked, logged and only then applied, so a refusal changes nothing.

pub mod disk;
mod dump;
mod groups;
mod index;
mod org_units;
mod password;
mod records;
pub mod settings;
mod users;

use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::Path;

use disk::Disk;
use index::Index;
pub use index::outsider_id;
pub use password::Password;
pub use records::*;

use super::{address, random_hex};

const MAX_ALIASES: usize = 30;

/// Why a change was not made. Each API has its own words for these.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    Taken(String),
    BadAddress(String),
    Reserved(String),
    BadGivenName,
    BadFamilyName,
    BadPassword,
    BadHashFunction,
    BadDigest,
    /// A group's name or description, by that word.
    TooLong(&'static str),
    NoSeats,
    TooManyAliases,
    /// An address in one of our domains that nobody holds.
    UnknownMember(String),
    Cycle,
    /// The state could not be written.
    Disk,
}

/// Who has an address, as their own or as an alias.
#[derive(Clone, Copy)]
pub enum Holder<'a> {
    User(&'a User),
    Group(&'a Group),
}

impl<'a> Holder<'a> {
    pub fn email(self) -> &'a str {
        match self {
            Holder::User(user) => &user.email,
            Holder::Group(group) => &group.email,
        }
    }

    pub fn id(self) -> &'a str {
        match self {
            Holder::User(user) => &user.id,
            Holder::Group(group) => &group.id,
        }
    }

    pub fn aliases(self) -> &'a [String] {
        match self {
            Holder::User(user) => &user.aliases,
            Holder::Group(group) => &group.aliases,
        }
    }
}

pub struct Store {
    id: String,
    index: Index,
    disk: Option<Disk>,
}

impl Store {
    pub fn in_memory() -> Store {
        Store {
            id: random_hex(),
            index: Index::new(),
            disk: None,
        }
    }

    pub fn open(dir: &Path) -> anyhow::Result<Store> {
        let mut index = Index::new();
        let disk = Disk::open(dir, |event| index.apply(event))?;
        Ok(Store {
            id: disk.id.clone(),
            index,
            disk: Some(disk),
        })
    }

    pub fn close(&mut self) {
        if let Some(disk) = self.disk.take().filter(Disk::has_log) {
            // If this fails, the log still holds everything.
            let _ = disk.compact(&self.index.snapshot());
        }
    }

    fn commit(&mut self, event: Event) -> Result<(), Refusal> {
        if let Some(disk) = &mut self.disk {
            disk.append(&event).map_err(|_| Refusal::Disk)?;
        }
        self.index.apply(event);
        Ok(())
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    /// In the order in which they were first seen.
    pub fn domains(&self) -> &[String] {
        &self.index.domains
    }

    pub fn add_domain(&mut self, name: &str) -> Result<(), Refusal> {
        if !address::is_domain(name) {
            return Err(Refusal::BadAddress(name.to_owned()));
        }
        if self.domains().iter().any(|known| known == name) {
            return Ok(());
        }
        self.commit(Event::Domain(name.to_owned()))
    }

    /// `key` is an address, an alias or an id. Deleted users hold nothing.
    pub fn holder(&self, key: &str) -> Option<Holder<'_>> {
        let index = &self.index;
        let key = key.to_ascii_lowercase();
        let by_address = [&index.user_ids, &index.group_ids, &index.aliases];
        let id = by_address
            .iter()
            .find_map(|ids| ids.get(&key))
            .unwrap_or(&key);
        match index.users.get(id) {
            Some(user) => user.deleted.is_none().then_some(Holder::User(user)),
            None => index.groups.get(id).map(Holder::Group),
        }
    }

    /// Aliases and their holders in address order, from `start` on.
    pub fn aliases_from(&self, start: &str) -> impl Iterator<Item = (&str, Holder<'_>)> + use<'_> {
        from(&self.index.aliases, start)
            .filter_map(|(alias, id)| Some((alias.as_str(), self.holder(id)?)))
    }

    /// Checks the addresses that a user or group is about to have. On a rename the old
    /// address becomes an alias, and an alias that becomes the address stops being one.
    fn settle_addresses(
        &self,
        id: &str,
        email: &str,
        aliases: &mut Vec<String>,
    ) -> Result<(), Refusal> {
        let before = self.holder(id);
        if let Some(old) = before.map(Holder::email).filter(|old| *old != email) {
            aliases.retain(|alias| alias != email);
            aliases.push(old.to_owned());
        }
        for address in aliases.iter().map(String::as_str).chain([email]) {
            if !address::is_hostable(address) {
                return Err(Refusal::BadAddress(address.to_owned()));
            }
            if self.holder(address).is_some_and(|holder| holder.id() != id) {
                return Err(Refusal::Taken(address.to_owned()));
            }
        }
        if aliases.len() > MAX_ALIASES {
            return Err(Refusal::TooManyAliases);
        }
        aliases.sort();
        Ok(())
    }

    pub fn add_alias(&mut self, holder_id: &str, alias: &str) -> Result<(), Refusal> {
        if self.holder(alias).is_some() {
            return Err(Refusal::Taken(alias.to_owned()));
        }
        let reserved = match self.holder(holder_id) {
            Some(Holder::Group(_)) => address::is_reserved_for_group_alias(alias),
            _ => address::is_reserved(alias),
        };
        if reserved {
            return Err(Refusal::Reserved(alias.to_owned()));
        }
        self.edit_aliases(holder_id, |aliases| aliases.push(alias.to_owned()))
    }

    pub fn remove_alias(&mut self, holder_id: &str, alias: &str) -> Result<(), Refusal> {
        self.edit_aliases(holder_id, |aliases| aliases.retain(|kept| kept != alias))
    }

    fn edit_aliases(
        &mut self,
        id: &str,
        edit: impl FnOnce(&mut Vec<String>),
    ) -> Result<(), Refusal> {
        if let Some(mut user) = self.user(id).cloned() {
            edit(&mut user.aliases);
            self.save_user(user)?;
        } else if let Some(mut group) = self.group(id).cloned() {
            edit(&mut group.aliases);
            self.save_group(group)?;
        }
        Ok(())
    }
}

/// The entries from `start` on.
fn from<'a, V>(
    map: &'a BTreeMap<String, V>,
    start: &str,
) -> std::collections::btree_map::Range<'a, String, V> {
    map.range::<str, _>((Bound::Included(start), Bound::Unbounded))
}

/// Fifteen characters, like the ids of Google's groups and org units.
pub fn short_id() -> String {
    format!("0{}", &random_hex()[..14])
}

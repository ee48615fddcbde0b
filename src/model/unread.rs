//! The objects that the server would not give, although it gave others of their kind.

use std::{collections::BTreeMap, fmt};

use serde::{Deserialize, Serialize};

use super::address::Address;

/// What one call reads about an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    /// The user at the address, if there is one.
    User,
    /// The group at the address, if there is one.
    Group,
    /// The group's member list.
    Members,
    /// The group's settings.
    Settings,
    /// The groups that the user or group is in.
    Memberships,
    /// The user's tokens and app passwords.
    Credentials,
    /// The transfers of the user's data.
    Transfers,
}

impl Part {
    /// `the members of chess@example.com`.
    pub fn of(self, address: &Address) -> String {
        match self {
            Self::User => format!("the user {address}"),
            Self::Group => format!("the group {address}"),
            Self::Members => format!("the members of {address}"),
            Self::Settings => format!("the settings of {address}"),
            Self::Memberships => format!("the groups of {address}"),
            Self::Credentials => format!("the tokens and app passwords of {address}"),
            Self::Transfers => format!("the transfers of {address}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UnreadObject {
    pub address: Address,
    pub part: Part,
    /// What the server answered.
    pub reason: String,
}

impl fmt::Display for UnreadObject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = self.part.of(&self.address);
        write!(f, "{what} could not be read: {}", self.reason)
    }
}

/// What is in here is unknown, and never empty or absent. In JSON it is a list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<UnreadObject>", into = "Vec<UnreadObject>")]
pub struct Unread(BTreeMap<(Address, Part), UnreadObject>);

impl Unread {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// In the order of their addresses.
    pub fn iter(&self) -> impl Iterator<Item = &UnreadObject> {
        self.0.values()
    }

    pub fn get(&self, part: Part, address: &Address) -> Option<&UnreadObject> {
        self.0.get(&(address.clone(), part))
    }

    pub fn has(&self, part: Part, address: &Address) -> bool {
        self.get(part, address).is_some()
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&UnreadObject) -> bool) {
        self.0.retain(|_, object| keep(object));
    }
}

impl Extend<UnreadObject> for Unread {
    fn extend<I: IntoIterator<Item = UnreadObject>>(&mut self, objects: I) {
        for object in objects {
            self.0.insert((object.address.clone(), object.part), object);
        }
    }
}

impl From<Vec<UnreadObject>> for Unread {
    fn from(objects: Vec<UnreadObject>) -> Self {
        let mut unread = Self::default();
        unread.extend(objects);
        unread
    }
}

impl From<Unread> for Vec<UnreadObject> {
    fn from(unread: Unread) -> Self {
        unread.0.into_values().collect()
    }
}

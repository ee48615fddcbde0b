//! Who or what a result row is about.

use std::fmt;

use crate::model::Address;

/// The `key` column of a result: a name, and for a membership the member after it.
#[derive(Clone, Debug)]
pub struct Key(Storage);

#[derive(Clone, Debug)]
enum Storage {
    /// Shared with the input row, so that the usual key allocates nothing.
    Addresses(Parts<Address>),
    Text(Box<Parts<String>>),
}

#[derive(Clone, Debug)]
struct Parts<T> {
    name: T,
    member: Option<T>,
}

impl Key {
    pub fn address(address: &Address) -> Self {
        Self(Storage::Addresses(Parts {
            name: address.clone(),
            member: None,
        }))
    }

    /// Anything but an address: a path, a schema's name, an employee id, or nothing at all.
    pub fn text(name: &str) -> Self {
        Self(Storage::Text(Box::new(Parts {
            name: name.to_owned(),
            member: None,
        })))
    }

    pub fn membership(group: &Address, member: &Address) -> Self {
        Self(Storage::Addresses(Parts {
            name: group.clone(),
            member: Some(member.clone()),
        }))
    }

    /// A membership whose member is known only by some text, such as an employee id.
    pub fn text_membership(group: &str, member: &str) -> Self {
        Self(Storage::Text(Box::new(Parts {
            name: group.to_owned(),
            member: Some(member.to_owned()),
        })))
    }

    /// The whole key, or the group of a membership. Empty if the row names nothing readable.
    pub fn name(&self) -> &str {
        match &self.0 {
            Storage::Addresses(parts) => parts.name.as_str(),
            Storage::Text(parts) => &parts.name,
        }
    }

    pub fn member(&self) -> Option<&str> {
        match &self.0 {
            Storage::Addresses(parts) => parts.member.as_ref().map(Address::as_str),
            Storage::Text(parts) => parts.member.as_deref(),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let Some(member) = self.member() {
            f.write_str(" ")?;
            f.write_str(member)?;
        }
        Ok(())
    }
}

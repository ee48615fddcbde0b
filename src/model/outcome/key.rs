//! Who or what a result row is about.

use std::fmt;

use arcstr::ArcStr;

use crate::model::Address;

/// The `key` column of a result: a name, and for a membership the member after it. The text of an
/// address is shared with the input row, so that the usual key allocates nothing.
#[derive(Clone, Debug)]
pub struct Key {
    name: ArcStr,
    member: Option<ArcStr>,
}

impl Key {
    pub fn address(address: &Address) -> Self {
        Self {
            name: address.shared_text(),
            member: None,
        }
    }

    /// Anything but an address: a path, a schema's name, an employee id, or nothing at all.
    pub fn text(name: &str) -> Self {
        Self {
            name: name.into(),
            member: None,
        }
    }

    pub fn membership(group: &Address, member: &Address) -> Self {
        Self {
            name: group.shared_text(),
            member: Some(member.shared_text()),
        }
    }

    /// A membership whose member is known only by some text, such as an employee id.
    pub fn text_membership(group: &str, member: &str) -> Self {
        Self {
            name: group.into(),
            member: Some(member.into()),
        }
    }

    /// The whole key, or the group of a membership. Empty if the row names nothing readable.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn member(&self) -> Option<&str> {
        self.member.as_deref()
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

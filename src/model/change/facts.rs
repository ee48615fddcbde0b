//! What every change must say of itself.
//!
//! The guards, the plan's `!` sections, retry, resume and undo's warnings judge a change by these
//! facts alone. Nothing here has a default, so a new kind of change cannot pass them unnoticed.

use std::borrow::Cow;

use crate::model::{Address, Kind, Sku, Values};

pub trait Facts {
    /// The kind of result row that the change belongs to.
    fn kind(&self) -> Kind;

    /// The address of the user or group, the path of the org unit or the name of the schema that is
    /// written to.
    fn target(&self) -> &str;

    /// What the change is about, as the `key` column of a result names it.
    fn key(&self) -> Cow<'_, str>;

    /// The changes that must not be in flight together with this one.
    fn lane(&self) -> Lane<'_>;

    /// What becomes of the thing that the key names.
    fn effect(&self) -> Effect<'_>;

    /// Why an admin should look twice before the change is sent.
    fn risk(&self) -> Risk<'_>;

    /// What happens if the change has taken effect and is sent again.
    fn repeat(&self) -> Repeat;
}

/// Changes whose lanes have one name go one request at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane<'a> {
    /// The change takes a request of its own.
    Single(&'a str),
    /// The change may share a request with its neighbours in the lane.
    Batched(&'a str),
}

impl<'a> Lane<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Single(name) | Self::Batched(name) => name,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect<'a> {
    Creates,
    /// Brings back something that was deleted.
    Restores,
    /// Sets some fields of a user or group.
    SetsValues {
        before: &'a Values,
        after: &'a Values,
    },
    /// Changes something that is not a field, such as a role or a definition.
    Updates,
    /// Takes away a role or a credential and leaves the rest, so "not found" can mean that it is done
    /// already.
    Demotes,
    Renames {
        to: &'a Address,
    },
    Deletes,
    /// A one-off task. No read shows whether it was done, so only the journal knows.
    Performs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Risk<'a> {
    pub access: Access<'a>,
    pub power: Power,
    /// What no undo can bring back.
    pub losses: Vec<Loss>,
}

impl<'a> Risk<'a> {
    /// Removes no access, grants no power, and can be undone.
    pub const NONE: Self = Self {
        access: Access::Kept,
        power: Power::Unchanged,
        losses: Vec::new(),
    };

    /// Removes access, grants no power, and can be undone but for `losses`.
    pub fn removal(guard: Guard<'a>, losses: Vec<Loss>) -> Self {
        Self {
            access: Access::Removed(guard),
            power: Power::Unchanged,
            losses,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access<'a> {
    /// Nobody loses anything, and nobody who was shut out gets back in.
    Kept,
    Removed(Guard<'a>),
    /// Lets someone back in who was shut out.
    Restored(Guard<'a>),
}

impl<'a> Access<'a> {
    pub fn guard(self) -> Option<Guard<'a>> {
        match self {
            Self::Kept => None,
            Self::Removed(guard) | Self::Restored(guard) => Some(guard),
        }
    }
}

/// The limit that a change of access counts towards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard<'a> {
    /// `--max-leavers`, as a share of the active users.
    Leavers { org_unit: &'a str },
    /// `--max-removals`, as a share of the groups.
    Groups,
    /// `--max-removals`, as a share of this group's members.
    Members { group: &'a Address },
    /// `--max-removals`, as a share of those who hold this SKU.
    Licenses { sku: &'a Sku },
    /// No limit. Only for what a row must name, and absence from a file never removes.
    Unlimited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Power {
    Unchanged,
    Granted,
}

/// Something that is gone for good. An undo warns of them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Loss {
    OldPassword,
    /// Lost only where the API cannot undelete, or once its address has a new holder.
    Account,
    /// A group's messages, and its members' delivery settings.
    GroupArchive,
    /// The settings of a group that was deleted without their being read.
    GroupSettings,
    /// What users had in custom fields.
    CustomValues,
    BackupCodes,
    /// An app's token, or an app password.
    Credentials,
    /// Of files and events. A transfer back would take the receiver's own too.
    Ownership,
    SentMail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// The repeat leaves the same state.
    Harmless,
    /// The server refuses the repeat with "exists" or "not found". After a lost answer, such a
    /// refusal is no failure until a read has shown so.
    Refused,
    /// The repeat would act a second time, but a read shows whether the first try did. So the change
    /// is sent again only after such a read.
    AfterLooking,
    /// The repeat would act a second time, as a mail would, so the change is sent at most once.
    Harmful,
}

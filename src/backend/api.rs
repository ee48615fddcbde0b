//! What every back end offers: one trait for reading, and one for writing.

use super::{
    connection::Connection,
    error::{Error, Result},
    paging::{Depth, GoOn, Listing},
};
use crate::model::{
    Abilities, Account, Address, Aside, Change, Credential, DeletedUser, Field, Group, Holders,
    Member, OrgUnit, Schema, Sku, Transfer, TransferStatus, User, Values,
};

/// What an address belongs to.
pub enum Found {
    User(Box<User>),
    /// Some group, by its address or an alias.
    Group,
    Nothing,
}

/// Reads a domain. Every method retries by itself, and gives a whole answer or an error.
///
/// The default methods are for a back end whose [`Abilities`] lack the thing in question.
pub trait Read: Sync {
    fn connection(&self) -> &Connection;

    fn abilities(&self) -> Abilities;

    /// Users, with their aliases.
    fn users(&self, go_on: GoOn<User>) -> Result<Listing<User>>;

    /// Groups, without the values that [`Read::settings`] gives.
    fn groups(&self, go_on: GoOn<Group>) -> Result<Listing<Group>>;

    /// Follows an alias, so the user's primary address may be another.
    fn find(&self, address: &Address) -> Result<Found>;

    /// Follows an alias, so the group's primary address may be another.
    fn group(&self, address: &Address) -> Result<Option<Group>>;

    /// Direct members and owners, suspended ones too, in order of address. `None` if there is no
    /// such group.
    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>>;

    /// How many members a listing gave the group, if they take more than one call to read.
    fn size_if_large(&self, _group: &Address) -> Option<usize> {
        None
    }

    /// A quicker way to [`Read::members`], which may leave out any group.
    fn members_of_many(&self, _groups: &[Address]) -> Vec<(Address, Vec<Member>)> {
        Vec::new()
    }

    /// A quicker way to [`Read::settings`], which may leave out any group.
    fn settings_of_many(&self, _groups: &[Address]) -> Vec<(Address, Values)> {
        Vec::new()
    }

    /// `None` if the address is no direct member or owner, or there is no such group.
    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>>;

    /// The entry that the server itself finds for an address, which may be listed under another.
    fn entry(&self, _group: &Address, _member: &Address) -> Result<Option<Member>> {
        Ok(None)
    }

    /// Whether the domain is one of the account's. `None` if the server does not show it.
    fn has_domain(&self, _name: &str) -> Result<Option<bool>> {
        Ok(None)
    }

    /// The groups that an address is in.
    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>>;

    /// `email_permission` and `extra`, where they take a call of their own. `None` if there is no
    /// such group.
    fn settings(&self, _group: &Address) -> Result<Option<Values>> {
        Ok(Some(Values::default()))
    }

    /// Every org unit but the root.
    fn org_units(&self) -> Result<Vec<OrgUnit>> {
        Ok(Vec::new())
    }

    fn schemas(&self) -> Result<Vec<Schema>> {
        Ok(Vec::new())
    }

    /// Users that can still be undeleted.
    fn deleted_users(&self) -> Result<Vec<DeletedUser>> {
        Ok(Vec::new())
    }

    fn license_holders(&self, _product: &str) -> Result<Holders> {
        Err(Error::unsupported())
    }

    fn holds_license(&self, _user: &Address, _sku: &Sku) -> Result<bool> {
        Err(Error::unsupported())
    }

    /// The SKU of the same product that the user holds in place of this one. It can be slow.
    fn other_edition(&self, _user: &Address, _not_held: &Sku) -> Result<Option<Sku>> {
        Err(Error::unsupported())
    }

    /// The user's tokens and app passwords.
    fn credentials(&self, _user: &Account) -> Result<Vec<Credential>> {
        Err(Error::unsupported())
    }

    /// The transfers of the user's data to others, whoever started them.
    fn transfers(&self, _user: &Account) -> Result<Vec<Transfer>> {
        Err(Error::unsupported())
    }

    /// `None` if there is no transfer with this id.
    fn transfer_status(&self, _id: &str) -> Result<Option<TransferStatus>> {
        Err(Error::unsupported())
    }
}

/// What the server said of a write that it accepted.
#[derive(Clone, Debug, Default)]
pub struct Receipt {
    /// The id of a new user, or of a transfer.
    pub id: Option<String>,
    /// Fields that the server accepted and did not keep.
    pub not_stored: Vec<Field>,
    pub aside: Option<Aside>,
}

/// Changes a domain. Planning never receives this half, so a dry run cannot write.
pub trait Write: Sync {
    /// Gets whatever these changes need, so that a missing right shows before anything is changed.
    fn prepare(&self, _changes: &mut dyn Iterator<Item = &Change>) -> Result<()> {
        Ok(())
    }

    /// How many changes of one [batched lane](crate::model::Lane::Batched) fit in a request.
    fn batch_size(&self) -> usize {
        1
    }

    /// Sends the changes in one request, and gives each one's result in order.
    ///
    /// The caller holds a permit, and decides on retries. A back end itself sends a change again
    /// only with a new token after the old one was refused, or to follow a redirect; and it follows
    /// no redirect where a repeat would be [harmful](crate::model::Repeat::Harmful). Unless an error
    /// says that the write [may have landed](super::Error::may_have_landed), it has not.
    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>>;
}

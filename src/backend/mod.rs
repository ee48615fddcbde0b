//! Google's two APIs behind one trait for reading and one for writing.

pub mod auth;
mod clock;
mod connection;
mod directory;
mod error;
mod fetch;
mod gate;
mod http;
mod provisioning;

pub use clock::Clock;
pub use connection::{Connection, backoff};
pub use directory::{Directory, DomainName};
pub use error::{Error, ErrorKind, Result, Subject};
pub use fetch::fetch;
pub use gate::{Class, Limits, Permit, Tally};
pub use http::{Http, Origin};
pub use provisioning::Provisioning;

use crate::model::{
    Abilities, Address, Change, DeletedUser, Field, Group, Member, OrgUnit, Schema, User, Values,
};

/// What an address belongs to.
pub enum Found {
    User(Box<User>),
    /// Some group, by its address or an alias.
    Group,
    Nothing,
}

/// Which of an address's memberships count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Direct,
    /// Also those through other groups.
    Nested,
}

/// The entries of a list, and whether they are all of them.
pub struct Listing<T> {
    pub entries: Vec<T>,
    pub complete: bool,
}

/// Sees each page of a list, and says whether to read another.
pub type GoOn<'a, T> = &'a mut dyn FnMut(&[T]) -> bool;

/// Reads a domain. Every method retries by itself, and gives a whole answer or an error.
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
    /// Direct members and owners, suspended ones too. `None` if there is no such group.
    fn members(&self, group: &Address) -> Result<Option<Vec<Member>>>;
    fn member(&self, group: &Address, member: &Address) -> Result<Option<Member>>;
    /// The groups that an address is in.
    fn groups_of(&self, member: &Address, depth: Depth) -> Result<Vec<Group>>;

    /// `email_permission` and `extra`, where they take a call of their own.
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
}

/// What the server said of a write that it accepted.
#[derive(Clone, Debug, Default)]
pub struct Receipt {
    /// A new user's id.
    pub id: Option<String>,
    pub not_stored: Vec<Field>,
}

/// Changes a domain. Planning never receives this half, so a dry run cannot write.
pub trait Write: Sync {
    /// Gets whatever these changes need, so that a missing right shows before anything is changed.
    fn prepare(&self, _changes: &mut dyn Iterator<Item = &Change>) -> Result<()> {
        Ok(())
    }

    /// How many membership changes of one group fit in a request.
    fn batch_size(&self) -> usize {
        1
    }

    /// Sends one request, once, and gives each change's result in order. The caller holds a permit
    /// and decides on retries: a repeated update is harmless, a repeated creation is not.
    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>>;
}

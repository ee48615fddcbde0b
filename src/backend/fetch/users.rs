//! Reading users.

use super::search::{is_about_outsider, list_while_cheaper, read_each};
use crate::{
    backend::{
        api::{Found, Read},
        error::Result,
    },
    model::{Address, Existing, Select, User},
};

#[derive(Default)]
pub struct Users {
    pub found: Vec<User>,
    /// `found` holds every user of the domain.
    pub is_complete: bool,
    /// Addresses that were looked up, and turned out to be groups'.
    pub group_addresses: Vec<Address>,
    /// Addresses that were looked up, and are nobody's.
    pub free_addresses: Vec<Address>,
}

pub fn read_users(reader: &dyn Read, select: &Select, existing: &Existing) -> Result<Users> {
    let (listing, unlisted) = list_while_cheaper(select, |go_on| reader.users(go_on))?;
    let mut users = Users {
        found: listing.entries,
        is_complete: listing.complete,
        ..Users::default()
    };
    let answers = read_each(unlisted, |address| match reader.find(address) {
        Err(error) if is_about_outsider(&error, address, existing) => Ok(Found::Nothing),
        answer => answer,
    })?;
    for (address, found) in answers {
        match found {
            Found::User(user) => users.found.push(*user),
            Found::Group => users.group_addresses.push(address),
            Found::Nothing => users.free_addresses.push(address),
        }
    }
    Ok(users)
}

//! The domain as it exists, as far as it has been read.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use arcstr::ArcStr;

use super::{
    abilities::Abilities,
    address::Address,
    change::Credential,
    license::Holders,
    objects::{DeletedUser, Group, Member, Role, User},
    org_unit::OrgUnit,
    read_set::ReadSet,
    schema::Schema,
    transfer::Transfer,
    unread::Unread,
    user_list::UserList,
};

/// The groups that each user or group is in, with its role in each.
pub type Memberships<'a> = HashMap<&'a Address, Vec<(Address, Role)>>;

/// What has been read of a domain.
#[derive(Clone, Debug, Default)]
pub struct Existing {
    /// The domain for bare names.
    pub name: String,
    pub abilities: Abilities,
    /// Within these parts, what is absent below does not exist, unless it is in `unread`.
    pub read: ReadSet,
    pub unread: Unread,
    /// Without guests, who are not the organisation's people.
    pub users: UserList,
    pub guests: BTreeSet<Address>,
    /// The domains that the server has said are not the account's.
    pub foreign_domains: BTreeSet<String>,
    pub groups: BTreeMap<Address, Group>,
    /// Direct members, by group.
    pub members: BTreeMap<Address, Vec<Member>>,
    /// Without the root. `None` if not read or not available.
    pub org_units: Option<Vec<OrgUnit>>,
    /// `None` if not read or not available.
    pub schemas: Option<Vec<Schema>>,
    /// The deleted users at each address, the latest first.
    pub deleted_users: HashMap<Address, Vec<DeletedUser>>,
    /// By product: its holders, or why Google would not list them.
    pub licenses: BTreeMap<ArcStr, Result<Holders, String>>,
    /// By user.
    pub credentials: HashMap<Address, Vec<Credential>>,
    /// By the user whose data they move.
    pub transfers: HashMap<Address, Vec<Transfer>>,
    /// Why group settings could not be read, if so.
    pub settings_unavailable: Option<String>,
    /// The users were optional, and could not be read.
    pub lacks_users: bool,
    /// What was left out of the read, and why.
    pub warnings: Vec<String>,
    /// Each alias, with the primary address of its holder.
    holders: HashMap<Address, Address>,
    /// Every domain that a user or group was seen in.
    domains: HashSet<String>,
}

impl Existing {
    pub fn new(name: &str, abilities: Abilities) -> Self {
        Self {
            name: name.to_owned(),
            abilities,
            ..Self::default()
        }
    }

    pub fn add_users(&mut self, mut users: Vec<User>) {
        let guests = users.extract_if(.., |user| user.is_guest);
        self.guests.extend(guests.map(|guest| guest.email));
        self.users.drop_former_readings(&mut users);
        for user in &users {
            self.index(&user.email, user.aliases.iter().chain(&user.fixed_aliases));
        }
        self.users.add(users);
    }

    pub fn add_group(&mut self, group: Group) {
        self.index(
            &group.email,
            group.aliases.iter().chain(&group.fixed_aliases),
        );
        self.groups.entry(group.email.clone()).or_insert(group);
    }

    /// Records that an outsider whom a group lists as `listed` has the address `other` too.
    pub fn add_other_address(&mut self, other: Address, listed: Address) {
        // Another group may list the two the other way round.
        if *self.primary(&listed) != other {
            let primary = self.primary(&listed).clone();
            self.holders.insert(other, primary);
        }
    }

    /// Whether the address is neither a user's nor a group's, nor in one of the account's domains.
    pub fn is_outsider(&self, address: &Address) -> bool {
        let primary = self.primary(address);
        let is_ours = self.users.contains(primary) || self.groups.contains_key(primary);
        !is_ours && !address.is_everyone() && !self.owns_domain_of(address)
    }

    fn index<'a>(&mut self, primary: &Address, aliases: impl Iterator<Item = &'a Address>) {
        self.holders
            .extend(aliases.map(|alias| (alias.clone(), primary.clone())));
        if let Some(domain) = primary.domain()
            && !self.domains.contains(domain)
        {
            self.domains.insert(domain.to_owned());
        }
    }

    /// The primary address of whoever holds `alias`.
    pub fn holder_of(&self, alias: &Address) -> Option<&Address> {
        let holder = self.holders.get(alias)?;
        // A listing that lags behind a rename can show one address as both; the primary one wins.
        if self.users.contains(alias) || self.groups.contains_key(alias) {
            return None;
        }
        Some(holder)
    }

    /// The primary address behind `address`, which is itself unless it is an alias.
    pub fn primary<'a>(&'a self, address: &'a Address) -> &'a Address {
        self.holder_of(address).unwrap_or(address)
    }

    /// The user with this address or alias.
    pub fn user(&self, address: &Address) -> Option<&User> {
        self.users
            .get(address)
            .or_else(|| self.users.get(self.holders.get(address)?))
    }

    /// The group with this address or alias.
    pub fn group(&self, address: &Address) -> Option<&Group> {
        self.groups
            .get(address)
            .or_else(|| self.groups.get(self.holders.get(address)?))
    }

    /// Whether a user, group or alias has this address.
    pub fn has(&self, address: &Address) -> bool {
        self.users.contains(address)
            || self.groups.contains_key(address)
            || self.holders.contains_key(address)
    }

    /// Whether the address is in one of the account's own domains, as far as they were seen.
    pub fn owns_domain_of(&self, address: &Address) -> bool {
        address
            .domain()
            .is_some_and(|domain| domain == self.name || self.domains.contains(domain))
    }

    /// Whether the user is listed in the group with this address or alias.
    pub fn is_member(&self, user: &User, group: &Address) -> bool {
        let members = self.members_of(self.primary(group));
        members.iter().any(|member| member.address == user.email)
    }

    pub fn members_of(&self, group: &Address) -> &[Member] {
        self.members.get(group).map_or(&[], Vec::as_slice)
    }

    /// The memberships of the users and groups in `read.groups_of`, which a deletion records for an
    /// undo to restore.
    pub fn memberships_to_restore(&self) -> Memberships<'_> {
        let mut memberships = Memberships::new();
        if self.read.groups_of.is_empty() {
            return memberships;
        }
        for (group, members) in &self.members {
            for member in members {
                let primary = self.primary(&member.address);
                if self.read.groups_of.covers(primary) {
                    let groups = memberships.entry(primary).or_default();
                    groups.push((group.clone(), member.role));
                }
            }
        }
        memberships
    }

    /// The error says why they are not known.
    pub fn license_holders(&self, product: &str) -> Result<&Holders, String> {
        let reason = match self.licenses.get(product) {
            Some(Ok(holders)) => return Ok(holders),
            Some(Err(reason)) => reason,
            None => "they were not asked for",
        };
        Err(format!(
            "the licences of the product {product} could not be read: {reason}"
        ))
    }

    /// The schema with this name, whatever its case.
    pub fn schema(&self, name: &str) -> Option<&Schema> {
        let name = name.to_lowercase();
        let mut schemas = self.schemas.iter().flatten();
        schemas.find(|schema| schema.name.to_lowercase() == name)
    }
}

//! Which parts of a domain are to be read, or have been.

use std::collections::BTreeSet;

use arcstr::ArcStr;

use super::address::Address;

/// All of something, or the ones at these addresses.
#[derive(Clone, Debug, Default)]
pub struct Select {
    pub all: bool,
    pub named: BTreeSet<Address>,
}

impl Select {
    pub fn all() -> Self {
        Self {
            all: true,
            named: BTreeSet::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.all && self.named.is_empty()
    }

    pub fn covers(&self, address: &Address) -> bool {
        self.all || self.named.contains(address)
    }

    pub fn add(&mut self, address: &Address) {
        if !self.covers(address) {
            self.named.insert(address.clone());
        }
    }

    fn subtract(&mut self, other: &Select) {
        self.all &= !other.all;
        let all = self.all;
        self.named.retain(|address| !all && !other.covers(address));
    }

    pub fn extend(&mut self, other: Select) {
        self.all |= other.all;
        self.named.extend(other.named);
    }
}

/// Parts of a domain: those to read, or those that have been read.
#[derive(Clone, Debug, Default)]
pub struct ReadSet {
    /// By address or alias.
    pub users: Select,
    /// The users only help to recognise members, so the job can do without their scope.
    pub users_are_optional: bool,
    /// By address or alias.
    pub groups: Select,
    /// Addresses to check against groups only so as to avoid them. Not being allowed to is no error.
    pub taken: Select,
    /// The member lists of these groups.
    pub members: Select,
    /// The settings of these groups.
    pub settings: Select,
    /// The member lists of the groups that these users or groups are in.
    pub groups_of: Select,
    /// Each group and outsider to ask about, since the group may list them under another address.
    pub entries: BTreeSet<(Address, Address)>,
    /// Whether these domains are the account's.
    pub domains: BTreeSet<String>,
    /// Who holds these products.
    pub licenses: BTreeSet<ArcStr>,
    /// The tokens and app passwords of the users with these primary addresses.
    pub credentials: BTreeSet<Address>,
    /// The transfers away from the users with these primary addresses.
    pub transfers: BTreeSet<Address>,
    pub org_units: bool,
    pub schemas: bool,
    pub deleted_users: bool,
}

impl ReadSet {
    pub fn is_empty(&self) -> bool {
        let selects = [
            &self.users,
            &self.groups,
            &self.taken,
            &self.members,
            &self.settings,
            &self.groups_of,
        ];
        let has_lists = self.org_units || self.schemas || self.deleted_users;
        let has_questions = !self.entries.is_empty() || !self.domains.is_empty();
        let has_services =
            !self.licenses.is_empty() || !self.credentials.is_empty() || !self.transfers.is_empty();
        !has_lists && !has_questions && !has_services && selects.into_iter().all(Select::is_empty)
    }

    pub fn without(mut self, read: &ReadSet) -> ReadSet {
        self.users.subtract(&read.users);
        self.groups.subtract(&read.groups);
        self.taken.subtract(&read.taken);
        self.taken.subtract(&read.groups);
        self.taken.subtract(&self.groups);
        self.members.subtract(&read.members);
        self.settings.subtract(&read.settings);
        self.groups_of.subtract(&read.groups_of);
        self.entries.retain(|entry| !read.entries.contains(entry));
        self.domains.retain(|domain| !read.domains.contains(domain));
        self.licenses = &self.licenses - &read.licenses;
        self.credentials = &self.credentials - &read.credentials;
        self.transfers = &self.transfers - &read.transfers;
        self.org_units &= !read.org_units;
        self.schemas &= !read.schemas;
        self.deleted_users &= !read.deleted_users;
        self
    }

    pub fn extend(&mut self, other: ReadSet) {
        self.users.extend(other.users);
        self.groups.extend(other.groups);
        self.taken.extend(other.taken);
        self.members.extend(other.members);
        self.settings.extend(other.settings);
        self.groups_of.extend(other.groups_of);
        self.entries.extend(other.entries);
        self.domains.extend(other.domains);
        self.licenses.extend(other.licenses);
        self.credentials.extend(other.credentials);
        self.transfers.extend(other.transfers);
        self.org_units |= other.org_units;
        self.schemas |= other.schemas;
        self.deleted_users |= other.deleted_users;
    }
}

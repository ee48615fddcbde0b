//! The domain as it exists, and how much of it has been read.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::{Address, Field, OrgUnit, Schema, Values};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct User {
    pub email: Address,
    /// Google's permanent id. The Provisioning API has none.
    pub id: Option<String>,
    /// Empty values and false flags are absent: see [`Field::or_default`].
    pub values: Values,
    pub aliases: Vec<Address>,
    /// Addresses that follow from a domain alias and cannot be edited.
    #[serde(skip)]
    pub fixed_aliases: Vec<Address>,
    /// RFC 3339.
    pub created: Option<String>,
    /// RFC 3339; `None` for never, or not known.
    pub last_login: Option<String>,
    /// Someone has signed in to the account.
    pub used: bool,
    /// Holds an admin role short of super admin.
    pub delegated_admin: bool,
}

impl User {
    pub fn new(email: Address, values: Values) -> Self {
        Self {
            email,
            id: None,
            values,
            aliases: Vec::new(),
            fixed_aliases: Vec::new(),
            created: None,
            last_login: None,
            used: false,
            delegated_admin: false,
        }
    }

    pub fn is_any_admin(&self) -> bool {
        self.delegated_admin || self.values.is_true(&Field::Admin)
    }

    pub fn is_active(&self) -> bool {
        !self.values.is_true(&Field::Suspended) && !self.values.is_true(&Field::Archived)
    }

    pub fn org_unit(&self) -> &str {
        self.values.org_unit()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeletedUser {
    pub user: User,
    /// RFC 3339.
    pub deleted: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    pub email: Address,
    /// Holds `email_permission` and `extra` only if the group's settings were read.
    pub values: Values,
    pub aliases: Vec<Address>,
    #[serde(skip)]
    pub fixed_aliases: Vec<Address>,
}

impl Group {
    pub fn new(email: Address, values: Values) -> Self {
        Self {
            email,
            values,
            aliases: Vec::new(),
            fixed_aliases: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Member,
    Manager,
    Owner,
    /// An owner who is not a member, which only the Provisioning API allows. In a file this is
    /// `role` = `owner` with `owner_only` = `true`.
    OwnerOnly,
}

impl Role {
    /// The word in the `role` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Member => "member",
            Self::Manager => "manager",
            Self::Owner | Self::OwnerOnly => "owner",
        }
    }

    /// The role for a person to read.
    pub fn describe(self) -> &'static str {
        if self == Self::OwnerOnly {
            "owner (not a member)"
        } else {
            self.name()
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Member {
    pub address: Address,
    pub role: Role,
    /// Removing an outsider by address can fail, so the listed id is kept.
    pub id: Option<Box<str>>,
}

/// What a back end can store.
#[derive(Clone, Debug, Default)]
pub struct Abilities {
    /// For messages: "the Provisioning API".
    pub api: &'static str,
    pub user_fields: Vec<Field>,
    pub group_fields: Vec<Field>,
    pub roles: Vec<Role>,
    /// Custom schemas and their fields.
    pub schemas: bool,
    pub group_aliases: bool,
    /// A deleted user can be brought back for 20 days.
    pub undelete: bool,
    /// `email_permission` and `extra` take a call of their own.
    pub separate_settings: bool,
    /// Users and groups can be in this domain only.
    pub only_domain: Option<String>,
    /// A password may be given as a crypt hash.
    pub crypt_passwords: bool,
    /// The most characters in a password, if there is a limit.
    pub longest_password: Option<usize>,
    /// The values that a group's `email_permission` can take.
    pub email_permissions: &'static [&'static str],
    /// A user comes with a permanent id, and the times of creation and last sign-in.
    pub user_ids_and_dates: bool,
    /// A suspended account can be given aliases and other changes.
    pub changes_suspended_users: bool,
}

impl Abilities {
    pub fn stores_user_field(&self, field: &Field) -> bool {
        self.user_fields.contains(field) || self.schemas && field.custom_path().is_some()
    }

    pub fn has_org_units(&self) -> bool {
        self.user_fields.contains(&Field::OrgUnit)
    }

    /// Being an owner and being a member are set by separate calls.
    pub fn has_owner_feed(&self) -> bool {
        self.roles.contains(&Role::OwnerOnly)
    }
}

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
    pub org_units: bool,
    pub schemas: bool,
    pub deleted_users: bool,
}

impl ReadSet {
    pub fn is_empty(&self) -> bool {
        [
            &self.users,
            &self.groups,
            &self.taken,
            &self.members,
            &self.settings,
            &self.groups_of,
        ]
        .iter()
        .all(|select| select.is_empty())
            && !(self.org_units || self.schemas || self.deleted_users)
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
        self.org_units |= other.org_units;
        self.schemas |= other.schemas;
        self.deleted_users |= other.deleted_users;
    }
}

/// What has been read of a domain.
#[derive(Clone, Debug, Default)]
pub struct Existing {
    /// The domain for bare names.
    pub name: String,
    pub abilities: Abilities,
    /// Within these parts, what is absent below does not exist.
    pub read: ReadSet,
    pub users: BTreeMap<Address, User>,
    pub groups: BTreeMap<Address, Group>,
    /// Direct members, by group.
    pub members: BTreeMap<Address, Vec<Member>>,
    /// Without the root. `None` if not read or not available.
    pub org_units: Option<Vec<OrgUnit>>,
    /// `None` if not read or not available.
    pub schemas: Option<Vec<Schema>>,
    /// The deleted users at each address, the latest first.
    pub deleted_users: HashMap<Address, Vec<DeletedUser>>,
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

    pub fn add_user(&mut self, user: User) {
        self.index(&user.email, user.aliases.iter().chain(&user.fixed_aliases));
        self.users.insert(user.email.clone(), user);
    }

    pub fn add_group(&mut self, group: Group) {
        self.index(
            &group.email,
            group.aliases.iter().chain(&group.fixed_aliases),
        );
        self.groups.entry(group.email.clone()).or_insert(group);
    }

    fn index<'a>(&mut self, primary: &Address, aliases: impl Iterator<Item = &'a Address>) {
        self.holders
            .extend(aliases.map(|alias| (alias.clone(), primary.clone())));
        if let Some(domain) = primary
            .domain()
            .filter(|domain| !self.domains.contains(*domain))
        {
            self.domains.insert(domain.to_owned());
        }
    }

    /// The primary address of whoever holds `alias`.
    pub fn holder_of(&self, alias: &Address) -> Option<&Address> {
        self.holders
            .get(alias)
            .filter(|_| !self.users.contains_key(alias) && !self.groups.contains_key(alias))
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
        self.users.contains_key(address)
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
}

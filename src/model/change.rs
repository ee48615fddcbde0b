//! One write to a domain, with the values that it replaces. The journal stores these.

use serde::{Deserialize, Serialize};

use super::{Address, Field, Group, Kind, Member, OrgUnit, Password, Role, Schema, User, Values};

/// A user as a write names it: by id where there is one, since an address can change hands.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub email: Address,
    pub id: Option<String>,
}

impl From<&User> for Account {
    fn from(user: &User) -> Self {
        Self {
            email: user.email.clone(),
            id: user.id.clone(),
        }
    }
}

/// Whoever has an alias.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Holder {
    User(Account),
    Group(Address),
}

impl Holder {
    pub fn email(&self) -> &Address {
        match self {
            Self::User(account) => &account.email,
            Self::Group(email) => email,
        }
    }
}

/// Adds a member (`before` is `None`), removes one (`after` is `None`) or changes a role.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Membership {
    pub group: Address,
    pub member: Address,
    pub id: Option<Box<str>>,
    pub before: Option<Role>,
    pub after: Option<Role>,
}

/// Each variant is exactly one call. In updates, `before` holds every value and `after` those that change.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub enum Change {
    CreateOrgUnit {
        unit: OrgUnit,
    },
    UpdateOrgUnit {
        before: OrgUnit,
        description: String,
    },
    DeleteOrgUnit {
        before: OrgUnit,
    },
    PutSchema {
        before: Option<Schema>,
        after: Schema,
    },
    DeleteSchema {
        before: Schema,
    },
    /// A password of `None` is generated before the run starts.
    CreateUser {
        email: Address,
        values: Values,
        #[serde(skip)]
        password: Option<Password>,
    },
    UpdateUser {
        user: Account,
        before: Values,
        after: Values,
    },
    RenameUser {
        user: Account,
        to: Address,
    },
    SetAdmin {
        user: Account,
        admin: bool,
    },
    SetPassword {
        user: Account,
        #[serde(skip)]
        password: Option<Password>,
    },
    DeleteUser {
        before: Box<User>,
        groups: Vec<(Address, Role)>,
    },
    UndeleteUser {
        user: Account,
        org_unit: String,
    },
    AddAlias {
        alias: Address,
        holder: Holder,
    },
    RemoveAlias {
        alias: Address,
        holder: Holder,
    },
    CreateGroup {
        email: Address,
        values: Values,
    },
    UpdateGroup {
        email: Address,
        before: Values,
        after: Values,
    },
    /// `email_permission` and `extra`, where they take a call of their own.
    UpdateSettings {
        email: Address,
        before: Values,
        after: Values,
    },
    DeleteGroup {
        before: Box<Group>,
        members: Vec<Member>,
        groups: Vec<(Address, Role)>,
    },
    Membership(Membership),
}

impl Change {
    pub fn kind(&self) -> Kind {
        match self {
            Self::CreateOrgUnit { .. }
            | Self::UpdateOrgUnit { .. }
            | Self::DeleteOrgUnit { .. } => Kind::OrgUnits,
            Self::PutSchema { .. } | Self::DeleteSchema { .. } => Kind::Schemas,
            Self::CreateUser { .. }
            | Self::UpdateUser { .. }
            | Self::RenameUser { .. }
            | Self::SetAdmin { .. }
            | Self::SetPassword { .. }
            | Self::DeleteUser { .. }
            | Self::UndeleteUser { .. } => Kind::Users,
            Self::AddAlias { .. } | Self::RemoveAlias { .. } => Kind::Aliases,
            Self::CreateGroup { .. }
            | Self::UpdateGroup { .. }
            | Self::UpdateSettings { .. }
            | Self::DeleteGroup { .. } => Kind::Groups,
            Self::Membership(_) => Kind::Members,
        }
    }

    /// The user, group, org unit or schema that is written to.
    pub fn target(&self) -> &str {
        match self {
            Self::CreateOrgUnit { unit }
            | Self::UpdateOrgUnit { before: unit, .. }
            | Self::DeleteOrgUnit { before: unit } => &unit.path,
            Self::PutSchema { after: schema, .. } | Self::DeleteSchema { before: schema } => {
                &schema.name
            }
            Self::CreateUser { email, .. }
            | Self::CreateGroup { email, .. }
            | Self::UpdateGroup { email, .. }
            | Self::UpdateSettings { email, .. } => email.as_str(),
            Self::UpdateUser { user, .. }
            | Self::RenameUser { user, .. }
            | Self::SetAdmin { user, .. }
            | Self::SetPassword { user, .. }
            | Self::UndeleteUser { user, .. } => user.email.as_str(),
            Self::DeleteUser { before, .. } => before.email.as_str(),
            Self::DeleteGroup { before, .. } => before.email.as_str(),
            Self::AddAlias { holder, .. } | Self::RemoveAlias { holder, .. } => {
                holder.email().as_str()
            }
            Self::Membership(membership) => membership.group.as_str(),
        }
    }

    /// The `key` column of a result row for this change.
    pub fn key(&self) -> String {
        match self {
            Self::AddAlias { alias, .. } | Self::RemoveAlias { alias, .. } => alias.to_string(),
            Self::Membership(membership) => format!("{} {}", membership.group, membership.member),
            _ => self.target().to_owned(),
        }
    }

    pub fn creates(&self) -> bool {
        matches!(
            self,
            Self::CreateOrgUnit { .. }
                | Self::PutSchema { before: None, .. }
                | Self::CreateUser { .. }
                | Self::UndeleteUser { .. }
                | Self::AddAlias { .. }
                | Self::CreateGroup { .. }
                | Self::Membership(Membership { before: None, .. })
        )
    }

    pub fn deletes(&self) -> bool {
        matches!(
            self,
            Self::DeleteOrgUnit { .. }
                | Self::DeleteSchema { .. }
                | Self::DeleteUser { .. }
                | Self::RemoveAlias { .. }
                | Self::DeleteGroup { .. }
                | Self::Membership(Membership { after: None, .. })
        )
    }

    pub fn suspends(&self) -> bool {
        matches!(self, Self::UpdateUser { after, .. } if after.is_true(&Field::Suspended))
    }

    /// Whether this is an update of these fields and no others.
    pub fn comes_to_nothing_without(&self, fields: &[Field]) -> bool {
        match self {
            Self::UpdateUser { after, .. }
            | Self::UpdateGroup { after, .. }
            | Self::UpdateSettings { after, .. } => {
                after.iter().all(|(field, _)| fields.contains(field))
            }
            _ => false,
        }
    }

    /// The account and the place for its password, if the change sets one.
    pub fn password_mut(&mut self) -> Option<(&Address, &mut Option<Password>)> {
        match self {
            Self::CreateUser {
                email, password, ..
            }
            | Self::SetPassword {
                user: Account { email, .. },
                password,
            } => Some((email, password)),
            _ => None,
        }
    }
}

//! The fake's state, and the effect of each change on it.
#![deny(clippy::wildcard_enum_match_arm)]

use std::collections::BTreeMap;

use crate::{
    backend::{
        api::Receipt,
        error::{Error, ErrorKind, Result, Subject},
    },
    model::{
        Account, Address, AliasChange, Change, DeletedUser, Field, Group, GroupChange, Holder,
        Member, Membership, OrgUnit, OrgUnitChange, Role, Schema, SchemaChange, User, UserChange,
        Values,
    },
};

#[derive(Clone, Debug, Default)]
pub struct FakeDomain {
    pub users: BTreeMap<Address, User>,
    pub deleted_users: Vec<DeletedUser>,
    pub groups: BTreeMap<Address, Group>,
    /// By group and member.
    pub roles: BTreeMap<(Address, Address), Role>,
    pub org_units: BTreeMap<String, OrgUnit>,
    pub schemas: BTreeMap<String, Schema>,
    /// How many one-off tasks were performed.
    pub tasks_done: usize,
}

fn duplicate() -> Error {
    Error::new(ErrorKind::Duplicate, "exists")
}

fn missing() -> Error {
    Error::new(ErrorKind::Missing(Subject::Target), "not found")
}

/// A server keeps no empty values and no false flags.
fn store(values: &mut Values, written: &Values) {
    *values = values.with(written);
    values.retain(|field, value| !field.same(value, ""));
}

impl FakeDomain {
    /// By address or alias.
    pub fn user(&self, address: &Address) -> Option<&User> {
        let mut users = self.users.values();
        users.find(|user| user.email == *address || user.aliases.contains(address))
    }

    /// By address or alias.
    pub fn group(&self, address: &Address) -> Option<&Group> {
        let mut groups = self.groups.values();
        groups.find(|group| group.email == *address || group.aliases.contains(address))
    }

    pub fn role(&self, group: &Address, member: &Address) -> Option<Role> {
        self.roles.get(&(group.clone(), member.clone())).copied()
    }

    /// Each list has its own copy of every address, as one that is parsed from an answer has.
    pub fn members(&self, group: &Address) -> Option<Vec<Member>> {
        self.groups.get(group)?;
        let mut members = Vec::new();
        for ((its_group, member), role) in &self.roles {
            if its_group == group {
                let id = self.user(member).and_then(|user| user.id.as_deref());
                members.push(Member {
                    address: Address::new(member.as_str()),
                    role: *role,
                    id: id.map(Into::into),
                });
            }
        }
        Some(members)
    }

    pub(super) fn apply(&mut self, change: &Change) -> Result<Receipt> {
        let mut receipt = Receipt::default();
        match change {
            Change::User(change) => receipt.id = self.change_user(change)?,
            Change::Alias(change) => self.change_alias(change)?,
            Change::Group(change) => self.change_group(change)?,
            Change::Membership(change) => self.change_membership(change)?,
            Change::OrgUnit(change) => self.change_org_unit(change)?,
            Change::Schema(change) => self.change_schema(change)?,
            Change::License(_) | Change::Revocation(_) => return Err(Error::unsupported()),
            Change::Task(task) => {
                self.account(task.user())?;
                self.tasks_done += 1;
            }
        }
        Ok(receipt)
    }

    /// Gives the id of a user that the change creates.
    fn change_user(&mut self, change: &UserChange) -> Result<Option<String>> {
        match change {
            UserChange::Create { email, values, .. } => {
                self.ensure_free(email)?;
                let id = format!("id{}", self.users.len() + self.deleted_users.len());
                let mut user = User::new(email.clone(), Values::default());
                user.id = Some(id.clone());
                store(&mut user.values, values);
                self.users.insert(email.clone(), user);
                return Ok(Some(id));
            }
            UserChange::Update { user, after, .. } => store(&mut self.account(user)?.values, after),
            UserChange::SetAdmin { user, admin } => {
                let flag = Values::from_iter([(Field::Admin, admin.to_string())]);
                store(&mut self.account(user)?.values, &flag);
            }
            UserChange::Rename { user, to } => self.rename(user, to)?,
            UserChange::Delete { before, .. } => {
                let email = self.account(&Account::from(&**before))?.email.clone();
                self.roles.retain(|(_, member), _| *member != email);
                self.deleted_users.push(DeletedUser {
                    user: self.users.remove(&email).unwrap(),
                    deleted: "2030-01-01T00:00:00.000Z".into(),
                });
            }
            UserChange::Undelete { user, .. } => {
                let mut deleted = self.deleted_users.iter();
                let index = deleted.position(|deleted| deleted.user.id == user.id);
                let index = index.ok_or_else(missing)?;
                self.ensure_free(&user.email)?;
                let undeleted = self.deleted_users.remove(index).user;
                self.users.insert(user.email.clone(), undeleted);
            }
        }
        Ok(None)
    }

    /// The old address stays as an alias, and memberships follow the user.
    fn rename(&mut self, account: &Account, to: &Address) -> Result<()> {
        let old = self.account(account)?.email.clone();
        if !self.users[&old].aliases.contains(to) {
            self.ensure_free(to)?;
        }
        let mut user = self.users.remove(&old).unwrap();
        user.email = to.clone();
        user.aliases.retain(|alias| alias != to);
        user.aliases.push(old.clone());
        self.users.insert(to.clone(), user);
        for group in self.groups.keys() {
            if let Some(role) = self.roles.remove(&(group.clone(), old.clone())) {
                self.roles.insert((group.clone(), to.clone()), role);
            }
        }
        Ok(())
    }

    fn change_alias(&mut self, change: &AliasChange) -> Result<()> {
        match change {
            AliasChange::Add { alias, holder } => {
                self.ensure_free(alias)?;
                self.aliases_of(holder)?.push(alias.clone());
            }
            AliasChange::Remove { alias, holder } => {
                let aliases = self.aliases_of(holder)?;
                let index = aliases.iter().position(|held| held == alias);
                aliases.remove(index.ok_or_else(missing)?);
            }
        }
        Ok(())
    }

    fn change_group(&mut self, change: &GroupChange) -> Result<()> {
        let email = change.email();
        match change {
            GroupChange::Create { values, .. } => {
                self.ensure_free(email)?;
                let mut group = Group::new(email.clone(), Values::default());
                store(&mut group.values, values);
                self.groups.insert(email.clone(), group);
            }
            GroupChange::Update { after, .. } | GroupChange::UpdateSettings { after, .. } => {
                let group = self.groups.get_mut(email).ok_or_else(missing)?;
                store(&mut group.values, after);
            }
            GroupChange::Rename { to, .. } => {
                let mut group = self.groups.remove(email).ok_or_else(missing)?;
                group.email = to.clone();
                group.aliases.push(email.clone());
                self.groups.insert(to.clone(), group);
            }
            GroupChange::Delete { .. } => {
                self.groups.remove(email).ok_or_else(missing)?;
                self.roles
                    .retain(|(group, member), _| group != email && member != email);
            }
        }
        Ok(())
    }

    fn change_membership(&mut self, change: &Membership) -> Result<()> {
        self.groups.get(&change.group).ok_or_else(missing)?;
        let member = self
            .user(&change.member)
            .map_or(&change.member, |user| &user.email);
        let key = (change.group.clone(), member.clone());
        match (change.before, self.roles.get(&key)) {
            (None, Some(_)) => return Err(duplicate()),
            (Some(_), None) => return Err(missing()),
            (None, None) | (Some(_), Some(_)) => {}
        }
        match change.after {
            Some(role) => self.roles.insert(key, role),
            None => self.roles.remove(&key),
        };
        Ok(())
    }

    fn change_org_unit(&mut self, change: &OrgUnitChange) -> Result<()> {
        match change {
            OrgUnitChange::Create { unit } => {
                if self.org_units.contains_key(&unit.path) {
                    return Err(duplicate());
                }
                self.org_units.insert(unit.path.clone(), unit.clone());
            }
            OrgUnitChange::Update {
                before,
                description,
            } => {
                let unit = self.org_units.get_mut(&before.path).ok_or_else(missing)?;
                unit.description = description.clone();
            }
            OrgUnitChange::Delete { before } => {
                self.org_units.remove(&before.path).ok_or_else(missing)?;
            }
        }
        Ok(())
    }

    fn change_schema(&mut self, change: &SchemaChange) -> Result<()> {
        match change {
            SchemaChange::Put { before, after, .. } => {
                if before.is_none() && self.schemas.contains_key(&after.name) {
                    return Err(duplicate());
                }
                self.schemas.insert(after.name.clone(), after.clone());
            }
            SchemaChange::Delete { before, .. } => {
                self.schemas.remove(&before.name).ok_or_else(missing)?;
            }
        }
        Ok(())
    }

    fn ensure_free(&self, address: &Address) -> Result<()> {
        if self.user(address).is_some() || self.group(address).is_some() {
            return Err(duplicate());
        }
        Ok(())
    }

    /// By id where the write names one.
    fn account(&mut self, account: &Account) -> Result<&mut User> {
        let user = self.users.values_mut().find(|user| match account.id {
            Some(_) => user.id == account.id,
            None => user.email == account.email,
        });
        user.ok_or_else(missing)
    }

    fn aliases_of(&mut self, holder: &Holder) -> Result<&mut Vec<Address>> {
        Ok(match holder {
            Holder::User(account) => &mut self.account(account)?.aliases,
            Holder::Group(email) => &mut self.groups.get_mut(email).ok_or_else(missing)?.aliases,
        })
    }
}

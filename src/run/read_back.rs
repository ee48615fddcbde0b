//! A failed write may have landed. This looks.

use crate::{
    backend::{Found, Read, Result},
    model::{
        Account, Address, AliasChange, Change, Field, Group, GroupChange, Holder, Membership,
        OrgUnitChange, Role, SchemaChange, Task, User, UserChange, Values, org_unit,
    },
};

/// What the domain shows of a change.
#[derive(Debug, PartialEq, Eq)]
pub enum Evidence {
    /// It is as the change would leave it. A new user's id comes along.
    InPlace(Option<String>),
    /// It is not so, or not yet.
    Absent,
    /// Someone else's user or group is at the address.
    Taken,
    /// The person is in the group, in this other role.
    OtherRole(Role),
}

fn shown(in_place: bool) -> Evidence {
    if in_place {
        Evidence::InPlace(None)
    } else {
        Evidence::Absent
    }
}

fn has(existing: &Values, wanted: &Values) -> bool {
    wanted
        .differing_from(existing)
        .iter()
        .all(|(field, _)| *field == Field::QuotaMb)
}

/// The user who holds `address`, as an alias or not.
fn holder(reader: &dyn Read, address: &Address) -> Result<Option<Box<User>>> {
    Ok(match reader.find(address)? {
        Found::User(user) => Some(user),
        Found::Group | Found::Nothing => None,
    })
}

/// The very user that `account` names.
fn user(reader: &dyn Read, account: &Account) -> Result<Option<Box<User>>> {
    Ok(holder(reader, &account.email)?.filter(|user| {
        if account.id.is_some() {
            user.id == account.id
        } else {
            user.email == account.email
        }
    }))
}

fn holds(reader: &dyn Read, holder: &Holder, alias: &Address) -> Result<bool> {
    Ok(match holder {
        Holder::User(account) => match self::holder(reader, &account.email)? {
            Some(user) => user.aliases.contains(alias),
            // A new name is not found while the rename spreads.
            None => self::holder(reader, alias)?
                .is_some_and(|user| user.id.is_some() && user.id == account.id),
        },
        Holder::Group(group) => reader
            .group(group)?
            .is_some_and(|group| group.aliases.contains(alias)),
    })
}

/// Whether `user` is the one that a creation with these values made.
pub fn new_user(user: &User, email: &Address, values: &Values) -> Evidence {
    // The fields that say who this is, and that no server rewrites.
    let telling = [
        Field::FirstName,
        Field::LastName,
        Field::EmployeeId,
        Field::OrgUnit,
        Field::Title,
        Field::Department,
    ];
    let same =
        |field: &Field| field.same(values.text(field).trim(), user.values.text(field).trim());
    // Only a sign-in lifts the demand for a new password.
    let keeps_demand =
        user.used || !values.is_true(&Field::ChangePassword) || same(&Field::ChangePassword);
    if user.email == *email && keeps_demand && telling.iter().all(same) {
        Evidence::InPlace(user.id.clone())
    } else {
        Evidence::Taken
    }
}

pub fn new_group(group: &Group, email: &Address, values: &Values) -> Evidence {
    if group.email == *email && has(&group.values, values) {
        Evidence::InPlace(None)
    } else {
        Evidence::Taken
    }
}

pub fn look(reader: &dyn Read, change: &Change) -> Result<Evidence> {
    let unit = |path: &str| {
        Ok(reader
            .org_units()?
            .into_iter()
            .find(|unit| org_unit::key(&unit.path) == org_unit::key(path)))
    };
    let schema = |name: &str| {
        Ok(reader
            .schemas()?
            .into_iter()
            .find(|schema| schema.name == name))
    };
    let group = |email: &Address| Ok(reader.group(email)?.filter(|group| group.email == *email));
    Ok(match change {
        Change::OrgUnit(OrgUnitChange::Create { unit: created }) => {
            shown(unit(&created.path)?.is_some())
        }
        Change::OrgUnit(OrgUnitChange::Update {
            before,
            description,
        }) => shown(unit(&before.path)?.is_some_and(|unit| unit.description == *description)),
        Change::OrgUnit(OrgUnitChange::Delete { before }) => shown(unit(&before.path)?.is_none()),
        Change::Schema(SchemaChange::Put { after, .. }) => {
            shown(schema(&after.name)?.is_some_and(|schema| schema.columns().eq(after.columns())))
        }
        Change::Schema(SchemaChange::Delete { before, .. }) => {
            shown(schema(&before.name)?.is_none())
        }
        Change::User(UserChange::Create { email, values, .. }) => match reader.find(email)? {
            Found::User(user) => new_user(&user, email, values),
            Found::Group => Evidence::Taken,
            Found::Nothing => Evidence::Absent,
        },
        Change::User(UserChange::Update {
            user: account,
            after,
            ..
        }) => shown(user(reader, account)?.is_some_and(|user| has(&user.values, after))),
        Change::User(UserChange::Rename { user: account, to }) => {
            match holder(reader, to)?.filter(|user| user.email == *to) {
                Some(user)
                    if user.id == account.id
                        && (user.id.is_some() || user.aliases.contains(&account.email)) =>
                {
                    Evidence::InPlace(None)
                }
                Some(_) => Evidence::Taken,
                None => Evidence::Absent,
            }
        }
        Change::User(UserChange::SetAdmin {
            user: account,
            admin,
        }) => shown(
            user(reader, account)?.is_some_and(|user| user.values.is_true(&Field::Admin) == *admin),
        ),
        // A password cannot be read.
        Change::Task(Task::ResetPassword { .. }) => Evidence::Absent,
        Change::User(UserChange::Delete { before, .. }) => {
            shown(user(reader, &Account::from(&**before))?.is_none())
        }
        Change::User(UserChange::Undelete { user: account, .. }) => {
            shown(user(reader, account)?.is_some())
        }
        Change::Alias(AliasChange::Add { alias, holder }) => shown(holds(reader, holder, alias)?),
        Change::Alias(AliasChange::Remove { alias, holder }) => {
            shown(!holds(reader, holder, alias)?)
        }
        Change::Group(GroupChange::Create { email, values }) => reader
            .group(email)?
            .map_or(Evidence::Absent, |group| new_group(&group, email, values)),
        Change::Group(GroupChange::Update { email, after, .. }) => {
            shown(group(email)?.is_some_and(|group| has(&group.values, after)))
        }
        Change::Group(GroupChange::UpdateSettings { email, after, .. }) => {
            shown(reader.settings(email)?.is_some_and(|settings| {
                let now = crate::model::profile::extra(&settings);
                let permission = after.get(&Field::EmailPermission);
                permission.is_none_or(|wanted| wanted == settings.text(&Field::EmailPermission))
                    && crate::model::profile::extra(after)
                        .iter()
                        .all(|(key, value)| now.get(key) == Some(value))
            }))
        }
        Change::Group(GroupChange::Delete { before, .. }) => shown(group(&before.email)?.is_none()),
        Change::Membership(Membership {
            group,
            member,
            before,
            after,
            ..
        }) => match reader.member(group, member)?.map(|member| member.role) {
            role if role == *after => Evidence::InPlace(None),
            Some(role) if before.is_none() => Evidence::OtherRole(role),
            _ => Evidence::Absent,
        },
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unused_account_that_demands_no_new_password_is_not_the_one_that_did() {
        let names = Values::from_iter([(Field::FirstName, "Sam"), (Field::LastName, "Lee")]);
        let sent = names.with(&Values::from_iter([(Field::ChangePassword, "true")]));
        let user = User::new(Address::new("sam@example.com"), names);
        assert_eq!(new_user(&user, &user.email, &sent), Evidence::Taken);
        assert_eq!(
            new_user(
                &User {
                    used: true,
                    ..user.clone()
                },
                &user.email,
                &sent
            ),
            Evidence::InPlace(None)
        );
    }
}

//! A failed write may have landed. This reads the domain to see whether it did.

use super::service_evidence;
use crate::{
    backend::{Error, Found, Read, Result},
    model::{
        Account, Address, AliasChange, Change, Field, Group, GroupChange, Holder, LicenseChange,
        Membership, OrgUnitChange, SchemaChange, Task, User, UserChange, Values, org_unit, profile,
    },
};

/// The fields that say who a user is, and that no server rewrites.
const IDENTIFYING_FIELDS: [Field; 6] = [
    Field::FirstName,
    Field::LastName,
    Field::EmployeeId,
    Field::OrgUnit,
    Field::Title,
    Field::Department,
];

/// What the domain shows of a change.
#[derive(Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The domain is as the change would leave it. The id of a new user or a transfer comes along.
    InPlace(Option<String>),
    /// The change does not show, or not yet.
    Absent,
    /// Someone else's user or group is at the address.
    Taken,
    /// The person to add is in the group already. This leads from their role to the wanted one.
    OtherRole(Membership),
    /// The user holds another edition of the product. This leads from it to the wanted one.
    OtherEdition(LicenseChange),
    /// The change leaves nothing that a read could show.
    Invisible,
}

impl Evidence {
    pub(super) fn in_place_if(shows: bool) -> Self {
        if shows {
            Self::InPlace(None)
        } else {
            Self::Absent
        }
    }
}

pub fn read_back(reader: &dyn Read, change: &Change) -> Result<Evidence> {
    match change {
        Change::User(change) => user_evidence(reader, change),
        Change::Alias(change) => alias_evidence(reader, change),
        Change::Group(change) => group_evidence(reader, change),
        Change::Membership(change) => membership_evidence(reader, change),
        Change::OrgUnit(change) => org_unit_evidence(reader, change),
        Change::Schema(change) => schema_evidence(reader, change),
        Change::License(change) => service_evidence::of_license(reader, change),
        Change::Revocation(change) => service_evidence::of_revocation(reader, change),
        Change::Task(Task::StartTransfer { user, to, older }) => {
            service_evidence::of_transfer_in_time(reader, user, to, older)
        }
        Change::Task(_) => Ok(Evidence::Invisible),
    }
}

/// As [`read_back`], where the error of the last try says what to look for, or how hard.
pub fn read_back_after(reader: &dyn Read, change: &Change, error: &Error) -> Result<Evidence> {
    if let Change::License(change) = change {
        return service_evidence::of_refused_license(reader, change, error);
    }
    if let Change::Task(Task::StartTransfer { user, to, older }) = change
        && !error.may_have_landed
    {
        return service_evidence::of_transfer(reader, user, to, older);
    }
    read_back(reader, change)
}

fn user_evidence(reader: &dyn Read, change: &UserChange) -> Result<Evidence> {
    let shows = match change {
        UserChange::Create { email, values, .. } => {
            return Ok(match reader.find(email)? {
                Found::User(user) => new_user_evidence(&user, email, values),
                Found::Group => Evidence::Taken,
                Found::Nothing => Evidence::Absent,
            });
        }
        UserChange::Rename { user, to } => return rename_evidence(reader, user, to),
        UserChange::Update { user, after, .. } => {
            find_account(reader, user)?.is_some_and(|found| has_values(&found.values, after))
        }
        UserChange::SetAdmin { user, admin } => find_account(reader, user)?
            .is_some_and(|found| found.values.is_true(&Field::Admin) == *admin),
        UserChange::Delete { before, .. } => {
            find_account(reader, &Account::from(&**before))?.is_none()
        }
        UserChange::Undelete { user, .. } => find_account(reader, user)?.is_some(),
    };
    Ok(Evidence::in_place_if(shows))
}

/// Whether `user` is the one that a creation with these values made.
pub fn new_user_evidence(user: &User, email: &Address, values: &Values) -> Evidence {
    // Only a sign-in lifts the demand for a new password.
    let lacks_password_demand = values.is_true(&Field::ChangePassword)
        && !user.used
        && !is_same_in(&Field::ChangePassword, values, &user.values);
    let is_same_person = IDENTIFYING_FIELDS
        .iter()
        .all(|field| is_same_in(field, values, &user.values));
    if user.email == *email && is_same_person && !lacks_password_demand {
        Evidence::InPlace(user.id.clone())
    } else {
        Evidence::Taken
    }
}

fn rename_evidence(reader: &dyn Read, account: &Account, to: &Address) -> Result<Evidence> {
    let Some(user) = find_user(reader, to)?.filter(|user| user.email == *to) else {
        return Ok(Evidence::Absent);
    };
    let is_same_user = match &account.id {
        Some(_) => user.id == account.id,
        // A rename leaves the old address as an alias.
        None => user.id.is_none() && user.aliases.contains(&account.email),
    };
    if is_same_user {
        Ok(Evidence::InPlace(None))
    } else {
        Ok(Evidence::Taken)
    }
}

fn alias_evidence(reader: &dyn Read, change: &AliasChange) -> Result<Evidence> {
    let shows = match change {
        AliasChange::Add { alias, holder } => holds_alias(reader, holder, alias)?,
        AliasChange::Remove { alias, holder } => !holds_alias(reader, holder, alias)?,
    };
    Ok(Evidence::in_place_if(shows))
}

fn holds_alias(reader: &dyn Read, holder: &Holder, alias: &Address) -> Result<bool> {
    match holder {
        Holder::User(account) => {
            if let Some(user) = find_user(reader, &account.email)? {
                return Ok(user.aliases.contains(alias));
            }
            // A new address is not found while the rename spreads, so ask who has the alias.
            let user = find_user(reader, alias)?;
            Ok(user.is_some_and(|user| user.id.is_some() && user.id == account.id))
        }
        Holder::Group(email) => {
            let group = reader.group(email)?;
            Ok(group.is_some_and(|group| group.aliases.contains(alias)))
        }
    }
}

fn group_evidence(reader: &dyn Read, change: &GroupChange) -> Result<Evidence> {
    let shows = match change {
        GroupChange::Create { email, values } => {
            return Ok(match reader.group(email)? {
                Some(group) => new_group_evidence(&group, email, values),
                None => Evidence::Absent,
            });
        }
        GroupChange::Update { email, after, .. } => {
            find_group(reader, email)?.is_some_and(|group| has_values(&group.values, after))
        }
        GroupChange::UpdateSettings { email, after, .. } => reader
            .settings(email)?
            .is_some_and(|settings| has_settings(&settings, after)),
        GroupChange::Rename { email, to } => {
            find_group(reader, to)?.is_some_and(|group| group.aliases.contains(email))
        }
        GroupChange::Delete { before, .. } => find_group(reader, &before.email)?.is_none(),
    };
    Ok(Evidence::in_place_if(shows))
}

/// Whether `group` is the one that a creation with these values made.
pub fn new_group_evidence(group: &Group, email: &Address, values: &Values) -> Evidence {
    if group.email == *email && has_values(&group.values, values) {
        Evidence::InPlace(None)
    } else {
        Evidence::Taken
    }
}

fn membership_evidence(reader: &dyn Read, change: &Membership) -> Result<Evidence> {
    let mut member = reader.member(&change.group, &change.member)?;
    let is_other_entry = member
        .as_ref()
        .is_some_and(|found| change.id.is_some() && found.id != change.id);
    if is_other_entry {
        // The address has two entries, or has changed hands.
        let members = reader.members(&change.group)?.unwrap_or_default();
        let own = members.into_iter().find(|listed| listed.id == change.id);
        member = if change.after.is_some() {
            own.or(member)
        } else {
            own
        };
    }
    let role = member.as_ref().map(|member| member.role);
    if role == change.after {
        Ok(Evidence::InPlace(None))
    } else if role.is_some() && change.before.is_none() {
        Ok(Evidence::OtherRole(Membership {
            before: role,
            id: member.and_then(|member| member.id),
            ..change.clone()
        }))
    } else {
        Ok(Evidence::Absent)
    }
}

fn org_unit_evidence(reader: &dyn Read, change: &OrgUnitChange) -> Result<Evidence> {
    let units = reader.org_units()?;
    let find = |path| units.iter().find(|unit| org_unit::same(&unit.path, path));
    let shows = match change {
        OrgUnitChange::Create { unit } => find(&unit.path).is_some(),
        OrgUnitChange::Update {
            before,
            description,
        } => find(&before.path).is_some_and(|unit| unit.description == *description),
        OrgUnitChange::Delete { before } => find(&before.path).is_none(),
    };
    Ok(Evidence::in_place_if(shows))
}

fn schema_evidence(reader: &dyn Read, change: &SchemaChange) -> Result<Evidence> {
    let schemas = reader.schemas()?;
    let find = |name: &str| schemas.iter().find(|schema| schema.name == name);
    let shows = match change {
        SchemaChange::Put { after, .. } => {
            find(&after.name).is_some_and(|schema| schema.columns().eq(after.columns()))
        }
        SchemaChange::Delete { before, .. } => find(&before.name).is_none(),
    };
    Ok(Evidence::in_place_if(shows))
}

/// The user who has `address`, as an alias or not.
fn find_user(reader: &dyn Read, address: &Address) -> Result<Option<Box<User>>> {
    Ok(match reader.find(address)? {
        Found::User(user) => Some(user),
        Found::Group | Found::Nothing => None,
    })
}

/// The very user that `account` names, and not whoever else has its address.
fn find_account(reader: &dyn Read, account: &Account) -> Result<Option<Box<User>>> {
    let user = find_user(reader, &account.email)?;
    Ok(user.filter(|user| match &account.id {
        Some(_) => user.id == account.id,
        None => user.email == account.email,
    }))
}

/// The group whose primary address is `email`.
fn find_group(reader: &dyn Read, email: &Address) -> Result<Option<Group>> {
    Ok(reader.group(email)?.filter(|group| group.email == *email))
}

fn is_same_in(field: &Field, sent: &Values, found: &Values) -> bool {
    field.same(sent.text(field).trim(), found.text(field).trim())
}

/// A quota does not count, since a server may accept one and keep its own.
fn has_values(found: &Values, sent: &Values) -> bool {
    let differing = sent.differing_from(found);
    differing.iter().all(|(field, _)| *field == Field::QuotaMb)
}

fn has_settings(found: &Values, sent: &Values) -> bool {
    let has_permission = sent
        .get(&Field::EmailPermission)
        .is_none_or(|permission| permission == found.text(&Field::EmailPermission));
    let found_extra = profile::extra(found);
    let has_extra = profile::extra(sent)
        .iter()
        .all(|(key, value)| found_extra.get(key) == Some(value));
    has_permission && has_extra
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unused_account_that_demands_no_new_password_is_not_the_one_that_did() {
        let email = Address::new("sam@example.com");
        let names = Values::from_iter([(Field::FirstName, "Sam"), (Field::LastName, "Lee")]);
        let sent = names.with(&Values::from_iter([(Field::ChangePassword, "true")]));
        let mut user = User::new(email.clone(), names);
        assert_eq!(new_user_evidence(&user, &email, &sent), Evidence::Taken);
        user.used = true;
        assert_eq!(
            new_user_evidence(&user, &email, &sent),
            Evidence::InPlace(None)
        );
    }
}

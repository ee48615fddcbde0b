//! Reads the wanted parts of a domain side by side, by look-up or by listing, whichever costs less.

mod each;
mod group_parts;
mod groups;
mod questions;
mod search;
mod services;
mod shared_members;
#[cfg(test)]
mod tests;
mod users;

use self::{
    groups::{Groups, read_groups},
    search::unless_denied,
    users::{Users, read_users},
};
use super::{
    api::Read,
    error::{ErrorKind, Result},
    panics::catch_panic,
};
use crate::model::{
    Address, DeletedUser, Existing, Group, OrgUnit, Part, ReadSet, Schema, Select, UnreadObject,
    Values,
};

/// Adds what `wanted` names to `existing`. After an error `existing` must not be used.
pub fn fetch(reader: &dyn Read, wanted: ReadSet, existing: &mut Existing) -> Result<()> {
    catch_panic(|| {
        let answers = read_side_by_side(reader, &wanted, existing)?;
        questions::ask(reader, &wanted, existing)?;
        services::read(reader, &wanted, existing)?;
        store(reader, answers, wanted, existing)
    })?
}

/// The answer for each part of the domain. A part that was not asked for is empty or `None`.
struct Answers {
    users: Result<Users>,
    groups: Result<Groups>,
    org_units: Option<Result<Vec<OrgUnit>>>,
    schemas: Option<Result<Vec<Schema>>>,
    deleted_users: Option<Result<Vec<DeletedUser>>>,
}

fn read_side_by_side(reader: &dyn Read, wanted: &ReadSet, existing: &Existing) -> Result<Answers> {
    let mut answers = Answers {
        users: Ok(Users::default()),
        groups: Ok(Groups::default()),
        org_units: None,
        schemas: None,
        deleted_users: None,
    };
    reader.connection().start_workers()?.scope(|scope| {
        scope.spawn(|_| answers.users = read_users(reader, &wanted.users, existing));
        scope.spawn(|_| answers.groups = read_groups(reader, wanted, existing));
        if wanted.org_units && existing.abilities.has_org_units() {
            scope.spawn(|_| answers.org_units = Some(reader.org_units()));
        }
        if wanted.schemas && existing.abilities.schemas {
            scope.spawn(|_| answers.schemas = Some(reader.schemas()));
        }
        if wanted.deleted_users {
            scope.spawn(|_| answers.deleted_users = Some(reader.deleted_users()));
        }
    });
    Ok(answers)
}

fn store(
    reader: &dyn Read,
    answers: Answers,
    mut read: ReadSet,
    existing: &mut Existing,
) -> Result<()> {
    let users = users_or_warning(answers.users, &read, existing)?;
    let groups = answers
        .groups
        .map_err(|error| error.during("reading groups"))?;
    if let Some(answer) = answers.org_units {
        existing.org_units = unless_denied(answer, "org units", &mut existing.warnings)?;
    }
    if let Some(answer) = answers.schemas {
        existing.schemas = unless_denied(answer, "custom schemas", &mut existing.warnings)?;
    }
    if let Some(answer) = answers.deleted_users {
        let deleted = unless_denied(answer, "recently deleted users", &mut existing.warnings)?;
        add_deleted_users(deleted.unwrap_or_default(), existing);
    }

    // What was learnt on the way counts as read too, so that no later round asks for it.
    read.users.all |= users.is_complete;
    read.groups.all |= groups.is_complete;
    read.taken.named.extend(users.free_addresses);
    read.members.named.extend(groups.with_members().cloned());
    existing.read.extend(read);

    existing.add_users(users.found);
    existing.unread.extend(users.unread);
    groups.store_in(existing);
    // A whole listing answers for the look-ups that failed.
    let read = &existing.read;
    existing.unread.retain(|object| match object.part {
        Part::User => !read.users.all,
        Part::Group => !read.groups.all,
        Part::Members
        | Part::Settings
        | Part::Memberships
        | Part::Credentials
        | Part::Transfers => true,
    });
    for address in users.group_addresses {
        add_group_at(reader, address, existing)?;
    }
    Ok(())
}

/// A job that wants users only to recognise members can do without their scope.
fn users_or_warning(
    answer: Result<Users>,
    wanted: &ReadSet,
    existing: &mut Existing,
) -> Result<Users> {
    match answer {
        Ok(users) => Ok(users),
        Err(error) if wanted.users_are_optional && error.kind == ErrorKind::Unavailable => {
            existing.warnings.push(format!(
                "users could not be read, so their aliases are not recognised: {error}"
            ));
            existing.lacks_users = true;
            Ok(Users {
                // So that no later round asks again.
                is_complete: true,
                ..Users::default()
            })
        }
        Err(error) => Err(error.during("reading users")),
    }
}

fn add_deleted_users(users: Vec<DeletedUser>, existing: &mut Existing) {
    for deleted in users {
        let address = deleted.user.email.clone();
        let namesakes = existing.deleted_users.entry(address).or_default();
        namesakes.push(deleted);
        namesakes.sort_by(|a, b| b.deleted.cmp(&a.deleted));
    }
}

/// Adds the group at an address that the users API calls a group's.
fn add_group_at(reader: &dyn Read, address: Address, existing: &mut Existing) -> Result<()> {
    if existing.has(&address) {
        return Ok(());
    }
    match reader.group(&address) {
        Ok(Some(group)) => existing.add_group(group),
        // A new group is listed before a look-up finds it.
        Ok(None) if !existing.read.groups.all => {
            let all_groups = ReadSet {
                groups: Select::all(),
                ..ReadSet::default()
            };
            fetch(reader, all_groups, existing)?;
        }
        Ok(None) => {}
        Err(error) if error.is_denial() => {}
        Err(error) if error.concerns_everything() => return Err(error),
        Err(error) => existing.unread.extend([UnreadObject {
            address: address.clone(),
            part: Part::Group,
            reason: error.message,
        }]),
    }
    // A job that may not read groups needs to know only that the address is some group's.
    if !existing.has(&address) {
        existing.add_group(Group::new(address, Values::default()));
    }
    Ok(())
}

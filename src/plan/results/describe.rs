//! Changes in words. No password passes through here.

use crate::model::{
    Action, AliasChange, Attention, Change, Departure, Difference, Field, GroupChange, Membership,
    OrgUnitChange, Role, Row, SchemaChange, Source, Task, UserChange, Values, profile,
};

fn difference(field: &str, old: &str, new: &str) -> Difference {
    Difference {
        field: field.to_owned(),
        old: old.to_owned(),
        new: new.to_owned(),
    }
}

fn value_differences(before: &Values, after: &Values) -> Vec<Difference> {
    let mut differences = Vec::new();
    for (field, new) in after.iter() {
        if *field != Field::Extra {
            differences.push(difference(
                &field.name(),
                field.or_default(before.text(field)),
                field.or_default(new),
            ));
            continue;
        }
        let (old, new) = (profile::extra(before), profile::extra(after));
        let text = |object: &profile::Profile, key: &str| {
            object
                .get(key)
                .map(crate::model::Schema::cell)
                .unwrap_or_default()
        };
        let keys = new
            .keys()
            .chain(old.keys().filter(|key| !new.contains_key(*key)));
        let changed = keys.filter(|key| old.get(*key) != new.get(*key));
        differences
            .extend(changed.map(|key| {
                difference(&format!("extra.{key}"), &text(&old, key), &text(&new, key))
            }));
    }
    differences
}

/// The values that a change replaces and sets.
pub fn differences(change: &Change) -> Vec<Difference> {
    let role = |role: &Option<Role>| role.map_or("", Role::describe);
    match change {
        Change::User(UserChange::Create { values, .. })
        | Change::Group(GroupChange::Create { values, .. }) => {
            let mut differences = value_differences(&Values::default(), values);
            differences
                .iter_mut()
                .for_each(|difference| difference.old.clear());
            differences
        }
        Change::User(UserChange::Update { before, after, .. })
        | Change::Group(GroupChange::Update { before, after, .. })
        | Change::Group(GroupChange::UpdateSettings { before, after, .. }) => {
            value_differences(before, after)
        }
        Change::OrgUnit(OrgUnitChange::Update {
            before,
            description,
        }) => {
            vec![difference("description", &before.description, description)]
        }
        Change::User(UserChange::Rename { user, to }) => {
            vec![difference("email", user.email.as_str(), to.as_str())]
        }
        Change::User(UserChange::SetAdmin { admin, .. }) => vec![difference(
            "admin",
            &(!admin).to_string(),
            &admin.to_string(),
        )],
        Change::Alias(AliasChange::Add { alias, holder }) => vec![difference(
            &format!("alias {alias}"),
            "",
            holder.email().as_str(),
        )],
        Change::Alias(AliasChange::Remove { alias, holder }) => {
            vec![difference(
                &format!("alias {alias}"),
                holder.email().as_str(),
                "",
            )]
        }
        Change::Membership(Membership {
            group,
            before,
            after,
            ..
        }) => {
            vec![difference(
                &format!("role in {group}"),
                role(before),
                role(after),
            )]
        }
        _ => Vec::new(),
    }
}

/// A change as a short phrase in the imperative.
pub fn describe(change: &Change) -> String {
    let target = change.target();
    match change {
        Change::OrgUnit(OrgUnitChange::Create { .. }) => format!("create org unit {target}"),
        Change::OrgUnit(OrgUnitChange::Delete { .. }) => format!("delete org unit {target}"),
        Change::Schema(SchemaChange::Put { before: None, .. }) => format!("create schema {target}"),
        Change::Schema(SchemaChange::Put { .. }) => format!("redefine schema {target}"),
        Change::Schema(SchemaChange::Delete { .. }) => {
            format!("delete schema {target} with every user's values in it")
        }
        Change::User(UserChange::Create { .. }) => format!("create user {target}"),
        Change::User(UserChange::Rename { to, .. }) => format!("rename {target} to {to}"),
        Change::User(UserChange::SetAdmin { admin: true, .. }) => {
            format!("make {target} a super admin")
        }
        Change::User(UserChange::SetAdmin { .. }) => format!("take super admin from {target}"),
        Change::Task(Task::ResetPassword { .. }) => format!("reset the password of {target}"),
        Change::User(UserChange::Delete { .. }) => format!("delete user {target}"),
        Change::User(UserChange::Undelete { .. }) => format!("undelete user {target}"),
        Change::Alias(AliasChange::Add { alias, .. }) => format!("give {target} the alias {alias}"),
        Change::Alias(AliasChange::Remove { alias, .. }) => {
            format!("take the alias {alias} from {target}")
        }
        Change::Group(GroupChange::Create { .. }) => format!("create group {target}"),
        Change::Group(GroupChange::Delete { members, .. }) => {
            format!("delete group {target} (members: {})", members.len())
        }
        Change::Membership(Membership {
            member,
            before,
            after,
            ..
        }) => match (before, after) {
            (None, Some(role)) => format!("add {member} to {target} as {}", role.describe()),
            (Some(old), Some(new)) => {
                format!(
                    "change {member} in {target} from {} to {}",
                    old.describe(),
                    new.describe()
                )
            }
            (_, None) => format!("remove {member} from {target}"),
        },
        Change::OrgUnit(OrgUnitChange::Update { .. })
        | Change::User(UserChange::Update { .. })
        | Change::Group(GroupChange::Update { .. })
        | Change::Group(GroupChange::UpdateSettings { .. }) => {
            let parts =
                differences(change)
                    .into_iter()
                    .map(
                        |Difference { field, old, new }| match (field.as_str(), new.as_str()) {
                            ("suspended", "true") => suspend(change),
                            ("suspended", _) => "unsuspend".to_owned(),
                            (_, "") => format!("clear {field} (was \"{old}\")"),
                            _ if old.is_empty() => format!("set {field} to \"{new}\""),
                            _ => format!("set {field} from \"{old}\" to \"{new}\""),
                        },
                    );
            parts.collect::<Vec<_>>().join(", ")
        }
    }
}

/// Names the account's holder, since an address such as jsmith does not say who it is.
fn suspend(change: &Change) -> String {
    let name = match change {
        Change::User(UserChange::Update { before, .. }) => before.full_name(),
        _ => String::new(),
    };
    format!("suspend {name}").trim_end().to_owned()
}

/// What in a row asks for a suspension.
pub fn suspension_reason(row: &Row, source: &Source) -> String {
    match row.user().and_then(|user| user.departure.as_deref()) {
        Some(Departure::Status(word)) => format!("status {word}"),
        Some(Departure::Flag { column, value }) => format!("status {value} under {column}"),
        Some(Departure::LastDay(day)) => format!("last day passed ({day})"),
        None if row.action == Action::Suspend => "action suspend".to_owned(),
        None if source.backup => "restored to suspended".to_owned(),
        None => "the row says suspended".to_owned(),
    }
}

pub fn attention(change: &Change) -> Option<Attention> {
    match change {
        Change::User(UserChange::SetAdmin { admin: true, .. }) => Some(Attention::NewAdmin),
        Change::User(UserChange::Update { after, .. })
            if after.is_true(&Field::Suspended) || after.is_true(&Field::Archived) =>
        {
            Some(Attention::Removal)
        }
        Change::User(UserChange::Update { after, .. })
            if after.get(&Field::Suspended).is_some() =>
        {
            Some(Attention::Unsuspension)
        }
        _ => change.deletes().then_some(Attention::Removal),
    }
}

//! Each change as a short phrase in the imperative. No password passes through here.

use std::collections::BTreeMap;

use super::differences::{Difference, Property, are_first_settings, differences};
use crate::model::{
    AliasChange, Change, Credential, Effect, Field, GroupChange, Key, LicenseChange, Membership,
    OrgUnitChange, SchemaChange, Task, UserChange, profile, words::counted,
};

pub fn describe(change: &Change) -> String {
    let target = change.target();
    match change {
        Change::Group(GroupChange::UpdateSettings { before, after, .. })
            if are_first_settings(before, after) =>
        {
            format!("set its {} settings", differences(change).len())
        }
        Change::User(UserChange::Update { .. })
        | Change::Group(GroupChange::Update { .. } | GroupChange::UpdateSettings { .. })
        | Change::OrgUnit(OrgUnitChange::Update { .. }) => describe_update(change),

        Change::User(UserChange::Create { .. }) => format!("create user {target}"),
        Change::User(UserChange::Rename { to, .. }) => format!("rename {target} to {to}"),
        Change::User(UserChange::SetAdmin { admin: true, .. }) => {
            format!("make {target} a super admin")
        }
        Change::User(UserChange::SetAdmin { admin: false, .. }) => {
            format!("take super admin from {target}")
        }
        Change::User(UserChange::Delete { .. }) => format!("delete user {target}"),
        Change::User(UserChange::Undelete { .. }) => format!("undelete user {target}"),
        Change::Task(task) => describe_task(task, target),
        Change::Revocation(revocation) => match &revocation.credential {
            Credential::Token { name, .. } => format!("revoke the token of the app \"{name}\""),
            Credential::AppPassword { name, .. } => format!("revoke the app password \"{name}\""),
        },
        Change::License(LicenseChange::Assign { sku, .. }) => {
            format!("give {target} the licence {sku}")
        }
        Change::License(LicenseChange::Switch { from, sku, .. }) => {
            format!("change the licence of {target} from {from} to {sku}")
        }
        Change::License(LicenseChange::Remove { sku, .. }) => {
            format!("take the licence {sku} from {target}")
        }

        Change::Alias(AliasChange::Add { alias, .. }) => format!("give {target} the alias {alias}"),
        Change::Alias(AliasChange::Remove { alias, .. }) => {
            format!("take the alias {alias} from {target}")
        }

        Change::Group(GroupChange::Create { .. }) => format!("create group {target}"),
        Change::Group(GroupChange::Rename { to, .. }) => format!("rename group {target} to {to}"),
        Change::Group(GroupChange::Delete { members, .. }) => {
            format!("delete group {target} (members: {})", members.len())
        }
        Change::Membership(membership) => describe_membership(membership),

        Change::OrgUnit(OrgUnitChange::Create { .. }) => format!("create org unit {target}"),
        Change::OrgUnit(OrgUnitChange::Delete { .. }) => format!("delete org unit {target}"),
        Change::Schema(schema_change) => describe_schema(schema_change, target),
    }
}

/// The description for where no row stands beside it: with whom it is about, and with every value.
pub fn describe_in_full(change: &Change) -> String {
    let mut text = describe(change);
    let target = change.target();
    if !names(change, target) {
        text = format!("{} {target}: {text}", change.kind().singular());
    }
    let mut values = Vec::new();
    for difference in differences(change) {
        if change.creates() && !difference.is_described {
            values.push(format!("{}: \"{}\"", difference.property, difference.new));
        }
    }
    if !values.is_empty() {
        text += &format!(" ({})", values.join(", "));
    }
    text
}

/// Whether the description of `change` names every part of `key`, so that a line need not repeat it.
pub fn names_key(change: &Change, key: &Key) -> bool {
    names(change, key.name()) && key.member().is_none_or(|member| names(change, member))
}

fn names(change: &Change, name: &str) -> bool {
    let is_target = change.target() == name;
    match change {
        Change::User(UserChange::Update { .. })
        | Change::Group(GroupChange::Update { .. } | GroupChange::UpdateSettings { .. })
        | Change::OrgUnit(OrgUnitChange::Update { .. })
        | Change::Revocation(_)
        | Change::Task(
            Task::InvalidateBackupCodes { .. }
            | Task::SignOut { .. }
            | Task::StartTransfer { .. }
            | Task::AwaitTransfer { .. }
            | Task::SendWelcome { .. },
        ) => false,
        Change::License(change) => is_target || change.sku().cell() == name,
        Change::User(UserChange::Rename { to, .. })
        | Change::Group(GroupChange::Rename { to, .. }) => is_target || to.as_str() == name,
        Change::Alias(change) => is_target || change.alias().as_str() == name,
        Change::Membership(membership) => is_target || membership.member.as_str() == name,
        Change::User(
            UserChange::Create { .. }
            | UserChange::SetAdmin { .. }
            | UserChange::Delete { .. }
            | UserChange::Undelete { .. },
        )
        | Change::Group(GroupChange::Create { .. } | GroupChange::Delete { .. })
        | Change::OrgUnit(OrgUnitChange::Create { .. } | OrgUnitChange::Delete { .. })
        | Change::Schema(_)
        | Change::Task(Task::ResetPassword { .. }) => is_target,
    }
}

fn describe_task(task: &Task, user: &str) -> String {
    match task {
        Task::ResetPassword { .. } => format!("reset the password of {user}"),
        Task::InvalidateBackupCodes { .. } => "invalidate the backup codes".to_owned(),
        Task::SignOut { .. } => "sign out everywhere".to_owned(),
        Task::StartTransfer { to, .. } => {
            format!("transfer the files and calendar to {}", to.email)
        }
        Task::AwaitTransfer { .. } => "see the transfer completed".to_owned(),
        Task::SendWelcome { to, .. } => format!("send the welcome mail to {to}"),
    }
}

fn describe_membership(membership: &Membership) -> String {
    let Membership { group, member, .. } = membership;
    let Some(new_role) = membership.after else {
        return format!("remove {member} from {group}");
    };
    let new_role = new_role.describe();
    match membership.before {
        Some(old_role) => {
            let old_role = old_role.describe();
            format!("change {member} in {group} from {old_role} to {new_role}")
        }
        None => format!("add {member} to {group} as {new_role}"),
    }
}

fn describe_schema(change: &SchemaChange, name: &str) -> String {
    let erased = change.erased_fields();
    match change {
        SchemaChange::Put { before: None, .. } => format!("create schema {name}"),
        SchemaChange::Put { .. } if erased.is_empty() => format!("redefine schema {name}"),
        SchemaChange::Put {
            users_with_values, ..
        } => {
            let fields = list_erased(&erased, users_with_values);
            format!("redefine schema {name}, which erases {fields}")
        }
        SchemaChange::Delete {
            users_with_values, ..
        } => {
            let mut text = format!("delete schema {name} with every user's values in it");
            if !erased.is_empty() {
                text += &format!(": {}", list_erased(&erased, users_with_values));
            }
            text
        }
    }
}

/// `custom.HR.badge (12 people have a value)`, for each field.
fn list_erased(fields: &[Field], users_with_values: &BTreeMap<Field, usize>) -> String {
    let mut phrases = Vec::new();
    for field in fields {
        let holders = match users_with_values.get(field) {
            None => "how many people have a value is not known".to_owned(),
            Some(0) => "nobody has a value".to_owned(),
            Some(count) => format!("{} a value", counted(*count, "person has", "people have")),
        };
        phrases.push(format!("{field} ({holders})"));
    }
    phrases.join(", ")
}

fn describe_update(change: &Change) -> String {
    let mut phrases = Vec::new();
    for difference in differences(change) {
        let Difference {
            property, old, new, ..
        } = difference;
        if let Property::Field(Field::Suspended) = property {
            phrases.push(describe_suspension(change));
        } else if matches!(&property, Property::Extra(key) if key == profile::LISTED) {
            let phrase = if new == "false" {
                "hide from the directory"
            } else {
                "show in the directory"
            };
            phrases.push(phrase.to_owned());
        } else if new.is_empty() {
            phrases.push(format!("clear {property} (was \"{old}\")"));
        } else if old.is_empty() {
            phrases.push(format!("set {property} to \"{new}\""));
        } else {
            phrases.push(format!("set {property} from \"{old}\" to \"{new}\""));
        }
    }
    phrases.join(", ")
}

/// Names whoever is suspended, since an address such as jsmith does not say who it is.
fn describe_suspension(change: &Change) -> String {
    if change.suspends()
        && let Effect::SetsValues { before, .. } = change.effect()
    {
        return format!("suspend {}", before.full_name())
            .trim_end()
            .to_owned();
    }
    "unsuspend".to_owned()
}

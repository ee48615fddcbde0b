//! The request that makes each change.
#![deny(clippy::wildcard_enum_match_arm)]

use serde_json::{Value, json};
use ureq::http::Method;

use super::{
    Directory, paths, resources,
    services::{licenses, mail, security, transfers},
};
use crate::{
    backend::{
        error::{Error, Result},
        http::{Request, encode},
        lock::lock,
    },
    model::{
        Account, AliasChange, Change, GroupChange, Membership, OrgUnitChange, SchemaChange, Task,
        UserChange, Values, org_unit,
    },
};

impl Directory {
    pub(super) fn request_for(&self, change: &Change) -> Result<Request> {
        match change {
            Change::User(change) => self.user_request(change),
            Change::Task(task) => task_request(task),
            Change::Alias(change) => Ok(alias_request(change)),
            Change::Group(change) => Ok(self.group_request(change)),
            Change::Membership(change) => Ok(self.membership_request(change)),
            Change::OrgUnit(change) => Ok(org_unit_request(change)),
            Change::Schema(change) => Ok(schema_request(change)),
            Change::License(change) => Ok(licenses::request_for(change)),
            Change::Revocation(change) => Ok(security::revoke(change)),
        }
    }

    /// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-users>
    fn user_request(&self, change: &UserChange) -> Result<Request> {
        let request = match change {
            UserChange::Create {
                email,
                values,
                password,
            } => {
                let mut body = self.user_body(&Values::default(), values);
                body["primaryEmail"] = email.as_str().into();
                resources::add_password(&mut body, password.as_ref())?;
                // Without this parameter, Google evicts a personal account that has the address.
                post(
                    "/users?resolveConflictAccount=true&fields=id,suspended,suspensionReason",
                    &body,
                )
            }
            UserChange::Update {
                user,
                before,
                after,
            } => update_user(user, &self.user_body(before, after)),
            UserChange::Rename { user, to } => update_user(user, &json!({"primaryEmail": to})),
            UserChange::SetAdmin { user, admin } => {
                let path = format!("{}/makeAdmin", paths::user(user));
                post(&path, &json!({"status": admin}))
            }
            UserChange::Delete { before, .. } => delete(&paths::user(&Account::from(&**before))),
            UserChange::Undelete { user, org_unit } => {
                let path = format!("{}/undelete", paths::user(user));
                post(&path, &json!({"orgUnitPath": org_unit}))
            }
        };
        Ok(request)
    }

    /// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-groups>
    fn group_request(&self, change: &GroupChange) -> Request {
        match change {
            GroupChange::Create { email, values } => {
                let mut body = resources::group_body(values);
                body["email"] = email.as_str().into();
                post("/groups?fields=id", &body)
            }
            GroupChange::Update { email, after, .. } => {
                let path = format!("{}?fields=id", paths::group(email));
                patch(&path, &resources::group_body(after))
            }
            GroupChange::UpdateSettings {
                email,
                before,
                after,
            } => {
                let request = self.settings_request(Method::PATCH, email);
                with_json(request, &resources::settings_body(before, after))
            }
            GroupChange::Rename { email, to } => patch(
                &format!("{}?fields=id", paths::group(email)),
                &json!({"email": to}),
            ),
            GroupChange::Delete { before, .. } => delete(&paths::group(&before.email)),
        }
    }

    fn user_body(&self, before: &Values, after: &Values) -> Value {
        resources::user_body(before, after, &lock(&self.schemas))
    }

    /// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-group-members>
    fn membership_request(&self, change: &Membership) -> Request {
        let Membership {
            group,
            member,
            id,
            before,
            after,
        } = change;
        // The member that stands for everyone has no address, and goes by the customer's id.
        let customer_id = if member.is_everyone() {
            self.customer_id.get().map(String::as_str)
        } else {
            None
        };
        // Removing an outsider by address can fail, so the listed id comes first.
        let key = id.as_deref().or(customer_id).unwrap_or(member.as_str());

        let Some(role) = after else {
            return delete(&paths::member(group, key));
        };
        let role = role.name().to_uppercase();
        if before.is_some() {
            patch(&paths::member(group, key), &json!({"role": role}))
        } else if member.is_everyone() {
            post(
                &paths::members(group),
                &json!({"id": customer_id, "role": role}),
            )
        } else {
            post(
                &paths::members(group),
                &json!({"email": member, "role": role}),
            )
        }
    }
}

fn task_request(task: &Task) -> Result<Request> {
    match task {
        Task::ResetPassword { user, password } => {
            let mut body = json!({});
            resources::add_password(&mut body, password.as_ref())?;
            Ok(update_user(user, &body))
        }
        Task::InvalidateBackupCodes { user } => Ok(security::invalidate_backup_codes(user)),
        Task::SignOut { user } => Ok(security::sign_out(user)),
        Task::StartTransfer { user, to, .. } => transfers::start(user, to),
        Task::SendWelcome { to, content, .. } => mail::send(to, content),
        // The engine waits by reading.
        Task::AwaitTransfer { .. } => Err(Error::unsupported()),
    }
}

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-user-aliases.html>
fn alias_request(change: &AliasChange) -> Request {
    let aliases = paths::aliases(change.holder());
    match change {
        AliasChange::Add { alias, .. } => post(&aliases, &json!({"alias": alias})),
        AliasChange::Remove { alias, .. } => {
            delete(&format!("{aliases}/{}", encode(alias.as_str())))
        }
    }
}

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-org-units>
fn org_unit_request(change: &OrgUnitChange) -> Request {
    match change {
        OrgUnitChange::Create { unit } => {
            let (parent, name) = org_unit::split(&unit.path).unwrap_or_default();
            let body = json!({
                "name": name,
                "parentOrgUnitPath": parent,
                "description": unit.description,
            });
            post(paths::ORG_UNITS, &body)
        }
        OrgUnitChange::Update {
            before,
            description,
        } => patch(
            &paths::org_unit(before),
            &json!({"description": description}),
        ),
        OrgUnitChange::Delete { before } => delete(&paths::org_unit(before)),
    }
}

/// <https://developers.google.com/workspace/admin/directory/v1/guides/manage-schemas>
fn schema_request(change: &SchemaChange) -> Request {
    match change {
        SchemaChange::Put { before, after, .. } => {
            let body = resources::schema_body(after);
            match before {
                Some(before) => put(&paths::schema(&before.name), &body),
                None => post(paths::SCHEMAS, &body),
            }
        }
        SchemaChange::Delete { before, .. } => delete(&paths::schema(&before.name)),
    }
}

/// For a user PUT merges as PATCH does, and unlike PATCH it can clear a list.
/// <https://developers.google.com/workspace/admin/directory/v1/reference/users/update>
fn update_user(user: &Account, body: &Value) -> Request {
    put(&format!("{}?fields=id", paths::user(user)), body)
}

fn post(path: &str, body: &Value) -> Request {
    with_json(paths::request(Method::POST, path), body)
}

fn put(path: &str, body: &Value) -> Request {
    with_json(paths::request(Method::PUT, path), body)
}

fn patch(path: &str, body: &Value) -> Request {
    with_json(paths::request(Method::PATCH, path), body)
}

fn delete(path: &str) -> Request {
    paths::request(Method::DELETE, path)
}

fn with_json(request: Request, body: &Value) -> Request {
    request.with_body("application/json", body.to_string())
}

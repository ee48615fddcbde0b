//! Each change as one Directory API call, alone or in a batch.

use std::{
    collections::BTreeSet,
    sync::{PoisonError, atomic::Ordering},
};

use serde_json::{Value, json};
use ureq::http::Method;

use super::{CUSTOMER, Directory, batch, errors, group_path, request, resources, settings_request};
use crate::{
    backend::{
        Error, ErrorKind, Receipt, Result, Write,
        auth::{Area, with_token},
        http::{Request, Response, encode},
    },
    model::{
        Account, AliasChange, Change, GroupChange, Holder, Membership, OrgUnit, OrgUnitChange,
        SchemaChange, Task, UserChange, Values, org_unit,
    },
};

/// A multiple of the ten parts that are worked on at once, and small enough to lose to a timeout.
const BATCH_SIZE: usize = 50;

impl Write for Directory {
    fn prepare(&self, changes: &mut dyn Iterator<Item = &Change>) -> Result<()> {
        let mut areas = BTreeSet::new();
        for change in changes {
            areas.insert(Area::of(change));
            match change {
                Change::Schema(SchemaChange::Put { after, .. }) => self
                    .schemas
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(after.clone()),
                Change::Membership(Membership {
                    member, id: None, ..
                }) if member.is_everyone() => {
                    self.read_customer_id()
                        .map_err(|error| error.during("finding the id that stands for *"))?;
                }
                _ => {}
            }
        }
        // Without Groups Settings only its columns are lost, and the rows say so.
        areas.remove(&Area::Settings);
        areas
            .into_iter()
            .try_for_each(|area| self.check_scope(area.write()))
    }

    fn batch_size(&self) -> usize {
        if self.batches.load(Ordering::Relaxed) {
            BATCH_SIZE
        } else {
            1
        }
    }

    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        match changes {
            [change] => vec![
                self.send_one(change)
                    .map_err(|error| error.without_password_of(change)),
            ],
            _ => self
                .send_batch(changes)
                .unwrap_or_else(|error| vec![Err(error); changes.len()]),
        }
    }
}

impl Directory {
    fn send_one(&self, change: &Change) -> Result<Receipt> {
        let response = self.call(Area::of(change).write(), &self.request_for(change)?)?;
        let answer = accepted(&response)?;
        let id = answer["id"]
            .as_str()
            .filter(|_| matches!(change, Change::User(UserChange::Create { .. })));
        Ok(Receipt {
            id: id.map(str::to_owned),
            ..Receipt::default()
        })
    }

    fn send_batch(&self, changes: &[&Change]) -> Result<Vec<Result<Receipt>>> {
        let (http, scope) = (&self.connection.http, Area::Groups.write());
        let calls = changes
            .iter()
            .map(|change| self.request_for(change))
            .collect::<Result<Vec<_>>>()?;
        let request = batch::request(calls.iter().enumerate());
        let sent = with_token(
            |refused| self.oauth.token(http, scope, refused),
            |token| {
                Ok((
                    errors::check(http.send(&request, Some(token))?, scope)?,
                    token.clone(),
                ))
            },
        );
        let (response, token) = sent.map_err(|error| match error.kind {
            // The batch as such was turned down, which says nothing of its parts.
            ErrorKind::Missing(_) | ErrorKind::Rejected | ErrorKind::Duplicate => {
                self.batches.store(false, Ordering::Relaxed);
                Error {
                    kind: ErrorKind::Transient,
                    ..error
                }
            }
            _ => error,
        })?;
        let mut results =
            vec![Err(Error::uncertain("the answer to a batch lacks this call")); changes.len()];
        for (number, part) in batch::parts(&response)? {
            if let Some(result) = results.get_mut(number) {
                *result = errors::check(part, scope)
                    .and_then(|part| accepted(&part))
                    .map(|_| Receipt::default());
            }
        }
        if results.iter().any(|result| {
            result
                .as_ref()
                .is_err_and(|error| error.kind == ErrorKind::TokenRefused)
        }) {
            // If this fails, so will the retry, and say why.
            let _ = self.oauth.token(http, scope, Some(&token));
        }
        Ok(results)
    }

    fn user_body(&self, before: &Values, after: &Values) -> Value {
        resources::user_body(
            before,
            after,
            &self.schemas.lock().unwrap_or_else(PoisonError::into_inner),
        )
    }

    fn request_for(&self, change: &Change) -> Result<Request> {
        let with =
            |request: Request, body: Value| request.with_body("application/json", body.to_string());
        let post = |path: &str, body| with(request(Method::POST, path), body);
        let patch = |path: &str, body| with(request(Method::PATCH, path), body);
        let delete = |path: &str| request(Method::DELETE, path);
        // PUT merges too, and unlike PATCH it can clear a list.
        let put_user = |user: &Account, body| {
            with(
                request(Method::PUT, &format!("{}?fields=id", user_path(user))),
                body,
            )
        };
        Ok(match change {
            Change::OrgUnit(OrgUnitChange::Create { unit }) => {
                let (parent, name) = org_unit::split(&unit.path).unwrap_or_default();
                post(
                    &format!("{CUSTOMER}/orgunits"),
                    json!({"name": name, "parentOrgUnitPath": parent, "description": unit.description}),
                )
            }
            Change::OrgUnit(OrgUnitChange::Update {
                before,
                description,
            }) => patch(&org_unit_path(before), json!({"description": description})),
            Change::OrgUnit(OrgUnitChange::Delete { before }) => delete(&org_unit_path(before)),
            Change::Schema(SchemaChange::Put { before, after, .. }) => {
                let mut body = Value::Object(after.definition.clone());
                body["schemaName"] = after.name.as_str().into();
                match before {
                    Some(before) => with(
                        request(
                            Method::PUT,
                            &format!("{CUSTOMER}/schemas/{}", encode(&before.name)),
                        ),
                        body,
                    ),
                    None => post(&format!("{CUSTOMER}/schemas"), body),
                }
            }
            Change::Schema(SchemaChange::Delete { before, .. }) => {
                delete(&format!("{CUSTOMER}/schemas/{}", encode(&before.name)))
            }
            Change::User(UserChange::Create {
                email,
                values,
                password,
            }) => {
                let mut body = self.user_body(&Values::default(), values);
                body["primaryEmail"] = email.as_str().into();
                resources::add_password(&mut body, password.as_ref())?;
                post("/users?fields=id", body)
            }
            Change::User(UserChange::Update {
                user,
                before,
                after,
            }) => put_user(user, self.user_body(before, after)),
            Change::User(UserChange::Rename { user, to }) => {
                put_user(user, json!({"primaryEmail": to}))
            }
            Change::User(UserChange::SetAdmin { user, admin }) => post(
                &format!("{}/makeAdmin", user_path(user)),
                json!({"status": admin}),
            ),
            Change::Task(Task::ResetPassword { user, password }) => {
                let mut body = json!({});
                resources::add_password(&mut body, password.as_ref())?;
                put_user(user, body)
            }
            Change::User(UserChange::Delete { before, .. }) => {
                delete(&user_path(&Account::from(&**before)))
            }
            Change::User(UserChange::Undelete { user, org_unit }) => post(
                &format!("{}/undelete", user_path(user)),
                json!({"orgUnitPath": org_unit}),
            ),
            Change::Alias(AliasChange::Add { alias, holder }) => {
                post(&aliases_path(holder), json!({"alias": alias}))
            }
            Change::Alias(AliasChange::Remove { alias, holder }) => delete(&format!(
                "{}/{}",
                aliases_path(holder),
                encode(alias.as_str())
            )),
            Change::Group(GroupChange::Create { email, values }) => {
                let mut body = resources::group_body(values);
                body["email"] = email.as_str().into();
                post("/groups?fields=id", body)
            }
            Change::Group(GroupChange::Update { email, after, .. }) => patch(
                &format!("{}?fields=id", group_path(email)),
                resources::group_body(after),
            ),
            Change::Group(GroupChange::UpdateSettings {
                email,
                before,
                after,
            }) => with(
                settings_request(Method::PATCH, email),
                resources::settings_body(before, after),
            ),
            Change::Group(GroupChange::Delete { before, .. }) => delete(&group_path(&before.email)),
            Change::Membership(Membership {
                group,
                member,
                id,
                before,
                after,
            }) => {
                let members = format!("{}/members", group_path(group));
                let everyone = self
                    .customer_id
                    .get()
                    .filter(|_| member.is_everyone())
                    .map(String::as_str);
                let entry = format!(
                    "{members}/{}",
                    encode(id.as_deref().or(everyone).unwrap_or(member.as_str()))
                );
                match (before, after.map(|role| role.name().to_uppercase())) {
                    (_, None) => delete(&entry),
                    (Some(_), Some(role)) => patch(&entry, json!({"role": role})),
                    (None, Some(role)) if member.is_everyone() => {
                        post(&members, json!({"id": everyone, "role": role}))
                    }
                    (None, Some(role)) => post(&members, json!({"email": member, "role": role})),
                }
            }
        })
    }
}

/// The body of a write's answer. A proxy's own page or error may come with a 200, and proves nothing.
fn accepted(response: &Response) -> Result<Value> {
    if response.body.trim_ascii().is_empty() {
        return Ok(Value::Null);
    }
    let answer = serde_json::from_slice::<Value>(&response.body)
        .ok()
        .filter(|answer| answer["error"].is_null());
    answer.ok_or_else(|| Error::uncertain("the server's answer does not confirm the change"))
}

/// By id where it is known: a write to an address that has become an alias would hit its holder.
fn user_path(user: &Account) -> String {
    format!(
        "/users/{}",
        encode(user.id.as_deref().unwrap_or(user.email.as_str()))
    )
}

fn aliases_path(holder: &Holder) -> String {
    match holder {
        Holder::User(user) => format!("{}/aliases", user_path(user)),
        Holder::Group(group) => format!("{}/aliases", group_path(group)),
    }
}

fn org_unit_path(unit: &OrgUnit) -> String {
    // Google mishandles a plus sign in the path, encoded or not, reads `id:` as an id, and URLs resolve dot segments.
    let is_awkward = unit.path.contains('+')
        || unit.path.starts_with("/id:")
        || unit.path.split('/').any(|name| name == "." || name == "..");
    let key = match &unit.id {
        Some(id) if is_awkward => encode(id),
        _ => unit
            .path
            .split('/')
            .skip(1)
            .map(encode)
            .collect::<Vec<_>>()
            .join("/"),
    };
    format!("{CUSTOMER}/orgunits/{key}")
}

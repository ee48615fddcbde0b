//! Sends changes, alone or in a batch, and judges the answers.
#![deny(clippy::wildcard_enum_match_arm)]

use std::sync::atomic::Ordering;

use serde_json::Value;

use super::{Directory, batch, resources};
use crate::{
    backend::{
        api::{Receipt, Write},
        auth::{Area, Mode, Scope, scopes, with_token},
        error::{Error, ErrorKind, Result},
        http::{Request, Response},
        lock::lock,
    },
    model::{Aside, Change, Field, GroupChange, SchemaChange, Task, UserChange},
};

/// A multiple of the ten parts that are worked on at once, and small enough to lose to a timeout.
const BATCH_SIZE: usize = 50;

const UNCONFIRMED: &str = "the server's answer does not confirm the change";

const INVITED: &str = "no account was made: someone has a personal Google account at this address, and Google has \
                       invited them to transfer it; import the row again once they have";

impl Write for Directory {
    fn prepare(&self, changes: &mut dyn Iterator<Item = &Change>) -> Result<()> {
        let changes: Vec<&Change> = changes.collect();
        for change in &changes {
            self.prepare_request(change)?;
        }
        for scope in scopes::for_changes(changes, Mode::Write) {
            // Without Groups Settings only its columns are lost, and the rows say so.
            if scope.area != Area::Settings {
                self.check_scope(scope)?;
            }
        }
        Ok(())
    }

    fn batch_size(&self) -> usize {
        if self.takes_batches.load(Ordering::Relaxed) {
            BATCH_SIZE
        } else {
            1
        }
    }

    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        let results = match changes {
            [] => Vec::new(),
            [change] => vec![self.send_one(change)],
            // A batch holds changes of one lane, and so of one area.
            [first, ..] => match self.send_batch(changes, Area::of(first).write()) {
                Ok(results) => results,
                Err(error) => vec![Err(error); changes.len()],
            },
        };
        results
            .into_iter()
            .zip(changes)
            .map(|(result, change)| result.map_err(|error| error.without_password_of(change)))
            .collect()
    }
}

impl Directory {
    /// Learns what the request for this change, or for a later one, has to know.
    fn prepare_request(&self, change: &Change) -> Result<()> {
        match change {
            Change::Schema(SchemaChange::Put { after, .. }) => {
                lock(&self.schemas).push(after.clone())
            }
            Change::Membership(membership) => {
                if membership.member.is_everyone() && membership.id.is_none() {
                    self.learn_customer_id()
                        .map_err(|error| error.during("finding the id that stands for *"))?;
                }
            }
            Change::Schema(SchemaChange::Delete { .. })
            | Change::User(_)
            | Change::Alias(_)
            | Change::Group(_)
            | Change::OrgUnit(_)
            | Change::Task(_)
            | Change::License(_)
            | Change::Revocation(_) => {}
        }
        Ok(())
    }

    fn send_one(&self, change: &Change) -> Result<Receipt> {
        match self.call(Area::of(change).write(), &self.request_for(change)?) {
            Ok(response) => receipt(change, &response),
            Err(refusal) => self.send_another_way(change, refusal),
        }
    }

    /// Tries to set the same values by other calls, where a refusal may concern only the call.
    fn send_another_way(&self, change: &Change, refusal: Error) -> Result<Receipt> {
        if let Change::Group(GroupChange::UpdateSettings {
            email,
            before,
            after,
        }) = change
        {
            return self.send_settings_in_parts(
                email,
                resources::settings_body(before, after),
                refusal,
            );
        }
        if let Change::Group(GroupChange::Update { email, after, .. }) = change
            && refusal.kind == ErrorKind::Rejected
            && after.iter().any(|(_, text)| GroupChange::has_markup(text))
        {
            return match self.patch_settings(email, &resources::group_body(after)) {
                Ok(()) => Ok(Receipt::default()),
                Err(error) if error.is_denial() => Err(refusal),
                Err(error) => Err(error),
            };
        }
        Err(refusal)
    }

    fn send_batch(&self, changes: &[&Change], scope: Scope) -> Result<Vec<Result<Receipt>>> {
        let calls: Vec<Request> = changes
            .iter()
            .map(|change| self.request_for(change))
            .collect::<Result<_>>()?;
        let request = batch::request(batch::DIRECTORY, &calls);
        let sent = with_token(
            |refused| self.token(scope, refused),
            |token| Ok((self.call_with(token, scope, &request)?, token.clone())),
        );
        let (response, token) = sent.map_err(|error| self.after_failed_batch(error))?;

        let answers = batch::answers(&response, changes.len(), scope)?;
        let results: Vec<Result<Receipt>> = changes
            .iter()
            .zip(answers)
            .map(|(change, answer)| receipt(change, &answer?))
            .collect();

        let mut errors = results.iter().filter_map(|result| result.as_ref().err());
        if errors.any(|error| error.kind == ErrorKind::TokenRefused) {
            // Renew the token for the caller's retry. If this fails, so will the retry, and say why.
            let _ = self.token(scope, Some(&token));
        }
        Ok(results)
    }

    /// If the batch as such was turned down, that says nothing of its parts. The caller may try them
    /// again, and is then told to send one at a time.
    fn after_failed_batch(&self, error: Error) -> Error {
        let is_turned_down = matches!(
            error.kind,
            ErrorKind::Missing(_) | ErrorKind::Rejected | ErrorKind::Duplicate
        );
        if !is_turned_down {
            return error;
        }
        self.takes_batches.store(false, Ordering::Relaxed);
        error.with_kind(ErrorKind::Transient)
    }
}

/// Reads the body of a success. A proxy's own page or error may come with a 200, and proves nothing.
fn receipt(change: &Change, response: &Response) -> Result<Receipt> {
    if response.status == 202 && matches!(change, Change::User(UserChange::Create { .. })) {
        return Err(Error::rejected(INVITED));
    }
    let mut receipt = Receipt::default();
    let starts_transfer = matches!(change, Change::Task(Task::StartTransfer { .. }));
    if response.body.trim_ascii().is_empty() && !starts_transfer {
        return Ok(receipt);
    }
    let answer = match serde_json::from_slice::<Value>(&response.body) {
        Ok(answer) if answer["error"].is_null() => answer,
        Ok(_) | Err(_) => return Err(Error::uncertain(UNCONFIRMED)),
    };
    if starts_transfer {
        let id = answer["id"].as_str();
        receipt.id = Some(id.ok_or_else(|| Error::uncertain(UNCONFIRMED))?.to_owned());
    }
    if let Change::User(UserChange::Create { email, values, .. }) = change {
        receipt.id = answer["id"].as_str().map(str::to_owned);
        if answer["suspended"] == true && !values.is_true(&Field::Suspended) {
            let reason = answer["suspensionReason"]
                .as_str()
                .unwrap_or("no reason given");
            receipt.aside = Some(Aside::Besides(format!(
                "Google suspended {email} at once ({reason}); see the account in the Admin console"
            )));
        }
    }
    Ok(receipt)
}

//! Sends changes, and judges the answers.
//!
//! An answer echoes the entry as it was kept, which may be less than was sent.

use super::{Provisioning, atom, requests::request_for};
use crate::{
    backend::{
        api::{Receipt, Write},
        error::{Error, Result},
    },
    model::{Change, Field, GroupChange, User, UserChange, Values},
};

impl Write for Provisioning {
    fn send(&self, changes: &[&Change]) -> Vec<Result<Receipt>> {
        changes
            .iter()
            .map(|change| {
                self.send_one(change)
                    .map_err(|error| error.without_password_of(change))
            })
            .collect()
    }
}

impl Provisioning {
    fn send_one(&self, change: &Change) -> Result<Receipt> {
        let request = request_for(&self.feeds, change)?;
        let member = if let Change::Membership(membership) = change {
            Some(&membership.member)
        } else {
            None
        };
        let response = self.call(request, change.repeat(), member)?;
        let answer = Answer {
            body: &response.body,
            domain: &self.feeds.domain,
        };
        // The status was a success, so whatever is wrong with the body, the server may have acted.
        answer.receipt(change).map_err(Error::possibly_landed)
    }
}

/// The body of a success.
struct Answer<'a> {
    body: &'a [u8],
    domain: &'a str,
}

impl Answer<'_> {
    fn receipt(&self, change: &Change) -> Result<Receipt> {
        match change {
            Change::User(change) => self.user_receipt(change),
            Change::Group(GroupChange::Update { after, .. }) => {
                let kept = atom::parse_entry(self.body, self.domain, atom::group)?;
                Ok(compare(after, &kept.values))
            }
            Change::Group(
                GroupChange::Create { .. }
                | GroupChange::UpdateSettings { .. }
                | GroupChange::Rename { .. }
                | GroupChange::Delete { .. },
            )
            | Change::Membership(_)
            | Change::Alias(_)
            | Change::OrgUnit(_)
            | Change::Schema(_)
            | Change::Task(_)
            | Change::License(_)
            | Change::Revocation(_) => self.plain_receipt(),
        }
    }

    fn user_receipt(&self, change: &UserChange) -> Result<Receipt> {
        match change {
            UserChange::Create { values, .. } => Ok(compare(values, &self.user()?.values)),
            UserChange::Update { after, .. } => {
                let receipt = compare(after, &self.user()?.values);
                // A leaver who can still sign in is a failure, and not a mere note on the row.
                if receipt.not_stored.contains(&Field::Suspended) {
                    return Err(ignored());
                }
                Ok(receipt)
            }
            UserChange::Rename { to, .. } => {
                if self.user()?.email != *to {
                    return Err(ignored());
                }
                Ok(Receipt::default())
            }
            UserChange::SetAdmin { admin, .. } => {
                let kept = self.user()?.values;
                let is_stated = kept.get(&Field::Admin).is_some();
                if is_stated && kept.is_true(&Field::Admin) != *admin {
                    return Err(ignored());
                }
                Ok(Receipt::default())
            }
            UserChange::Delete { .. } | UserChange::Undelete { .. } => self.plain_receipt(),
        }
    }

    fn user(&self) -> Result<User> {
        atom::parse_entry(self.body, self.domain, atom::stated_user)
    }

    /// Accepts no body or any entry. A proxy's own page may come with a 200, and proves nothing.
    fn plain_receipt(&self) -> Result<Receipt> {
        if !self.body.trim_ascii().is_empty() {
            atom::parse_entry(self.body, self.domain, |_, _| Some(()))?;
        }
        Ok(Receipt::default())
    }
}

/// Names the fields that were sent and not kept.
fn compare(sent: &Values, kept: &Values) -> Receipt {
    let mut receipt = Receipt::default();
    for (field, _) in sent.differing_from(kept).iter() {
        // An answer need not state every field. The quota always counts, since most
        // contracts ignore it in silence.
        if kept.get(field).is_some() || *field == Field::QuotaMb {
            receipt.not_stored.push(field.clone());
        }
    }
    receipt
}

fn ignored() -> Error {
    Error::rejected("the server accepted the change, and did not make it")
}

//! Reading back licences, revocations and transfers.

use std::time::Duration;

use super::read_back::Evidence;
use crate::{
    backend::{Error, ErrorKind, Read, Result},
    model::{Account, LicenseChange, Revocation},
};

/// The pauses between looks for a transfer. It is not known how soon Google lists a new one.
const TRANSFER_PAUSES: [u64; 5] = [1, 2, 4, 8, 15];

pub fn of_license(reader: &dyn Read, change: &LicenseChange) -> Result<Evidence> {
    let holds = reader.holds_license(&change.user().email, change.sku())?;
    Ok(Evidence::in_place_if(holds == change.after().is_some()))
}

/// Automatic licensing gives a new or moved user an edition that the plan could not know of.
pub fn of_refused_license(
    reader: &dyn Read,
    change: &LicenseChange,
    error: &Error,
) -> Result<Evidence> {
    let evidence = of_license(reader, change)?;
    if evidence == Evidence::Absent
        && error.kind == ErrorKind::Duplicate
        && let LicenseChange::Assign { user, sku } = change
        && let Some(from) = reader.other_edition(&user.email, sku)?
    {
        return Ok(Evidence::OtherEdition(LicenseChange::Switch {
            user: user.clone(),
            from,
            sku: sku.clone(),
        }));
    }
    Ok(evidence)
}

pub fn of_revocation(reader: &dyn Read, change: &Revocation) -> Result<Evidence> {
    let credentials = match reader.credentials(&change.user) {
        Ok(credentials) => credentials,
        // They have gone with the account.
        Err(Error {
            kind: ErrorKind::Missing(_),
            ..
        }) => Vec::new(),
        Err(error) => return Err(error),
    };
    let mut credentials = credentials.iter();
    let remains = credentials.any(|credential| credential.id() == change.credential.id());
    Ok(Evidence::in_place_if(!remains))
}

/// `older` has the ids of the transfers that were there before.
pub fn of_transfer(
    reader: &dyn Read,
    from: &Account,
    to: &Account,
    older: &[String],
) -> Result<Evidence> {
    for transfer in reader.transfers(from)? {
        if to.id.as_ref() == Some(&transfer.new_owner_id) && !older.contains(&transfer.id) {
            return Ok(Evidence::InPlace(Some(transfer.id)));
        }
    }
    Ok(Evidence::Absent)
}

/// As [`of_transfer`], but looks for half a minute, since "absent" lets the transfer be sent again.
pub fn of_transfer_in_time(
    reader: &dyn Read,
    from: &Account,
    to: &Account,
    older: &[String],
) -> Result<Evidence> {
    let mut evidence = of_transfer(reader, from, to, older)?;
    for seconds in TRANSFER_PAUSES {
        if evidence != Evidence::Absent {
            break;
        }
        reader
            .connection()
            .clock
            .sleep(Duration::from_secs(seconds));
        evidence = of_transfer(reader, from, to, older)?;
    }
    Ok(evidence)
}

//! What the features with a scope of their own need: licences, credentials and transfers.

use arcstr::ArcStr;
use rayon::prelude::*;

use crate::{
    backend::{
        api::Read,
        error::{Error, Result},
    },
    model::{Account, Address, Existing, Part, ReadSet, UnreadObject},
};

/// The users that `wanted` names here must be in `existing` already.
pub fn read(reader: &dyn Read, wanted: &ReadSet, existing: &mut Existing) -> Result<()> {
    for product in &wanted.licenses {
        read_product(reader, product, existing)?;
    }
    let credentials = of_each_user(
        reader,
        Part::Credentials,
        &wanted.credentials,
        existing,
        |user| reader.credentials(user),
    )?;
    existing.credentials.extend(credentials);
    let transfers = of_each_user(
        reader,
        Part::Transfers,
        &wanted.transfers,
        existing,
        |user| reader.transfers(user),
    )?;
    existing.transfers.extend(transfers);
    Ok(())
}

/// Google may refuse a product that the account does not have. Its holders are then unknown.
fn read_product(reader: &dyn Read, product: &ArcStr, existing: &mut Existing) -> Result<()> {
    let holders = match reader.license_holders(product) {
        Ok(holders) => Ok(holders),
        Err(error) if error.concerns_everything() || error.is_retryable() => {
            return Err(error.during("reading licences"));
        }
        Err(error) => Err(error.message),
    };
    existing.licenses.insert(product.clone(), holders);
    Ok(())
}

/// One user who cannot be read does not stop the others.
fn of_each_user<'a, T: Send>(
    reader: &dyn Read,
    part: Part,
    users: impl IntoIterator<Item = &'a Address>,
    existing: &mut Existing,
    read: impl Fn(&Account) -> Result<T> + Sync,
) -> Result<Vec<(Address, T)>> {
    let users = users
        .into_iter()
        .filter_map(|user| existing.users.get(user));
    let accounts: Vec<Account> = users.map(Account::from).collect();
    if accounts.is_empty() {
        return Ok(Vec::new());
    }
    let answers = reader.connection().on_workers(|| {
        let answers =
            accounts
                .into_par_iter()
                .with_max_len(1)
                .map(|account| match read(&account) {
                    Err(error) if error.concerns_everything() => {
                        Err(error.during(&format!("reading {}", part.of(&account.email))))
                    }
                    answer => Ok((account.email, answer)),
                });
        answers.collect::<Result<Vec<_>>>()
    })?;
    let mut found = Vec::new();
    for (address, answer) in answers {
        match answer {
            Ok(answer) => found.push((address, answer)),
            Err(Error {
                message: reason, ..
            }) => existing.unread.extend([UnreadObject {
                address,
                part,
                reason,
            }]),
        }
    }
    Ok(found)
}

//! Reading one part of each of many objects. One that cannot be read does not stop the others.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::{
    backend::{
        api::Read,
        error::{Error, Result},
    },
    model::{Address, Part, UnreadObject},
};

/// After this many failures and no success, the rest would fail too.
const MOST_FAILURES_ALONE: usize = 50;
/// How many other groups are tried, to tell one bad group from a missing privilege.
const MOST_PROBES: usize = 3;

pub struct Answers<T> {
    pub found: Vec<(Address, T)>,
    pub failed: Vec<(Address, Error)>,
}

impl<T> Answers<T> {
    pub fn unread(&self, part: Part) -> impl Iterator<Item = UnreadObject> {
        self.failed
            .iter()
            .map(move |(address, error)| UnreadObject {
                address: address.clone(),
                part,
                reason: error.message.clone(),
            })
    }
}

/// Calls `read` for each address, side by side. The error is one that concerns every object.
pub fn read_each<T: Send>(
    reader: &dyn Read,
    part: Part,
    addresses: impl IntoIterator<Item = Address>,
    read: impl Fn(&Address) -> Result<T> + Sync,
) -> Result<Answers<T>> {
    let (successes, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let results = Vec::from_iter(addresses)
        .into_par_iter()
        // Each call blocks its thread, so each must be a task that another thread can take.
        .with_max_len(1)
        .map(|address| match read(&address) {
            Ok(answer) => {
                successes.fetch_add(1, Ordering::Relaxed);
                Ok((address, Ok(answer)))
            }
            Err(error) => {
                let is_hopeless = failures.fetch_add(1, Ordering::Relaxed) >= MOST_FAILURES_ALONE
                    && successes.load(Ordering::Relaxed) == 0;
                if is_hopeless || error.concerns_everything() {
                    return Err(error.during(address.as_str()));
                }
                Ok((address, Err(error)))
            }
        })
        .collect::<Result<Vec<_>>>()?;

    let mut answers = Answers {
        found: Vec::with_capacity(results.len()),
        failed: Vec::new(),
    };
    for (address, result) in results {
        match result {
            Ok(answer) => answers.found.push((address, answer)),
            Err(error) => answers.failed.push((address, error)),
        }
    }
    let Some((address, error)) = answers.failed.first() else {
        return Ok(answers);
    };
    // A fault of the server may be the start of an outage, whatever was read before it.
    let may_be_outage = answers.failed.iter().any(|(_, error)| error.is_retryable());
    let gives_others = if answers.found.is_empty() {
        gives_another(reader, part, &answers.failed)
    } else {
        !may_be_outage
            || reader.groups(&mut |_| false).is_ok()
            || reader.users(&mut |_| false).is_ok()
    };
    if gives_others {
        Ok(answers)
    } else {
        Err(error.clone().during(address.as_str()))
    }
}

/// Whether the server gives this part of some object that has not failed.
fn gives_another(reader: &dyn Read, part: Part, failed: &[(Address, Error)]) -> bool {
    if part == Part::User {
        return reader.users(&mut |_| false).is_ok();
    }
    let Ok(listing) = reader.groups(&mut |page| page.is_empty()) else {
        return false;
    };
    let groups = listing.entries.iter().map(|group| &group.email);
    let mut others = groups
        .filter(|group| {
            !group.is_reserved() && !failed.iter().any(|(address, _)| address == *group)
        })
        .take(MOST_PROBES);
    match part {
        Part::Members => others.any(|group| reader.members(group).is_ok()),
        Part::Settings => others.any(|group| reader.settings(group).is_ok()),
        Part::User | Part::Group | Part::Memberships | Part::Credentials | Part::Transfers => true,
    }
}

//! Reading the members or the settings of groups, some of which may be new or just deleted.

use std::{collections::BTreeSet, time::Duration};

use super::search::read_each;
use crate::{
    backend::{
        api::Read,
        error::{Error, ErrorKind, Result},
    },
    model::Address,
};

/// How long a group that is listed may go on answering "not found", as a new one does.
const NEW_GROUP_LAG: Duration = Duration::from_secs(90);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(16);

/// One part, such as the member list, of each of some groups.
#[derive(Default)]
pub struct GroupParts<T> {
    pub found: Vec<(Address, T)>,
    /// The groups that were deleted while we read.
    pub deleted: BTreeSet<Address>,
}

/// Reads a part of each group. `read` gives `None` for "not found", which never counts as empty.
pub fn read_group_parts<T: Default + Send>(
    reader: &dyn Read,
    mut waiting: BTreeSet<Address>,
    read: impl Fn(&Address) -> Result<Option<T>> + Sync,
) -> Result<GroupParts<T>> {
    let mut parts = GroupParts::default();
    let mut waited = Duration::ZERO;
    let mut pause = FIRST_PAUSE;
    loop {
        let answers = read_each(std::mem::take(&mut waiting), |group| {
            read(group).map_err(|error| error.during(group.as_str()))
        })?;
        for (group, part) in answers {
            if let Some(part) = part {
                parts.found.push((group, part));
            } else {
                waiting.insert(group);
            }
        }
        if waiting.is_empty() {
            return Ok(parts);
        }

        // Both a deleted group and a new one answer "not found". Only the new one is listed.
        let listed = listed_groups(reader)?;
        parts.deleted.extend(waiting.difference(&listed).cloned());
        waiting.retain(|group| listed.contains(group));
        if waiting.is_empty() || waited >= NEW_GROUP_LAG {
            break;
        }
        reader.connection().clock.sleep(pause);
        waited += pause;
        pause = (pause * 2).min(LONGEST_PAUSE);
    }
    for group in waiting {
        ensure_deleted(reader, &group)?;
        parts.deleted.insert(group);
    }
    Ok(parts)
}

fn listed_groups(reader: &dyn Read) -> Result<BTreeSet<Address>> {
    let groups = reader.groups(&mut |_| true)?.entries;
    Ok(groups.into_iter().map(|group| group.email).collect())
}

/// The list can lag behind a deletion too, so a look-up has the last word.
fn ensure_deleted(reader: &dyn Read, group: &Address) -> Result<()> {
    if reader.group(group)?.is_some() {
        return Err(Error::new(
            ErrorKind::Rejected,
            format!("{group} exists, but its members or settings are not found; try again later"),
        ));
    }
    Ok(())
}

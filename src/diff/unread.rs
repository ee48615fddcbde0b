//! What one export could not read is not compared, or it would seem to have been removed.

use crate::model::{Desired, Part, Record, Unread};

pub fn forget(desired: &mut Desired, unread: &Unread) {
    if unread.is_empty() {
        return;
    }
    desired.rows.retain_mut(|row| match &mut row.record {
        Record::Member(record) => record.group.as_ref().is_none_or(|group| {
            !unread.has(Part::Members, group) && !unread.has(Part::Group, group)
        }),
        Record::Group(record) => {
            let Some(group) = &record.email else {
                return true;
            };
            if unread.has(Part::Settings, group) {
                record.values.retain(|field, _| !field.is_setting());
            }
            !unread.has(Part::Group, group)
        }
        Record::User(_)
        | Record::Alias(_)
        | Record::OrgUnit(_)
        | Record::Schema(_)
        | Record::License(_)
        | Record::Nothing { .. } => true,
    });
}

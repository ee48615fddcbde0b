//! What a resumed run must know in order to plan the rest of its first plan, and nothing else.

use super::Options;
use crate::model::{Address, Applied, Change, Domain, Membership, Role};

impl Options {
    /// Takes in what earlier attempts at this run did.
    pub fn remember(&mut self, earlier: &[Applied], existing: &Domain) {
        for Applied { change, row, .. } in earlier {
            self.touched_earlier.extend(*row);
            let (by_row, address) = match change {
                Change::CreateUser { .. }
                | Change::UndeleteUser { .. }
                | Change::CreateGroup { .. } => {
                    (&mut self.created_earlier, Address::new(change.target()))
                }
                Change::RenameUser { to, .. } if existing.users.contains_key(to) => {
                    (&mut self.renamed_earlier, to.clone())
                }
                Change::DeleteUser { .. } | Change::DeleteGroup { .. } => {
                    (&mut self.deleted_earlier, Address::new(change.target()))
                }
                Change::Membership(Membership {
                    group,
                    member,
                    after: Some(Role::Member),
                    ..
                }) if row.is_none() => {
                    self.demoted_earlier.insert((group.clone(), member.clone()));
                    continue;
                }
                _ => continue,
            };
            by_row.extend(row.map(|row| (row, address)));
        }
    }
}

//! Lets the rows that repeat an address hold one copy of it.

use std::collections::HashSet;

use crate::model::{Address, MemberRef, Record};

/// The addresses of groups and members so far. A list of memberships repeats each many times.
#[derive(Default)]
pub struct SharedAddresses {
    seen: HashSet<Address>,
    /// A group's rows mostly stand together, which saves looking it up.
    last_group: Option<Address>,
}

impl SharedAddresses {
    pub fn share_in(&mut self, record: &mut Record) {
        match record {
            Record::Member(membership) => {
                if let Some(group) = &mut membership.group {
                    self.share_group(group);
                }
                if let Some(MemberRef::Address(member)) = &mut membership.member {
                    self.share(member);
                }
            }
            Record::User(user) => {
                for group in &mut user.groups {
                    self.share_group(group);
                }
            }
            Record::Alias(_)
            | Record::Group(_)
            | Record::OrgUnit(_)
            | Record::Schema(_)
            | Record::License(_)
            | Record::Nothing { .. } => {}
        }
    }

    fn share_group(&mut self, group: &mut Address) {
        match &self.last_group {
            Some(last) if last == group => *group = last.clone(),
            _ => {
                self.share(group);
                self.last_group = Some(group.clone());
            }
        }
    }

    fn share(&mut self, address: &mut Address) {
        if let Some(first) = self.seen.get(address) {
            *address = first.clone();
        } else {
            self.seen.insert(address.clone());
        }
    }
}

//! Keeps member lists small. Most people are in several groups, and one copy of each person's
//! address and id serves all their entries.

use std::{collections::HashMap, sync::Mutex};

use arcstr::ArcStr;

use crate::{
    backend::lock::lock,
    model::{Address, Member},
};

/// The address and id under which each member was first listed.
#[derive(Default)]
pub struct SharedMembers(Mutex<HashMap<Address, Option<ArcStr>>>);

impl SharedMembers {
    /// The same list, without spare capacity, and sharing its text with earlier lists.
    ///
    /// Call it as each list arrives: once all have been read, the peak of memory is past.
    pub fn compact(&self, mut members: Vec<Member>) -> Vec<Member> {
        // A copy, since an allocator may keep the whole block of a vector that shrinks in place.
        let mut compact = Vec::with_capacity(members.len());
        compact.append(&mut members);

        let mut seen = lock(&self.0);
        for member in &mut compact {
            if let Some((address, id)) = seen.get_key_value(&member.address) {
                member.address = address.clone();
                if member.id == *id {
                    member.id = id.clone();
                }
            } else {
                seen.insert(member.address.clone(), member.id.clone());
            }
        }
        compact
    }
}

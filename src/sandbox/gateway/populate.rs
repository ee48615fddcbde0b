//! The `populate` control, which fills the domain with invented users and groups.

use serde::Deserialize;

use crate::sandbox::clock::{DAY_MS, now_ms};
use crate::sandbox::store::{Group, Membership, Refusal, Store, User};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Size {
    domain: Option<String>,
    users: u64,
    groups: u64,
    members_per_group: u64,
}

/// The error is a message for the client.
pub fn populate(store: &mut Store, size: &Size) -> Result<(), String> {
    let memberships = size.groups.saturating_mul(size.members_per_group);
    if size.users > 999_999 || size.groups > 99_999 || memberships > 5_000_000 {
        return Err("at most 999999 users, 99999 groups and 5000000 memberships".into());
    }
    if size.members_per_group > size.users {
        return Err("members_per_group is more than users".into());
    }
    invent(store, size).map_err(|refusal| format!("stopped part-way: {refusal:?}"))
}

fn invent(store: &mut Store, size: &Size) -> Result<(), Refusal> {
    let domain = size.domain.as_deref().unwrap_or("example.com");
    let domain = domain.to_ascii_lowercase();
    store.add_domain(&domain)?;

    // Everything dates from yesterday, so that `lag_ms` does not apply to it.
    let created = now_ms() - DAY_MS;
    for number in 1..=size.users {
        store.save_user(User {
            email: user_address(number, &domain),
            given_name: format!("First{number:06}"),
            family_name: format!("Last{number:06}"),
            created,
            ..store.blank_user()
        })?;
    }

    // Each group takes its members from where the last group stopped.
    let mut user_numbers = (1..=size.users).cycle();
    for number in 1..=size.groups {
        let group = store.save_group(Group {
            email: format!("group{number:04}@{domain}"),
            name: format!("Group {number:04}"),
            created,
            ..Group::blank()
        })?;
        let mut members = Vec::new();
        for user in user_numbers.by_ref().take(size.members_per_group as usize) {
            members.push((user_address(user, &domain), Membership::default()));
        }
        store.add_members(&group.id, members)?;
    }
    Ok(())
}

fn user_address(number: u64, domain: &str) -> String {
    format!("user{number:06}@{domain}")
}

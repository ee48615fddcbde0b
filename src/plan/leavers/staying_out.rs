//! Under `--offboard`, files that still list a leaver must not put back what offboarding took.
//!
//! So an account that ends the run suspended joins no group, gets no recovery address or phone, and
//! is not shown in the directory again.

use std::collections::HashSet;

use super::{
    leaver::returners,
    offboard::{RECOVERY_FIELDS, hidden},
};
use crate::{
    model::{Address, Change, Field, StepId, UserChange, Values},
    plan::draft::Draft,
};

const NOT_JOINING: &str = "with --offboard, a suspended account joins no group";

pub fn keep_suspended_out(draft: &mut Draft) {
    let suspended = ending_suspended(draft);
    let mut dropped: HashSet<StepId> = HashSet::new();
    for step in 0..draft.steps.next_id() {
        if let Change::Membership(membership) = &draft.steps[step].change
            && membership.after.is_some()
            && suspended.contains(&draft.addresses.person(&membership.member))
        {
            dropped.insert(step);
            for row in draft.steps[step].rows.clone() {
                draft.rows.note(row, NOT_JOINING);
            }
        } else if let Change::User(UserChange::Update {
            user,
            before,
            after,
        }) = draft.steps.change_mut(step)
            && suspended.contains(&user.email)
        {
            *after = without_ways_back(before, after);
            if after.is_empty() {
                dropped.insert(step);
            }
        }
    }
    draft.drop_steps(&dropped);
}

/// Among the accounts that exist today.
fn ending_suspended(draft: &Draft) -> HashSet<Address> {
    let returners = returners(draft);
    let mut suspended = HashSet::new();
    for user in draft.existing.users.iter() {
        let stays = !returners.contains(&user.email) && !draft.addresses.is_deleted(&user.email);
        if user.values.is_true(&Field::Suspended) && stays {
            suspended.insert(user.email.clone());
        }
    }
    for (_, step) in draft.steps.iter() {
        if step.change.suspends() {
            suspended.insert(Address::new(step.change.target()));
        }
    }
    suspended
}

fn without_ways_back(before: &Values, after: &Values) -> Values {
    let mut after = after.clone();
    after.retain(|field, value| !RECOVERY_FIELDS.contains(field) || value.is_empty());
    let is_hidden = hidden(before, &Values::default()).is_empty();
    if is_hidden {
        after = hidden(before, &after);
    }
    after.differing_from(before)
}

//! What `--offboard`, a hand-over and `--leavers-to` add to a suspension or a deletion.
//!
//! This runs after `absence`, when every leaver is known. Each leaver's steps go in this order:
//! backup codes, the suspension, the rest of the offboarding, the transfer, and the deletion.

mod hand_over;
mod leaver;
mod offboard;
pub mod place;
mod staying_out;

use std::collections::HashSet;

use self::{
    hand_over::{HandOver, Receivers},
    leaver::Leaver,
};
use super::{draft::Draft, identity::Identities};
use crate::model::{Account, Change, Field, Need, Part, StepId, UserChange, Values};

pub fn plan(draft: &mut Draft, people: &Identities) {
    let hands_over = draft.options.transfer_to.is_some() || draft.desired.names_a_receiver();
    if !draft.options.offboard && !hands_over {
        return;
    }
    hold_back_unready(draft, people);
    if draft.options.offboard {
        staying_out::keep_suspended_out(draft);
    }

    let leavers = leaver::find_all(draft, people);
    let receivers = Receivers::new(draft, people, &leavers);
    let groups = offboard::Groups::of(draft, &leavers);
    let mut sequence = Vec::new();
    for leaver in &leavers {
        let hand_over = receivers.decide(draft, leaver).unwrap_or_else(|reason| {
            let user = &leaver.user.email;
            draft
                .warnings
                .add(format!("the files of {user} are not handed over: {reason}"));
            HandOver::Nothing
        });
        sequence.extend(plan_leaver(draft, leaver, hand_over, &groups));
    }
    groups.warn_of_lost_owners(draft);
    receivers.warn_of_flag(draft, &leavers);
    draft.move_last(sequence);
}

/// Names what must be read, and takes out the leavers who cannot be dealt with in full.
///
/// Someone who is merely absent or marked as left is still suspended when nobody can take their
/// files, since that must not wait and loses nothing.
fn hold_back_unready(draft: &mut Draft, people: &Identities) {
    for account in draft.earlier.chores.suspended() {
        draft.to_read.users.add(&account.email);
    }
    let leavers = leaver::find_all(draft, people);
    let receivers = Receivers::new(draft, people, &leavers);
    receivers.name_reads(draft, &leavers);
    let mut withheld = HashSet::new();
    for leaver in &leavers {
        let email = &leaver.user.email;
        if leaver.is_offboarded {
            draft.to_read.credentials.insert(email.clone());
            draft.to_read.groups_of.add(email);
        }
        let mut parts = [Part::Memberships, Part::Credentials, Part::Transfers].into_iter();
        if let Some(unread) = parts.find_map(|part| draft.existing.unread.get(part, email)) {
            draft.rows.reject(&leaver.rows, unread.to_string());
            if leaver.rows.is_empty() {
                withheld.extend(leaver.suspension);
                draft
                    .warnings
                    .add(format!("{email} is left for the next run, since {unread}"));
            }
        } else if let Err(reason) = receivers.decide(draft, leaver)
            && leaver.insists_on_hand_over(draft)
        {
            let fault = format!("the files cannot be handed over, so nothing is changed: {reason}");
            draft.rows.reject(&leaver.rows, fault);
        }
    }
    draft.drop_steps(&withheld);
    draft.withdraw_rejected();
}

/// Gives the leaver's steps in their order.
fn plan_leaver(
    draft: &mut Draft,
    leaver: &Leaver,
    hand_over: HandOver,
    groups: &offboard::Groups,
) -> Vec<StepId> {
    if !leaver.is_offboarded && hand_over == HandOver::Nothing {
        return Vec::new();
    }
    let suspension = suspend(draft, leaver);
    let mut steps = Vec::new();
    if leaver.is_offboarded {
        steps.extend(offboard::invalidate_backup_codes(draft, leaver, suspension));
    }
    steps.extend(suspension);
    if leaver.is_offboarded {
        steps.extend(offboard::end_access(draft, leaver, suspension, groups));
    }
    let transfer = hand_over.plan(draft, leaver, suspension);
    if let Some(deletion) = leaver.deletion {
        draft.steps.order(steps.iter().copied(), deletion);
        if let Some(end) = transfer.last() {
            draft.steps.add_need(deletion, Need::Success, *end);
        }
    }
    steps.extend(transfer);
    steps.extend(leaver.deletion);
    steps
}

/// Gives the one update that shuts the account, unless it is shut already.
fn suspend(draft: &mut Draft, leaver: &Leaver) -> Option<StepId> {
    let before = &leaver.user.values;
    let complete = |after: &Values| {
        let mut after = after.clone();
        after.set(Field::Suspended, "true");
        if leaver.is_offboarded {
            after = offboard::hidden_and_cleared(before, &after);
        }
        after.differing_from(before)
    };
    if let Some(step) = leaver.suspension {
        if let Change::User(UserChange::Update { after, .. }) = draft.steps.change_mut(step) {
            *after = complete(after);
        }
        return Some(step);
    }
    let after = complete(&Values::default());
    if after.is_empty() {
        return None;
    }
    let update = Change::User(UserChange::Update {
        user: Account::from(leaver.user),
        before: before.clone(),
        after,
    });
    Some(draft.steps.push(&leaver.rows, update, []))
}

//! Who counts as a leaver.

use std::collections::{BTreeMap, HashSet};

use crate::{
    model::{Account, Action, Address, Change, Field, RowId, StepId, User, UserChange, UserRecord},
    plan::{
        draft::Draft,
        identity::{Finding, Identities},
    },
};

pub struct Leaver<'a> {
    pub user: &'a User,
    /// Empty for someone who is absent from the files.
    pub rows: Vec<RowId>,
    pub suspension: Option<StepId>,
    pub deletion: Option<StepId>,
    /// Not so for an account that was suspended long ago, and whose row now asks for a hand-over.
    pub is_leaving_now: bool,
    pub is_offboarded: bool,
}

impl<'a> Leaver<'a> {
    fn new(draft: &Draft, user: &'a User, is_leaving_now: bool) -> Self {
        Self {
            user,
            rows: Vec::new(),
            suspension: None,
            deletion: None,
            is_leaving_now,
            is_offboarded: is_leaving_now && draft.options.offboard,
        }
    }

    pub fn records<'d>(&self, draft: &Draft<'d>) -> impl Iterator<Item = &'d UserRecord> {
        let desired = draft.desired;
        self.rows.iter().filter_map(|row| desired.rows[*row].user())
    }

    /// Whether a row was written for this leaver, and so can be corrected and imported again.
    pub fn insists_on_hand_over(&self, draft: &Draft) -> bool {
        let mut actions = self.rows.iter().map(|row| draft.action(*row));
        actions.any(|action| matches!(action, Action::Delete | Action::Suspend))
            || self
                .records(draft)
                .any(|record| record.transfer_to.is_some())
    }
}

/// The users whom the plan unsuspends.
pub fn returners<'d>(draft: &'d Draft) -> HashSet<&'d Address> {
    let mut returners = HashSet::new();
    for (_, step) in draft.steps.iter() {
        if let Change::User(UserChange::Update { user, after, .. }) = &step.change
            && after
                .get(&Field::Suspended)
                .is_some_and(|cell| cell != "true")
        {
            returners.insert(&user.email);
        }
    }
    returners
}

/// In the order of their addresses.
pub fn find_all<'a>(draft: &Draft<'a>, people: &Identities) -> Vec<Leaver<'a>> {
    let existing = draft.existing;
    let find = |account: &Account| {
        existing
            .user(&account.email)
            .filter(|user| user.id == account.id)
    };
    let mut leavers: BTreeMap<&Address, Leaver> = BTreeMap::new();
    for (id, step) in draft.steps.iter() {
        let account = match &step.change {
            Change::User(UserChange::Update { user, .. }) if step.change.suspends() => user.clone(),
            Change::User(UserChange::Delete { before, .. }) => Account::from(&**before),
            _ => continue,
        };
        let Some(user) = find(&account) else { continue };
        let mut leaver = Leaver::new(draft, user, true);
        leaver.rows.clone_from(&step.rows);
        if step.change.deletes() {
            leaver.deletion = Some(id);
        } else {
            leaver.suspension = Some(id);
        }
        leavers.insert(&user.email, leaver);
    }

    let returners = returners(draft);
    let stays_suspended =
        |user: &User| user.values.is_true(&Field::Suspended) && !returners.contains(&user.email);
    for user in draft.earlier.chores.suspended().filter_map(find) {
        if stays_suspended(user) {
            let leaver = leavers.entry(&user.email);
            leaver.or_insert_with(|| Leaver::new(draft, user, true));
        }
    }
    for finding in people.findings() {
        let account = finding.verdict.account();
        let Some(user) = account.and_then(|account| existing.users.get(&account.email)) else {
            continue;
        };
        if draft.rows.is_rejected(finding.row) {
            // A row that failed changes nothing, even of an account that is half-way out.
            if leavers
                .get(&user.email)
                .is_some_and(|leaver| leaver.rows.is_empty() && leaver.suspension.is_none())
            {
                leavers.remove(&user.email);
            }
            continue;
        }
        if stays_suspended(user) && asks_for_hand_over(draft, finding) {
            let leaver = leavers.entry(&user.email);
            leaver.or_insert_with(|| Leaver::new(draft, user, false));
        }
        if let Some(leaver) = leavers.get_mut(&user.email)
            && !leaver.rows.contains(&finding.row)
        {
            leaver.rows.push(finding.row);
        }
    }
    leavers.into_values().collect()
}

/// A status such as Terminated does not, or the flag would hand over every leaver there ever was.
fn asks_for_hand_over(draft: &Draft, finding: &Finding) -> bool {
    let record = finding.record;
    let says_suspended = finding.action.suspension(record.standing) == Some(true)
        || record.values.is_true(&Field::Suspended);
    let is_covered_by_flag =
        finding.action == Action::Suspend && draft.options.transfer_to.is_some();
    is_covered_by_flag || (says_suspended && record.transfer_to.is_some())
}

//! What to do to each person's account.

mod existing;
mod missing;
mod wanted;

pub use missing::suspend_new_accounts_last;

use self::{
    existing::{delete, update},
    missing::plan_absent,
    wanted::merge,
};
use super::{
    draft::Draft,
    identity::{Identities, Verdict},
};
use crate::model::{Action, Address, RowId, Standing, UserRecord};

pub fn plan(draft: &mut Draft, people: &Identities) {
    let mut memberships = draft.memberships();
    let findings = people.findings().iter();
    let keyed = findings
        .filter(|finding| !matches!(finding.verdict, Verdict::LeftOut(_)))
        .map(|finding| (finding.verdict.email().ok_or(finding.row), finding.row));
    let mut sets = draft.agreeing(keyed);
    // Deletions first, since other rows may take the addresses that they free.
    sets.sort_by_key(|(_, set)| draft.action(set[0]) != Action::Delete);
    for (_, set) in sets {
        // One row may find a deleted account where another, with the action `create`, passes it by.
        let verdicts = set.iter().filter_map(|row| people.verdict(*row));
        let Some(verdict) = verdicts.min_by_key(|verdict| verdict.has_no_account()) else {
            continue;
        };
        let planned = merge(draft, &set).and_then(|wanted| match verdict.account() {
            Some(user) if wanted.action == Action::Delete => {
                let groups = memberships.remove(&user.email).unwrap_or_default();
                delete(draft, &set, user, groups)
            }
            Some(user) => update(draft, wanted, user, None),
            None => plan_absent(draft, wanted, verdict),
        });
        if let Err(obstacle) = planned {
            draft.reject(&set, obstacle);
        }
    }
    for finding in people.findings() {
        if !draft.is_rejected(finding.row) {
            continue;
        }
        let record = finding.record;
        let addresses = record
            .email
            .iter()
            .chain(&record.new_email)
            .chain(&record.aliases);
        for address in addresses.chain(finding.verdict.email()) {
            draft.mark_unborn(address, finding.row);
        }
    }
}

/// Whether a row's `aliases` and `groups` cells are to be acted on, and for which account.
pub fn joining<'p>(
    draft: &Draft,
    people: &'p Identities,
    row: RowId,
    record: &UserRecord,
) -> Option<&'p Address> {
    if draft.is_rejected(row) || draft.action(row) == Action::Delete {
        return None;
    }
    let verdict = people.verdict(row)?;
    match (record.standing, verdict) {
        (Standing::Current, _) | (Standing::Dormant, Verdict::Account(..)) => verdict.email(),
        _ => None,
    }
}

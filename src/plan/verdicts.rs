//! Enters the identity stage's verdicts in the plan: failed rows, notes and accounts.

use super::{
    draft::{Draft, Fate},
    identity::{Cause, Evidence, Identities, Verdict},
};
use crate::model::{
    Action,
    words::{a_few, counted},
};

pub fn apply(draft: &mut Draft, people: &Identities) {
    let (mut unlinked, mut with_namesakes) = (Vec::new(), Vec::new());
    for finding in people.findings() {
        let row = finding.row;
        if draft.is_rejected(row) {
            continue;
        }
        match &finding.verdict {
            Verdict::Undecided(doubt) => {
                draft.reject(&[row], &doubt.explanation);
                if doubt.cause == Cause::Unlinked {
                    unlinked.push(finding.record.values.full_name());
                }
            }
            Verdict::LeftOut(reason) => draft.note(row, format!("left out: {reason}")),
            Verdict::Account(_, Evidence::Name) => draft.note(
                row,
                "matched by name and generated address, as there is no employee_id to go by",
            ),
            // A settled review has no names, and its reader should see whose account gets the id.
            Verdict::Account(account, Evidence::Address)
                if !finding.employee_id().is_empty()
                    && finding.record.values.full_name().is_empty() =>
            {
                draft.note(
                    row,
                    format!("the account of {}", account.values.full_name()),
                );
            }
            Verdict::New(_) if finding.would_create() && people.has_namesake_outside(finding) => {
                with_namesakes.push(finding.record.values.full_name());
            }
            _ => {}
        }
        if let Some(note) = &finding.note {
            draft.note(row, note);
        }
        if let Some(email) = finding.verdict.email()
            && finding.record.email.as_ref() != Some(email)
        {
            draft.plan.accounts.insert(row, email.clone());
        }
    }
    if !unlinked.is_empty() {
        draft.plan.warnings.push(format!(
            "{} not created, since an account with no employee_id may be theirs ({}); \
             run `rollbook link` with the same files and options, and import what it writes",
            counted(unlinked.len(), "person is", "people are"),
            a_few(&unlinked)
        ));
    }
    let warning = namesakes_outside(&with_namesakes, draft.options.population());
    draft.plan.warnings.extend(warning);
    shield_holders(draft, people);
}

/// The warning about the new people with these names, if there are any.
pub fn namesakes_outside(names: &[String], population: &str) -> Option<String> {
    if names.is_empty() {
        return None;
    }
    Some(format!(
        "{} the name of an account outside {population} that has no employee_id ({}); if such an \
         account is theirs, widen --within, or they get a second one",
        counted(names.len(), "new person has", "new people have"),
        a_few(names)
    ))
}

/// A row that may not mean the holder of its address takes with it the aliases and memberships that
/// other rows give that address, unless the holder has a row too.
fn shield_holders(draft: &mut Draft, people: &Identities) {
    let mut listed = None;
    for finding in people.findings() {
        let (Verdict::Undecided(_), Some(email)) = (&finding.verdict, &finding.record.email) else {
            continue;
        };
        let is_plain = matches!(finding.action, Action::Match | Action::Create);
        if is_plain
            && draft.existing.user(email).is_some()
            && !listed
                .get_or_insert_with(|| people.listed())
                .contains(email)
        {
            let fate = draft.fates.entry(email.clone());
            fate.or_insert(Fate::RowFailed(finding.row));
        }
    }
}

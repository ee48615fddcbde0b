//! Enters the identity stage's verdicts in the draft: failed rows, notes and accounts.

use std::cell::LazyCell;

use crate::{
    model::{
        Action,
        words::{a_few, counted},
    },
    plan::{
        draft::Draft,
        identity::{Cause, Evidence, Finding, Identities, Verdict, namesakes_outside},
    },
};

pub fn apply(draft: &mut Draft, people: &Identities) {
    let mut unlinked = Vec::new();
    let mut with_namesakes = Vec::new();
    for finding in people.findings() {
        if draft.rows.is_rejected(finding.row) {
            continue;
        }
        enter(draft, finding);
        match &finding.verdict {
            Verdict::Undecided(doubt) if doubt.cause == Cause::Unlinked => {
                unlinked.push(finding.record.values.full_name());
            }
            Verdict::New(_) if finding.would_create() && people.has_namesake_outside(finding) => {
                with_namesakes.push(finding.record.values.full_name());
            }
            _ => {}
        }
    }
    if !unlinked.is_empty() {
        draft.warnings.add(format!(
            "{} not created, since an account with no employee_id may be theirs ({}); \
             run `rollbook link` with the same files and options, and import what it writes",
            counted(unlinked.len(), "person is", "people are"),
            a_few(&unlinked)
        ));
    }
    if let Some(warning) = namesakes_outside(&with_namesakes, draft.options.population()) {
        draft.warnings.add(warning);
    }
    shield_holders(draft, people);
}

fn enter(draft: &mut Draft, finding: &Finding) {
    let row = finding.row;
    match &finding.verdict {
        Verdict::Undecided(doubt) => draft.rows.reject(&[row], &doubt.explanation),
        Verdict::LeftOut(reason) => draft.rows.note(row, format!("left out: {reason}")),
        Verdict::Account(_, Evidence::Name) => {
            let note = "matched by name and generated address, as there is no employee_id to go by";
            draft.rows.note(row, note);
        }
        // A row of `link`'s review has no names, and its reader should see whose account gets the id.
        Verdict::Account(account, Evidence::Address) if gives_id_without_name(finding) => {
            let note = format!("the account of {}", account.values.full_name());
            draft.rows.note(row, note);
        }
        _ => {}
    }
    if let Some(note) = &finding.note {
        draft.rows.note(row, note);
    }
    if let Some(email) = finding.verdict.email()
        && finding.record.email.as_ref() != Some(email)
    {
        draft.rows.set_account(row, email);
    }
}

fn gives_id_without_name(finding: &Finding) -> bool {
    !finding.employee_id().is_empty() && finding.record.values.full_name().is_empty()
}

/// A row that may not mean the holder of its address takes with it the aliases and memberships that
/// other rows give that address, unless the holder has a row too.
fn shield_holders(draft: &mut Draft, people: &Identities) {
    let listed = LazyCell::new(|| people.listed());
    for finding in people.findings() {
        let (Verdict::Undecided(_), Some(email)) = (&finding.verdict, &finding.record.email) else {
            continue;
        };
        let is_plain = matches!(finding.action, Action::Match | Action::Create);
        if is_plain && draft.existing.user(email).is_some() && !listed.contains(email) {
            draft.addresses.block(email, finding.row);
        }
    }
}

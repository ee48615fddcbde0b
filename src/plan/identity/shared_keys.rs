//! Rows that share an address or an id, and so bear on each other's verdicts.

use std::collections::HashMap;

use super::{
    accounts::has_id,
    by_key,
    context::{Context, Finding},
    names::{FirstNames, Name, Surnames, likeness},
    objections,
    verdict::{Evidence, Verdict},
};
use crate::{
    model::{Action, Address, Standing, User},
    plan::contradictions::blame,
};

/// An address can pass from a leaver to a newcomer. Where the rows of both give it, the account is
/// at most one of theirs.
pub fn divide_addresses(context: &Context, findings: &mut [Finding]) {
    let mut leavers_by_address: HashMap<&Address, Vec<usize>> = HashMap::new();
    for (at, row) in findings.iter().enumerate() {
        if let Some(email) = &row.record.email
            && row.is_plain_leaver()
            && !row.is_faulty
        {
            leavers_by_address.entry(email).or_default().push(at);
        }
    }
    for current in 0..findings.len() {
        let Finding { record, action, .. } = findings[current];
        let Some(email) = &record.email else {
            continue;
        };
        if record.standing != Standing::Current || action != Action::Match {
            continue;
        }
        for &leaver in leavers_by_address.get(email).into_iter().flatten() {
            let distances = context.existing.user(email).map(|account| {
                let leavers = distance(&findings[leaver], account);
                (leavers, distance(&findings[current], account))
            });
            match distances {
                // Both rows then mean the account, and contradict each other.
                Some((leavers, currents)) if leavers == currents => {}
                Some((leavers, currents)) if leavers < currents => {
                    let place = context.desired.place(findings[leaver].row);
                    findings[current].verdict = Verdict::conflict(format!(
                        "{email} belongs to the leaver in {place}; give this person another address"
                    ));
                }
                _ => {
                    let place = context.desired.place(findings[current].row);
                    findings[leaver].verdict =
                        Verdict::LeftOut(format!("{place} gives the address to someone else"));
                }
            }
        }
    }
}

/// How unlike the row the account is. The id outweighs the names.
fn distance(row: &Finding, account: &User) -> (bool, usize) {
    let names = likeness(&row.record.values, &account.values);
    let first_differs = names.first == FirstNames::Conflict;
    let last_differs = names.last == Surnames::Differ;
    (
        !has_id(account, row.employee_id()),
        usize::from(first_differs) + usize::from(last_differs),
    )
}

/// Rows with one address are judged together, as their changes are made together. Once a row has
/// put the holder in doubt, a row that does not say who it is about is in doubt too.
pub fn share_objections<'a>(context: &Context<'a>, findings: &mut [Finding<'a>]) {
    let mut by_address: HashMap<&Address, Vec<usize>> = HashMap::new();
    for (at, row) in findings.iter().enumerate() {
        let is_unconfirmed = matches!(
            row.verdict,
            Verdict::Account(_, Evidence::Address) | Verdict::Undecided(_)
        );
        if let Some(email) = &row.record.email
            && is_unconfirmed
            && !objections::insists(row)
        {
            by_address.entry(email).or_default().push(at);
        }
    }
    for (email, set) in by_address {
        if set.len() > 1
            && let Some(account) = context.existing.user(email)
        {
            object_to_first_names(findings, &set, account);
            spread_doubt(context, findings, &set, email, account);
        }
    }
}

/// If one row of `set` asks much of the account, none may give it a conflicting first name.
fn object_to_first_names(findings: &mut [Finding], set: &[usize], account: &User) {
    let mut rows = set.iter().map(|at| &findings[*at]);
    if !rows.any(|row| objections::asks_too_much_of_a_stranger(row, account)) {
        return;
    }
    for at in set {
        let row = &mut findings[*at];
        let names = likeness(&row.record.values, &account.values);
        if row.verdict.account().is_some() && names.first_names_conflict() {
            let objection = "the first names conflict, and another row has that address too";
            row.verdict = Verdict::conflict(objections::explain(row, account, objection));
        }
    }
}

/// If one row of `set` is in doubt, all are, unless one is plainly the account holder's own.
fn spread_doubt(
    context: &Context,
    findings: &mut [Finding],
    set: &[usize],
    email: &Address,
    account: &User,
) {
    let mut rows = set.iter().map(|at| &findings[*at]);
    let holder_has_a_row = rows.clone().any(|row| {
        row.verdict.account().is_some()
            && likeness(&row.record.values, &account.values).first_names_agree()
    });
    if holder_has_a_row {
        return;
    }
    let Some(doubted) = rows.find(|row| row.verdict.account().is_none()) else {
        return;
    };
    let explanation = format!(
        "{} may give {email} to someone other than its holder; correct that row",
        context.desired.place(doubted.row)
    );
    for at in set {
        if findings[*at].verdict.account().is_some() {
            findings[*at].verdict = Verdict::conflict(explanation.clone());
        }
    }
}

/// Rows with one id are one person: those without an address take the others' verdict, and two
/// addresses or two names are a fault.
pub fn share_ids<'a>(context: &Context<'a>, findings: &mut [Finding<'a>]) {
    let mut by_id: HashMap<String, Vec<usize>> = HashMap::new();
    for (at, row) in findings.iter().enumerate() {
        let id = row.record.final_employee_id();
        let is_open = !matches!(row.verdict, Verdict::Undecided(_) | Verdict::LeftOut(_));
        // A faulty row creates nothing, but may still show which account the id is meant for.
        let counts = !row.is_faulty || row.verdict.account().is_some();
        if !id.is_empty() && is_open && counts && !row.is_backup {
            by_id.entry(id.to_lowercase()).or_default().push(at);
        }
    }
    for set in by_id.values().filter(|set| set.len() > 1) {
        let (addressed, unnamed): (Vec<usize>, Vec<usize>) = set
            .iter()
            .partition(|at| findings[**at].verdict.email().is_some());
        let clash = if addressed.is_empty() {
            first_clash(findings, &unnamed, |row| {
                let name = Name::of(&row.record.values);
                name.is_whole()
                    .then(|| (name.first().to_owned(), name.last().to_owned()))
            })
            .or_else(|| first_clash(findings, &unnamed, |row| row.record.username.clone()))
        } else {
            first_clash(findings, &addressed, |row| row.verdict.email().cloned())
        };
        if let Some((first, second)) = clash {
            let rows: Vec<_> = set.iter().map(|at| findings[*at].row).collect();
            let pair = (findings[first].row, findings[second].row);
            let faults = blame(context.desired, &rows, pair, "who has this employee_id");
            for (at, (_, fault)) in set.iter().zip(faults) {
                let suspects = Vec::from_iter(findings[*at].verdict.account());
                findings[*at].verdict = Verdict::conflict_among(suspects, fault);
            }
        } else if let Some(source) = addressed.first() {
            let shared = findings[*source].verdict.clone();
            for at in unnamed {
                findings[at].verdict = match shared.account() {
                    Some(account) => by_key::by_id_alone(context, &findings[at], account),
                    None => shared.clone(),
                };
            }
        }
    }
}

/// Two rows of `set` for which `said` gives different values.
fn first_clash<T: PartialEq>(
    findings: &[Finding],
    set: &[usize],
    said: impl Fn(&Finding) -> Option<T>,
) -> Option<(usize, usize)> {
    let mut values = set
        .iter()
        .filter_map(|at| Some((*at, said(&findings[*at])?)));
    let (first, value) = values.next()?;
    let (second, _) = values.find(|(_, other)| *other != value)?;
    Some((first, second))
}

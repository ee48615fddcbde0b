//! The files that a run leaves beside its results: failed rows, passwords and slips.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    fs,
};

use anyhow::{Context, Result};

use super::{apply::Work, console, job::SlipsBy};
use crate::{
    input::Input,
    model::{
        Address, Change, Desired, Field, Membership, ResultRow, RowId, StepOutcome, Task,
        UserChange,
    },
    output::{self, Slip},
    platform::{self, Access},
    run::{self, History, Outcome, Passwords, RunFolder},
};

pub fn input_names(desired: &Desired) -> Vec<String> {
    let mut names: Vec<String> = desired
        .sources
        .iter()
        .map(|source| source.name.clone())
        .collect();
    names.dedup();
    names
}

pub fn tell_problems<'a>(rows: impl Iterator<Item = &'a ResultRow>, most: usize) {
    let mut problems = rows.filter(|row| row.status().is_problem());
    for row in problems.by_ref().take(most) {
        let place = row
            .place()
            .map(|place| format!("{place}: "))
            .unwrap_or_default();
        let outcome = format!("{} {}", row.key, row.status().name());
        console::warn(&format!(
            "{place}{}: {}",
            outcome.trim_start(),
            output::detail(row)
        ));
    }
    if let more @ 1.. = problems.count() {
        console::warn(&format!("{more} more rows failed or were skipped"));
    }
}

/// Writes the failed and skipped rows as they came, in place of those of an earlier attempt.
pub fn write_failed(folder: &RunFolder, input: Option<&Input>, rows: &[ResultRow]) -> Result<()> {
    let dir = folder.file(run::FAILED_DIR);
    let failed: Vec<RowId> = rows
        .iter()
        .filter(|row| row.status().is_problem())
        .filter_map(|row| row.id())
        .collect();
    let files = input
        .map(|input| input.failed_files(&failed))
        .unwrap_or_default();
    let all: Vec<RowId> = input
        .filter(|_| dir.exists())
        .map(|input| (0..input.desired.rows.len()).collect())
        .unwrap_or_default();
    for (name, _) in input
        .map(|input| input.failed_files(&all))
        .unwrap_or_default()
    {
        let _ = fs::remove_file(dir.join(name));
    }
    let _ = fs::remove_dir(&dir);
    for (name, content) in files {
        fs::create_dir_all(&dir).with_context(|| format!("cannot create {}", dir.display()))?;
        // They may hold passwords, and columns that we never read.
        platform::replace(&dir.join(name), &content, Access::Private)?;
    }
    Ok(())
}

/// The address, by now, of the account whose password the change sets.
fn password_of<'a>(
    change: &'a Change,
    renames: &HashMap<&Address, &'a Address>,
) -> Option<&'a Address> {
    match change {
        Change::User(UserChange::Create { email, .. }) => Some(email),
        Change::Task(Task::ResetPassword { user, .. }) => {
            Some(renames.get(&user.email).copied().unwrap_or(&user.email))
        }
        _ => None,
    }
}

/// Trims `passwords.csv` to the passwords that are or may be in force, and prints slips of those that are.
pub fn write_passwords(
    folder: &RunFolder,
    passwords: &mut Passwords,
    work: &Work,
    outcome: &Outcome,
    history: &History,
    rows: &[ResultRow],
) -> Result<()> {
    let steps = work.plan.steps.iter().zip(&outcome.steps);
    let now = steps
        .clone()
        .filter(|(_, outcome)| matches!(outcome, StepOutcome::Done { .. }))
        .map(|(step, _)| &step.change);
    let done: Vec<&Change> = history
        .applied
        .iter()
        .map(|applied| &applied.change)
        .chain(now)
        .collect();
    let renames = done.iter().filter_map(|change| match change {
        Change::User(UserChange::Rename { user, to }) => Some((&user.email, to)),
        _ => None,
    });
    let renames: HashMap<&Address, &Address> = renames.collect();
    let refused = steps.filter(|(_, outcome)| matches!(outcome, StepOutcome::Failed(_)));
    let refused: HashSet<&Address> = refused
        .filter_map(|(step, _)| password_of(&step.change, &renames))
        .collect();
    let unconfirmed = history
        .unconfirmed
        .iter()
        .filter_map(|applied| password_of(&applied.change, &renames));
    let in_doubt = outcome
        .in_doubt
        .iter()
        .map(|step| &work.plan.steps[*step].change);
    let accounts = done
        .iter()
        .copied()
        .chain(in_doubt)
        .filter_map(|change| password_of(change, &renames));
    passwords.keep_only(
        &done,
        &accounts
            .chain(unconfirmed.filter(|account| !refused.contains(account)))
            .collect(),
    )?;
    if passwords.is_empty() {
        return Ok(());
    }

    let mut groups: HashMap<&Address, BTreeSet<&Address>> = HashMap::new();
    for change in &done {
        if let Change::Membership(Membership {
            group,
            member,
            before: None,
            ..
        }) = change
        {
            groups.entry(member).or_default().insert(group);
        }
    }
    let mut sizes: HashMap<&Address, usize> = HashMap::new();
    groups
        .values()
        .flatten()
        .for_each(|group| *sizes.entry(group).or_default() += 1);
    let org_units: HashMap<&str, &str> = rows
        .iter()
        .filter_map(|row| Some((row.key.name(), row.org_unit()?)))
        .collect();
    let slips = done.iter().filter_map(|change| {
        let email = password_of(change, &renames)?;
        let (name, must_change) = match change {
            Change::User(UserChange::Create { values, .. }) => {
                (values.full_name(), values.is_true(&Field::ChangePassword))
            }
            _ => (email.local().to_owned(), false),
        };
        // A class is smaller than "all pupils".
        let class = groups
            .get(email)
            .filter(|_| work.slips_by == SlipsBy::Group)
            .and_then(|groups| groups.iter().min_by_key(|group| sizes[**group]));
        let section = class.map_or_else(
            || org_units.get(email.as_str()).copied().unwrap_or("/"),
            |group| group.local(),
        );
        Some(Slip {
            name,
            email: email.to_string(),
            password: passwords.of(email)?.clone(),
            section: section.to_owned(),
            must_change,
        })
    });
    Ok(output::write_slips(
        &folder.file(run::SLIPS_FILE),
        &slips.collect::<Vec<_>>(),
    )?)
}

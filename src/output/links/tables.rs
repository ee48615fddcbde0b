//! `links.csv`, `review.csv` and `unclaimed.csv`. An import reads only their `email` and
//! `employee_id`; the layout in `input/layouts.toml` passes over the other columns.

use std::{io, path::Path};

use super::labels;
use crate::{
    model::{AccountSummary, Link, Links, ListedPerson, Undecided},
    output::sheet::Sheet,
    platform::{self, Access},
};

const PERSON_COLUMNS: [&str; 3] = ["person", "person_org_unit", "person_groups"];
const ACCOUNT_COLUMNS: [&str; 6] = [
    "account_name",
    "account_org_unit",
    "account_groups",
    "last_sign_in",
    "account_state",
    "account_id",
];

fn person_cells(person: &ListedPerson) -> [String; 3] {
    [
        person.name.clone(),
        person.org_unit.clone(),
        labels::groups(&person.groups),
    ]
}

fn account_cells(account: &AccountSummary) -> [String; 6] {
    [
        account.name.clone(),
        account.org_unit.clone(),
        labels::groups(&account.groups),
        labels::last_sign_in(account).to_owned(),
        labels::state(account.state).to_owned(),
        account.employee_id.clone(),
    ]
}

fn write(
    path: &Path,
    header: &[&[&str]],
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    platform::replace_with(path, Access::Usual, |file| {
        let mut sheet = Sheet::new(file, &header.concat(), false)?;
        for row in rows {
            sheet.row(row.iter().map(String::as_str))?;
        }
        sheet.finish().map(drop)
    })
}

pub fn write_sure(path: &Path, links: &Links) -> io::Result<()> {
    let header = [
        &["email", "employee_id", "evidence"][..],
        &PERSON_COLUMNS,
        &ACCOUNT_COLUMNS,
        &["source"],
    ];
    let rows = links.sure.iter().map(|Link { person, candidate }| {
        let mut cells = vec![
            candidate.account.email.to_string(),
            person.employee_id.clone(),
            labels::evidence(&candidate.evidence),
        ];
        cells.extend(person_cells(person));
        cells.extend(account_cells(&candidate.account));
        cells.push(person.source.clone());
        cells
    });
    write(path, &header, rows)
}

/// A line for each candidate. `email` is blank, so that the file changes nothing until it is settled.
pub fn write_review(path: &Path, links: &Links) -> io::Result<()> {
    let header = [
        &["employee_id"][..],
        &PERSON_COLUMNS,
        &["email", "candidate"],
        &ACCOUNT_COLUMNS,
        &["evidence", "why", "source"],
    ];
    write(path, &header, links.undecided.iter().flat_map(review_lines))
}

fn review_lines(undecided: &Undecided) -> Vec<Vec<String>> {
    let person = &undecided.person;
    let line = |candidate: String, account: [String; 6], evidence: String| {
        let mut cells = vec![person.employee_id.clone()];
        cells.extend(person_cells(person));
        cells.extend([String::new(), candidate]);
        cells.extend(account);
        let why = labels::hesitation(&undecided.why).to_owned();
        cells.extend([evidence, why, person.source.clone()]);
        cells
    };
    if undecided.candidates.is_empty() {
        return vec![line(String::new(), Default::default(), String::new())];
    }
    let candidates = undecided.candidates.iter();
    candidates
        .map(|candidate| {
            line(
                candidate.account.email.to_string(),
                account_cells(&candidate.account),
                labels::evidence(&candidate.evidence),
            )
        })
        .collect()
}

pub fn write_unclaimed(path: &Path, links: &Links) -> io::Result<()> {
    let header = [&["email"][..], &ACCOUNT_COLUMNS, &["candidate_for"]];
    let rows = links.unclaimed.iter().map(|unclaimed| {
        let mut cells = vec![unclaimed.account.email.to_string()];
        cells.extend(account_cells(&unclaimed.account));
        cells.push(unclaimed.candidate_for.join("; "));
        cells
    });
    write(path, &header, rows)
}

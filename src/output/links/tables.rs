//! `links.csv`, `review.csv` and `unclaimed.csv`. An import reads only their `email` and
//! `employee_id`; the layout in `input/layouts.toml` passes over the other columns.

use std::{io, path::Path};

use super::labels;
use crate::{
    model::{AccountSummary, Candidate, Link, Links, ListedPerson, Undecided},
    output::csv_file::{CsvFile, Formulas},
    platform::{self, Access},
};

pub const LINKS_FILE: &str = "links.csv";
pub const REVIEW_FILE: &str = "review.csv";
pub const UNCLAIMED_FILE: &str = "unclaimed.csv";

const PERSON_COLUMNS: [&str; 3] = ["person", "person_org_unit", "person_groups"];
const ACCOUNT_COLUMNS: [&str; 6] = [
    "account_name",
    "account_org_unit",
    "account_groups",
    "last_sign_in",
    "account_state",
    "account_id",
];

pub fn write_all(folder: &Path, links: &Links) -> io::Result<()> {
    write_sure(&folder.join(LINKS_FILE), links)?;
    write_review(&folder.join(REVIEW_FILE), links)?;
    write_unclaimed(&folder.join(UNCLAIMED_FILE), links)
}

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
        let mut csv = CsvFile::new(file, &header.concat(), Formulas::Disarmed)?;
        for row in rows {
            csv.row(row.iter().map(String::as_str))?;
        }
        csv.finish()?;
        Ok(())
    })
}

fn write_sure(path: &Path, links: &Links) -> io::Result<()> {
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
fn write_review(path: &Path, links: &Links) -> io::Result<()> {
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
    if undecided.candidates.is_empty() {
        return vec![review_line(undecided, None)];
    }
    undecided
        .candidates
        .iter()
        .map(|candidate| review_line(undecided, Some(candidate)))
        .collect()
}

fn review_line(undecided: &Undecided, candidate: Option<&Candidate>) -> Vec<String> {
    let person = &undecided.person;
    let mut cells = vec![person.employee_id.clone()];
    cells.extend(person_cells(person));
    // `email`, for the reader to fill in.
    cells.push(String::new());
    if let Some(candidate) = candidate {
        cells.push(candidate.account.email.to_string());
        cells.extend(account_cells(&candidate.account));
        cells.push(labels::evidence(&candidate.evidence));
    } else {
        // `candidate`, the account's columns and `evidence`.
        cells.extend(vec![String::new(); 1 + ACCOUNT_COLUMNS.len() + 1]);
    }
    cells.push(labels::hesitation(&undecided.why).to_owned());
    cells.push(person.source.clone());
    cells
}

fn write_unclaimed(path: &Path, links: &Links) -> io::Result<()> {
    let header = [&["email"][..], &ACCOUNT_COLUMNS, &["candidate_for"]];
    let rows = links.unclaimed.iter().map(|unclaimed| {
        let mut cells = vec![unclaimed.account.email.to_string()];
        cells.extend(account_cells(&unclaimed.account));
        cells.push(unclaimed.candidate_for.join("; "));
        cells
    });
    write(path, &header, rows)
}

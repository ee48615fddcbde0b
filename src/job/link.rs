//! Finds the accounts of the people in the files. Nothing is written to the domain.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::{
    apply::{input_names, now},
    observer::Observer,
    options::ImportOptions,
    session::{ConnectOptions, Session},
    spreadsheets,
};
use crate::{
    backend::auth::scopes,
    input::Input,
    model::{
        Desired, Existing, Field, Links, Row, org_unit,
        words::{a_few, counted},
    },
    output::{self, LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE},
    plan::link,
    run::RunFolder,
};

pub struct Request {
    pub files: Vec<PathBuf>,
    pub options: ImportOptions,
    /// The folder to write.
    pub out: PathBuf,
    pub connect: ConnectOptions,
}

/// What has been written to the request's folder.
pub struct Linked {
    pub domain: String,
    pub is_sandbox: bool,
    pub links: Links,
    /// How many rows have a fault.
    pub invalid_rows: usize,
    pub warnings: Vec<String>,
}

pub fn run(request: &Request, observer: &mut dyn Observer) -> Result<Linked> {
    let options = &request.options;
    let links = spreadsheets::links(&request.files)?;
    let sheets = spreadsheets::fetch(&links, &options.reading.sheet, &request.connect, observer)?;
    let mut input = options.read(&request.files, sheets, &request.connect)?;
    check_has_ids(&input.desired)?;
    let session = Session::open(&request.connect, scopes::for_look_ups(), None, observer)?;
    let mut existing = session.nothing_read();
    ensure!(
        existing.abilities.stores_user_field(&Field::EmployeeId),
        "{} does not store employee_id, so there is nothing to link; give each row its email \
         instead",
        existing.abilities.api
    );
    let from_domain = options.from_domain.as_deref();
    input.desired.move_to(&session.domain, from_domain);
    let folder = RunFolder::take(&request.out)?;

    let read_set = link::read_set(&input.desired);
    session.read(&mut existing, |_| read_set.clone(), observer)?;
    let plan_options = options.for_planner(&options.absence, None);
    check_has_accounts(&existing, plan_options.population())?;
    let links = link::link(&input.desired, &existing, &plan_options);

    let invalid_rows = places_of_invalid_rows(&input.desired);
    let mut warnings = warnings(&input, &links, &invalid_rows);
    warnings.append(&mut existing.warnings);
    // The last review may hold hours of someone's work, so it is never overwritten.
    folder.set_aside(&[LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE, LINKS_PAGE_FILE])?;
    let page = LinksPage {
        domain: &session.domain,
        sandbox: session.is_sandbox(),
        time: &now(),
        inputs: &input_names(&input.desired),
        warnings: &warnings,
        links: &links,
    };
    output::write_links(&folder.path, &page)?;
    Ok(Linked {
        domain: session.domain.clone(),
        is_sandbox: session.is_sandbox(),
        links,
        invalid_rows: invalid_rows.len(),
        warnings,
    })
}

fn check_has_ids(desired: &Desired) -> Result<()> {
    let mut people = desired.rows.iter().filter_map(Row::user);
    ensure!(
        people.any(|person| !person.final_employee_id().is_empty()),
        "no row has an employee_id to give to an account; name the column with \
         --map 'THEIR COLUMN=employee_id', or make one with --set 'employee_id=P{{Number}}'"
    );
    Ok(())
}

fn check_has_accounts(existing: &Existing, population: &str) -> Result<()> {
    let mut accounts = existing.users.iter();
    ensure!(
        population == "/" || accounts.any(|user| org_unit::is_within(user.org_unit(), population)),
        "no account is in {population} or below it, so there is nothing to link; check its \
         spelling, or pass --within with the org unit that holds these people today"
    );
    Ok(())
}

fn places_of_invalid_rows(desired: &Desired) -> Vec<String> {
    let rows = desired.rows.iter().enumerate();
    rows.filter(|(_, row)| !row.faults.is_empty())
        .map(|(id, _)| desired.place(id))
        .collect()
}

fn warnings(input: &Input, links: &Links, invalid_rows: &[String]) -> Vec<String> {
    let mut warnings = input.warnings.clone();
    warnings.extend_from_slice(&links.warnings);
    if !invalid_rows.is_empty() {
        warnings.push(format!(
            "{} a fault ({}); `rollbook check` with the same options says what it is",
            counted(invalid_rows.len(), "row has", "rows have"),
            a_few(invalid_rows)
        ));
    }
    if links.without_id > 0 {
        warnings.push(format!(
            "{} no employee_id, and cannot be linked",
            counted(links.without_id, "row has", "rows have")
        ));
    }
    warnings
}

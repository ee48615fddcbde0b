//! `rollbook link`: finds the accounts of the people in the files, and writes nothing to the domain.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;

use super::{config::ConnectArgs, connect::Session, console, job::JobArgs, run_files};
use crate::{
    backend::auth::Area,
    input::{self, Input},
    model::{
        Desired, Field, Links, Row, org_unit,
        words::{a_few, counted, number},
    },
    output::{self, LINKS_FILE, LINKS_PAGE_FILE, LinksPage, REVIEW_FILE, UNCLAIMED_FILE},
    plan::link,
    run::RunFolder,
};

/// Taken so that an import's command line works unchanged, and left out of the help.
const IMPORT_ONLY: [&str; 8] = [
    "create_missing",
    "sync_members",
    "sync_groups",
    "strict",
    "password_style",
    "slips_by",
    "max_leavers",
    "max_removals",
];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook link pupils.csv --job school.toml --out links
  rollbook link staff.xlsx --map 'Badge=employee_id' --within /Staff --out links

Then import links/links.csv, settle links/review.csv in a spreadsheet, and import that too.")]
pub struct Args {
    /// The files that you would import; - is standard input
    #[arg(required = true, value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// The folder for links.csv, review.csv, unclaimed.csv and report.html
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A TOML file that holds the import's options; flags override it
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: JobArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn hide_import_flags(flag: clap::Arg) -> clap::Arg {
    let is_hidden = flag.is_hide_set() || IMPORT_ONLY.contains(&flag.get_id().as_str());
    flag.hide(is_hidden)
}

/// Returns whether every row is good.
pub fn run(args: Args) -> Result<bool> {
    let job = args.options.over_file(args.job.as_deref())?;
    let (options, old_domain) = (job.plan_options()?, job.old_domain()?);
    let mut input = input::read(&args.files, &job.reading.options()?)?;
    let mut people = input.desired.rows.iter().filter_map(Row::user);
    ensure!(
        people.any(|person| !person.final_employee_id().is_empty()),
        "no row has an employee_id to give to an account; name the column with \
         --map 'THEIR COLUMN=employee_id', or make one with --set 'employee_id=P{{Number}}'"
    );
    let scopes = vec![Area::Users.read(), Area::Groups.read()];
    let session = Session::open(args.connect, scopes, None)?;
    let mut existing = session.nothing_read();
    ensure!(
        existing.abilities.stores_user_field(&Field::EmployeeId),
        "{} does not store employee_id, so there is nothing to link; give each row its email instead",
        existing.abilities.api
    );
    input
        .desired
        .move_to(&session.domain, old_domain.as_deref());
    let folder = RunFolder::take(&args.out)?;
    let wants = link::wants(&input.desired);
    session.read(&mut existing, |_| wants.clone())?;
    let population = options.population();
    let mut accounts = existing.users.values();
    ensure!(
        population == "/" || accounts.any(|user| org_unit::is_within(user.org_unit(), population)),
        "no account is in {population} or below it, so there is nothing to link; check its \
         spelling, or pass --within with the org unit that holds these people today"
    );

    let links = link::link(&input.desired, &existing, &options);
    let bad_rows = bad_rows(&input.desired);
    let mut warnings = warnings(&input, &links, &bad_rows);
    warnings.append(&mut existing.warnings);
    // Someone may have spent an afternoon on the last review.
    folder.set_aside(&[LINKS_FILE, REVIEW_FILE, UNCLAIMED_FILE, LINKS_PAGE_FILE])?;
    let page = LinksPage {
        domain: &session.domain,
        sandbox: session.is_sandbox(),
        time: &format!("{:.0}", jiff::Timestamp::now()),
        inputs: &run_files::input_names(&input.desired),
        warnings: &warnings,
        links: &links,
    };
    output::write_links(&folder.path, &page)?;
    for warning in &warnings {
        console::warn(warning);
    }
    tell(&page, &folder.path);
    if args.json {
        console::json(&json!({
            "command": "link", "domain": page.domain, "sandbox": page.sandbox,
            "out": folder.path.to_string_lossy(), "warnings": warnings,
            "linked": links.sure.len(), "undecided": links.undecided.len(),
            "new": links.newcomers.len(), "already_linked": links.already_linked,
            "unclaimed": links.unclaimed.len(), "invalid": bad_rows.len(),
            "exit_code": u8::from(!bad_rows.is_empty()),
        }))?;
    }
    Ok(bad_rows.is_empty())
}

/// The place of each row that has a fault.
fn bad_rows(desired: &Desired) -> Vec<String> {
    let rows = desired.rows.iter().enumerate();
    rows.filter(|(_, row)| !row.faults.is_empty())
        .map(|(id, _)| desired.place(id))
        .collect()
}

fn warnings(input: &Input, links: &Links, bad_rows: &[String]) -> Vec<String> {
    let mut warnings = [&input.warnings[..], &links.warnings].concat();
    if !bad_rows.is_empty() {
        warnings.push(format!(
            "{} a fault ({}); `rollbook check` with the same options says what it is",
            counted(bad_rows.len(), "row has", "rows have"),
            a_few(bad_rows)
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

fn tell(page: &LinksPage, folder: &Path) {
    let links = page.links;
    let file = |name: &str| folder.join(name).display().to_string();
    let place = if page.sandbox { " in the sandbox" } else { "" };
    console::say(&format!("Links for {}{place}", page.domain));
    for (count, what, file) in [
        (links.sure.len(), "sure", file(LINKS_FILE)),
        (links.undecided.len(), "to settle", file(REVIEW_FILE)),
        (links.newcomers.len(), "new", String::new()),
        (links.already_linked, "linked already", String::new()),
        (
            links.unclaimed.len(),
            "accounts unclaimed",
            file(UNCLAIMED_FILE),
        ),
    ] {
        console::say(format!("{:>8} {what:20}{file}", number(count)).trim_end());
    }
    console::say(&format!(
        "Nothing was changed. Read {}.",
        file(LINKS_PAGE_FILE)
    ));
    if !links.sure.is_empty() {
        let links = file(LINKS_FILE);
        console::say(&format!(
            "Import {links} to give the sure accounts their ids."
        ));
    }
    if !links.undecided.is_empty() {
        console::say(&format!(
            "In {}, copy each right candidate into the email column, and import it.",
            file(REVIEW_FILE)
        ));
        console::say("For someone who has no account, pass --new with their id to your import.");
    }
}

//! `rollbook doctor`: tests the set-up without writing, and says how to mend each fault.

use anyhow::Result;
use console::style;
use serde::Serialize;

use super::{
    config::ConnectArgs,
    connect::{Backend, Session},
};
use crate::{
    backend::{Directory, DomainName, Error, ErrorKind, Found, auth::Area},
    model::{Address, Field},
    output::printable,
};

/// Google refuses a signed request from a clock that is further off than about this.
const MOST_SKEW_SECONDS: u64 = 300;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook doctor --credentials key.json --admin admin@example.com
  rollbook doctor --profile backup --read-only")]
pub struct Args {
    /// Test only what a backup and a dry run need
    #[arg(long)]
    read_only: bool,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(Serialize)]
struct Finding {
    check: String,
    /// `None` if it could not be tested.
    ok: Option<bool>,
    detail: String,
}

#[derive(Default)]
struct Findings(Vec<Finding>);

impl Findings {
    fn add(&mut self, check: &str, ok: Option<bool>, detail: impl Into<String>) {
        self.0.push(Finding {
            check: check.to_owned(),
            ok,
            detail: detail.into(),
        });
    }

    fn test<T>(&mut self, check: &str, result: Result<T, Error>, good: &str) -> Option<T> {
        self.add(
            check,
            Some(result.is_ok()),
            result
                .as_ref()
                .map_or_else(Error::to_string, |_| good.to_owned()),
        );
        result.ok()
    }
}

/// Returns whether all is well.
pub fn run(args: Args) -> Result<bool> {
    let mut findings = Findings::default();
    match Session::open(args.connect, Vec::new(), None) {
        Ok(session) => examine(&session, args.read_only, &mut findings),
        Err(error) => findings.add("credentials", Some(false), format!("{error:#}")),
    }
    let is_well = findings.0.iter().all(|finding| finding.ok != Some(false));
    if args.json {
        return super::console::json(&serde_json::json!({"ok": is_well, "checks": findings.0}))
            .map(|()| is_well);
    }
    super::console::data(|out| {
        findings
            .0
            .iter()
            .filter(|finding| finding.ok == Some(false) || !super::console::is_quiet())
            .try_for_each(|Finding { check, ok, detail }| {
                let mark = ok.map_or(style("skip").dim(), |ok| {
                    if ok {
                        style("ok  ").green()
                    } else {
                        style("FAIL").red().bold()
                    }
                });
                writeln!(out, "{mark}  {check}: {}", printable(detail))
            })
    })?;
    Ok(is_well)
}

fn examine(session: &Session, read_only: bool, findings: &mut Findings) {
    let signed_in = match &session.backend {
        Backend::Directory(directory) => examine_scopes(directory, read_only, findings),
        Backend::Provisioning(_) => findings.test("credentials", Ok(()), "signed in").is_some(),
    };
    let reader = session.reader();
    match reader.connection().http.clock_skew() {
        Some(seconds) if seconds <= MOST_SKEW_SECONDS => {
            findings.add("clock", Some(true), "agrees with the server's")
        }
        Some(seconds) => findings.add(
            "clock",
            Some(false),
            format!("{seconds} s off the server's; set this computer's date, time and time zone"),
        ),
        None => findings.add("clock", None, "the server did not give its time"),
    }
    if !signed_in {
        return;
    }
    let users = findings.test("users", reader.users(&mut |_| false), "can be read");
    let groups = findings.test(
        "groups",
        reader.groups(&mut |page| page.is_empty()),
        "can be read",
    );
    if let Backend::Directory(directory) = &session.backend {
        findings.test("org units", reader.org_units(), "can be read");
        findings.test("custom schemas", reader.schemas(), "can be read");
        // "Not found" shows as well as a group does that the API is on.
        let group = groups
            .and_then(|groups| groups.entries.into_iter().next())
            .map_or(Address::new("postmaster").at(&session.domain), |group| {
                group.email
            });
        findings.test("Groups Settings API", reader.settings(&group), "answers");
        examine_domains(session, directory, findings);
    }
    match session
        .admin()
        .filter(|_| users.is_some() && !session.is_sandbox())
        .map(|admin| (reader.find(&admin), admin))
    {
        Some((Ok(Found::User(user)), admin)) if user.values.is_true(&Field::Admin) => {
            findings.add("admin", Some(true), format!("{admin} is a super admin"))
        }
        Some((Ok(Found::User(user)), admin)) if user.delegated_admin => {
            findings.add(
                "admin",
                Some(true),
                format!(
                    "{admin} has an admin role; granting admin and undeleting need a super admin"
                ),
            );
        }
        Some((Ok(Found::User(_)), admin)) => {
            findings.add(
                "admin",
                Some(false),
                format!(
                    "{admin} is no admin; give it a role in the Admin console under Account > Admin roles, or \
                     pass another --admin"
                ),
            );
        }
        Some((Ok(_), admin)) => findings.add(
            "admin",
            None,
            format!("{admin} may read the domain, but is not among its users"),
        ),
        Some((Err(error), _)) => findings.add("admin", Some(false), error.message),
        None if session.admin().is_none() => findings.add(
            "admin",
            None,
            "the sign-in does not say whose it is; \
             pass --admin, so that Rollbook never suspends or deletes that account",
        ),
        None => findings.add("admin", None, "there is no admin's account to look at"),
    }
}

/// Returns whether signing in works at all.
fn examine_scopes(directory: &Directory, read_only: bool, findings: &mut Findings) -> bool {
    let scopes = Area::WRITABLE.map(|area| if read_only { area.read() } else { area.write() });
    let results = scopes.map(|scope| (scope, directory.check_scope(scope)));
    let refusal = results.iter().find_map(|(_, result)| {
        result
            .clone()
            .err()
            .filter(|error| error.kind != ErrorKind::Unavailable)
    });
    if findings
        .test("credentials", refusal.map_or(Ok(()), Err), "accepted")
        .is_none()
    {
        return false;
    }
    for (scope, result) in results {
        let check = format!("scope {}", scope.url());
        if result.is_ok() && directory.oauth.was_left_out(scope) {
            findings.add(
                &check,
                Some(false),
                "the sign-in lacks it; run `rollbook login` again and allow it",
            );
        } else {
            findings.test(&check, result, "granted");
        }
    }
    true
}

fn examine_domains(session: &Session, directory: &Directory, findings: &mut Findings) {
    let name = &session.domain;
    match directory.domains() {
        Ok(domains) if domains.is_empty() => {
            findings.add("domains", None, "the account lists none")
        }
        Ok(domains) => {
            let names = domains
                .iter()
                .map(|domain| domain.name.as_str())
                .collect::<Vec<_>>()
                .join(", ");
            match domains.iter().find(|domain| domain.name == *name) {
                Some(DomainName { is_verified: true, .. }) => findings.add("domains", Some(true), names),
                Some(_) => findings.add(
                    "domains",
                    Some(false),
                    format!("{name} is not verified; verify it in the Admin console under Account > Domains"),
                ),
                None => findings.add(
                    "domains",
                    Some(false),
                    format!("{name} is not among the account's ({names}); correct --domain"),
                ),
            }
        }
        // No job needs this scope.
        Err(error) if error.is_denial() => {
            findings.add("domains", None, format!("not tested: {error}"))
        }
        Err(error) => findings.add("domains", Some(false), error.message),
    }
}

//! The tests that `doctor` makes. None of them writes.

use super::findings::Findings;
use crate::{
    backend::{
        Directory, ErrorKind, Found, Read,
        auth::{Area, Mode, scopes},
    },
    job::Session,
    model::{Address, Field},
};

/// Google refuses a signed request from a clock that is further off than about this.
const MOST_SKEW_SECONDS: u64 = 300;

/// `mode` says which scopes are needed: those that read, or those that also write.
pub fn run_all(session: &Session, mode: Mode, findings: &mut Findings) {
    let reader = session.reader();
    let is_signed_in = match session.directory() {
        Some(directory) => check_scopes(directory, mode, findings),
        // On the Provisioning API, opening the session signs in.
        None => {
            findings.pass("credentials", "signed in");
            true
        }
    };
    check_clock(reader, findings);
    if !is_signed_in {
        return;
    }
    // One page of each list is enough, but it should show a group if there is one.
    let users = reader.users(&mut |_| false);
    findings.record("users", Area::Users, &users, "can be read");
    let groups = reader.groups(&mut |page| page.is_empty());
    findings.record("groups", Area::Groups, &groups, "can be read");

    if let Some(directory) = session.directory() {
        findings.record(
            "org units",
            Area::OrgUnits,
            &reader.org_units(),
            "can be read",
        );
        findings.record(
            "custom schemas",
            Area::Schemas,
            &reader.schemas(),
            "can be read",
        );
        // With no group to ask about, a "not found" shows just as well that the API is on.
        let group = match groups.ok().and_then(|groups| {
            groups
                .entries
                .into_iter()
                .find(|group| !group.email.is_reserved())
        }) {
            Some(group) => group.email,
            None => Address::new("no-such-group").at(&session.domain),
        };
        findings.record(
            "Groups Settings API",
            Area::Settings,
            &reader.settings(&group),
            "answers",
        );
        let has_users = users.as_ref().is_ok_and(|users| !users.entries.is_empty());
        check_domain(directory, &session.domain, has_users, findings);
    }

    let can_look_up_admin = users.is_ok() && !session.is_sandbox();
    match session.admin() {
        Some(admin) if can_look_up_admin => check_admin(reader, &admin, findings),
        Some(_) => findings.skip("admin", "there is no admin's account to look at"),
        None => findings.skip(
            "admin",
            "the sign-in does not say whose it is; \
             pass --admin, so that Rollbook never suspends or deletes that account",
        ),
    }
}

/// Returns whether signing in works at all.
fn check_scopes(directory: &Directory, mode: Mode, findings: &mut Findings) -> bool {
    let mut results = Vec::new();
    for scope in scopes::for_any_job(mode) {
        results.push((scope, directory.check_scope(scope)));
    }
    // `Unavailable` is about one scope. Any other error is about the credentials.
    let mut errors = results
        .iter()
        .filter_map(|(_, result)| result.as_ref().err());
    if let Some(refusal) = errors.find(|error| error.kind != ErrorKind::Unavailable) {
        findings.fail("credentials", refusal.to_string());
        return false;
    }
    findings.pass("credentials", "accepted");
    for (scope, result) in results {
        super::scopes::record(directory, scope, &result, findings);
    }
    true
}

fn check_clock(reader: &dyn Read, findings: &mut Findings) {
    match reader.connection().http.clock_skew() {
        Some(0..=MOST_SKEW_SECONDS) => findings.pass("clock", "agrees with the server's"),
        Some(seconds) => findings.fail(
            "clock",
            format!("{seconds} s off the server's; set this computer's date, time and time zone"),
        ),
        None => findings.skip("clock", "the server did not give its time"),
    }
}

/// Tests that `name` is one of the account's verified domains.
fn check_domain(directory: &Directory, name: &str, has_users: bool, findings: &mut Findings) {
    const CHECK: &str = "domains";
    let domains = match directory.domains() {
        Ok(domains) => domains,
        Err(error) => {
            // No job needs the scope for this list, so being denied it is no fault.
            match (error.is_denial(), directory.has_domain(name)) {
                (false, _) => findings.fail(CHECK, error.message),
                (true, Ok(Some(true))) => findings.pass(CHECK, format!("{name} has users")),
                (true, Ok(Some(false))) => findings.fail(
                    CHECK,
                    format!("{name} is not among the account's; correct --domain"),
                ),
                (true, Ok(None)) if has_users => findings.fail(
                    CHECK,
                    format!("the account has users, but none in {name}; check --domain"),
                ),
                (true, _) => findings.skip(CHECK, "this sign-in may not list them"),
            }
            return;
        }
    };
    let names: Vec<&str> = domains.iter().map(|domain| domain.name.as_str()).collect();
    let names = names.join(", ");
    match domains.iter().find(|domain| domain.name == name) {
        Some(domain) if domain.is_verified => findings.pass(CHECK, names),
        Some(_) => findings.fail(
            CHECK,
            format!(
                "{name} is not verified; verify it in the Admin console under Account > Domains"
            ),
        ),
        None if domains.is_empty() => findings.skip(CHECK, "the account lists none"),
        None => findings.fail(
            CHECK,
            format!("{name} is not among the account's ({names}); correct --domain"),
        ),
    }
}

fn check_admin(reader: &dyn Read, admin: &Address, findings: &mut Findings) {
    const CHECK: &str = "admin";
    match reader.find(admin) {
        Ok(Found::User(user)) if user.values.is_true(&Field::Admin) => {
            findings.pass(CHECK, format!("{admin} is a super admin"));
        }
        Ok(Found::User(user)) if user.delegated_admin => findings.pass(
            CHECK,
            format!("{admin} has an admin role; granting admin and undeleting need a super admin"),
        ),
        Ok(Found::User(_)) => findings.fail(
            CHECK,
            format!(
                "{admin} is no admin; give it a role in the Admin console under Account > Admin \
                 roles, or pass another --admin"
            ),
        ),
        Ok(Found::Group | Found::Nothing) => findings.skip(
            CHECK,
            format!("{admin} may read the domain, but is not among its users"),
        ),
        Err(error) => findings.fail(CHECK, error.message),
    }
}

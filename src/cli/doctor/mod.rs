//! `rollbook doctor`: tests the set-up without writing, and says how to mend each fault.

mod checks;
mod features;
mod findings;
mod scopes;
mod write_test;

use anyhow::Result;
use serde::Serialize;

use self::findings::Findings;
use super::{
    console,
    exit::Exit,
    flags::{ConnectArgs, FeatureArgs},
    progress::Progress,
};
use crate::{backend::auth::Mode, job::Session};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook doctor --credentials key.json --admin admin@example.com
  rollbook doctor --licenses --offboard --job school.toml
  rollbook doctor --profile backup --read-only
  rollbook doctor --write-test > write-test.txt")]
pub struct Args {
    /// Test only what a backup and a dry run need
    #[arg(long)]
    read_only: bool,
    /// Make, change and delete a test user and group, and say what Google did otherwise than expected
    #[arg(long, conflicts_with_all = ["read_only", "json"])]
    write_test: bool,
    /// With --write-test: do not ask first
    #[arg(short, long, requires = "write_test")]
    yes: bool,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    features: FeatureArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

/// What `--json` prints.
#[derive(Serialize)]
struct Summary<'a> {
    ok: bool,
    checks: &'a Findings,
}

pub fn run(args: Args) -> Result<Exit> {
    if args.write_test {
        return write_test::run(args.connect, args.yes);
    }
    let mode = if args.read_only {
        Mode::Read
    } else {
        Mode::Write
    };
    let asked = args.features.asked()?;
    let mut findings = Findings::default();
    let mut scope_remedy = None;
    match open_session(args.connect) {
        Ok(session) => {
            checks::run_all(&session, mode, &mut findings);
            features::check(&session, &asked, mode, &mut findings);
            if let Some(directory) = session.directory() {
                scope_remedy = scopes::remedy(directory, &findings);
            }
        }
        Err(error) => findings.fail("credentials", format!("{error:#}")),
    }
    if args.json {
        console::json(&Summary {
            ok: findings.failures() == 0,
            checks: &findings,
        })?;
    } else {
        console::data(|out| findings.write_text(scope_remedy.as_deref(), out))?;
    }
    Ok(Exit::from_problem_count(findings.failures()))
}

/// The session expects no scope, because each is tested by itself.
fn open_session(connect: ConnectArgs) -> Result<Session> {
    Session::open(&connect.resolve()?, Vec::new(), None, &mut Progress::new())
}

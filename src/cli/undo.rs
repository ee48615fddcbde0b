//! `rollbook undo`: plans the reverse of a run, and then goes on as `import` does.

use std::{collections::BTreeSet, path::PathBuf};

use anyhow::{Result, ensure};

use super::{
    Exit,
    apply::{ApplyArgs, Run, Work},
    config::ConnectArgs,
    connect::Session,
    job::{GuardArgs, SlipsBy},
};
use crate::{
    backend::auth::Area,
    plan::{self, undo},
    run::{self, AfterReadBack, History, Journal, PasswordStyle, RunFolder},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rollbook undo rollbook-runs/2026-09-01T06-00-00Z --dry-run
  rollbook undo runs/nightly --yes")]
pub struct Args {
    /// The folder of the run to take back
    #[arg(value_name = "RUN_DIR")]
    run_dir: PathBuf,
    #[command(flatten)]
    apply: ApplyArgs,
    #[command(flatten)]
    guards: GuardArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    args.apply.check_can_ask()?;
    let path = args.run_dir.join(run::JOURNAL_FILE);
    // A run that is still going must not be undone under its feet, nor be read before it is held.
    let _held = path
        .exists()
        .then(|| RunFolder::hold(&args.run_dir))
        .transpose()?;
    let mut history = History::read(&path)?;
    let is_same_folder =
        |out: &PathBuf| out.canonicalize().ok() == args.run_dir.canonicalize().ok();
    ensure!(
        !args.apply.out.as_ref().is_some_and(is_same_folder),
        "--out names the run that is being undone; choose another folder"
    );

    let sent = [&history.applied[..], &history.unconfirmed].concat();
    let areas: BTreeSet<Area> = sent
        .iter()
        .map(|applied| Area::of(&applied.change))
        .collect();
    let scopes = areas
        .into_iter()
        .map(|area| {
            if args.apply.dry_run {
                area.read()
            } else {
                area.write()
            }
        })
        .collect();
    let made = history.header.clone();
    let session = Session::open(args.connect, scopes, Some(&made.domain))?;
    ensure!(
        (made.domain.as_str(), made.server.as_str()) == (&session.domain, &session.server),
        "that run was made on {} ({}), and this is {} ({}); connect as that run did",
        made.domain,
        made.server,
        session.domain,
        session.server
    );
    ensure!(
        made.api == session.api.name(),
        "that run was made with --api {}; pass that too",
        made.api
    );

    let inputs = format!(
        "{} {} {}",
        made.fingerprint, made.started, history.last_change
    );
    let mut run = Run::open(&args.apply, &session, "undo", &inputs)?;
    let mut existing = session.nothing_read();
    let wants = undo::read_set(&undo::NetChanges::of(&sent));
    drop(sent);
    session.read(&mut existing, |_| wants.clone())?;
    let is_open = !history.is_finished || !history.unconfirmed.is_empty();
    let mut journal = (is_open && !args.apply.dry_run)
        .then(|| Journal::reopen(&path, &history))
        .transpose()?;
    run::resolve_unconfirmed(
        session.reader(),
        &existing,
        &mut history,
        journal.as_mut(),
        AfterReadBack::Undo,
    )?;
    run.undoes(journal);

    let effects = undo::NetChanges::of(&history.applied);
    session.read(&mut existing, |_| undo::read_set(&effects))?;
    let mut options = plan::Options::default();
    let earlier = run.inform(&mut options, &args.guards, &existing)?;
    let reversal = undo::reverse(&effects, &existing, &path.to_string_lossy(), &earlier);
    session.read(&mut existing, |existing| {
        plan::read_set(&reversal.desired, &options, existing)
    })?;
    let warnings = [
        effects.loss_warnings(&existing.abilities),
        std::mem::take(&mut existing.warnings),
    ]
    .concat();
    run.carry_out(Work {
        desired: &reversal.desired,
        plan: reversal.plan(&existing, &options, &earlier),
        input: None,
        warnings,
        strict: false,
        password_style: PasswordStyle::default(),
        slips_by: SlipsBy::Group,
        recent: &history.applied,
    })
}

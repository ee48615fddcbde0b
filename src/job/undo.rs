//! Plans the changes that take a run back.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use anyhow::{Result, anyhow, ensure};

use super::{
    apply::{self, Attempt, Prepared, RunMode, RunOptions, Source, UndoneRun, Work},
    fingerprint::Subject,
    observer::Observer,
    options::{RemovalLimits, SlipsBy},
    session::{ConnectOptions, Session},
};
use crate::{
    backend::auth::scopes,
    model::Existing,
    plan::{
        self,
        undo::{self, NetChanges},
    },
    platform,
    run::{self, AfterReadBack, Header, History, Journal, OtherRun, PasswordStyle, RunFolder},
};

pub struct Request {
    /// The folder of the run to take back.
    pub undone_folder: PathBuf,
    pub limits: RemovalLimits,
    pub run: RunOptions,
    pub connect: ConnectOptions,
}

impl Request {
    fn journal_path(&self) -> PathBuf {
        self.undone_folder.join(run::JOURNAL_FILE)
    }
}

/// Reads the journal and the domain, and files the plan in its own run folder. Nothing is sent.
pub fn prepare(request: &Request, observer: &mut dyn Observer) -> Result<Prepared> {
    let journal_path = request.journal_path();
    // Hold the folder before reading it: a run that is still going must not be undone.
    let mut lock = None;
    if journal_path.exists() {
        lock = Some(RunFolder::hold(&request.undone_folder)?);
    }
    let mut history =
        History::read(&journal_path).map_err(|error| {
            match last_run_that_changed(&request.undone_folder, None) {
                Some(hint) if !journal_path.exists() => anyhow!("{error:#}; {hint}"),
                _ => error,
            }
        })?;
    if let Some(out) = &request.run.out {
        ensure!(
            !platform::is_same_path(out, &request.undone_folder),
            "--out names the run that is being undone; choose another folder"
        );
    }
    let session = open_session(request, &history, observer)?;
    let subject = Subject::Undo { undone: &history };
    let mut attempt = Attempt::open(&session, &request.run, &subject, observer)?;

    let mut existing = session.nothing_read();
    let journal = resolve_unconfirmed(request, &session, &mut history, &mut existing, observer)?;
    let changes = NetChanges::of(&history.applied);
    session.read(&mut existing, |_| undo::read_set(&changes), observer)?;
    let earlier = attempt.load_resume_state(&session, &existing)?;
    let reversal = undo::reverse(
        &changes,
        &existing,
        &journal_path.to_string_lossy(),
        &earlier,
    );

    let options = plan::Options {
        max_leavers: request.limits.max_leavers,
        max_removals: request.limits.max_removals,
        admin: session.admin(),
        ..plan::Options::default()
    };
    session.read(
        &mut existing,
        |existing| plan::read_set(&reversal.desired, &options, existing),
        observer,
    )?;
    let mut warnings = changes.loss_warnings(&existing.abilities);
    warnings.append(&mut existing.warnings);
    if history.applied.is_empty() {
        let hint = last_run_that_changed(&request.undone_folder, Some(&history.header));
        warnings.extend(hint.map(|hint| format!("that run changed nothing; {hint}")));
    }
    let work = Work {
        plan: reversal.plan(&existing, &options, &earlier),
        source: Source::Undo(UndoneRun {
            reversal: reversal.desired,
            applied: history.applied,
            open_journal: journal,
            _lock: lock,
        }),
        warnings,
        strict: false,
        password_style: PasswordStyle::default(),
        slips_by: SlipsBy::default(),
        mailer: None,
        transfer_wait: Duration::ZERO,
        spreadsheets: Arc::default(),
    };
    apply::prepare(session, attempt, work, existing)
}

/// Names the latest run around `folder` that changed something, since a nightly job's folder often
/// holds a later one that did not.
fn last_run_that_changed(folder: &Path, like: Option<&Header>) -> Option<String> {
    let runs = OtherRun::around(folder, like);
    let changed = |run: &&OtherRun| {
        run.history()
            .is_ok_and(|history| !history.applied.is_empty())
    };
    let run = runs.iter().rev().find(changed)?;
    Some(format!(
        "the last run that changed something, begun {}, is in {}",
        run.header.started,
        run.folder.display()
    ))
}

/// Connects, and refuses any other domain, server or API than the run's.
fn open_session(
    request: &Request,
    history: &History,
    observer: &mut dyn Observer,
) -> Result<Session> {
    let sent = history.applied.iter().chain(&history.unconfirmed);
    let changes = sent.map(|applied| &applied.change);
    let scopes = scopes::for_undoing(changes, request.run.mode.access());
    let header = &history.header;
    let session = Session::open(&request.connect, scopes, Some(&header.domain), observer)?;
    ensure!(
        header.domain == session.domain && header.server == session.server,
        "that run was made on {} ({}), and this is {} ({}); connect as that run did",
        header.domain,
        header.server,
        session.domain,
        session.server
    );
    ensure!(
        header.api == session.api.name(),
        "that run was made with --api {}; pass that too",
        header.api
    );
    Ok(session)
}

/// Reads what the run touched, and finds out which of its unconfirmed changes took effect.
///
/// Returns the run's journal if it has yet to be closed. A dry run leaves the journal as it is.
fn resolve_unconfirmed(
    request: &Request,
    session: &Session,
    history: &mut History,
    existing: &mut Existing,
    observer: &mut dyn Observer,
) -> Result<Option<Journal>> {
    let read_set = {
        let sent = [&history.applied[..], &history.unconfirmed].concat();
        undo::read_set(&NetChanges::of(&sent))
    };
    session.read(existing, |_| read_set.clone(), observer)?;

    let is_open = !history.is_finished || !history.unconfirmed.is_empty();
    let mut journal = None;
    if is_open && request.run.mode == RunMode::Apply {
        journal = Some(Journal::reopen(&request.journal_path(), history)?);
    }
    run::resolve_unconfirmed(
        session.reader(),
        existing,
        history,
        journal.as_mut(),
        AfterReadBack::Undo,
    )?;
    Ok(journal)
}

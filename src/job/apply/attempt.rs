//! One attempt at a run: its folder, and what earlier attempts did.

use std::path::PathBuf;

use anyhow::Result;

use super::approval::{Approval, ApprovalOptions};
use crate::{
    backend::auth::Mode,
    job::{
        fingerprint::{Destination, Fingerprints, Subject},
        observer::{Notice, Observer},
        session::Session,
    },
    model::Existing,
    plan::Earlier,
    run::{self, AfterReadBack, Header, History, Journal, RunFolder},
};

pub struct RunOptions {
    pub mode: RunMode,
    /// The run folder. `None` takes that of the same unfinished run, or else a new one.
    pub out: Option<PathBuf>,
    pub approval: ApprovalOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunMode {
    /// Plans only, and asks for no scope that can write.
    DryRun,
    Apply,
}

impl RunMode {
    /// The most that the run's scopes may allow.
    pub(in crate::job) fn access(self) -> Mode {
        match self {
            Self::DryRun => Mode::Read,
            Self::Apply => Mode::Write,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Import,
    Undo,
}

impl Command {
    /// As journals store it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Import => "import",
            Self::Undo => "undo",
        }
    }
}

/// The time in RFC 3339, to the second.
pub fn now() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}

pub struct Attempt {
    pub(super) command: Command,
    pub(super) mode: RunMode,
    /// The first line of the journal, if this attempt starts one.
    pub(super) header: Header,
    pub(super) is_resumed: bool,
    /// What earlier attempts did. Empty for a new run.
    pub(super) history: History,
    /// The journal of the earlier attempts. A dry run does not open it.
    reopened_journal: Option<Journal>,
    pub(super) folder: RunFolder,
    pub(super) approval: Approval,
}

impl Attempt {
    /// Takes the run folder, and with it the unfinished run of the same subject, if there is one.
    pub fn open(
        session: &Session,
        options: &RunOptions,
        subject: &Subject,
        observer: &mut dyn Observer,
    ) -> Result<Self> {
        let command = match subject {
            Subject::Import { .. } => Command::Import,
            Subject::Undo { .. } => Command::Undo,
        };
        let destination = Destination {
            api: session.api.name(),
            server: &session.server,
            domain: &session.domain,
        };
        let Fingerprints { current, legacy } = Fingerprints::of(subject, &destination);
        let header = Header {
            command: command.name().to_owned(),
            fingerprint: current.clone(),
            api: destination.api.to_owned(),
            server: destination.server.to_owned(),
            domain: destination.domain.to_owned(),
            started: now(),
            ..Header::default()
        };
        let approval = Approval::open(&options.approval, &header)?;
        let mut folder = RunFolder::open(options.out.as_deref(), &[current, legacy])?;

        let unfinished = folder.unfinished.take();
        let mut reopened_journal = None;
        if let Some(history) = &unfinished {
            if options.mode == RunMode::Apply {
                let path = folder.file(run::JOURNAL_FILE);
                reopened_journal = Some(Journal::reopen(&path, history)?);
            }
            observer.notice(Notice::Resuming(&folder.path));
        }
        Ok(Self {
            command,
            mode: options.mode,
            header,
            is_resumed: unfinished.is_some(),
            history: unfinished.unwrap_or_default(),
            reopened_journal,
            folder,
            approval,
        })
    }

    pub fn is_resumed(&self) -> bool {
        self.is_resumed
    }

    /// Finds out what became of the changes that earlier attempts left unconfirmed, and gives the
    /// planner what the domain cannot show. `existing` must have been read already.
    pub fn load_resume_state(&mut self, session: &Session, existing: &Existing) -> Result<Earlier> {
        run::resolve_unconfirmed(
            session.reader(),
            existing,
            &mut self.history,
            self.reopened_journal.as_mut(),
            AfterReadBack::Resume,
        )?;
        Ok(Earlier::of(&self.history.applied, existing))
    }

    /// The journal of the earlier attempts, or else a new one.
    pub(super) fn take_journal(&mut self) -> Result<Journal> {
        match self.reopened_journal.take() {
            Some(journal) => Ok(journal),
            None => Journal::create(&self.folder.file(run::JOURNAL_FILE), &self.header),
        }
    }
}

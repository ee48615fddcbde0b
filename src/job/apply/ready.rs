//! Applies a plan that nothing refuses. This is the only place where a job writes to the domain.

use std::{collections::HashSet, sync::atomic::AtomicBool};

use anyhow::{Context, Result};

use super::{
    attempt::Attempt,
    failed_rows,
    leftovers::Carried,
    passwords::Sent,
    slips::{self, ResetAccounts, Sections},
    summary::RunSummary,
    work::{Source, Work},
};
use crate::{
    job::{
        observer::{Observer, Phase},
        session::Session,
    },
    model::{ResultRow, RowId},
    output::{self, Stage},
    plan,
    run::{self, Bounds, Engine, Journal, Outcome, Passwords, SheetCopy},
};

/// A plan that may be applied. Dropping it changes nothing.
pub struct ReadyRun {
    pub(super) summary: RunSummary,
    pub(super) work: Work,
    pub(super) reset_accounts: ResetAccounts,
    pub(super) attempt: Attempt,
    pub(super) session: Session,
}

/// A run that finished, or that stopped part-way and said why in its summary.
pub struct AppliedRun {
    pub summary: RunSummary,
    /// The rows of which the plan sends nothing.
    rejected: HashSet<RowId>,
}

impl AppliedRun {
    /// All rows but those that the plan already showed as failed or skipped.
    pub fn unforeseen_rows(&self) -> impl Iterator<Item = &ResultRow> {
        let rows = self.summary.rows.iter();
        rows.filter(|row| row.id().is_none_or(|id| !self.rejected.contains(&id)))
    }
}

pub enum ApplyError {
    /// Nothing was changed.
    BeforeSending(anyhow::Error),
    /// Something may have changed, and the same request continues the run.
    AfterSending(anyhow::Error),
}

/// What must be in place before the first write.
struct Started {
    journal: Journal,
    passwords: Passwords,
    carried: Carried,
    interrupted: &'static AtomicBool,
}

impl ReadyRun {
    pub fn summary(&self) -> &RunSummary {
        &self.summary
    }

    pub fn has_changes(&self) -> bool {
        !self.work.plan.steps.is_empty()
    }

    pub fn apply(mut self, observer: &mut dyn Observer) -> Result<AppliedRun, ApplyError> {
        // Free the planned rows before the results are built.
        self.summary.rows = Vec::new();
        let mut started = self.start(observer).map_err(ApplyError::BeforeSending)?;
        let outcome = self.send(&mut started, observer);
        self.finish(started, &outcome)
            .map_err(ApplyError::AfterSending)?;
        Ok(AppliedRun {
            rejected: self.work.plan.rejected.keys().copied().collect(),
            summary: self.summary,
        })
    }

    fn start(&mut self, observer: &mut dyn Observer) -> Result<Started> {
        self.attempt.folder.check_can_finish()?;
        let steps = &mut self.work.plan.steps;
        let mut changes = steps.iter().map(|step| &step.change);
        self.session.writer().prepare(&mut changes)?;
        let carried = match self.work.source {
            Source::Files(_) => Carried::gather(&self.attempt, &self.session, observer),
            Source::Undo(_) => Carried::default(),
        };
        let interrupted = observer.interrupt_flag();
        // Closed before the first write, so that a run that was taken back is never continued.
        if let Source::Undo(undone) = &mut self.work.source
            && let Some(journal) = undone.open_journal.take()
        {
            journal
                .finish()
                .context("cannot write the journal of the run to undo")?;
        }
        if !self.work.spreadsheets.is_empty() {
            SheetCopy::write(&self.attempt.folder.path, &self.work.spreadsheets)?;
        }
        let journal = self.attempt.take_journal()?;
        let passwords = Passwords::provide(
            self.attempt.folder.file(run::PASSWORDS_FILE),
            steps,
            &self.attempt.history.applied,
            self.work.password_style,
        )?;
        if let Some(mailer) = &self.work.mailer {
            mailer.write_letters(steps, |account| {
                let carried = carried.accounts.get(account);
                passwords
                    .of(account)
                    .or(carried.map(|account| &account.password))
            });
        }
        Ok(Started {
            journal,
            passwords,
            carried,
            interrupted,
        })
    }

    fn send(&self, started: &mut Started, observer: &mut dyn Observer) -> Outcome {
        let steps = &self.work.plan.steps;
        let engine = Engine {
            reader: self.session.reader(),
            writer: self.session.writer(),
            steps,
            history: &self.attempt.history,
            recent: self.work.source.undone_changes(),
            interrupted: started.interrupted,
            bounds: Bounds {
                transfer_wait: self.work.transfer_wait,
                mails: self
                    .work
                    .mailer
                    .as_ref()
                    .map_or(0, |mailer| mailer.allowance),
            },
        };
        observer.begin(Phase::Sending {
            changes: steps.len(),
        });
        let outcome = engine.run(&mut started.journal, observer);
        observer.end();
        outcome
    }

    /// Writes the run's files. The journal is closed last, so that a run whose files could not be
    /// written stays unfinished, and the next attempt writes them.
    fn finish(&mut self, mut started: Started, outcome: &Outcome) -> Result<()> {
        let Self {
            summary,
            work,
            attempt,
            ..
        } = self;
        summary.warnings.extend_from_slice(&outcome.warnings);
        summary.stopped = outcome.stopped.clone();
        summary.rows = plan::results(
            work.source.desired(),
            &work.plan,
            Some(&outcome.steps),
            &attempt.history.applied,
        );
        let folder = &attempt.folder;
        output::write_results(&folder.file(run::RESULTS_FILE), &summary.rows)?;

        let sent = Sent::new(&attempt.history, &work.plan.steps, outcome);
        sent.trim_passwords(&mut started.passwords)?;
        let mut carried = started.carried;
        carried.update(&sent);
        started.passwords.adopt(carried.passwords())?;
        if !started.passwords.is_empty() {
            let changes = carried
                .memberships
                .iter()
                .chain(sent.done().iter().copied());
            let sections = Sections::new(work, &Vec::from_iter(changes));
            let mut slips =
                slips::collect(&sent, &started.passwords, &self.reset_accounts, &sections);
            for (email, account) in &carried.accounts {
                slips.push(sections.slip(email, &account.values, &account.password));
            }
            output::write_slips(&folder.file(run::SLIPS_FILE), &slips)?;
        }
        if let Source::Files(input) = &work.source {
            failed_rows::write(&folder.file(run::FAILED_DIR), input, &summary.rows)?;
        }
        summary.write_report(Stage::Results)?;

        if outcome.stopped.is_none() {
            let journal = started.journal;
            journal.finish().context("cannot write the journal")?;
            carried.close();
        }
        Ok(())
    }
}

//! What import and undo share: filing a plan, judging it, applying it, and writing the results.

mod attempt;
mod failed_rows;
mod passwords;
mod ready;
mod slips;
mod summary;
mod work;

use anyhow::Result;

pub use self::{
    attempt::{Attempt, RunMode, RunOptions, now},
    ready::{AppliedRun, ApplyError, ReadyRun},
    summary::{RunSummary, input_names},
    work::{Source, UndoneRun, Work},
};
use self::{slips::ResetAccounts, summary::Estimate};
use super::session::Session;
use crate::{
    model::Existing,
    output::{self, Stage},
    plan, run,
};

const STRICT_REFUSAL: &str =
    "--strict applies nothing while a row is bad; correct the rows, or leave it out";

/// A plan that is on file, and what may be done with it.
pub enum Prepared {
    /// The summary's `refusals` say why it must not be applied.
    Refused(RunSummary),
    DryRun(RunSummary),
    Ready(Box<ReadyRun>),
}

impl Prepared {
    pub fn summary(&self) -> &RunSummary {
        match self {
            Self::Refused(summary) | Self::DryRun(summary) => summary,
            Self::Ready(run) => run.summary(),
        }
    }
}

/// Writes the plan and its report to the run folder, and decides whether it may be applied.
pub fn prepare(
    session: Session,
    attempt: Attempt,
    mut work: Work,
    existing: Existing,
) -> Result<Prepared> {
    let reset_accounts = ResetAccounts::of(&work.plan.steps, &attempt.history, &existing);
    // The domain and the result rows are the two largest things in memory: never hold both.
    drop(existing);

    let summary = summarise(&session, &attempt, &mut work);
    if !attempt.is_resumed {
        attempt.folder.make_room()?;
    }
    // When a run is resumed, the plan on file stays the one that was approved: that of all of it.
    if !attempt.is_resumed || attempt.mode == RunMode::DryRun {
        output::write_results(&attempt.folder.file(run::PLAN_FILE), &summary.rows)?;
    }
    summary.write_report(Stage::Plan)?;

    if !summary.refusals.is_empty() {
        return Ok(Prepared::Refused(summary));
    }
    match attempt.mode {
        RunMode::DryRun => Ok(Prepared::DryRun(summary)),
        RunMode::Apply => Ok(Prepared::Ready(Box::new(ReadyRun {
            summary,
            work,
            reset_accounts,
            attempt,
            session,
        }))),
    }
}

/// Takes the warnings and refusals out of `work`.
fn summarise(session: &Session, attempt: &Attempt, work: &mut Work) -> RunSummary {
    let desired = work.source.desired();
    let rows = plan::results(desired, &work.plan, None, &[]);
    let mut warnings = std::mem::take(&mut work.warnings);
    warnings.append(&mut work.plan.warnings);
    let mut refusals = std::mem::take(&mut work.plan.refusals);
    if work.strict && rows.iter().any(|row| row.status().is_problem()) {
        refusals.push(STRICT_REFUSAL.to_owned());
    }
    let limits = &session.reader().connection().gate.limits;
    RunSummary {
        command: attempt.command,
        domain: session.domain.clone(),
        is_sandbox: session.is_sandbox(),
        started: attempt.header.started.clone(),
        folder: attempt.folder.path.clone(),
        inputs: input_names(desired),
        estimate: Estimate::of(&work.plan.steps, limits),
        warnings,
        refusals,
        stopped: None,
        rows,
    }
}

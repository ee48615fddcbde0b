//! What import and undo share: filing a plan, judging it, applying it, and writing the results.

mod approval;
mod attempt;
mod chores;
mod failed_rows;
mod leftovers;
mod passwords;
mod ready;
mod slips;
mod summary;
mod work;

use anyhow::Result;

pub use self::{
    approval::ApprovalOptions,
    attempt::{Attempt, RunMode, RunOptions, now},
    ready::{AppliedRun, ApplyError, ReadyRun},
    summary::{RunSummary, input_names},
    work::{Source, UndoneRun, Work},
};
use self::{slips::ResetAccounts, summary::Estimate};
use super::session::Session;
use crate::{
    model::{Existing, Names},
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
    mut attempt: Attempt,
    mut work: Work,
    existing: Existing,
) -> Result<Prepared> {
    let reset_accounts = ResetAccounts::of(&work.plan.steps, &attempt.history, &existing);
    let names = Names::of(&existing, &work.plan.steps);
    // The domain and the result rows are the two largest things in memory: never hold both.
    drop(existing);

    let mut summary = summarise(&session, &attempt, &mut work, names);
    file_plan(&mut summary, &mut attempt, &work)?;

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

fn file_plan(summary: &mut RunSummary, attempt: &mut Attempt, work: &Work) -> Result<()> {
    let approval = std::mem::take(&mut attempt.approval);
    let folder = &attempt.folder;
    // The report that someone approved makes way only for the run that applies it.
    let will_apply = attempt.mode == RunMode::Apply && summary.refusals.is_empty();
    let keeps_folder = !will_apply && approval.is_kept_in(&folder.path);
    if !keeps_folder && !attempt.is_resumed {
        if will_apply {
            folder.make_room()?;
        } else {
            folder.make_room_for_plan()?;
        }
    }
    if let Source::Files(_) = work.source {
        let runs = leftovers::find(attempt);
        summary.warnings.extend(runs.iter().map(leftovers::warning));
    }
    summary.plan = approval.file(&folder.path, &attempt.header, &work.plan.steps)?;
    if keeps_folder {
        return Ok(());
    }
    // When a run is resumed, the plan on file stays the one that was approved: that of all of it.
    if !attempt.is_resumed || attempt.mode == RunMode::DryRun || folder.has_later_plan {
        output::write_results(&folder.file(run::PLAN_FILE), &summary.rows)?;
    }
    Ok(summary.write_report(Stage::Plan)?)
}

/// Takes the warnings and refusals out of `work`.
fn summarise(session: &Session, attempt: &Attempt, work: &mut Work, names: Names) -> RunSummary {
    let desired = work.source.desired();
    let rows = plan::results(desired, &work.plan, None, &[]);
    let mut warnings = std::mem::take(&mut work.warnings);
    warnings.append(&mut work.plan.warnings);
    let mut refusals = std::mem::take(&mut work.plan.refusals);
    if work.strict && rows.iter().any(|row| row.status().is_problem()) {
        refusals.push(STRICT_REFUSAL.to_owned());
    }
    let earlier = &attempt.history.applied;
    refusals.extend(attempt.approval.refusal(&work.plan.steps, earlier));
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
        plan: None,
        rows,
        names,
        upcoming: std::mem::take(&mut work.plan.upcoming),
    }
}

//! What `import` and `undo` share: show the plan, ask, apply, account for every row.

use std::{
    path::PathBuf,
    sync::atomic::{AtomicBool, Ordering},
};

use anyhow::{Context, Result, ensure};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{
    Exit,
    connect::Session,
    console,
    job::{GuardArgs, SlipsBy},
    progress::Progress,
    run_files,
};
use crate::{
    input::Input,
    model::{Applied, Desired, Existing, ResultRow, Totals},
    output::{self, Report},
    plan::{self, Plan},
    run::{
        self, AfterReadBack, Engine, Header, History, Journal, PasswordStyle, Passwords, RunFolder,
    },
};

/// Rows of each section that a terminal shows.
const MOST_ROWS: usize = 25;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn catch_ctrl_c() {
    // Without the handler Ctrl-C kills the process, which the journal also survives.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Stopped as i32);
        }
        console::show(if console::is_quiet() { "" } else { "\n" });
        console::say("Finishing the calls in flight; press Ctrl-C again to leave at once.");
    });
}

#[derive(clap::Args)]
#[command(next_help_heading = "Applying")]
pub struct ApplyArgs {
    /// Stop after the plan
    #[arg(long)]
    pub dry_run: bool,
    /// Apply the plan without asking
    #[arg(short, long)]
    pub yes: bool,
    /// The run folder [default: rollbook-runs/<time>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
}

impl ApplyArgs {
    pub fn check_can_ask(&self) -> Result<()> {
        ensure!(
            self.dry_run || self.yes || console::is_interactive(),
            "there is no terminal to ask in: pass --dry-run to see the plan, or --yes to apply it"
        );
        Ok(())
    }
}

/// What is to be done.
pub struct Work<'a> {
    pub desired: &'a Desired,
    pub plan: Plan,
    /// The files that were read, for the failed rows. An undo has none.
    pub input: Option<&'a Input>,
    pub warnings: Vec<String>,
    pub strict: bool,
    pub password_style: PasswordStyle,
    pub slips_by: SlipsBy,
    /// What the run being undone did.
    pub recent: &'a [Applied],
}

/// A run that has its folder, and knows what earlier attempts at it did.
pub struct Run<'a> {
    args: &'a ApplyArgs,
    session: &'a Session,
    folder: RunFolder,
    header: Header,
    history: History,
    is_resumed: bool,
    journal: Option<Journal>,
    /// The journal of the run being undone, if it is yet to be closed.
    undone: Option<Journal>,
}

impl<'a> Run<'a> {
    /// `inputs` is equal for two commands that are one run.
    pub fn open(
        args: &'a ApplyArgs,
        session: &'a Session,
        command: &str,
        inputs: &str,
    ) -> Result<Self> {
        let (api, server, domain) = (
            session.api.name().to_owned(),
            session.server.clone(),
            session.domain.clone(),
        );
        let fingerprint = hex::encode(Sha256::digest(
            [command, inputs, &api, &server, &domain].join("\n"),
        ));
        let started = format!("{:.0}", jiff::Timestamp::now());
        let mut folder = RunFolder::open(args.out.as_deref(), std::slice::from_ref(&fingerprint))?;
        let unfinished = folder.unfinished.take();
        let is_resumed = unfinished.is_some();
        let history = unfinished.unwrap_or_default();
        let journal = (is_resumed && !args.dry_run)
            .then(|| Journal::reopen(&folder.file(run::JOURNAL_FILE), &history))
            .transpose()?;
        if is_resumed {
            console::say(&format!(
                "Continuing the unfinished run in {}.",
                folder.path.display()
            ));
        }
        let header = Header {
            command: command.to_owned(),
            fingerprint,
            api,
            server,
            domain,
            started,
            ..Header::default()
        };
        Ok(Self {
            args,
            session,
            folder,
            header,
            history,
            is_resumed,
            journal,
            undone: None,
        })
    }

    /// Has this journal closed before the first write, so that a run that was taken back is never continued.
    pub fn undoes(&mut self, journal: Option<Journal>) {
        self.undone = journal;
    }

    /// Adds to `options` what this run and its session know, now that the domain has been read.
    pub fn inform(
        &mut self,
        options: &mut plan::Options,
        guards: &GuardArgs,
        existing: &Existing,
    ) -> Result<plan::Earlier> {
        run::resolve_unconfirmed(
            self.session.reader(),
            existing,
            &mut self.history,
            self.journal.as_mut(),
            AfterReadBack::Resume,
        )?;
        (options.max_leavers, options.max_removals) = (guards.max_leavers, guards.max_removals);
        options.admin = self.session.admin();
        Ok(plan::Earlier::of(&self.history.applied, existing))
    }

    pub fn carry_out(mut self, mut work: Work) -> Result<Exit> {
        work.warnings.append(&mut work.plan.warnings);
        let rows = plan::results(work.desired, &work.plan, None, &[]);
        let has_problems = rows.iter().any(|row| row.status().is_problem());
        if work.strict && has_problems {
            work.plan.refusals.push(
                "--strict applies nothing while a row is bad; correct the rows, or leave it out"
                    .into(),
            );
        }
        let summary = self.show_plan(&work, &rows)?;
        if !work.plan.refusals.is_empty() {
            work.plan
                .refusals
                .iter()
                .for_each(|refusal| console::error(refusal));
            return self.end(summary, &rows, Exit::Refused, "Nothing was changed.");
        }
        if self.args.dry_run {
            return self.end(
                summary,
                &rows,
                (!has_problems).into(),
                "This was a dry run: nothing was changed.",
            );
        }
        let question = format!("Apply this plan to {}? [y/N] ", self.place());
        let agrees = || {
            console::ask(&question)
                .is_some_and(|answer| ["y", "yes"].contains(&answer.to_lowercase().as_str()))
        };
        if !(self.args.yes || work.plan.steps.is_empty() || agrees()) {
            return self.end(summary, &rows, Exit::Refused, "Nothing was changed.");
        }
        drop(rows);

        self.session
            .writer()
            .prepare(&mut work.plan.steps.iter().map(|step| &step.change))?;
        catch_ctrl_c();
        self.undone
            .take()
            .map(Journal::finish)
            .transpose()
            .context("cannot write the journal of the run to undo")?;
        let journal = self.journal.take().map_or_else(
            || Journal::create(&self.folder.file(run::JOURNAL_FILE), &self.header),
            Ok,
        )?;
        let passwords = Passwords::provide(
            self.folder.file(run::PASSWORDS_FILE),
            &mut work.plan.steps,
            &self.history.applied,
            work.password_style,
        )?;
        // From here on something may have changed, so an error is no longer a refusal.
        self.apply(work, journal, passwords, summary)
            .or_else(|error| {
                console::error(&format!(
                    "{error:#}; put that right, then run the same command again"
                ));
                Ok(Exit::Stopped)
            })
    }

    fn place(&self) -> String {
        format!(
            "{}{}",
            self.session.domain,
            if self.session.is_sandbox() {
                " in the sandbox"
            } else {
                ""
            }
        )
    }

    fn report<'r>(
        &'r self,
        work: &'r Work,
        inputs: &'r [String],
        rows: &'r [ResultRow],
    ) -> Report<'r> {
        Report {
            stage: output::Stage::Plan,
            domain: &self.session.domain,
            sandbox: self.session.is_sandbox(),
            time: &self.header.started,
            is_undo: self.header.command == "undo",
            inputs,
            warnings: &work.warnings,
            refusals: &work.plan.refusals,
            stopped: None,
            estimate: None,
            rows,
        }
    }

    /// Files the plan and prints it. Returns the start of the JSON summary.
    fn show_plan(&self, work: &Work, rows: &[ResultRow]) -> Result<serde_json::Value> {
        let changes = || {
            work.plan
                .steps
                .iter()
                .filter(|step| !step.is_repair())
                .map(|step| &step.change)
        };
        let (calls, least) = (
            changes().count(),
            self.session
                .reader()
                .connection()
                .gate
                .limits
                .least_time(changes()),
        );
        let time = match least.as_secs() {
            0 => "the quotas need no waiting".to_owned(),
            seconds @ ..120 => format!("at least {seconds} s at the quotas"),
            seconds => format!(
                "at least {} min {} s at the quotas",
                seconds / 60,
                seconds % 60
            ),
        };
        let estimate = format!(
            "{calls} {}; {time}",
            if calls == 1 { "call" } else { "calls" }
        );
        if !self.is_resumed {
            self.folder.make_room()?;
        }
        // The plan on file stays the one that was approved: that of the whole run.
        if !self.is_resumed || self.args.dry_run {
            output::write_results(&self.folder.file(run::PLAN_FILE), rows)?;
        }
        let inputs = run_files::input_names(work.desired);
        output::write_report(
            &self.folder.file(run::REPORT_FILE),
            &Report {
                estimate: Some(&estimate),
                ..self.report(work, &inputs, rows)
            },
        )?;
        if !console::is_quiet() || !(self.args.yes || self.args.dry_run) {
            console::show(&format!(
                "\nPlan for {}\n{}\n\n",
                self.place(),
                output::plan_text(rows, MOST_ROWS).trim_end()
            ));
            console::say(&if calls == 0 {
                "Nothing to change.".to_owned()
            } else {
                format!("That takes {estimate}.")
            });
        }
        work.warnings
            .iter()
            .for_each(|warning| console::warn(warning));
        Ok(json!({
            "command": self.header.command, "domain": self.session.domain, "sandbox": self.session.is_sandbox(),
            "out": self.folder.path.to_string_lossy(), "applied": false, "calls": calls, "least_seconds": least.as_secs(),
            "warnings": work.warnings, "refusals": work.plan.refusals, "stopped": null,
        }))
    }

    fn apply(
        &self,
        mut work: Work,
        mut journal: Journal,
        mut passwords: Passwords,
        mut summary: serde_json::Value,
    ) -> Result<Exit> {
        let engine = Engine {
            reader: self.session.reader(),
            writer: self.session.writer(),
            steps: &work.plan.steps,
            history: &self.history,
            recent: work.recent,
            interrupted: &INTERRUPTED,
        };
        let outcome = engine.run(&mut journal, &mut Progress::new(work.plan.steps.len()));
        work.warnings.extend(outcome.warnings.iter().cloned());
        let rows = plan::results(
            work.desired,
            &work.plan,
            Some(&outcome.steps),
            &self.history.applied,
        );
        output::write_results(&self.folder.file(run::RESULTS_FILE), &rows)?;
        run_files::write_passwords(
            &self.folder,
            &mut passwords,
            &work,
            &outcome,
            &self.history,
            &rows,
        )?;
        run_files::write_failed(&self.folder, work.input, &rows)?;
        let inputs = run_files::input_names(work.desired);
        let report = Report {
            stage: output::Stage::Results,
            stopped: outcome.stopped.as_deref(),
            ..self.report(&work, &inputs, &rows)
        };
        output::write_report(&self.folder.file(run::REPORT_FILE), &report)?;

        // Those that the plan foresaw have been shown, unless nothing was.
        let is_news = |row: &&ResultRow| {
            console::is_quiet()
                || row
                    .id()
                    .is_none_or(|row| !work.plan.rejected.contains_key(&row))
        };
        run_files::tell_problems(rows.iter().filter(is_news), MOST_ROWS);
        (summary["applied"], summary["stopped"], summary["warnings"]) =
            (true.into(), json!(outcome.stopped), json!(work.warnings));
        let totals = Totals::of(&rows);
        let counts: Vec<String> = totals
            .counts()
            .filter(|(_, count)| *count > 0)
            .map(|(status, count)| format!("{count} {}", status.name()))
            .collect();
        let counts = if counts.is_empty() {
            "no rows".to_owned()
        } else {
            counts.join(", ")
        };
        if let Some(reason) = &outcome.stopped {
            console::error(&format!(
                "stopped part-way: {reason}; run the same command again to continue"
            ));
            return self.end(
                summary,
                &rows,
                Exit::Stopped,
                &format!("So far in {}: {counts}.", self.place()),
            );
        }
        journal.finish().context("cannot write the journal")?;
        self.end(
            summary,
            &rows,
            (totals.failed + totals.skipped == 0).into(),
            &format!("Done in {}: {counts}.", self.place()),
        )
    }

    /// Says how the command ended, and where its files are.
    fn end(
        &self,
        mut summary: serde_json::Value,
        rows: &[ResultRow],
        exit: Exit,
        message: &str,
    ) -> Result<Exit> {
        console::say(message);
        let was_applied = summary["applied"] == true;
        if !was_applied && console::is_quiet() {
            run_files::tell_problems(rows.iter(), MOST_ROWS);
        }
        let applied = [
            ("Results", run::RESULTS_FILE),
            ("To fix", run::FAILED_DIR),
            ("Passwords", run::PASSWORDS_FILE),
            ("Slips", run::SLIPS_FILE),
        ];
        for (label, name) in if was_applied {
            &applied[..]
        } else {
            &[("Plan", run::PLAN_FILE)]
        }
        .iter()
        .chain(&[("Report", run::REPORT_FILE)])
        {
            if self.folder.file(name).exists() {
                console::say(&format!(
                    "  {label:10} {}",
                    self.folder.file(name).display()
                ));
            }
        }
        if self.args.json {
            Totals::of(rows)
                .counts()
                .for_each(|(status, count)| summary[status.name()] = count.into());
            summary["exit_code"] = (exit as u8).into();
            console::json(&summary)?;
        }
        Ok(exit)
    }
}

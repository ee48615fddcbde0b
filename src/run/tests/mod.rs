//! Runs steps against the fake back end, with a real journal.

mod engine;
mod lanes;
mod resume;
mod undo;

use std::{
    path::PathBuf,
    sync::atomic::{AtomicBool, Ordering},
};

use super::{
    AfterReadBack, Engine, Header, History, JOURNAL_FILE, Journal, Observer, Outcome,
    resolve_unconfirmed, retry::Policy,
};
use crate::{
    backend::{Read, Result, fake::Fake},
    model::{Change, Existing, Need, Step, StepId, StepOutcome},
};

/// A step for each change, each for a row of its own, and none waiting for another.
fn steps(changes: impl IntoIterator<Item = Change>) -> Vec<Step> {
    let mut steps = Vec::new();
    for (row, change) in changes.into_iter().enumerate() {
        steps.push(Step {
            change,
            rows: vec![row],
            needs: Vec::new(),
            completes_move: false,
        });
    }
    steps
}

fn needing(mut steps: Vec<Step>, needs: &[(StepId, Need, StepId)]) -> Vec<Step> {
    for &(step, need, needed) in needs {
        steps[step].needs.push((need, needed));
    }
    steps
}

/// Each step's outcome in words.
fn endings(outcome: &Outcome) -> Vec<String> {
    let words = outcome.steps.iter().map(|step| match step {
        StepOutcome::Pending => "pending".into(),
        StepOutcome::Done { .. } => "done".into(),
        StepOutcome::NotNeeded => "not needed".into(),
        StepOutcome::Failed(reason) => format!("failed: {reason}"),
        StepOutcome::Skipped(reason) => format!("skipped: {reason}"),
    });
    words.collect()
}

/// Presses Ctrl-C once enough steps are over.
struct Watcher<'a> {
    interrupt_after: usize,
    interrupted: &'a AtomicBool,
}

impl Observer for Watcher<'_> {
    fn progress(&mut self, over: usize, _failed: usize) {
        if over >= self.interrupt_after {
            self.interrupted.store(true, Ordering::Relaxed);
        }
    }

    fn warn(&mut self, _warning: &str) {}
}

/// A run and its journal. Each attempt after the first resumes it.
struct Run<'a> {
    fake: &'a Fake,
    folder: tempfile::TempDir,
    policy_of: fn(&Change) -> Policy,
    interrupt_after: usize,
}

impl<'a> Run<'a> {
    fn on(fake: &'a Fake) -> Self {
        let run = Self {
            fake,
            folder: tempfile::tempdir().unwrap(),
            policy_of: Policy::of,
            interrupt_after: usize::MAX,
        };
        Journal::create(&run.journal_path(), &Header::default()).unwrap();
        run
    }

    fn journal_path(&self) -> PathBuf {
        self.folder.path().join(JOURNAL_FILE)
    }

    fn history(&self) -> History {
        History::read(&self.journal_path()).unwrap()
    }

    fn journal(&self) -> Journal {
        Journal::reopen(&self.journal_path(), &self.history()).unwrap()
    }

    /// Leaves the journal as a process does that dies with this step in flight.
    fn crash_during(&self, step: &Step) {
        let mut journal = self.journal();
        journal.change(step.rows.first().copied(), &step.change);
        journal.flush().unwrap();
    }

    /// The history, once its unconfirmed changes have been read back.
    fn resolve(&self, after: AfterReadBack) -> Result<History> {
        let nothing_read = Existing::new("example.com", self.fake.abilities());
        let mut history = self.history();
        let mut journal = self.journal();
        resolve_unconfirmed(
            self.fake,
            &nothing_read,
            &mut history,
            Some(&mut journal),
            after,
        )?;
        journal.flush().unwrap();
        Ok(history)
    }

    fn attempt(&self, steps: &[Step]) -> Outcome {
        let history = self.resolve(AfterReadBack::Resume).unwrap();
        let interrupted = AtomicBool::new(false);
        let engine = Engine {
            reader: self.fake,
            writer: self.fake,
            steps,
            history: &history,
            recent: &[],
            interrupted: &interrupted,
            bounds: super::Bounds::default(),
        };
        let mut watcher = Watcher {
            interrupt_after: self.interrupt_after,
            interrupted: &interrupted,
        };
        engine.run_with_policy(&mut self.journal(), &mut watcher, self.policy_of)
    }
}

//! What `doctor` has found, and how that is printed.

use std::io::{self, Write};

use console::style;
use serde::Serialize;

use crate::{backend::Error, cli::console::is_quiet, output::printable};

/// In JSON it is `true`, `false` or `null`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(into = "Option<bool>")]
enum Verdict {
    Passed,
    Failed,
    /// It could not be tested.
    Skipped,
}

impl From<Verdict> for Option<bool> {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Passed => Some(true),
            Verdict::Failed => Some(false),
            Verdict::Skipped => None,
        }
    }
}

#[derive(Serialize)]
struct Finding {
    check: String,
    #[serde(rename = "ok")]
    verdict: Verdict,
    detail: String,
}

#[derive(Default, Serialize)]
pub struct Findings(Vec<Finding>);

impl Findings {
    pub fn pass(&mut self, check: &str, detail: impl Into<String>) {
        self.add(check, Verdict::Passed, detail.into());
    }

    pub fn fail(&mut self, check: &str, detail: impl Into<String>) {
        self.add(check, Verdict::Failed, detail.into());
    }

    pub fn skip(&mut self, check: &str, detail: impl Into<String>) {
        self.add(check, Verdict::Skipped, detail.into());
    }

    /// Passes the check with `if_passed` as its detail, or fails it with the call's error.
    pub fn record<T>(&mut self, check: &str, result: &Result<T, Error>, if_passed: &str) {
        match result {
            Ok(_) => self.pass(check, if_passed),
            Err(error) => self.fail(check, error.to_string()),
        }
    }

    fn add(&mut self, check: &str, verdict: Verdict, detail: String) {
        self.0.push(Finding {
            check: check.to_owned(),
            verdict,
            detail,
        });
    }

    pub fn failures(&self) -> usize {
        let verdicts = self.0.iter().map(|finding| finding.verdict);
        verdicts
            .filter(|verdict| *verdict == Verdict::Failed)
            .count()
    }

    /// With `--quiet`, only the failures.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        for finding in &self.0 {
            if is_quiet() && finding.verdict != Verdict::Failed {
                continue;
            }
            let mark = match finding.verdict {
                Verdict::Passed => style("ok  ").green(),
                Verdict::Failed => style("FAIL").red().bold(),
                Verdict::Skipped => style("skip").dim(),
            };
            let detail = printable(&finding.detail);
            writeln!(out, "{mark}  {}: {detail}", finding.check)?;
        }
        Ok(())
    }
}

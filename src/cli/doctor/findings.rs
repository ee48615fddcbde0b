//! What `doctor` has found, and how that is printed.

use std::io::{self, Write};

use console::style;
use serde::Serialize;

use crate::{
    backend::{
        Error,
        auth::{Area, Scope},
    },
    cli::console::is_quiet,
    output::printable,
};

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
    /// The scope whose lack explains the failure.
    #[serde(skip)]
    missing_scope: Option<Scope>,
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

    pub fn fail_scope(&mut self, check: &str, scope: Scope, detail: String) {
        self.add(check, Verdict::Failed, detail).missing_scope = Some(scope);
    }

    /// Each once, in the order found.
    pub fn missing_scopes(&self) -> Vec<Scope> {
        let mut missing = Vec::new();
        for scope in self.0.iter().filter_map(|finding| finding.missing_scope) {
            if !missing.contains(&scope) {
                missing.push(scope);
            }
        }
        missing
    }

    pub fn skip(&mut self, check: &str, detail: impl Into<String>) {
        self.add(check, Verdict::Skipped, detail.into());
    }

    /// Passes the check with `if_passed` as its detail, or fails it with the call's error.
    pub fn record<T>(
        &mut self,
        check: &str,
        area: Area,
        result: &Result<T, Error>,
        if_passed: &str,
    ) {
        let Err(error) = result else {
            return self.pass(check, if_passed);
        };
        let mut missing = self.missing_scopes().into_iter();
        match missing.find(|scope| scope.area == area) {
            Some(scope) if error.is_denial() => self.fail_scope(check, scope, error.to_string()),
            _ => self.fail(check, error.to_string()),
        }
    }

    fn add(&mut self, check: &str, verdict: Verdict, detail: String) -> &mut Finding {
        let index = self.0.len();
        self.0.push(Finding {
            check: check.to_owned(),
            verdict,
            detail,
            missing_scope: None,
        });
        &mut self.0[index]
    }

    pub fn failures(&self) -> usize {
        let verdicts = self.0.iter().map(|finding| finding.verdict);
        verdicts
            .filter(|verdict| *verdict == Verdict::Failed)
            .count()
    }

    /// Gives each remedy once: `scope_remedy` stands at the end for every missing scope. With
    /// `--quiet`, only the failures.
    pub fn write_text(&self, scope_remedy: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
        for (index, finding) in self.0.iter().enumerate() {
            if is_quiet() && finding.verdict != Verdict::Failed {
                continue;
            }
            let mark = match finding.verdict {
                Verdict::Passed => style("ok  ").green(),
                Verdict::Failed => style("FAIL").red().bold(),
                Verdict::Skipped => style("skip").dim(),
            };
            let detail = finding.brief_detail(&self.0[..index]);
            writeln!(out, "{mark}  {}: {}", finding.check, printable(&detail))?;
        }
        if let Some(remedy) = scope_remedy {
            writeln!(out, "\nTo grant what is missing: {}", printable(remedy))?;
        }
        Ok(())
    }
}

impl Finding {
    /// The detail, unless that would repeat a remedy.
    fn brief_detail(&self, earlier: &[Finding]) -> String {
        if self.missing_scope.is_some() {
            let is_consequence = earlier
                .iter()
                .any(|other| other.missing_scope == self.missing_scope);
            let brief = if is_consequence {
                "its scope is not granted"
            } else {
                "not granted"
            };
            return brief.to_owned();
        }
        match earlier.iter().find(|other| other.detail == self.detail) {
            Some(first) if self.verdict == Verdict::Failed => {
                format!("the same fault as for {}", first.check)
            }
            _ => self.detail.clone(),
        }
    }
}

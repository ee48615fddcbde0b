//! The flags that tie an import to the dry run that someone approved.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::{
    input::Target,
    job::{ApprovalOptions, RunMode},
};

/// Stands for a password in the command that a report shows. As a template it names no column, so
/// the command is refused until the password is put back.
const MASKED_PASSWORD: &str = "{put the password back here}";

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Approval")]
pub struct ApprovalArgs {
    /// The folder of a dry run; apply without asking, but only if every change is in its plan
    #[arg(long, value_name = "DIR")]
    approved: Option<PathBuf>,
    /// With --approved: the plan's id in the approved report, in case a later dry run has replaced it
    #[arg(long, value_name = "ID")]
    plan_id: Option<String>,
    /// Whether `approved` is the job file's.
    #[arg(skip)]
    #[serde(skip)]
    is_from_job: bool,
}

impl ApprovalArgs {
    /// These flags laid over a job file's options.
    pub fn over(self, file: Self) -> Self {
        Self {
            is_from_job: self.approved.is_none() && file.approved.is_some(),
            approved: self.approved.or(file.approved),
            plan_id: self.plan_id.or(file.plan_id),
        }
    }

    pub fn options(&self, mode: RunMode) -> Result<ApprovalOptions> {
        // A job that always needs approval must still be able to make the plan to approve.
        if self.is_from_job && mode == RunMode::DryRun {
            return Ok(seek());
        }
        if let Some(folder) = &self.approved {
            ensure!(
                !folder.as_os_str().is_empty(),
                "--approved needs the folder of a dry run"
            );
            return Ok(ApprovalOptions::Require {
                folder: folder.clone(),
                plan_id: self.plan_id.clone(),
            });
        }
        ensure!(self.plan_id.is_none(), "--plan-id goes with --approved");
        Ok(match mode {
            RunMode::DryRun => seek(),
            RunMode::Apply => ApprovalOptions::Unused,
        })
    }
}

fn seek() -> ApprovalOptions {
    let arguments = crate::cli::arguments::of_process().into_iter().skip(1);
    let command = applying_command(arguments.map(|word| word.to_string_lossy().into_owned()));
    ApprovalOptions::Seek { command }
}

/// The command of a dry run, without what makes it one and without passwords.
fn applying_command(arguments: impl Iterator<Item = String>) -> Vec<String> {
    let mut command = vec!["rollbook".to_owned()];
    let mut options_have_ended = false;
    for word in arguments {
        // Flags are added to the end, where they would be taken for files after `--`.
        if options_have_ended && word.starts_with('-') && word != "-" {
            command.push(format!("./{word}"));
        } else if word == "--" {
            options_have_ended = true;
        } else if word != "--dry-run" {
            command.push(without_password(word));
        }
    }
    command
}

/// Masks `password=...`, whether it follows `--set` or `--set=`.
fn without_password(word: String) -> String {
    let setting = word.strip_prefix("--set=").unwrap_or(&word);
    match setting.split_once('=') {
        Some((name, template)) if Target::named(name) == Some(Target::Password) => {
            let start = &word[..word.len() - template.len()];
            format!("{start}{MASKED_PASSWORD}")
        }
        _ => word,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applying(line: &str) -> String {
        applying_command(line.split(' ').map(str::to_owned)).join(" ")
    }

    #[test]
    fn the_command_loses_its_dry_run_and_its_passwords() {
        assert_eq!(
            applying("import a.csv --dry-run --set Password=a=b --set=password=c --set title=d"),
            format!(
                "rollbook import a.csv --set Password={MASKED_PASSWORD} \
                 --set=password={MASKED_PASSWORD} --set title=d"
            )
        );
    }

    #[test]
    fn flags_can_follow_the_command() {
        assert_eq!(
            applying("import --dry-run -- -a.csv b.csv"),
            "rollbook import ./-a.csv b.csv"
        );
    }
}

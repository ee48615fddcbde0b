//! What a terminal shows of a plan and of a run.

use std::path::Path;

use crate::{
    cli::console,
    job::RunSummary,
    model::ResultRow,
    output::{self, PlanLabel, Stage},
    run,
};

/// Rows of each section that a terminal shows.
const MOST_ROWS: usize = 25;

const PLAN_FILES: &[(&str, &str)] = &[("Plan", run::PLAN_FILE), ("Report", run::REPORT_FILE)];
const RESULT_FILES: &[(&str, &str)] = &[
    ("Results", run::RESULTS_FILE),
    ("To fix", run::FAILED_DIR),
    ("Passwords", run::PASSWORDS_FILE),
    ("Slips", run::SLIPS_FILE),
    ("Report", run::REPORT_FILE),
];

/// `example.com`, or `example.com in the sandbox`.
pub fn place(summary: &RunSummary) -> String {
    if summary.is_sandbox {
        format!("{} in the sandbox", summary.domain)
    } else {
        summary.domain.clone()
    }
}

pub fn show_plan(summary: &RunSummary) {
    let plan = output::plan_text(&summary.rows, MOST_ROWS)
        + &output::upcoming_text(&summary.upcoming, MOST_ROWS);
    console::show_wrapped(&format!("\nPlan for {}\n{plan}\n", place(summary)));
    if summary.estimate.calls == 0 {
        console::say("Nothing to change.");
    } else {
        console::say(&format!("That takes {}.", summary.estimate));
    }
}

/// Prints the first few failed and skipped rows, and counts the rest.
pub fn warn_of_problems<'a>(rows: impl IntoIterator<Item = &'a ResultRow>) {
    let mut problems = rows.into_iter().filter(|row| row.status().is_problem());
    for row in problems.by_ref().take(MOST_ROWS) {
        let place = match row.place() {
            Some(place) => format!("{place}: "),
            None => String::new(),
        };
        // A row that could not be read may have no key.
        let outcome = format!("{} {}", row.key, row.status().name());
        let detail = output::detail(row);
        console::warn(&format!("{place}{}: {detail}", outcome.trim_start()));
    }
    let more = problems.count();
    if more > 0 {
        console::warn(&format!("{more} more rows failed or were skipped"));
    }
}

/// The plan's totals once more, since a long plan and its warnings push them off the screen.
pub fn show_recap(summary: &RunSummary) {
    if summary.estimate.calls > 0 {
        let recap = output::recap_text(&summary.rows);
        console::show_wrapped(&format!("\nIn all\n{recap}\n"));
    }
}

/// Gives the command that applies a dry run's plan, or says that the plan was approved.
pub fn tell_of_approval(summary: &RunSummary) {
    let Some(PlanLabel { id, command }) = &summary.plan else {
        return;
    };
    if summary.estimate.calls == 0 {
        return;
    }
    console::say(&match command {
        Some(command) => format!("This is plan {id}. To apply it and nothing else:\n{command}"),
        None => format!("Every change is in the approved plan {id}."),
    });
}

/// What a run has changed, under a heading such as `Done in example.com`.
pub fn show_totals(heading: &str, summary: &RunSummary) {
    if !console::is_quiet() {
        let totals = output::totals_text(&summary.rows, Stage::Results);
        console::show_wrapped(&format!("{heading} in {}\n{totals}\n", place(summary)));
    }
}

/// Names those of the stage's files that the run folder holds.
pub fn list_files(folder: &Path, stage: Stage) {
    let files = match stage {
        Stage::Plan => PLAN_FILES,
        Stage::Results => RESULT_FILES,
    };
    for (label, name) in files {
        let path = folder.join(name);
        if path.exists() {
            console::say(&format!("  {label:10} {}", path.display()));
        }
    }
    if stage == Stage::Results {
        console::warn_unless_private(&folder.join(run::PASSWORDS_FILE));
    }
}

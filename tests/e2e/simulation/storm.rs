//! Runs a command under faults, stopping it a few times, until its run is finished.

use serde_json::{Value, json};

use super::{
    dice::Dice,
    tally::{Event, Tally},
};
use crate::{
    crash::{KILLED, Running, Signal, journal},
    harness::{Output, World},
};

pub const NO_GUARDS: [&str; 4] = ["--max-leavers", "100%", "--max-removals", "100%"];

/// The quirks that must change nothing about a run's outcome. Each of the others changes it by its
/// nature, and has a test of its own.
const QUIRKS: [&str; 11] = [
    "reserved-settings",
    "foreign-groups",
    "groups-by-domain",
    "posix-refused",
    "rename-refused",
    "write-refused",
    "two-addresses",
    "two-entries",
    "typed-values",
    "plain-group-text",
    "guests",
];

/// Rollbook's exit code after Ctrl-C.
const INTERRUPTED: i32 = 3;

/// The sandbox's conditions for failing 15% of calls.
pub fn faulty_conditions(seed: u64) -> Value {
    json!({"fault_rate": 0.15, "seed": seed, "stall_ms": 10})
}

struct Crash {
    signal: Signal,
    /// How many lines the journal may gain before the signal is sent.
    after_lines: usize,
}

/// `out` names the run folder. The output is that of the last attempt.
pub fn run(
    world: &World,
    dice: &mut Dice,
    tally: &mut Tally,
    command: &[&str],
    out: &str,
) -> Output {
    let workers = dice.pick(&["1", "4", "32"]);
    world.control("conditions", random_conditions(dice, workers));
    let flags = ["--yes", "--out", out, "--workers", workers];
    let arguments = [command, &flags, &NO_GUARDS].concat();

    for crash in random_crashes(dice) {
        let last_line = journal(world, out).lines().count() + crash.after_lines;
        let running = Running::start(world.command(&arguments));
        let mut output = running.stop_when(crash.signal, || {
            journal(world, out).lines().count() > last_line
        });

        let journal = journal(world, out);
        if output.code == KILLED && has_event(&journal, "finished") {
            // The signal came too late to cost anything but the exit code.
            output.code = exit_code_from_results(world, out);
            return output;
        }
        let was_interrupted = crash.signal == Signal::Interrupt && output.code == INTERRUPTED;
        if output.code != KILLED && !was_interrupted {
            return output;
        }
        tally.crashes += 1;
        if has_event(&journal, "change") {
            tally.count(match crash.signal {
                Signal::Kill => Event::KillMidRun,
                Signal::Interrupt => Event::InterruptMidRun,
            });
        }
    }
    Running::start(world.command(&arguments)).wait()
}

fn random_conditions(dice: &mut Dice, workers: &str) -> Value {
    let mut conditions = faulty_conditions(dice.below(1 << 30) as u64);
    // One worker would take too long over slow writes.
    let slowest_ms = if workers == "1" { 2 } else { 20 };
    conditions["write_latency_ms"] = dice.pick(&[0, 2, slowest_ms]).into();
    conditions["lag_ms"] = dice.pick(&[0, 0, 100]).into();
    conditions["transfer_ms"] = 150.into();
    conditions["short_pages"] = dice.one_in(3).into();
    let quirks = QUIRKS.into_iter().filter(|_| dice.one_in(3));
    conditions["quirks"] = quirks.collect();
    conditions
}

/// They are all drawn before the run, so that its timing does not change the seed's later choices.
fn random_crashes(dice: &mut Dice) -> Vec<Crash> {
    let mut crashes = Vec::new();
    for _ in 0..dice.below(4) {
        crashes.push(Crash {
            signal: dice.pick(&[Signal::Kill, Signal::Kill, Signal::Interrupt]),
            after_lines: dice.below(30),
        });
    }
    crashes
}

fn has_event(journal: &str, event: &str) -> bool {
    // A kill can tear the last line, which then counts for nothing.
    let mut records = journal.lines().flat_map(serde_json::from_str::<Value>);
    records.any(|record| record["event"] == event)
}

fn exit_code_from_results(world: &World, out: &str) -> i32 {
    let results = world.csv(&format!("{out}/results.csv"));
    let mut statuses = results.iter().map(|row| row["status"].as_str());
    i32::from(statuses.any(|status| matches!(status, "failed" | "skipped")))
}

//! Random domains and files, applied once in calm and once under faults and crashes.
//!
//! `SIMULATION_SEEDS=0..1000` or `=17` chooses the seeds, and `SIMULATION_THREADS` how many run at
//! once. A seed fixes the domain, the files and the crash points; which call meets which fault also
//! depends on the scheduler.
//!
//! `scenario` is what one seed does. `domain` and `files` invent its input, `storm` runs a command
//! under faults and crashes, `checks` judges the outcome, and `tally` counts what really happened.
//! `lifecycle` is a second scenario, for the features with a scope of their own.

mod checks;
mod dice;
mod domain;
mod files;
mod lifecycle;
mod namesakes;
mod scenario;
mod state;
mod storm;
mod tally;

use std::{collections::BTreeSet, env, ops::Range, sync::Mutex, thread};

use tally::Tally;

/// One for each API.
const DEFAULT_SEEDS: Range<u64> = 0..2;
/// Enough to meet every kind of fault, crash and schema change. `.ci/run` runs these.
const THOROUGH_SEEDS: Range<u64> = 0..6;
const DEFAULT_THREADS: usize = 6;

/// What the threads share.
struct Progress {
    waiting: Range<u64>,
    failed: BTreeSet<u64>,
    tally: Tally,
}

#[test]
#[cfg_attr(windows, ignore = "sends Unix signals")]
fn faults_and_crashes_change_nothing_but_the_time_taken() {
    if let Some(tally) = run_seeds(scenario::run) {
        tally.assert_everything_happened();
    }
}

#[test]
#[cfg_attr(windows, ignore = "sends Unix signals")]
fn no_mail_or_transfer_goes_twice_and_no_deletion_comes_early() {
    if let Some(tally) = run_seeds(lifecycle::run) {
        assert!(tally.crashes > 0, "{tally}");
    }
}

/// Gives what happened, unless the seeds are too few to be expected to meet everything.
fn run_seeds(scenario: fn(u64) -> Tally) -> Option<Tally> {
    let seeds = chosen_seeds();
    let threads = match env::var("SIMULATION_THREADS") {
        Ok(count) => count.parse().unwrap(),
        Err(_) => DEFAULT_THREADS,
    };
    let progress = Mutex::new(Progress {
        waiting: seeds.clone(),
        failed: BTreeSet::new(),
        tally: Tally::default(),
    });
    thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| run_waiting_seeds(&progress, scenario));
        }
    });

    let Progress { failed, tally, .. } = progress.into_inner().unwrap();
    println!("seeds {seeds:?}: {tally}");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    let is_thorough = THOROUGH_SEEDS.into_iter().all(|seed| seeds.contains(&seed));
    is_thorough.then_some(tally)
}

fn chosen_seeds() -> Range<u64> {
    let Ok(text) = env::var("SIMULATION_SEEDS") else {
        return DEFAULT_SEEDS;
    };
    if let Some((first, end)) = text.split_once("..") {
        return first.parse().unwrap()..end.parse().unwrap();
    }
    let seed = text.parse().unwrap();
    seed..seed + 1
}

fn run_waiting_seeds(progress: &Mutex<Progress>, scenario: fn(u64) -> Tally) {
    loop {
        let Some(seed) = progress.lock().unwrap().waiting.next() else {
            return;
        };
        // A thread of its own catches the seed's panic, and puts the seed in the message.
        let thread = thread::Builder::new().name(format!("seed {seed}"));
        let outcome = thread.spawn(move || scenario(seed)).unwrap().join();

        let mut progress = progress.lock().unwrap();
        match outcome {
            Ok(tally) => {
                println!("seed {seed} passed");
                progress.tally.merge(tally);
            }
            Err(_) => {
                println!("seed {seed} FAILED");
                progress.failed.insert(seed);
            }
        }
    }
}

//! Random domains and files, applied once in calm and once under faults and crashes.
//!
//! `SIMULATION_SEEDS=0..1000` or `=17` chooses the seeds, and `SIMULATION_THREADS` how many run at
//! once. A seed fixes the domain, the files and the crash points; which call meets which fault also
//! depends on the scheduler.
//!
//! `scenario` is what one seed does. `domain` and `files` invent its input, `storm` runs a command
//! under faults and crashes, `checks` judges the outcome, and `tally` counts what really happened.

mod checks;
mod dice;
mod domain;
mod files;
mod namesakes;
mod scenario;
mod state;
mod storm;
mod tally;

use std::{collections::BTreeSet, env, ops::Range, sync::Mutex, thread};

use tally::Tally;

const DEFAULT_SEEDS: Range<u64> = 0..6;
const DEFAULT_THREADS: usize = 6;

/// What the threads share.
struct Progress {
    waiting: Range<u64>,
    failed: BTreeSet<u64>,
    tally: Tally,
}

#[test]
fn faults_and_crashes_change_nothing_but_the_time_taken() {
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
            scope.spawn(|| run_waiting_seeds(&progress));
        }
    });

    let Progress { failed, tally, .. } = progress.into_inner().unwrap();
    println!("seeds {seeds:?}: {tally}");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    // A seed that is run alone, to study a failure, cannot be expected to meet everything.
    let includes_default = DEFAULT_SEEDS.into_iter().all(|seed| seeds.contains(&seed));
    if includes_default {
        tally.assert_everything_happened();
    }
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

fn run_waiting_seeds(progress: &Mutex<Progress>) {
    loop {
        let Some(seed) = progress.lock().unwrap().waiting.next() else {
            return;
        };
        // A thread of its own catches the seed's panic, and puts the seed in the message.
        let thread = thread::Builder::new().name(format!("seed {seed}"));
        let outcome = thread.spawn(move || scenario::run(seed)).unwrap().join();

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

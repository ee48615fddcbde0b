//! Random domains and files, applied once in calm and once under faults and crashes.
//!
//! `SIMULATION_SEEDS=0..1000` or `=17` chooses the seeds, and `SIMULATION_THREADS` how many run at once. A seed fixes
//! the domain, the files and the crash points; which call meets which fault also depends on the scheduler.

mod dice;
mod domain;
mod files;
mod namesakes;

use std::{
    collections::BTreeSet,
    env,
    ops::Range,
    sync::{
        Mutex,
        atomic::{AtomicU64, Ordering},
    },
    thread,
};

use dice::Dice;
use files::{Expect, Files};
use serde_json::{Value, json};

use crate::{
    crash::{Running, Signal, accounts_with_valid_passwords, assert_same, counter, journal},
    harness::{APIS, Output, Row, World},
};

const QUICK_SEEDS: Range<u64> = 0..6;
const NO_GUARDS: [&str; 4] = ["--max-leavers", "100%", "--max-removals", "100%"];

static CRASHES: AtomicU64 = AtomicU64::new(0);
static FAULTS: AtomicU64 = AtomicU64::new(0);
static ROWS: AtomicU64 = AtomicU64::new(0);

#[test]
fn faults_and_crashes_change_nothing_but_the_time_taken() {
    let seeds =
        env::var("SIMULATION_SEEDS").map_or(QUICK_SEEDS, |text| match text.split_once("..") {
            Some((first, end)) => first.parse().unwrap()..end.parse().unwrap(),
            None => text.parse().map(|seed| seed..seed + 1).unwrap(),
        });
    let threads = env::var("SIMULATION_THREADS").map_or(6, |text| text.parse().unwrap());
    let (next, failed) = (AtomicU64::new(seeds.start), Mutex::new(BTreeSet::new()));
    thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while let Some(seed) =
                    Some(next.fetch_add(1, Ordering::Relaxed)).filter(|seed| seeds.contains(seed))
                {
                    let named = thread::Builder::new().name(format!("seed {seed}"));
                    let passed = named.spawn(move || simulate(seed)).unwrap().join().is_ok();
                    println!("seed {seed} {}", if passed { "passed" } else { "FAILED" });
                    failed.lock().unwrap().extend((!passed).then_some(seed));
                }
            });
        }
    });
    println!("seeds {seeds:?}: {ROWS:?} rows, {FAULTS:?} faults, {CRASHES:?} crashes");
    assert_eq!(
        failed.into_inner().unwrap(),
        BTreeSet::new(),
        "these seeds failed"
    );
}

fn simulate(seed: u64) {
    let (api, dice) = (APIS[seed as usize % APIS.len()], &mut Dice::new(seed));
    let (calm, stormy) = (&World::new(api), &World::new(api));
    domain::build(calm, dice);
    namesakes::build(calm, dice);
    let start = calm.state();

    let backup = calm.path("backup").to_str().unwrap().to_owned();
    calm.run(&["export", &backup]).exits(0);
    weather(stormy, dice, &["import", &backup], "restore").exits(0);
    assert_same(&stormy.state(), &start, "a restore into an empty domain");
    assert_eq!(
        accounts_with_valid_passwords(stormy, "restore"),
        dice::keys(&start["users"])
    );

    let files = Files::invent(api, &start, dice);
    let names = files.write(calm);
    let import: Vec<&str> = ["import"]
        .into_iter()
        .chain(names.iter().map(String::as_str))
        .chain(files.flags())
        .collect();
    let exit = i32::from(
        files
            .rows()
            .any(|row| matches!(row.expect, Expect::Problem)),
    );
    calm.run(&[&import[..], &["--yes", "--out", "run"], &NO_GUARDS].concat())
        .exits(exit);
    let (end, results) = (calm.state(), calm.csv("run/results.csv"));
    namesakes::check_owners(&files, &start, &end);
    check_truth(&files, &results, &start, &end);

    weather(stormy, dice, &import, "run").exits(exit);
    namesakes::check_owners(&files, &start, &stormy.state());
    assert_same(&stormy.state(), &end, "the end state");
    assert_same(
        &verdicts(&stormy.csv("run/results.csv")),
        &verdicts(&results),
        "the results",
    );
    for world in [calm, stormy] {
        assert_eq!(
            accounts_with_valid_passwords(world, "run"),
            Vec::from_iter(files.given_passwords.clone())
        );
    }
    ROWS.fetch_add(results.len() as u64, Ordering::Relaxed);

    stormy.control(
        "conditions",
        json!({"fault_rate": 0.15, "seed": seed, "stall_ms": 10, "short_pages": true}),
    );
    stormy.run(&["export", "after"]).exits(0);
    FAULTS.fetch_add(
        stormy.take_stats()["faults"].as_u64().unwrap(),
        Ordering::Relaxed,
    );
    stormy
        .run(&["import", "after", "--yes", "--out", "again"])
        .exits(0);
    assert_eq!(
        counter(stormy, "writes"),
        0,
        "export then import is a fixed point"
    );

    check_undo(stormy, dice, &files, start);
}

/// Runs a command under faults, stopping it a few times, until its run is finished.
fn weather(world: &World, dice: &mut Dice, arguments: &[&str], out: &str) -> Output {
    let (workers, lag) = (dice.pick(&["1", "4", "32"]), dice.pick(&[0, 0, 100]));
    let conditions = json!({
        "fault_rate": 0.15, "seed": dice.below(1 << 30), "stall_ms": 10,
        "write_latency_ms": dice.pick(&[0, 2, 20]).min(if workers == "1" { 2 } else { 20 }),
        "lag_ms": lag, "short_pages": dice.one_in(3),
    });
    world.control("conditions", conditions);
    let arguments = [
        arguments,
        &["--yes", "--out", out, "--workers", workers],
        &NO_GUARDS,
    ]
    .concat();
    let crashes: Vec<_> = (0..dice.below(4))
        .map(|_| {
            (
                dice.pick(&[Signal::Kill, Signal::Kill, Signal::Interrupt]),
                dice.below(30),
            )
        })
        .collect();
    let mut crashes = crashes.into_iter();
    loop {
        let lines = journal(world, out).lines().count();
        let running = Running::start(world.command(&arguments));
        let Some((signal, after)) = crashes.next() else {
            return running.wait();
        };
        let mut output = running.stop_when(signal, || {
            journal(world, out).lines().count() > lines + after
        });
        let is_finished = journal(world, out).contains(r#""event":"finished""#);
        if is_finished && output.code == -1 {
            // Only the exit code was lost, and the results say what it was.
            let results = world.csv(&format!("{out}/results.csv"));
            output.code = results
                .iter()
                .any(|row| ["failed", "skipped"].contains(&&*row["status"]))
                .into();
        }
        if output.code != -1 && (output.code, signal) != (3, Signal::Interrupt) {
            return output;
        }
        CRASHES.fetch_add(1, Ordering::Relaxed);
    }
}

/// The statuses of the results, by what they are about.
fn verdicts(results: &[Row]) -> Value {
    let verdict = |row: &Row| {
        (
            ["line", "kind", "key"]
                .map(|column| &*row[column])
                .join(" "),
            row["status"].clone(),
        )
    };
    json!({"count": results.len(), "rows": Value::from_iter(results.iter().map(verdict))})
}

/// Holds each result against the server's own account of the domain before and after.
fn check_truth(files: &Files, results: &[Row], start: &Value, end: &Value) {
    let (asked, unasked) = results.split_at(files.rows().count());
    for (row, result) in files.rows().zip(asked) {
        assert_eq!(result["line"], row.line.to_string(), "{result:?}");
        let allowed: &[&str] = match &row.expect {
            Expect::Problem => &["failed", "skipped"],
            Expect::Reset => &["updated"],
            Expect::Fact(status, holds) => {
                assert!(holds(end), "not so in the end: {:?}: {result:?}", row.cells);
                if holds(start) {
                    &["unchanged"]
                } else {
                    std::slice::from_ref(status)
                }
            }
        };
        assert!(
            allowed.contains(&&*result["status"]),
            "expected {allowed:?} for {:?}: {result:?}",
            row.cells
        );
    }
    for result in unasked {
        let is_member = |state: &Value| {
            result["key"]
                .split_once(' ')
                .is_some_and(|(group, member)| {
                    state["groups"][group]["members"][member].is_string()
                })
        };
        let is_suspended = |state: &Value| state["users"][&result["key"]]["suspended"] == true;
        let is_true = match (&*result["kind"], &*result["status"]) {
            ("member", "deleted") => {
                !is_member(end)
                    && end["groups"][result["key"].split(' ').next().unwrap()].is_object()
            }
            ("user", "updated") => is_suspended(end) && !is_suspended(start),
            ("group", "created") => {
                end["groups"][&result["key"]].is_object()
                    && start["groups"][&result["key"]].is_null()
            }
            _ => false,
        };
        assert!(is_true && result["line"].is_empty(), "{result:?}");
    }
}

fn check_undo(world: &World, dice: &mut Dice, files: &Files, mut start: Value) {
    let lost = if world.api == "provisioning" {
        &files.deleted_users[..]
    } else {
        &[]
    };
    let has_resets = files.rows().any(|row| matches!(row.expect, Expect::Reset));
    let before = world.state();
    let plan = world.run(
        &[
            &["undo", "run", "--dry-run", "--out", "undo-plan"][..],
            &NO_GUARDS,
        ]
        .concat(),
    );
    assert_eq!(
        plan.stderr.contains("cannot come back: deleted accounts"),
        !lost.is_empty(),
        "{}",
        plan.stderr
    );
    assert_eq!(
        plan.stderr.contains("cannot come back: the old passwords"),
        has_resets,
        "{}",
        plan.stderr
    );
    assert_same(&world.state(), &before, "a dry run");

    let undo = weather(world, dice, &["undo", "run"], "undo");
    for user in lost {
        start["users"].as_object_mut().unwrap().remove(user);
        for group in start["groups"].as_object_mut().unwrap().values_mut() {
            group["members"].as_object_mut().unwrap().remove(user);
        }
    }
    assert_same(&world.state(), &start, "the state after undo");
    for row in world.csv("undo/results.csv") {
        let is_loss = row["status"] == "skipped" && row["detail"].contains("come back");
        assert!(
            is_loss || !["failed", "skipped", "pending"].contains(&&*row["status"]),
            "{row:?}"
        );
    }
    assert!(
        undo.code == 0 || undo.code == 1 && (has_resets || !lost.is_empty()),
        "{}",
        undo.stderr
    );
    FAULTS.fetch_add(counter(world, "faults"), Ordering::Relaxed);
}

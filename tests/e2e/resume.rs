//! Runs that are killed, interrupted or starved, and the same command finishing them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::json;
use tempfile::TempDir;

use crate::{
    crash::{
        Held, Running, Signal, Snag, accounts_with_valid_passwords, counter, journal,
        with_full_disk,
    },
    harness::{APIS, Output, World, output, read_csv, repository, rollbook},
    relay::{Call, Relay, reply},
};

/// With one worker, so that the calls come in the order of the rows.
pub const IMPORT: [&str; 7] = [
    "import",
    "in.csv",
    "--yes",
    "--workers",
    "1",
    "--out",
    "run",
];

fn pupils(count: usize) -> String {
    let mut csv = String::from("email,first_name,last_name\n");
    for n in 0..count {
        csv += &format!("pupil{n},Pia,Park{n}\n");
    }
    csv
}

fn with_pupils(api: &'static str, count: usize) -> World {
    let world = World::new(api);
    world.write("in.csv", &pupils(count));
    world
}

pub fn creates(name: &'static str) -> impl Fn(&Call) -> bool {
    move |call| call.is("POST", "/user") && call.body.contains(name)
}

fn folders_in(parent: PathBuf) -> Vec<PathBuf> {
    fs::read_dir(parent)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

#[track_caller]
fn assert_all_created_once(world: &World, folder: &str, count: usize) {
    let results = world.csv(&format!("{folder}/results.csv"));
    assert_eq!(
        results
            .iter()
            .map(|row| &*row["status"])
            .collect::<Vec<_>>(),
        vec!["created"; count]
    );
    assert_eq!(accounts_with_valid_passwords(world, folder).len(), count);
    assert_eq!(
        journal(world, folder)
            .matches(r#""outcome":"done""#)
            .count(),
        count
    );
    assert_eq!(counter(world, "writes_applied"), count as u64);
}

#[test]
fn a_killed_run_is_finished_whether_or_not_its_last_write_landed() {
    for (api, held) in APIS
        .into_iter()
        .flat_map(|api| [(api, Held::Landed), (api, Held::Dropped)])
    {
        let world = with_pupils(api, 4);
        let snag = Snag::new(&world, held, creates("pupil2"));
        snag.kill(&world, &IMPORT);
        snag.relay.run(&world, &IMPORT).exits(0).says("Continuing");
        assert_all_created_once(&world, "run", 4);
    }
}

#[test]
fn an_account_that_is_listed_but_not_found_yet_is_credited_to_the_killed_run() {
    let world = World::new("directory");
    world.write(
        "in.csv",
        "email,first_name,last_name,employee_id\nana,Ana,Ash,E1\n",
    );
    world.control("conditions", json!({"lag_ms": 600_000}));
    let snag = Snag::new(&world, Held::Landed, creates("ana"));
    snag.kill(&world, &IMPORT);
    snag.relay.run(&world, &IMPORT).exits(0);
    assert_all_created_once(&world, "run", 1);
}

#[test]
#[cfg_attr(windows, ignore = "sends Unix signals")]
fn ctrl_c_finishes_the_call_in_flight_and_the_default_folder_is_found_again() {
    for api in APIS {
        let world = with_pupils(api, 4);
        let snag = Snag::new(&world, Held::Landed, creates("pupil1"));
        let mut running = snag.catch(&world, &IMPORT[..5]);
        running.interrupt();
        running.until_it_says("Finishing the calls in flight");
        snag.release();
        running.wait().exits(3).says("run the same command again");
        let [folder] = &folders_in(world.path("rollbook-runs"))[..] else {
            panic!("not one run folder")
        };
        let statuses: Vec<_> = read_csv(&folder.join("results.csv"))
            .iter()
            .map(|row| row["status"].clone())
            .collect();
        assert_eq!(statuses, ["created", "created", "pending", "pending"]);
        assert_eq!(
            accounts_with_valid_passwords(&world, folder.to_str().unwrap()).len(),
            2
        );

        snag.relay.run(&world, &IMPORT[..5]).exits(0);
        assert_eq!(folders_in(world.path("rollbook-runs")).len(), 1);
        assert_all_created_once(&world, folder.to_str().unwrap(), 4);
    }
}

#[test]
#[cfg_attr(windows, ignore = "sends Unix signals")]
fn a_run_in_the_built_in_sandbox_survives_both_signals() {
    for api in APIS {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("in.csv"), pupils(5)).unwrap();
        // At one new user a second, the run is still going when its signal comes.
        let import = |rate: &str| {
            let mut command = rollbook(folder.path());
            command
                .args(IMPORT)
                .args(["--sandbox", "--api", api, "--create-rate", rate]);
            command
        };
        let sent = || {
            fs::read_to_string(folder.path().join("run/journal.jsonl"))
                .unwrap_or_default()
                .matches("create_user")
                .count()
        };
        Running::start(import("1"))
            .stop_when(Signal::Kill, || sent() > 0)
            .exits(-1);
        let before = sent();
        Running::start(import("1"))
            .stop_when(Signal::Interrupt, || sent() > before)
            .exits(3);
        output(&mut import("0")).exits(0).says("5 created");
        assert_eq!(read_csv(&folder.path().join("run/passwords.csv")).len(), 5);
    }
}

#[test]
#[cfg_attr(windows, ignore = "fills the disk with ulimit")]
fn a_full_disk_stops_the_run_before_anything_goes_unrecorded() {
    for api in APIS {
        let world = World::new(api);
        // The members of deleted groups make the journal outgrow the report, which is written first.
        world.control(
            "populate",
            json!({"users": 300, "groups": 8, "members_per_group": 300}),
        );
        world.write("in.csv", &pupils(12));
        let deletions: String = (1..=8).map(|n| format!("group000{n},delete\n")).collect();
        world.write("old.csv", &format!("group,action\n{deletions}"));
        let import = [&IMPORT[..], &["old.csv"]].concat();
        output(&mut with_full_disk(&world.command(&import), 0)).exits(2);
        assert_eq!(counter(&world, "writes"), 0);

        let stopped = (1..)
            .map(|step| output(&mut with_full_disk(&world.command(&import), step * 32)))
            .find(|output| output.code != 2);
        stopped.unwrap().exits(3).says("run the same command again");
        assert!(
            journal(&world, "run")
                .matches(r#""event":"change""#)
                .count() as u64
                >= counter(&world, "writes")
        );
        world.run(&import).exits(0).says("12 created, 8 deleted");
        assert_eq!(accounts_with_valid_passwords(&world, "run").len(), 12);
        assert_eq!(counter(&world, "writes_applied"), 12 + 8);
    }
}

#[test]
fn a_server_that_stays_down_stops_the_run_and_fails_no_row() {
    for api in APIS {
        let world = with_pupils(api, 4);
        world.hurry();
        let snag = Snag::new(&world, Held::Landed, creates("pupil1"));
        let running = snag.catch(&world, &IMPORT);
        world.control("conditions", json!({"down": true}));
        snag.release();
        running.wait().exits(3).says("has not been answering");
        assert_eq!(
            world.statuses(),
            ["created", "created", "pending", "pending"]
        );
        world.control("conditions", json!({}));
        snag.relay.run(&world, &IMPORT).exits(0);
        assert_all_created_once(&world, "run", 4);
    }
}

#[test]
fn writes_whose_every_answer_is_lost_are_read_back() {
    for api in APIS {
        let world = with_pupils(api, 2);
        let relay = Relay::start(&world, |call| match call.forward() {
            answer if call.is("POST", "/user") && answer.status < 300 => {
                reply(502, "<html>Bad Gateway</html>")
            }
            answer => answer,
        });
        relay.run(&world, &IMPORT).exits(0);
        assert_all_created_once(&world, "run", 2);
    }
}

#[test]
fn an_account_that_someone_else_made_meanwhile_is_never_called_created() {
    for api in APIS {
        let world = with_pupils(api, 1);
        let snag = Snag::new(&world, Held::Dropped, creates("pupil0"));
        let running = snag.catch(&world, &IMPORT);
        let name = json!({"givenName": "Some", "familyName": "Stranger"});
        let stranger = json!({"primaryEmail": "pupil0@example.com", "password": "not ours at all", "name": name});
        world.call("POST", "/admin/directory/v1/users", stranger);
        let state = world.state();
        snag.release();
        running
            .wait()
            .exits(1)
            .says("someone else has taken the address");
        assert_eq!(world.statuses(), ["failed"]);
        assert!(!world.path("run/passwords.csv").exists());
        snag.relay.run(&world, &["undo", "run", "--yes"]).exits(0);
        assert_eq!(world.state(), state);
    }
}

#[test]
fn a_resumed_sync_finishes_removing_an_owner() {
    let world = World::new("provisioning");
    world.control("populate", json!({"users": 2, "groups": 1}));
    world
        .import(
            &["group,member,role\ngroup0001,user000001,owner\ngroup0001,user000002,owner\n"],
            &[],
        )
        .exits(0);
    world.write("in.csv", "group,member,role\ngroup0001,user000001,owner\n");
    let snag = Snag::new(&world, Held::Dropped, |call| call.is("DELETE", "/member/"));
    let sync = [&IMPORT[..], &["--sync-members"]].concat();
    snag.kill(&world, &sync);
    snag.relay.run(&world, &sync).exits(0);
    assert_eq!(world.statuses(), ["unchanged", "deleted"]);
    assert_eq!(
        world.state()["groups"]["group0001@example.com"]["members"],
        json!({"user000001@example.com": "owner"})
    );
}

#[test]
fn one_process_holds_a_folder_and_another_run_moves_the_last_aside() {
    let world = with_pupils("directory", 2);
    let snag = Snag::new(&world, Held::Landed, creates("pupil1"));
    let running = snag.catch(&world, &IMPORT);
    snag.relay
        .run(&world, &IMPORT)
        .exits(2)
        .says("another Rollbook is using");
    snag.relay
        .run(&world, &["undo", "run", "--yes"])
        .exits(2)
        .says("another Rollbook is using");
    snag.release();
    running.wait().exits(0);

    snag.relay.run(&world, &IMPORT).exits(0);
    assert_eq!(world.statuses(), ["unchanged"; 2]);
    assert!(!world.path("run/passwords.csv").exists());
    let [earlier] = &folders_in(world.path("run/earlier"))[..] else {
        panic!("not one earlier run")
    };
    assert_all_created_once(&world, earlier.to_str().unwrap(), 2);
}

/// A scratch copy of a folder in which Rollbook 0.1.0 was interrupted, with its sandbox.
fn left_unfinished_by_0_1_0(command: &str) -> TempDir {
    let fixtures = repository().join("tests/fixtures/formats/unfinished-1");
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixtures.join(command), folder.path());
    folder
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            fs::copy(entry.path(), copy).unwrap();
        }
    }
}

fn run_in_its_sandbox(folder: &TempDir, line: &str) -> Output {
    let mut command = rollbook(folder.path());
    output(command.args(line.split(' ')).arg("--sandbox=sandbox"))
}

#[test]
fn an_import_that_the_first_release_left_unfinished_is_finished_and_undone() {
    let folder = left_unfinished_by_0_1_0("import");
    let passwords = || read_csv(&folder.path().join("run/passwords.csv"));
    let handed_out = passwords();
    run_in_its_sandbox(&folder, "import pupils.csv --job job.toml --out run --yes")
        .exits(0)
        .says("Continuing the unfinished run")
        .says("12 created");
    assert_eq!(passwords().len(), 5);
    assert!(handed_out.iter().all(|row| passwords().contains(row)));
    run_in_its_sandbox(&folder, "undo run --yes").exits(0);
    run_in_its_sandbox(&folder, "export after").exits(0);
    for file in ["users.csv", "groups.csv", "org_units.csv"] {
        assert_eq!(read_csv(&folder.path().join("after").join(file)), []);
    }
}

#[test]
fn a_run_of_the_first_release_is_not_continued_with_other_options() {
    let folder = left_unfinished_by_0_1_0("import");
    let line = "import pupils.csv --job job.toml --sync-members=false --out run --dry-run";
    let other = run_in_its_sandbox(&folder, line).exits(0);
    assert!(!other.stderr.contains("Continuing"), "{}", other.stderr);
    other.says("an unfinished run of other files or options");
}

#[test]
fn an_undo_that_the_first_release_left_unfinished_is_finished() {
    let folder = left_unfinished_by_0_1_0("undo");
    run_in_its_sandbox(&folder, "undo run --out undo --yes")
        .exits(0)
        .says("Continuing the unfinished run");
    run_in_its_sandbox(&folder, "export after").exits(0);
    assert_eq!(read_csv(&folder.path().join("after/org_units.csv")), []);
}

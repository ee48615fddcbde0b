//! What only Windows does. `.ci/run` runs these under Wine.

use std::{
    fs::{self, File},
    os::windows::{fs::OpenOptionsExt, process::CommandExt},
    process::Command,
};

use crate::{
    crash::{Held, Snag},
    harness::{World, output},
    probes::{PEOPLE, assert_private},
};

const FILE_SHARE_READ: u32 = 1;
const IMPORT: [&str; 5] = ["import", "in.csv", "--yes", "--out", "run"];

/// Others may read the file, but neither write, move nor replace it.
fn open_as_excel(world: &World, name: &str) -> File {
    let mut options = File::options();
    options.read(true).write(true).share_mode(FILE_SHARE_READ);
    options.open(world.path(name)).unwrap()
}

fn close_it(name: &str) -> String {
    format!("{name} is open in another program, such as Excel; close it")
}

fn with_input() -> World {
    let world = World::new("directory");
    world.write("in.csv", PEOPLE);
    world
}

fn creating_a_user(world: &World) -> Snag {
    Snag::new(world, Held::Landed, |call| {
        call.method == "POST" && call.path.contains("/users")
    })
}

#[track_caller]
fn assert_all_created(world: &World) {
    assert_eq!(world.statuses(), ["created"; 3]);
    assert_eq!(world.csv("run/passwords.csv").len(), 3);
    assert_eq!(world.state()["users"].as_object().unwrap().len(), 3);
}

#[test]
fn a_killed_run_is_resumed() {
    let world = with_input();
    let snag = creating_a_user(&world);
    snag.kill(&world, &IMPORT);
    snag.relay.run(&world, &IMPORT).exits(0);
    assert_all_created(&world);
}

#[test]
fn an_input_that_is_open_is_read() {
    let world = with_input();
    let _excel = open_as_excel(&world, "in.csv");
    world.run(&IMPORT).exits(0);
    assert_all_created(&world);
}

#[test]
fn the_last_runs_open_results_refuse_the_next_before_anything_moves() {
    let world = with_input();
    world.run(&IMPORT).exits(0);
    world.write("in.csv", "email,title\nana,Head\n");
    world.take_stats();

    let excel = open_as_excel(&world, "run/results.csv");
    world.run(&IMPORT).exits(2).says(&close_it("results.csv"));
    assert_eq!(world.take_stats()["writes"], 0);
    assert!(world.path("run/plan.csv").exists());
    assert!(!world.path("run/earlier").exists());
    assert_all_created(&world);

    drop(excel);
    world.run(&IMPORT).exits(0);
    assert_eq!(world.statuses(), ["updated"]);
}

#[test]
fn results_that_are_opened_during_a_run_are_written_by_the_same_command_later() {
    let world = with_input();
    let snag = creating_a_user(&world);
    let running = snag.catch(&world, &IMPORT);
    world.write("run/results.csv", "");
    let excel = open_as_excel(&world, "run/results.csv");
    snag.release();
    running.wait().exits(3).says(&close_it("results.csv"));
    let passwords = world.csv("run/passwords.csv");
    let too_early = snag.relay.run(&world, &IMPORT);
    too_early.exits(2).says(&close_it("results.csv"));

    drop(excel);
    world.take_stats();
    snag.relay.run(&world, &IMPORT).exits(0);
    assert_eq!(world.take_stats()["writes"], 0);
    assert_all_created(&world);
    assert_eq!(world.csv("run/passwords.csv"), passwords);
}

#[test]
fn an_export_replaces_an_old_one_unless_a_file_of_it_is_open() {
    let world = World::with_people("directory");
    let export = ["export", "backup", "--keep", "1"];
    world.run(&export).exits(0);
    world.applies("email,action\ncy,delete\n", &["deleted"]);

    let excel = open_as_excel(&world, "backup/users.csv");
    world.run(&export).exits(2).says(&close_it("users.csv"));
    assert_eq!(world.csv("backup/users.csv").len(), 3);

    drop(excel);
    for _ in 0..2 {
        world.run(&export).exits(0);
        assert_eq!(world.csv("backup/users.csv").len(), 2);
    }
    let earlier = fs::read_dir(world.path("backup/earlier")).unwrap();
    assert_eq!(earlier.count(), 1);
}

#[test]
fn paths_may_be_in_any_script() {
    let world = World::new("directory");
    world.write("Schüler 名簿/Élèves.csv", PEOPLE);
    let run = |line: &str| world.run(&Vec::from_iter(line.split('|'))).exits(0);
    run(r"import|Schüler 名簿\él*.CSV|--yes|--out|Läufe\первый").says(r"Läufe\первый\results.csv");
    run("export|Sicherung-備份");
    assert_eq!(world.csv("Sicherung-備份/users.csv").len(), 3);
    run(r"undo|Läufe\первый|--yes");
    assert!(world.state()["users"].as_object().unwrap().is_empty());
}

#[test]
fn cmd_exe_runs_a_command_as_the_manual_quotes_it() {
    let world = with_input();
    let connected = world.command(&[]);
    let program = connected.get_program().to_string_lossy();
    let mut shell = Command::new("cmd.exe");
    shell.raw_arg(format!(
        r#"/s /c ""{program}" import *.csv --yes --set 'title=Head of {{first_name}}'""#
    ));
    for (name, value) in connected.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    output(shell.current_dir(world.path(""))).exits(0);
    world.run(&["show", "ana"]).says("Head of Ana\n");
}

#[test]
fn passwords_are_private() {
    let world = with_input();
    let import = world.run(&IMPORT).exits(0);
    assert!(!import.stderr.contains("private"), "{}", import.stderr);
    for name in ["passwords.csv", "slips.html", "journal.jsonl"] {
        assert_private(&world.path("run").join(name));
    }
}

//! A Google Sheet in place of a file.

use serde_json::{Value, json};

use crate::{
    crash::{Held, Snag},
    harness::World,
    probes::assert_private,
};

/// Nothing listens on this host, so a call to it would fail the test.
const URL: &str = "http://127.0.0.1:1/spreadsheets/d/1staff/edit";

fn publish(world: &World, people: Value) {
    let tabs = json!([
        {"gid": 0, "title": "Notes", "rows": [["Ask Noor"]]},
        {"gid": 7, "title": "Ana's A1", "rows": people},
        {"gid": 9, "title": "Old", "hidden": true, "rows": [["email", "first_name", "last_name"], ["old", "Ol", "Dee"]]},
    ]);
    world.control(
        "spreadsheet",
        json!({"id": "1staff", "title": "Staff", "tabs": tabs}),
    );
}

fn people() -> Value {
    json!([
        ["email", "first_name", "last_name", "title"],
        [],
        ["ana", "Ana", "Quill", ""],
        ["bo", "Bo", "Fenn", "Cook"]
    ])
}

#[test]
fn the_tab_is_the_links_or_the_flags_or_the_one_with_a_header() {
    let world = World::new("directory");
    publish(&world, people());
    let with_gid = format!("{URL}?gid=7#gid=7");
    for (arguments, printed) in [
        (&[URL][..], "bo,Bo,Fenn,Cook"),
        (&[&with_gid], "bo,Bo,Fenn,Cook"),
        (&[&with_gid, "--sheet", "old"], "old,Ol,Dee"),
    ] {
        world
            .run(&[&["check", "--print"], arguments].concat())
            .exits(0)
            .says(printed);
    }
    world
        .run(&["check", &format!("{URL}#gid=3")])
        .exits(2)
        .says("is gone");
    world
        .run(&["init", &with_gid, "--yes"])
        .exits(0)
        .says("job.toml");

    world
        .run(&["import", &with_gid, "--yes", "--out", "run"])
        .exits(0);
    let places = world.csv("run/results.csv").into_iter();
    let places = places.map(|row| format!("{}:{}", row["file"], row["line"]));
    assert_eq!(
        Vec::from_iter(places),
        ["Staff[Ana's A1]:3", "Staff[Ana's A1]:4"]
    );
}

#[test]
fn a_broken_formula_is_a_bad_cell_and_makes_nobody_absent() {
    let world = World::new("directory");
    publish(&world, people());
    world.run(&["import", URL, "--yes"]).exits(0);
    let start = world.state();
    for error in ["#REF!", "#N/A", "Loading..."] {
        for bo in [
            json!([error]),
            json!(["bo", error]),
            json!(["bo", "", error]),
            json!(["bo", "", "", error]),
        ] {
            publish(
                &world,
                json!([
                    ["email", "title", "status", "password"],
                    ["ana", "", "Active"],
                    bo
                ]),
            );
            let output = world.run(&["import", URL, "--yes", "--suspend-missing", "/"]);
            assert!(matches!(output.code, 1 | 2), "{bo}: {}", output.stderr);
            assert_eq!(world.state(), start, "{bo}");
        }
    }
}

#[test]
fn a_sheet_that_is_not_shared_names_whom_to_share_it_with() {
    let world = World::new("directory");
    world.control("spreadsheet", json!({"id": "1staff", "is_private": true}));
    let remedy = format!(
        "shared with {} or rollbook@sandbox.invalid",
        world.detail("admin")
    );
    world.run(&["check", URL]).exits(2).says(&remedy);
}

#[test]
fn a_run_resumes_from_its_private_copy_and_any_other_reads_the_sheet_afresh() {
    for (flags, last_user) in [
        (&[][..], "bo@example.com"),
        (&["--create-missing"], "cy@example.com"),
    ] {
        let world = World::new("directory");
        publish(&world, people());
        let command = ["import", URL, "--yes", "--out", "run", "--workers", "1"];
        let snag = Snag::new(&world, Held::Landed, |call| call.is("POST", "/users"));
        snag.kill(&world, &command);
        assert_private(&world.path("run/sheets.json"));
        publish(
            &world,
            json!([["email", "first_name", "last_name"], ["cy", "Cy", "Marsh"]]),
        );
        snag.relay.run(&world, &[&command, flags].concat()).exits(0);
        let users = world.state()["users"].take();
        assert_eq!(
            Vec::from_iter(users.as_object().unwrap().keys()),
            ["ana@example.com", last_user]
        );
    }
}

#[test]
fn a_run_that_cannot_be_continued_just_now_does_not_read_the_sheet_afresh() {
    let world = World::new("directory");
    publish(&world, people());
    let command = ["import", URL, "--yes", "--out", "run", "--workers", "1"];
    let snag = Snag::new(&world, Held::Landed, |call| call.is("POST", "/users"));
    let _running = snag.catch(&world, &command);
    world.take_stats();
    let second = snag.relay.run(&world, &command);
    second.exits(2).says("another Rollbook is using run");
    assert_eq!(world.take_stats()["reads"], 0);
    snag.release();
}

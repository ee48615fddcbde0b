//! `--transfer-to`: a transfer starts once, and nothing is deleted before it has completed.

use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use crate::{
    crash::{Held, Snag},
    harness::World,
    relay::{Relay, reply},
};

const DELETE_ANA: &str = "email,action\nana,delete\n";
const TO_BO: &[&str] = &["--transfer-to", "bo"];
const AN_HOUR_MS: u32 = 3_600_000;

fn staffed() -> World {
    let world = World::new("directory");
    let users = "email,first_name,last_name,manager,suspended\nana,Ana,Quill,cy,\nbo,Bo,Fenn,,\n\
                 cy,Cy,Marsh,,\ndee,Dee,Oak,,true\n";
    world.import(&[users], &[]).exits(0);
    world
}

fn ana(world: &World) -> Value {
    world.state()["users"]["ana@example.com"].clone()
}

#[track_caller]
fn assert_handed_over_once_and_deleted(world: &World, to: &str) {
    let [transfer] = &world.transfers()[..] else {
        panic!("{:?}", world.transfers());
    };
    assert_eq!(transfer["to"], format!("{to}@example.com"));
    assert_eq!(
        [&transfer["has_failed"], &transfer["lost_files"]],
        [false, false]
    );
    assert_eq!(ana(world), Value::Null);
}

#[test]
fn the_receiver_is_the_rows_or_the_flags_or_the_manager() {
    for (file, flags, to) in [
        (DELETE_ANA, TO_BO, "bo"),
        (DELETE_ANA, &["--transfer-to", "manager"], "cy"),
        (
            "email,action,Manager\nana,delete,Bo Fenn\n",
            &["--transfer-to", "manager"],
            "bo",
        ),
        ("email,action,transfer_to\nana,delete,cy\n", TO_BO, "cy"),
        ("email,action,transfer_to\nana,delete,manager\n", &[], "cy"),
    ] {
        let world = staffed();
        let output = world.import(&[file], flags).exits(0);
        assert!(!output.stderr.contains("deletes its Drive files"));
        assert_handed_over_once_and_deleted(&world, to);
        let applications = &world.transfers()[0]["applications"];
        assert_eq!(
            applications[0]["applicationTransferParams"][0]["value"],
            json!(["PRIVATE", "SHARED"])
        );
        assert_eq!(applications[1]["applicationId"], "435070579839");
    }
}

#[test]
fn a_deletion_without_a_transfer_says_that_the_files_go_too() {
    staffed()
        .import(&[DELETE_ANA], &[])
        .exits(0)
        .says("deletes its Drive files");
}

#[test]
fn without_an_active_receiver_nothing_is_deleted() {
    let world = staffed();
    let start = world.state();
    for (file, receiver, says) in [
        (DELETE_ANA, "dee", "is suspended"),
        (DELETE_ANA, "nobody", "is no user"),
        (DELETE_ANA, "ana", "is leaving"),
        (
            "email,action\nbo,delete\n",
            "manager",
            "no manager is known",
        ),
    ] {
        world
            .import(&[file], &["--transfer-to", receiver])
            .exits(1)
            .says(says);
        assert_eq!(world.state(), start);
    }
}

#[test]
fn someone_absent_is_suspended_even_if_nobody_can_take_the_files() {
    let world = staffed();
    let flags = ["--suspend-missing", "/", "--transfer-to", "manager"];
    world
        .import(&["email\ncy\n"], &flags)
        .exits(0)
        .says("the files of bo@example.com are not handed over");
    assert_eq!(world.state()["users"]["bo@example.com"]["suspended"], true);
    assert_eq!(world.transfers().len(), 1);

    for _ in 0..2 {
        world
            .import(&["email,action,transfer_to\nbo,suspend,cy\n"], &[])
            .exits(0);
        world.import(&["email\ncy\n"], &flags).exits(0);
        assert_eq!(world.transfers().len(), 2);
    }
}

#[test]
fn a_slow_transfer_is_pending_until_a_later_command_finds_it_completed() {
    for later_file in [DELETE_ANA, "email,action\nbo,\nana,delete\n"] {
        let world = staffed();
        let start = world.state();
        world.control("conditions", json!({"transfer_ms": AN_HOUR_MS}));
        let flags = ["--transfer-to", "bo", "--transfer-wait", "2"];
        for _ in 0..2 {
            world
                .import(&[DELETE_ANA], &flags)
                .exits(3)
                .says("still moving");
            assert_eq!(world.statuses(), ["pending"]);
            assert_eq!(ana(&world)["suspended"], true);
        }
        world.control("conditions", json!({}));
        world.import(&[later_file], &flags).exits(0);
        assert_handed_over_once_and_deleted(&world, "bo");
        if later_file == DELETE_ANA {
            world
                .run(&["undo", "run", "--yes", "--out", "undo"])
                .exits(0)
                .says("cannot come back: the files");
            assert_eq!(world.state(), start);
        }
    }
}

#[test]
fn a_failed_transfer_deletes_nothing_and_the_next_run_tries_again() {
    let world = staffed();
    world.control("conditions", json!({"transfers_fail": true}));
    world
        .import(&[DELETE_ANA], TO_BO)
        .exits(1)
        .says("the transfer failed");
    assert_eq!(ana(&world)["suspended"], true);
    world.control("conditions", json!({}));
    world.import(&[DELETE_ANA], TO_BO).exits(0);
    assert_eq!((world.transfers().len(), ana(&world)), (2, Value::Null));
}

#[test]
fn a_transfer_from_before_the_user_came_back_does_not_count() {
    let world = staffed();
    world
        .import(&["email,action\nana,suspend\n"], TO_BO)
        .exits(0);
    world
        .import(&["email,action\nana,unsuspend\n"], TO_BO)
        .exits(0);
    world.import(&[DELETE_ANA], TO_BO).exits(0);
    assert_eq!(world.transfers().len(), 2);
}

#[test]
fn after_a_lost_answer_the_transfer_is_sent_again_only_if_it_never_arrived() {
    for arrives in [true, false] {
        let world = staffed();
        let is_first = AtomicBool::new(true);
        let relay = Relay::start(&world, move |call| {
            if !call.is("POST", "/transfers") || !is_first.swap(false, Ordering::SeqCst) {
                return call.forward();
            }
            if arrives {
                call.forward();
            }
            reply(502, "Bad Gateway")
        });
        world
            .import(
                &[DELETE_ANA],
                &["--transfer-to", "bo", "--endpoint", &relay.url],
            )
            .exits(0);
        assert_handed_over_once_and_deleted(&world, "bo");
    }
}

#[test]
fn a_kill_while_the_transfer_is_being_started_starts_no_second_one() {
    for held in [Held::Dropped, Held::Landed] {
        let world = staffed();
        world.write("leavers.csv", DELETE_ANA);
        let command = ["import", "leavers.csv", "--transfer-to", "bo", "--yes"];
        let snag = Snag::new(&world, held, |call| call.is("POST", "/transfers"));
        snag.kill(&world, &command);
        snag.relay.run(&world, &command).exits(0);
        assert_handed_over_once_and_deleted(&world, "bo");
    }
}

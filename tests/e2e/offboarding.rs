//! `--offboard`: what a leaver loses, that it happens once, and how much of it comes back.

use serde_json::{Value, json};

use crate::{
    crash::{Held, Snag},
    harness::World,
};

const HEADER: &str = "email,first_name,last_name,recovery_email,recovery_phone,title,suspended\n";
const ANA: &str = "ana,Ana,Quill,ana@example.org,+15550100,Cook,";
const BO: &str = "bo,Bo,Fenn,,,,\n";
const MEMBERS: &str =
    "group,member,role\nchess,ana,owner\nchess,bo,member\nstaff,ana,member\nstaff,bo,owner\n";

fn staffed() -> World {
    let world = World::new("directory");
    let users = format!("{HEADER}{ANA}\n{BO}");
    world
        .import(&[&users, MEMBERS], &["--create-missing"])
        .exits(0);
    let access = json!({"is_signed_in": true, "has_backup_codes": true, "tokens": ["a/b.example", "c"], "app_passwords": [7]});
    world.control("access/ana@example.com", access);
    world
}

#[track_caller]
fn assert_offboarded(world: &World) {
    let state = world.state();
    let ana = &state["users"]["ana@example.com"];
    assert_eq!([&ana["suspended"], &ana["unlisted"]], [true, true]);
    assert_eq!(ana["access"], Value::Null);
    assert!(!ana["profile"].to_string().contains("recovery"), "{ana}");
    assert!(ana["profile"].to_string().contains("Cook"), "{ana}");
    assert!(!state["groups"].to_string().contains("ana@"), "{state}");
}

#[test]
fn a_leaver_loses_every_way_in_once_although_the_files_still_list_them() {
    let suspended = format!("{HEADER}{ANA}true\n{BO}");
    let absent = format!("{HEADER}{BO}");
    for (users, flags) in [
        (&suspended, &["--offboard"][..]),
        (
            &absent,
            &["--offboard", "--suspend-missing", "/", "--sync-members"],
        ),
    ] {
        let world = staffed();
        world
            .import(&[users, MEMBERS], flags)
            .exits(0)
            .says("1 group is left with no owner (chess@example.com)");
        assert_offboarded(&world);
        world.take_stats();
        world.import(&[users, MEMBERS], flags).exits(0);
        assert_eq!(world.take_stats()["writes"], 0);
    }
}

#[test]
fn without_the_flag_a_suspension_is_one_write() {
    let world = staffed();
    world.take_stats();
    world.import(&["email,action\nana,suspend\n"], &[]).exits(0);
    assert_eq!(world.take_stats()["writes"], 1);
}

#[test]
fn an_undo_restores_what_it_can_and_says_first_what_it_cannot() {
    for action in ["suspend", "delete"] {
        let world = staffed();
        let mut expected = world.state();
        expected["users"]["ana@example.com"]
            .as_object_mut()
            .unwrap()
            .remove("access");
        world
            .import(&[&format!("email,action\nana,{action}\n")], &["--offboard"])
            .exits(0);
        world.take_stats();
        world
            .run(&["undo", "run", "--yes", "--out", "undo"])
            .exits(0)
            .says("cannot come back: the backup codes")
            .says("cannot come back: the tokens and app passwords");
        assert_eq!(world.state(), expected, "{action}");
        assert!(
            !world.take_stats()["scopes_requested"]
                .to_string()
                .contains("security")
        );
    }
}

#[test]
fn a_kill_after_the_suspension_is_made_good_by_the_same_files_or_by_tomorrows() {
    for tomorrow in ["", "cy,Cy,Marsh,,,,\n"] {
        let world = staffed();
        world.write("users.csv", &format!("{HEADER}{BO}"));
        let command = [
            "import",
            "users.csv",
            "--offboard",
            "--suspend-missing",
            "/",
            "--yes",
            "--out",
            "night",
            "--workers",
            "1",
        ];
        let snag = Snag::new(&world, Held::Dropped, |call| call.is("POST", "/signOut"));
        snag.kill(&world, &command);
        assert_ne!(
            world.state()["users"]["ana@example.com"]["access"],
            Value::Null
        );
        world.write("users.csv", &format!("{HEADER}{BO}{tomorrow}"));
        snag.relay.run(&world, &command).exits(0);
        assert_offboarded(&world);
    }
}

//! One object that cannot be read never stops a job, and refusals are told apart by their reasons.

use std::fs;

use serde_json::{Value, json};

use crate::{harness::World, quirks::error, relay::Relay};

const PEOPLE: &str = "email,first_name,last_name,groups\nana,Ana,Ash,staff;unreadable\nunreadable.bo,Bo,Birch,staff\n";

fn with_people() -> World {
    let world = World::new("directory");
    world.import(&[PEOPLE], &["--create-missing"]).exits(0);
    world
}

fn members(world: &World, group: &str) -> Value {
    world.state()["groups"][format!("{group}@example.com")]["members"].take()
}

fn manifest(world: &World, folder: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(world.path(folder).join("manifest.json")).unwrap())
        .unwrap()
}

#[test]
fn an_export_names_what_it_could_not_read_and_no_one_takes_that_for_empty() {
    let world = with_people();
    world
        .import(&["group,email_permission\nunreadable,owner\n"], &[])
        .exits(0);
    world.run(&["export", "whole"]).exits(0);
    let before = world.state();
    world.quirks(&["unreadable"]);
    world
        .run(&["export", "backup"])
        .exits(1)
        .says("the members of unreadable@example.com could not be read");
    let unread = manifest(&world, "backup")["unread"].take();
    assert_eq!(
        [&unread[0]["part"], &unread[1]["part"]],
        ["members", "settings"]
    );
    assert_eq!(world.csv("backup/members.csv").len(), 2);

    world.quirks(&[]);
    world.run(&["diff", "whole", "backup"]).exits(0);
    let restore = [
        "import",
        "backup",
        "--yes",
        "--sync-members",
        "--sync-groups",
        "*",
    ];
    world
        .run(&restore)
        .exits(0)
        .says("the backup lacks the members of unreadable@");
    assert_eq!(world.state(), before);
}

#[test]
fn only_the_rows_that_need_an_unread_object_fail_whatever_the_status() {
    for (status, reason) in [
        (400, "invalid"),
        (403, "forbidden"),
        (412, "conditionNotMet"),
        (500, "backendError"),
    ] {
        let world = with_people();
        world.hurry();
        let relay = Relay::start(&world, move |call| {
            if call.is("GET", "/unreadable") {
                return error(status, reason, "No.");
            }
            call.forward()
        });
        let rows = "email,last_name,title,groups\nunreadable.bo,Birch,Cook,\nana,,Chef,\nana,,,unreadable\n";
        relay.import(&world, rows).exits(1);
        assert_eq!(
            world.statuses(),
            ["failed", "updated", "failed"],
            "{status}"
        );
        relay
            .import(&world, "group,member\nunreadable,ana\n")
            .exits(1);
        assert!(
            world
                .details_text()
                .contains("unreadable@example.com could not be read")
        );
    }
}

#[test]
fn a_user_who_could_not_be_looked_up_is_not_absent() {
    let world = with_people();
    world.quirks(&["unreadable"]);
    let rows = "email,last_name,groups\nana,Ash,staff\nunreadable.bo,Birch,staff\n";
    world.import(&[rows], &["--sync-members"]).exits(1);
    assert_eq!(members(&world, "staff").as_object().unwrap().len(), 2);
}

#[test]
fn an_undo_does_not_take_an_unread_group_for_gone() {
    let world = with_people();
    world.quirks(&["unreadable"]);
    world
        .run(&["undo", "run", "--yes"])
        .exits(1)
        .says("could not be read");
    assert!(members(&world, "unreadable").is_object());
}

#[test]
fn a_refusal_of_every_object_of_a_kind_stops_the_job() {
    let world = with_people();
    for path in ["/members?", "/groups/v1/"] {
        let relay = Relay::start(&world, move |call| {
            if call.is("GET", path) || (call.is("POST", "/batch") && call.body.contains(path)) {
                return error(
                    403,
                    "forbidden",
                    "Not Authorized to access this resource/api",
                );
            }
            call.forward()
        });
        relay
            .run(&world, &["export", "backup"])
            .exits(2)
            .says("privilege");
        assert!(!world.path("backup/manifest.json").exists());
    }
}

#[test]
fn gone_is_not_found_under_any_status_and_a_refusal_is_not_tried_for_long() {
    let world = with_people();
    let relay = Relay::start(&world, |call| match call {
        _ if call.is("GET", "/users/cy") => {
            error(500, "backendError", "Resource Not Found: userKey")
        }
        _ if call.is("GET", "/groups/v1/groups/staff") => error(400, "invalid", "Invalid Value"),
        _ => call.forward(),
    });
    relay
        .import(&world, "email,first_name,last_name\ncy,Cy,Cole\n")
        .exits(0);
    assert_eq!(relay.count("GET", "/users/cy"), 1);
    relay
        .import(&world, "group,email_permission\nstaff,owner\n")
        .exits(1);
    assert_eq!(relay.count("GET", "/groups/v1/groups/staff"), 3);
}

#[test]
fn reserved_groups_are_backed_up_without_asking_for_their_settings() {
    let world = World::new("directory");
    world
        .import(&["group,name\nabuse,Abuse\npostmaster,Postmaster\n"], &[])
        .exits(0);
    world.quirks(&["reserved-settings"]);
    world.run(&["export", "backup"]).exits(0);
    world.run(&["doctor"]).exits(0);
    world
        .run(&["import", "backup", "--yes"])
        .exits(0)
        .says("Nothing to change");
}

#[test]
fn a_slash_in_a_groups_address_is_encoded_as_the_server_needs() {
    let world = World::new("directory");
    world.call(
        "POST",
        "/admin/directory/v1/groups",
        json!({"email": "r/d@example.com"}),
    );
    world.quirks(&["slash-twice"]);
    world.run(&["export", "backup"]).exits(0);
    assert_eq!(
        world.csv("backup/groups.csv")[0]["email_permission"],
        "domain"
    );
    world.quirks(&[]);
    let relay = Relay::start(&world, |call| match call.is("GET", "%252F") {
        true => error(404, "notFound", "Resource Not Found"),
        false => call.forward(),
    });
    relay.run(&world, &["export", "backup"]).exits(0);
}

#[test]
fn a_deletion_records_its_memberships_past_foreign_groups_and_unknown_domains() {
    for quirk in ["foreign-groups", "groups-by-domain"] {
        let world = with_people();
        world.quirks(&[quirk]);
        let shown = world
            .run(&["show", "ana"])
            .exits(0)
            .says("staff@example.com");
        assert!(!shown.stdout.contains("elsewhere"));
        world.import(&["email,action\nana,delete\n"], &[]).exits(0);
        world.run(&["undo", "run", "--yes"]).exits(0);
        assert_eq!(
            members(&world, "staff")["ana@example.com"],
            "member",
            "{quirk}"
        );
    }
}

#[test]
fn an_admin_who_may_not_read_groups_can_delete_a_user() {
    let world = with_people();
    world.quirks(&["groups-forbidden"]);
    world
        .import(&["email,action\nana,delete\n"], &[])
        .exits(0)
        .says("no undo can bring them back");
    assert_eq!(world.statuses(), ["deleted"]);
}

#[test]
fn guests_are_never_absent_and_never_restored() {
    let world = with_people();
    world.quirks(&["guests"]);
    world
        .import(&[PEOPLE], &["--suspend-missing", "/"])
        .exits(0)
        .says("1 guest account");
    assert_eq!(world.statuses(), ["unchanged"; 2]);
    world
        .run(&["export", "backup"])
        .exits(0)
        .says("1 guest is not in the backup");
    assert_eq!(world.csv("backup/users.csv").len(), 2);
}

#[test]
fn a_spent_day_or_a_missing_quota_project_stops_at_once() {
    let world = with_people();
    for (quirk, remedy) in [
        ("daily-quota", "tomorrow"),
        ("quota-project", "set-quota-project"),
    ] {
        world.quirks(&[quirk]);
        world.take_stats();
        world.run(&["show", "ana"]).exits(2).says(remedy);
        assert!(
            world.take_stats()["calls"].as_u64().unwrap() <= 2,
            "{quirk}"
        );
    }
    let mut sign_in: Value =
        serde_json::from_str(&fs::read_to_string(world.detail("authorized_user")).unwrap())
            .unwrap();
    sign_in["quota_project_id"] = "school-tools".into();
    world.write("gcloud.json", &sign_in.to_string());
    world
        .run(&["show", "ana", "--credentials", "gcloud.json"])
        .exits(0);
}

//! Writes that Google refuses although it makes them, or to which it adds something.

use serde_json::{Value, json};

use crate::{crash::accounts_with_valid_passwords, harness::World, quirks::error, relay::Relay};

const ANA: &str = "email,first_name,last_name\nana,Ana,Ash\n";

fn with_staff(members: &str) -> World {
    let world = World::new("directory");
    let members = format!("group,member,role\nstaff,ana,member\n{members}");
    world
        .import(&[ANA, "group,name\nstaff,Staff\n", &members], &[])
        .exits(0);
    world
}

fn staff(world: &World) -> Value {
    world.state()["groups"]["staff@example.com"].take()
}

fn settings(world: &World, group: &str) -> Value {
    world.call(
        "GET",
        &format!("/groups/v1/groups/{group}@example.com?alt=json"),
        Value::Null,
    )
}

#[track_caller]
fn assert_writes_nothing(world: &World, file: &str, flags: &[&str]) {
    world.take_stats();
    world.import(&[file], flags).exits(0);
    assert_eq!(world.take_stats()["writes"], 0);
}

#[test]
fn a_write_that_is_refused_and_made_is_reported_and_can_be_undone() {
    for (status, reason) in [
        (400, "invalid"),
        (403, "forbidden"),
        (412, "conditionNotMet"),
    ] {
        let world = with_staff("");
        let before = world.state();
        let relay = Relay::start(&world, move |call| match call.forward() {
            _ if call.method != "GET" && call.path.contains("/directory/") => {
                error(status, reason, "No.")
            }
            answer => answer,
        });
        let rows = "email,first_name,last_name,title,groups\nbo,Bo,Birch,,staff\nana,,,Chef,\n";
        relay.import(&world, rows).exits(0);
        assert_eq!(world.statuses(), ["created", "updated"], "{status}");
        assert_eq!(
            accounts_with_valid_passwords(&world, "run"),
            ["bo@example.com"]
        );
        relay.run(&world, &["undo", "run", "--yes"]).exits(0);
        assert_eq!(world.state()["users"], before["users"]);
    }
}

#[test]
fn a_vague_refusal_of_a_new_user_who_does_not_show_yet_keeps_the_password() {
    let world = World::new("directory");
    world.control(
        "conditions",
        json!({"quirks": ["write-refused"], "lag_ms": 300}),
    );
    let rows: String = (0..10)
        .map(|number| format!("p{number},Pat,Number{number}\n"))
        .collect();
    world
        .import(&[&format!("email,first_name,last_name\n{rows}")], &[])
        .exits(0);
    assert_eq!(accounts_with_valid_passwords(&world, "run").len(), 10);
}

#[test]
fn posix_accounts_follow_the_new_user() {
    let world = World::new("directory");
    world.quirks(&["posix-refused"]);
    let file = "email,first_name,last_name,extra\nana,Ana,Ash,\"{\"\"posixAccounts\"\":[{\"\"username\"\":\"\"ana\"\"}]}\"\n";
    world.import(&[file], &[]).exits(0);
    assert_eq!(world.take_stats()["writes"], 2);
    assert_eq!(
        accounts_with_valid_passwords(&world, "run"),
        ["ana@example.com"]
    );
    assert_writes_nothing(&world, file, &[]);
}

#[test]
fn a_rename_that_answers_409_is_updated_and_can_be_undone() {
    let world = with_staff("");
    world.hurry();
    world.quirks(&["rename-refused"]);
    world.import(&["email,new_email\nana,anna\n"], &[]).exits(0);
    assert_eq!(world.statuses(), ["updated"]);
    world.run(&["undo", "run", "--yes"]).exits(0);
    assert!(world.state()["users"]["ana@example.com"].is_object());
}

#[test]
fn an_outsider_with_two_addresses_stays_with_her_role() {
    let world = with_staff("staff,pat@gmail.com,owner\n");
    world.quirks(&["two-addresses"]);
    let before = staff(&world);
    for flags in [&[][..], &["--sync-members"]] {
        assert_writes_nothing(
            &world,
            "group,member\nstaff,ana\nstaff,pat@other.test\n",
            flags,
        );
        assert_writes_nothing(
            &world,
            "group,member,role\nstaff,pat@other.test,owner\n",
            flags,
        );
    }
    assert_eq!(staff(&world), before);
}

#[test]
fn an_address_with_two_entries_is_one_row_and_leaves_whole() {
    let world = with_staff("staff,kim@twice.test,manager\n");
    world.quirks(&["two-entries"]);
    world.run(&["export", "backup"]).exits(0);
    let roles: Vec<String> = world
        .csv("backup/members.csv")
        .iter()
        .map(|row| row["role"].clone())
        .collect();
    assert_eq!(roles, ["member", "manager"]);
    world.take_stats();
    world
        .import(&["group,member,action\nstaff,kim@twice.test,delete\n"], &[])
        .exits(0);
    assert_eq!(world.take_stats()["writes"], 2);
}

#[test]
fn a_member_who_exists_and_is_not_listed_fails_and_nobody_is_deleted() {
    let world = with_staff("");
    world.quirks(&["pending-member"]);
    let relay = Relay::start(&world, |call| call.forward());
    relay
        .import(&world, "group,member\nstaff,lee@pending.test\n")
        .exits(1)
        .says("does not list them");
    assert_eq!(relay.count("DELETE", "/"), 0);
}

#[test]
fn values_that_come_back_with_a_type_are_unchanged() {
    let world = World::new("directory");
    let field = json!({"fieldName": "desks", "fieldType": "STRING", "multiValued": true});
    let schema = json!({"schemaName": "HR", "fields": [field]});
    world.call(
        "POST",
        "/admin/directory/v1/customer/my_customer/schemas",
        schema,
    );
    world.quirks(&["typed-values"]);
    let file = "email,first_name,last_name,custom.HR.desks\nana,Ana,Ash,\"[{\"\"value\"\":\"\"4a\"\"}]\"\n";
    world.import(&[file], &[]).exits(0);
    assert_writes_nothing(&world, file, &[]);
}

#[test]
fn a_link_in_a_description_costs_neither_the_group_nor_the_link() {
    let world = with_staff("");
    world.quirks(&["plain-group-text"]);
    let file = "group,name,description\nchoir,<Choir>,See ?id=7\nstaff,Staff,a=b\n";
    world
        .import(&[file, "group,member\nchoir,ana\n"], &[])
        .exits(0);
    assert_eq!(settings(&world, "choir")["description"], "See ?id=7");
    assert_writes_nothing(&world, file, &[]);
}

#[test]
fn one_refused_setting_is_named_and_the_others_are_stored() {
    let world = World::new("directory");
    world.quirks(&["refused-setting"]);
    let extra = json!({"whoCanJoin": "ANYONE_CAN_JOIN", "whoCanViewGroup": "ALL_OWNERS_CAN_VIEW", "isArchived": "true"});
    let extra = extra.to_string().replace('"', "\"\"");
    let file = format!("group,email_permission,extra\nboard,owner,\"{extra}\"\n");
    world
        .import(&[&file], &[])
        .exits(1)
        .says("Google refused whoCanJoin, and");
    let stored = settings(&world, "board");
    assert_eq!(
        [&stored["whoCanViewGroup"], &stored["whoCanPostMessage"]],
        ["ALL_OWNERS_CAN_VIEW", "ALL_OWNERS_CAN_POST"]
    );
}

#[test]
fn a_setting_that_is_refused_and_stored_is_not_called_refused() {
    let world = World::new("directory");
    let relay = Relay::start(&world, |call| match call.forward() {
        _ if call.is("PATCH", "/groups/v1/") && call.body.contains("whoCanJoin") => {
            error(400, "invalid", "No.")
        }
        answer => answer,
    });
    let file = "group,email_permission,extra\nboard,owner,\"{\"\"whoCanJoin\"\":\"\"INVITED_CAN_JOIN\"\"}\"\n";
    relay.import(&world, file).exits(0);
    assert_eq!(settings(&world, "board")["whoCanJoin"], "INVITED_CAN_JOIN");
}

#[test]
fn a_suspension_at_birth_and_an_invitation_are_told() {
    let world = World::new("directory");
    world.quirks(&["suspended-at-birth", "personal-account"]);
    let file = "email,first_name,last_name\nflagged,Flo,Agg\npersonal,Per,Sonal\n";
    world
        .import(&[file], &[])
        .exits(1)
        .says("Google suspended flagged@example.com at once (WEB_LOGIN_REQUIRED)");
    assert_eq!(world.statuses(), ["created", "failed"]);
    assert!(world.details_text().contains("invited them"));
    assert_eq!(world.csv("run/passwords.csv").len(), 1);
}

#[test]
fn the_plan_says_that_an_outsider_opens_a_group_and_a_restore_does_not_close_it() {
    let world = with_staff("");
    world.quirks(&["outsiders-open-groups"]);
    world.run(&["export", "backup"]).exits(0);
    world
        .import(&["group,member\nstaff,lee@far.test\n"], &[])
        .exits(0)
        .says("1 group gets an outsider");
    world
        .run(&["import", "backup", "--yes"])
        .exits(0)
        .says("it has outsiders (lee@far.test)");
    assert_eq!(staff(&world)["members"]["lee@far.test"], "member");
}

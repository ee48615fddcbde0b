//! Exports that fail or are narrowed, and restores over a domain that has moved on.

use std::{collections::BTreeMap, fs};

use serde_json::{Value, json};

use crate::{
    crash::{Held, Snag, assert_same, with_full_disk},
    harness::{APIS, World, output},
    relay::{Relay, reply},
};

const RESTORE: [&str; 5] = ["import", "backup", "--yes", "--out", "run"];

/// Four users, two in each of two groups, and an alias; all in `backup`.
fn backed_up(api: &'static str) -> World {
    let world = World::new(api);
    world.control(
        "populate",
        json!({"users": 4, "groups": 2, "members_per_group": 2}),
    );
    world
        .import(&["alias,email\nnick,user000001\n"], &[])
        .exits(0);
    world.run(&["export", "backup"]).exits(0);
    world
}

fn files(world: &World) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(world.path("backup"))
        .unwrap()
        .map(Result::unwrap);
    let visible = entries
        .map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
        .filter(|(name, _)| !name.starts_with('.'));
    visible
        .map(|(name, path)| (name, fs::read(path).unwrap()))
        .collect()
}

fn column(world: &World, file: &str, name: &str) -> Vec<String> {
    // The first heading may carry Excel's byte-order mark.
    let cell = |row: BTreeMap<String, String>| {
        row.into_iter()
            .find(|(heading, _)| heading.ends_with(name))
            .unwrap()
            .1
    };
    world.csv(file).into_iter().map(cell).collect()
}

fn manifest(world: &World, folder: &str) -> Value {
    serde_json::from_slice(&fs::read(world.path(folder).join("manifest.json")).unwrap()).unwrap()
}

#[test]
fn a_restore_puts_back_what_was_changed_moved_or_deleted() {
    for api in APIS {
        let world = backed_up(api);
        let start = world.state();
        let users = "email,first_name,suspended,title\nuser000001,Edited,true,Added\n";
        let groups = "group,description,action\ngroup0001,Added,\ngroup0002,,delete\n";
        let members =
            "group,member,role,action\ngroup0001,user000001,owner,\ngroup0001,user000002,,delete\n";
        world
            .import(
                &[users, groups, members, "alias,email\nnick,user000002\n"],
                &[],
            )
            .exits(0);
        world.run(&RESTORE).exits(0);
        assert_same(&world.state(), &start, api);
    }
}

#[test]
fn a_restore_renames_back_and_undeletes() {
    let world = backed_up("directory");
    let mut start = world.state();
    world
        .import(
            &["email,new_email,action\nuser000001,,delete\nuser000003,married,\n"],
            &[],
        )
        .exits(0);
    world.run(&RESTORE).exits(0);
    start["users"]["user000003@example.com"]["aliases"] = json!(["married@example.com"]);
    assert_same(&world.state(), &start, "the restored domain");
    assert!(
        !world.path("run/passwords.csv").exists(),
        "nobody is made anew"
    );
}

#[test]
fn without_ids_a_restore_does_not_take_a_renamed_user_for_the_alias() {
    let world = backed_up("provisioning");
    world
        .import(
            &["email,new_email,first_name\nuser000003,married,Edited\n"],
            &[],
        )
        .exits(0);
    let drifted = world.state();
    world
        .run(&RESTORE)
        .exits(1)
        .says("is an alias of married@example.com");
    assert_same(&world.state(), &drifted, "the domain");
}

#[test]
fn a_backup_moves_to_another_domain() {
    for api in APIS {
        let old = backed_up(api);
        let new = World::new(api);
        let to_new = [
            "--from-domain",
            "example.com",
            "--domain",
            "new.test",
            "--admin",
            "admin@new.test",
        ];
        new.run(
            &[
                &["import", old.path("backup").to_str().unwrap(), "--yes"],
                &to_new[..],
            ]
            .concat(),
        )
        .exits(0);
        let expected =
            serde_json::from_str(&old.state().to_string().replace("@example.com", "@new.test"))
                .unwrap();
        assert_same(&new.state(), &expected, api);
    }
}

#[test]
fn an_edited_backup_is_reported_and_imported() {
    let world = backed_up("directory");
    let users = fs::read_to_string(world.path("backup/users.csv")).unwrap();
    world.write("backup/users.csv", &users.replace("First000002", "Edited"));
    world
        .run(&RESTORE)
        .exits(0)
        .says("checksum does not match")
        .says("1 updated");
    assert_eq!(
        world.state()["users"]["user000002@example.com"]["given_name"],
        "Edited"
    );
}

#[test]
fn a_permission_edited_in_a_backup_outranks_the_settings_beside_it() {
    let world = backed_up("directory");
    for (old, new) in [("domain", "none"), ("none", "member")] {
        let groups = fs::read_to_string(world.path("backup/groups.csv")).unwrap();
        world.write(
            "backup/groups.csv",
            &groups.replace(&format!(",{old},"), &format!(",{new},")),
        );
        world.run(&RESTORE).exits(0);
        world.run(&["export", "backup"]).exits(0);
        assert_eq!(
            column(&world, "backup/groups.csv", "email_permission"),
            [new; 2]
        );
    }
}

#[test]
#[cfg_attr(windows, ignore = "fills the disk with ulimit")]
fn a_killed_or_failed_export_leaves_the_backup_as_it_was() {
    for api in APIS {
        let world = backed_up(api);
        world.write("backup/notes.txt", "mine");
        let before = files(&world);
        world.import(&["group,name\nchess,Chess\n"], &[]).exits(0);

        Snag::new(&world, Held::Landed, |call| call.is("GET", "/member"))
            .kill(&world, &["export", "backup"]);
        assert_eq!(files(&world), before, "killed");
        let relay = Relay::start(&world, |call| {
            if call.is("GET", "/member") {
                reply(400, "No")
            } else {
                call.forward()
            }
        });
        relay.run(&world, &["export", "backup"]).exits(2);
        assert_eq!(files(&world), before, "a partial read");
        output(&mut with_full_disk(
            &world.command(&["export", "backup"]),
            0,
        ))
        .exits(2)
        .says("as it was");
        assert_eq!(files(&world), before, "a full disk");

        world.run(&["export", "backup"]).exits(0);
        assert_eq!(world.csv("backup/groups.csv").len(), 3);
        assert_eq!(files(&world)["notes.txt"], b"mine");
    }
}

#[test]
fn a_group_deleted_while_reading_is_left_out() {
    for api in APIS {
        let world = backed_up(api);
        let snag = Snag::new(&world, Held::Dropped, |call| {
            call.is("GET", "group0002") && call.path.contains("/member")
        });
        let running = snag.catch(&world, &["export", "backup"]);
        world.call(
            "DELETE",
            "/admin/directory/v1/groups/group0002@example.com",
            Value::Null,
        );
        snag.release();
        running.wait().exits(0);
        assert_eq!(
            column(&world, "backup/groups.csv", "group"),
            ["group0001@example.com"]
        );
        assert_eq!(
            column(&world, "backup/members.csv", "group"),
            ["group0001@example.com"; 2]
        );
    }
}

#[test]
fn a_narrowed_export_holds_its_part_and_says_so() {
    let world = backed_up("directory");
    world
        .import(
            &["email,org_unit\nuser000001,/Pupils/5\n"],
            &["--create-missing"],
        )
        .exits(0);
    world
        .run(&["export", "pupils", "--org-unit", "/Pupils"])
        .exits(0);
    assert_eq!(
        manifest(&world, "pupils")["narrowed"],
        json!({"org_unit": ["/Pupils"]})
    );
    assert_eq!(
        column(&world, "pupils/members.csv", "member"),
        ["user000001@example.com"]
    );
    assert_eq!(
        column(&world, "pupils/org_units.csv", "org_unit"),
        ["/Pupils", "/Pupils/5"]
    );

    world
        .run(&["export", "one", "--group", "group0002"])
        .exits(0);
    assert_eq!(
        manifest(&world, "one")["narrowed"],
        json!({"group": ["group0002@example.com"]})
    );
    assert_eq!(
        column(&world, "one/members.csv", "member"),
        ["user000003@example.com", "user000004@example.com"]
    );
    assert_eq!(
        (
            world.csv("one/users.csv").len(),
            world.csv("one/aliases.csv").len()
        ),
        (2, 0)
    );

    world.run(&["export", "only", "--only", "users"]).exits(0);
    assert!(world.path("only/users.csv").exists() && !world.path("only/groups.csv").exists());
    world
        .run(&["export", "only", "--only", "users,groups"])
        .exits(0);
}

#[test]
fn an_export_does_not_replace_a_fuller_backup_or_another_domains() {
    let world = backed_up("directory");
    let before = files(&world);
    for flag in [
        ["--only", "users"],
        ["--group", "group0001"],
        ["--org-unit", "/Pupils"],
        ["--domain", "other.test"],
    ] {
        world
            .run(&[&["export", "backup"], &flag[..]].concat())
            .exits(2)
            .says("choose another folder");
    }
    assert_eq!(files(&world), before);
}

fn with_ana_backed_up() -> World {
    let world = World::new("directory");
    let ana = "email,first_name,last_name,admin,aliases,groups\nana,Ana,Ash,true,an,staff\n";
    world.import(&[ana], &["--create-missing"]).exits(0);
    world.run(&["export", "backup"]).exits(0);
    world
}

#[test]
fn a_restore_gives_nothing_to_the_next_holder_of_an_address() {
    let newcomer = "email,first_name,last_name,action\nana,Anatole,Newman,create\n";
    let deleted: &[&str] = &["email,action\nana,delete\n", newcomer];
    for steps in [
        deleted,
        &[
            "email,new_email\nana,ann\n",
            "alias,action\nana,delete\n",
            newcomer,
        ],
    ] {
        let world = with_ana_backed_up();
        for step in steps {
            world.import(&[step], &[]).exits(0);
        }
        let expected = world.state();
        world
            .run(&["import", "backup", "--yes"])
            .exits(1)
            .says("now belongs to another account");
        assert_eq!(world.state(), expected);
    }
}

#[test]
fn a_restore_undeletes_a_user_who_was_renamed_first() {
    let world = with_ana_backed_up();
    for step in ["email,new_email\nana,ann\n", "email,action\nann,delete\n"] {
        world.import(&[step], &[]).exits(0);
    }
    world.run(&["import", "backup", "--yes"]).exits(0);
    world.run(&["export", "after"]).exits(0);
    assert_eq!(world.csv("after/users.csv"), world.csv("backup/users.csv"));
}

#[test]
fn a_provisioning_export_does_not_replace_a_directory_backup() {
    with_ana_backed_up()
        .run(&["export", "backup", "--api", "provisioning"])
        .exits(2)
        .says("keeps more");
}

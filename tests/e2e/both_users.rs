//! Users, passwords and aliases, on both APIs.

use std::{fs, path::PathBuf};

use serde_json::json;

use crate::{
    harness::World,
    probes::{assert_private, on_both_apis},
};

#[test]
fn an_update_changes_only_its_cells() {
    on_both_apis(|world| {
        world.settles(
            "email,first_name,last_name\nana,,O'Marrow-Zoë\nbo,Bo,\n",
            &["updated", "unchanged"],
        );
        let name = &world.stored_user("ana")["name"];
        assert_eq!(
            (&name["givenName"], &name["familyName"]),
            (&json!("Ana"), &json!("O'Marrow-Zoë"))
        );
    });
}

#[test]
fn suspending_unsuspending_and_deleting() {
    on_both_apis(|world| {
        world.settles(
            "email,action\nana,suspend\nbo,delete\nnobody,delete\n",
            &["updated", "deleted", "unchanged"],
        );
        assert_eq!(world.stored_user("ana")["suspended"], true);
        assert_eq!(world.names_of("users"), ["ana", "cy"]);
        world.settles("email,action\nana,unsuspend\n", &["updated"]);
        assert_eq!(world.stored_user("ana")["suspended"], false);
    });
}

#[test]
fn admin_is_granted_and_taken_away() {
    on_both_apis(|world| {
        world.settles(
            "email,first_name,last_name,admin\nana,,,true\ndee,Dee,Vale,true\n",
            &["updated", "created"],
        );
        assert_eq!(
            ["ana", "bo", "dee"].map(|name| world.stored_user(name)["isAdmin"] == true),
            [true, false, true]
        );
        world.settles("email,admin\nana,false\n", &["updated"]);
        assert_eq!(world.stored_user("ana")["isAdmin"], false);
    });
}

#[test]
fn a_rename_keeps_the_old_address_until_a_row_deletes_it() {
    on_both_apis(|world| {
        let rename = "email,new_email\nana,mia\n";
        world
            .import(&[rename], &["--dry-run"])
            .exits(0)
            .says("10 minutes")
            .says("signed out");
        world.settles(rename, &["updated"]);
        assert_eq!(
            world.stored_user("mia")["aliases"],
            json!(["ana@example.com"])
        );
        world.settles("alias,email,action\nana,mia,delete\n", &["deleted"]);
        assert_eq!(world.shown(&["mia"])["aliases"], json!([]));
    });
}

#[test]
fn an_alias_is_not_its_owner() {
    on_both_apis(|world| {
        world.applies("email,new_email\nana,mia\n", &["updated"]);
        let before = world.state();
        for row in [
            "ana,delete,",
            "ana,suspend,",
            "ana,reset-password,",
            "ana,,Other",
        ] {
            world.take_stats();
            world
                .import(&[&format!("email,action,last_name\n{row}\n")], &[])
                .exits(1);
            assert!(
                world.result_detail(0).contains("mia@example.com"),
                "{}",
                world.result_detail(0)
            );
            assert_eq!(world.take_stats()["writes"], 0, "{row}");
        }
        assert_eq!(world.state(), before);
    });
}

#[test]
fn aliases_are_added_moved_and_deleted() {
    on_both_apis(|world| {
        world.settles("alias,email\nsales,ana\no'hara,ana\n", &["created"; 2]);
        assert_eq!(world.shown(&["o'hara"])["email"], "ana@example.com");
        world
            .import(
                &["alias,email,action\nsales,ana,delete\nsales,bo,\no'hara,ana,delete\n"],
                &[],
            )
            .exits(0);
        world.run(&["export", "backup"]).exits(0);
        assert_eq!(
            world.lines_of("backup/aliases.csv", &["alias", "email"]),
            ["sales bo"]
        );
    });
}

#[test]
fn a_quota_is_stored_or_reported_as_not_stored() {
    let world = World::with_people("provisioning");
    world.settles("email,quota_mb\nana,2048\n", &["updated"]);
    assert_eq!(world.shown(&["ana"])["quota_mb"], "2048");
    world.control("conditions", json!({"ignore_quota": true}));
    world.applies(
        "email,first_name,last_name,quota_mb\nana,,,4096\ndee,Dee,Vale,4096\n",
        &["unchanged", "created"],
    );
    for detail in [world.result_detail(0), world.result_detail(1)] {
        assert!(
            detail.contains("not stored") && detail.contains("quota_mb"),
            "{detail}"
        );
    }
    World::with_people("directory")
        .import(&["email,quota_mb\nana,2048\n"], &[])
        .exits(0)
        .says("quota_mb");
}

#[test]
fn a_generated_password_works_and_must_be_changed() {
    on_both_apis(|world| {
        world.applies(
            "email,first_name,last_name,change_password\ndee,Dee,Vale,\neli,Eli,Vale,false\n",
            &["created"; 2],
        );
        assert_private(&world.path("run/passwords.csv"));
        assert!(world.accepts_password("dee", &world.csv("run/passwords.csv")[0]["password"]));
        assert_eq!(
            ["dee", "eli"].map(|name| world.stored_user(name)["changePasswordAtNextLogin"] == true),
            [true, false]
        );
        world.applies("email,change_password\neli,true\n", &["unchanged"]);
        world.settles(
            "email,change_password,action\neli,true,update\ndee,false,update\n",
            &["updated"; 2],
        );
        assert_eq!(
            ["dee", "eli"].map(|name| world.stored_user(name)["changePasswordAtNextLogin"] == true),
            [false, true]
        );
    });
}

#[test]
fn a_password_is_set_at_creation_and_on_reset_only() {
    on_both_apis(|world| {
        world.applies(
            "email,first_name,last_name,password\ndee,Dee,Vale,first <&'> secret\n",
            &["created"],
        );
        world.applies("email,password\ndee,second secret\n", &["unchanged"]);
        assert!(world.accepts_password("dee", "first <&'> secret"));
        world.applies(
            "email,password,action\ndee,second secret,reset-password\nana,,reset-password\n",
            &["updated"; 2],
        );
        assert!(world.accepts_password("dee", "second secret"));
        assert_eq!(world.lines_of("run/passwords.csv", &["email"]), ["ana"]);
        assert!(world.accepts_password("ana", &world.csv("run/passwords.csv")[0]["password"]));
    });
}

#[test]
fn a_digest_is_sent_as_a_digest() {
    on_both_apis(|world| {
        let (sha1, md5) = (
            "5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8",
            "5f4dcc3b5aa765d61d8327deb882cf99",
        );
        let rows = format!("dee,Dee,Vale,{sha1},SHA-1\neli,Eli,Vale,{md5},MD5\n");
        world.applies(
            &format!("email,first_name,last_name,password,hash_function\n{rows}"),
            &["created"; 2],
        );
        assert!(world.accepts_password("dee", "password"));
        assert!(
            !world.accepts_password("eli", md5),
            "the digest was taken for the password"
        );
    });
}

#[test]
fn a_bad_row_fails_alone_and_can_be_mended_from_the_failed_folder() {
    on_both_apis(|world| {
        let users = "email,first_name,last_name,Notes\ndee,Dee,Vale,\neli,Eli,,new\nfay,Fay,Vale,\nfay,Faye,Vale,\n";
        world.import(&[users], &["--ignore", "Notes"]).exits(1);
        assert_eq!(
            world.lines_of("run/results.csv", &["line", "status"]),
            ["2 created", "3 failed", "4 failed", "5 failed"]
        );
        assert!(world.result_detail(1).contains("last_name"));
        assert_eq!(
            world.lines_of("run/failed/in1.csv", &["first_name", "Notes"]),
            ["Eli new", "Fay", "Faye"]
        );
        let failed = fs::read_to_string(world.path("run/failed/in1.csv")).unwrap();
        world
            .import(
                &[&failed.replace("Eli,,", "Eli,Vale,").replace("Faye", "Fay")],
                &["--ignore", "Notes"],
            )
            .exits(0);
        assert_eq!(
            world.names_of("users"),
            ["ana", "bo", "cy", "dee", "eli", "fay"]
        );
    });
}

#[test]
fn running_out_of_seats_is_said_once_and_stops_only_creations() {
    on_both_apis(|world| {
        world.control("conditions", json!({"seats": 4}));
        world.take_stats();
        let rows: Vec<String> = (0..20)
            .map(|number| format!("new{number},New,Hire\n"))
            .collect();
        let users = format!("email,first_name,last_name\n{}ana,Anna,\n", rows.concat());
        let output = world.import(&[&users], &["--workers", "1"]).exits(1);
        assert_eq!(
            output.stderr.matches("no more users are created").count(),
            1,
            "{}",
            output.stderr
        );
        let count = |status: &str| {
            world
                .statuses()
                .iter()
                .filter(|found| *found == status)
                .count()
        };
        assert_eq!(
            (count("created"), count("failed"), count("updated")),
            (1, 19, 1)
        );
        assert!(world.take_stats()["writes"].as_u64().unwrap() < 8);
    });
}

fn files_in(folder: PathBuf) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_in(path)
            } else {
                vec![path]
            }
        })
        .collect()
}

#[test]
fn passwords_are_in_three_private_files_and_nowhere_else() {
    on_both_apis(|world| {
        let users = "email,first_name,last_name,password\ndee,Dee,Vale,given-secret-1\neli,Eli,,given-secret-2\nfay,Fay,Vale,\n";
        let output = world
            .import(&[users], &["-v", "--json"])
            .exits(1)
            .says("POST ");
        let generated = world.csv("run/passwords.csv")[0]["password"].clone();
        let secrets = [
            "given-secret",
            &generated,
            world.detail("password"),
            "$6$",
            "Bearer ",
            "auth=",
        ];
        let leaks = |text: &str| secrets.iter().any(|secret| text.contains(secret));
        assert!(
            !leaks(&output.stdout) && !leaks(&output.stderr),
            "{}{}",
            output.stdout,
            output.stderr
        );
        world.run(&["export", "backup"]).exits(0);
        let mut holders = [files_in(world.path("run")), files_in(world.path("backup"))].concat();
        holders.retain(|path| {
            leaks(&fs::read_to_string(path).unwrap())
                && !path.starts_with(world.path("run/earlier"))
        });
        holders.sort();
        assert_eq!(
            holders,
            ["run/failed/in1.csv", "run/passwords.csv", "run/slips.html"]
                .map(|name| world.path(name))
        );
        for path in &holders {
            assert_private(path);
        }
    });
}

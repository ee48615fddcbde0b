//! Jobs that remove the absent, given input that lists only some people; and OneRoster sets.

use serde_json::json;

use crate::harness::{APIS, World};

const SYNC: [&str; 4] = [
    "--create-missing",
    "--sync-members",
    "--suspend-missing",
    "/Pupils",
];
const PUPILS: &str = "email,first_name,last_name,org_unit,groups\n\
                      amy,Amy,Ash,/Pupils/5,class-a\nben,Ben,Bell,/Pupils/6,class-b\ntess,Tess,Each,/,class-a\n";

fn school() -> World {
    let world = World::new("directory");
    world.import(&[PUPILS], &SYNC).exits(0);
    world
}

#[test]
fn importing_the_failed_rows_with_the_same_job_removes_no_one() {
    let world = school();
    world
        .import(&[&format!("{PUPILS}cat,Cat,,/Pupils/5,class-a\n")], &SYNC)
        .exits(1);
    let mended = std::fs::read_to_string(world.path("run/failed/in1.csv"))
        .unwrap()
        .replace("Cat,,", "Cat,Cole,");
    world.write("run/failed/in1.csv", &mended);
    for (path, status) in [
        ("run/failed", "created"),
        ("run/failed/in1.csv", "unchanged"),
    ] {
        world
            .run(&[&["import", path, "--yes", "--out", "again"], &SYNC[..]].concat())
            .exits(0)
            .says("nobody counts as absent");
        assert_eq!(
            Vec::from_iter(
                world
                    .csv("again/results.csv")
                    .iter()
                    .map(|row| &*row["status"])
            ),
            [status]
        );
    }
}

#[test]
fn what_a_narrowed_backup_leaves_out_is_not_absent() {
    let world = school();
    let start = world.state();
    for (folder, narrowing) in [
        ("unit", ["--org-unit", "/Pupils/5"]),
        ("class", ["--group", "class-a"]),
    ] {
        world
            .run(&[&["export", folder], &narrowing[..]].concat())
            .exits(0);
        world
            .run(&[&["import", folder, "--yes"], &SYNC[..]].concat())
            .exits(0)
            .says("was narrowed to");
        assert_eq!(world.state(), start);
    }
    world
        .import(
            &["email,first_name,last_name,org_unit\nlate,Lou,Late,/Pupils/5\n"],
            &[],
        )
        .exits(0);
    world
        .run(&["import", "unit", "--yes", "--suspend-missing", "/Pupils/5"])
        .exits(0);
    assert_eq!(
        world.state()["users"]["late@example.com"]["suspended"],
        true
    );
}

/// A OneRoster 1.1 set in which a guardian shares the teacher's address, and two classes share a code.
fn write_roster(world: &World, lena: &str, enrolments: &str) {
    let users = format!(
        "sourcedId,status,enabledUser,role,givenName,familyName,identifier,email\n\
         u1,{lena},true,student,Lena,Ito,5001,\nu2,,true,teacher,Temi,Oka,T7,temi@example.com\n\
         u3,,true,guardian,Remi,Oka,,temi@example.com\nu4,,true,student,Tim,Voss,5002,\n"
    );
    world.write("roster/users.csv", &users);
    world.write(
        "roster/classes.csv",
        "sourcedId,status,title,classCode\nc1,,Art A,ART\nc2,,Art B,ART\n",
    );
    world.write(
        "roster/enrollments.csv",
        &format!(
            "sourcedId,status,classSourcedId,userSourcedId,role\ne1,,c1,u2,teacher\n{enrolments}"
        ),
    );
}

#[test]
fn a_roster_makes_classes_and_its_leavers_are_suspended_and_removed() {
    for api in APIS {
        let world = World::new(api);
        let import = || {
            let flags = [
                "--username",
                "{first_name}.{last_name}",
                "--sync-members",
                "--sync-groups",
                "art-*",
            ];
            world
                .run(&[&["import", "roster", "--yes"], &flags[..]].concat())
                .exits(0);
            world.state()
        };
        write_roster(&world, "", "e2,,c1,u1,student\ne3,,c2,u4,student\n");
        let state = import();
        assert_eq!(state["users"].as_object().unwrap().len(), 3);
        let members = json!({"lena.ito@example.com": "member", "temi@example.com": "owner"});
        assert_eq!(state["groups"]["art-c1@example.com"]["members"], members);

        // Her class is still named, but only for its teacher.
        write_roster(&world, "tobedeleted", "e3,,c2,u4,student\n");
        let state = import();
        assert_eq!(state["users"]["lena.ito@example.com"]["suspended"], true);
        assert_eq!(
            state["groups"]["art-c1@example.com"]["members"],
            json!({"temi@example.com": "owner"})
        );
    }
}

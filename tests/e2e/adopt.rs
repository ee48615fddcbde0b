//! Adopting a domain that was made by hand: `link`, its files, and the nightly job afterwards.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{APIS, Output, World, repository};

fn sample(name: &str) -> String {
    let path = repository().join("samples/adopt").join(name);
    path.to_str().unwrap().to_owned()
}

fn hand_made_school() -> World {
    let world = World::new("directory");
    world
        .run(&[
            "import",
            &sample("accounts.csv"),
            "--create-missing",
            "--yes",
        ])
        .exits(0);
    world.take_stats();
    world
}

/// Runs a command with the sample's job.
fn with_job(world: &World, arguments: &[&str]) -> Output {
    world.run(&[arguments, &["--job", &sample("school.toml")]].concat())
}

fn link(world: &World) -> Output {
    with_job(
        world,
        &["link", &sample("pupils.csv"), "--out", "links", "--json"],
    )
}

fn nightly(world: &World, flags: &[&str]) -> Output {
    with_job(
        world,
        &[
            &["import", &sample("pupils.csv"), "--yes", "--out", "run"],
            flags,
        ]
        .concat(),
    )
}

fn column(world: &World, file: &str, name: &str) -> Vec<String> {
    world
        .csv(file)
        .iter()
        .map(|row| row[name].clone())
        .collect()
}

#[test]
fn after_the_links_and_the_settled_review_only_the_newcomers_are_created() {
    let world = hand_made_school();
    let teacher = world.state()["users"]["hannah.jones@example.com"].clone();
    let summary: Value = serde_json::from_str(&link(&world).exits(0).stdout).unwrap();
    assert_eq!(
        ["linked", "undecided", "new"].map(|key| &summary[key]),
        [6, 2, 1]
    );
    let stats = world.take_stats();
    assert_eq!(stats["writes"], 0);
    let scopes = stats["scopes_requested"].as_array().unwrap();
    assert!(
        scopes
            .iter()
            .all(|scope| scope.as_str().unwrap().ends_with(".readonly"))
    );
    assert_eq!(
        column(&world, "links/review.csv", "employee_id"),
        ["P1006", "P1008"]
    );
    assert!(
        column(&world, "links/unclaimed.csv", "email").contains(&"mei.tanaka@example.com".into())
    );

    world
        .run(&["import", "links/review.csv", "links/unclaimed.csv", "--yes"])
        .exits(0);
    assert_eq!(
        world.take_stats()["writes"],
        0,
        "an unsettled review changes nothing"
    );
    let review = fs::read_to_string(world.path("links/review.csv")).unwrap();
    world.write(
        "links/review.csv",
        &review.replace(",,dparker@", ",dparker,dparker@"),
    );
    // The job's templates and removals must not reach these files.
    let imported = with_job(
        &world,
        &["import", "links/links.csv", "links/review.csv", "--yes"],
    )
    .exits(0);
    assert!(
        !imported.stderr.contains("unknown columns"),
        "{}",
        imported.stderr
    );
    assert_eq!(world.take_stats()["writes"], 7);

    nightly(&world, &["--new", "P1008"])
        .exits(0)
        .says("suspend Mei Tanaka; absent");
    let created = column(&world, "run/passwords.csv", "email");
    assert_eq!(
        created,
        ["hannah.jones2@example.com", "priya.nair2@example.com"]
    );
    assert_eq!(world.state()["users"]["hannah.jones@example.com"], teacher);
    world.take_stats();
    nightly(&world, &[]).exits(0);
    assert_eq!(world.take_stats()["writes"], 0);
}

#[test]
fn a_second_link_keeps_the_review_that_someone_was_settling() {
    let world = hand_made_school();
    link(&world).exits(0);
    world.write("links/review.csv", "an afternoon's work");
    link(&world).exits(0);
    let earlier = fs::read_dir(world.path("links/earlier"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        fs::read_to_string(earlier.path().join("review.csv")).unwrap(),
        "an afternoon's work"
    );
}

#[test]
fn the_failed_rows_of_an_unlinked_school_fail_again_by_themselves() {
    let world = hand_made_school();
    nightly(&world, &[])
        .exits(1)
        .says("8 people are not created");
    let after_first_run = world.state();
    with_job(&world, &["import", "run/failed", "--yes"])
        .exits(1)
        .says("8 people are not created");
    assert_eq!(world.state(), after_first_run);
}

#[test]
fn link_refuses_what_it_cannot_do_and_says_why() {
    let world = hand_made_school();
    let pupils = sample("pupils.csv");
    let link = |world: &World, flags: &[&str]| {
        world.run(&[&["link", &pupils, "--out", "links"], flags].concat())
    };
    let with_ids = ["--map", "Number=employee_id"];
    link(&world, &[]).exits(2).says("no row has an employee_id");
    link(&world, &[&with_ids[..], &["--within", "/Pupls"]].concat())
        .exits(2)
        .says("no account is in /Pupls");
    link(&World::new("provisioning"), &with_ids)
        .exits(2)
        .says("the Provisioning API does not store employee_id");
    assert!(!world.path("links/links.csv").exists());
}

#[test]
fn link_does_without_groups_that_no_row_names() {
    let world = hand_made_school();
    world.control(
        "conditions",
        json!({"granted_scopes": ["admin.directory.user.readonly"]}),
    );
    world
        .run(&[
            "link",
            &sample("pupils.csv"),
            "--map",
            "Number=employee_id",
            "--within",
            "/Pupils",
            "--out",
            "links",
        ])
        .exits(0);
    assert_eq!(
        column(&world, "links/links.csv", "employee_id"),
        ["1001", "1002", "1003", "1007"]
    );
}

#[test]
fn names_stay_text_in_the_links_and_on_their_page() {
    let world = World::new("directory");
    world
        .import(&["email,first_name,last_name\nbo,'=Bo,R&D\n"], &[])
        .exits(0);
    world.write(
        "people.csv",
        "employee_id,first_name,last_name\n'-7,'=Bo,R&D\n<i>,<script>,Ray\n",
    );
    world
        .run(&["link", "people.csv", "--out", "links"])
        .exits(0);
    assert_eq!(column(&world, "links/links.csv", "person"), ["'=Bo R&D"]);
    let page = fs::read_to_string(world.path("links/report.html")).unwrap();
    assert!(page.contains("&#60;script&#62; Ray</b> &#60;i&#62;") && page.contains("R&#38;D"));
    world
        .run(&["import", "links/links.csv", "--yes"])
        .exits(0)
        .says("set employee_id to \"-7\"");
}

#[test]
fn nobody_is_taken_for_the_holder_of_an_address_on_either_api() {
    for api in APIS {
        let world = World::new(api);
        let accounts =
            "email,first_name,last_name\nsam,Samantha,Wu\njsmith,Jack,Smith\nbray,Bob,Ray\n";
        world.import(&[accounts], &[]).exits(0);
        let start = world.state();
        let rows = "email,Employee #,first_name,last_name,Status\n\
                    sam,4,Samuel,Patel,Active\njsmith,5,Jane,Smith,Terminated\nbob.ray,2,Bob,Ray,Active\n";
        world
            .import(&[rows], &[])
            .exits(1)
            .says("Jane Smith")
            .says("Jack Smith");
        assert_eq!(world.statuses(), ["failed"; 3]);
        assert_eq!(world.state(), start);
        world.write("job.toml", "new = [2]\n");
        world.import(&[rows], &["--job", "job.toml"]).exits(1);
        assert_eq!(world.statuses(), ["failed", "failed", "created"]);
    }
}

#[test]
fn a_new_id_is_given_once_and_can_be_undone() {
    let world = World::new("directory");
    world
        .import(
            &["email,first_name,last_name,employee_id\nana,Ana,Ash,5\n"],
            &[],
        )
        .exits(0);
    let start = world.state();
    world.write("rehire.csv", "employee_id,new_employee_id\n5,9\n");
    world
        .run(&["import", "rehire.csv", "--yes", "--out", "first"])
        .exits(0)
        .says("1 updated");
    world
        .run(&["import", "rehire.csv", "--yes", "--out", "second"])
        .exits(0)
        .says("1 unchanged");
    world.run(&["undo", "first", "--yes"]).exits(0);
    assert_eq!(world.state(), start);
}

#[test]
fn a_newcomer_whom_the_server_turns_down_keeps_no_leaver() {
    let world = World::new("directory");
    let header = "email,first_name,last_name,groups\n";
    world
        .import(
            &[&format!("{header}amy,Amy,Ash,class\nben,Ben,Bell,class\n")],
            &["--create-missing"],
        )
        .exits(0);
    world.control("conditions", json!({"seats": 2}));
    let rows = format!("{header}amy,Amy,Ash,class\ncat,Cat,Cole,class\n");
    world
        .import(&[&rows], &["--sync-members", "--suspend-missing", "/"])
        .exits(1);
    assert_eq!(
        world.statuses(),
        ["unchanged", "failed", "deleted", "updated"]
    );
}

//! What the features with a scope of their own share: `doctor`, their scopes, and their refusal.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{World, repository};

const PREFIX: &str = "https://www.googleapis.com/auth/";

/// Each feature's flag on `doctor`, and its scope.
const FEATURES: [(&str, &str); 5] = [
    ("--licenses", "apps.licensing"),
    ("--offboard", "admin.directory.user.security"),
    ("--transfer-to", "admin.datatransfer"),
    ("--welcome-to", "gmail.send"),
    ("--sheets", "spreadsheets.readonly"),
];

fn scopes_of_doctor(world: &World, flags: &[&str]) -> Vec<Value> {
    world.run(&[&["doctor"], flags].concat()).exits(0);
    let stats = world.take_stats();
    assert_eq!(stats["writes"], 0);
    stats["scopes_requested"].as_array().unwrap().clone()
}

#[test]
fn each_flag_adds_one_scope_which_the_set_up_page_has() {
    let page = fs::read_to_string(repository().join("docs/setup.md")).unwrap();
    let world = World::new("directory");
    let usual = scopes_of_doctor(&world, &[]);
    for (flag, scope) in FEATURES {
        let url = format!("{PREFIX}{scope}");
        let mut added = scopes_of_doctor(&world, &[flag]);
        added.retain(|asked| !usual.contains(asked));
        assert_eq!(added, [url.as_str()]);
        assert!(page.contains(&url), "{url}");
    }
}

#[test]
fn doctor_names_the_scope_to_grant_and_the_api_to_enable() {
    let world = World::new("directory");
    let usual = scopes_of_doctor(&world, &[]);
    world.control("conditions", json!({"granted_scopes": usual}));
    for (flag, scope) in FEATURES {
        let failure = format!("FAIL  scope {PREFIX}{scope}:");
        world.run(&["doctor", flag]).exits(1).says(&failure);
    }
    world.control("conditions", json!({"apis_off": ["licensing", "sheets"]}));
    world
        .run(&["doctor", "--licenses", "--sheets"])
        .exits(1)
        .says("enable the Enterprise License Manager API")
        .says("enable the Google Sheets API");
}

#[test]
fn doctor_says_that_the_provisioning_api_has_none_of_them() {
    let world = World::new("provisioning");
    for (flag, _) in FEATURES {
        world
            .run(&["doctor", flag])
            .exits(1)
            .says("cannot be used with the Provisioning API");
    }
}

#[test]
fn the_provisioning_api_refuses_each_by_name_before_any_write() {
    let world = World::new("provisioning");
    let users = "email,first_name,last_name\nana,Ana,Quill\n";
    for flags in [
        &["--licenses"][..],
        &["--offboard"],
        &["--transfer-to", "manager"],
        &["--welcome-to", "hr@example.org"],
    ] {
        let refusal = format!("({}) cannot be used with the Provisioning API", flags[0]);
        world.import(&[users], flags).exits(2).says(&refusal);
    }
    let column = "email,action,transfer_to\nana,delete,bo\n";
    world.import(&[column], &[]).exits(2).says("hand-over");
    let url = "https://docs.google.com/spreadsheets/d/1x";
    world
        .run(&["import", url, "--yes"])
        .exits(2)
        .says("Google Sheets cannot be used");
    world
        .run(&["export", "b", "--licenses"])
        .exits(2)
        .says("licences (--licenses) cannot");
    assert_eq!(world.take_stats()["writes"], 0);
}

#[test]
fn a_job_file_asks_for_them_as_the_flags_do() {
    let world = World::new("directory");
    world.write("jobs/hello.txt", "Hello {first_name}");
    world.write(
        "jobs/hr.toml",
        "licences = true\noffboard = true\ntransfer_to = 'bo'\ntransfer_wait = 5\n\
         welcome_to = 'hr@example.org'\nwelcome_template = 'hello.txt'\n",
    );
    let job = ["--job", "jobs/hr.toml"];
    let joiners = "email,first_name,last_name,licenses\nana,Ana,Quill,Google Vault\nbo,Bo,Fenn,\n";
    world.import(&[joiners], &job).exits(0);
    world
        .import(&["email,action\nana,suspend\n"], &job)
        .exits(0);
    let ana = &world.state()["users"]["ana@example.com"];
    assert_eq!(ana["licenses"], json!({"Google-Vault": "Google-Vault"}));
    assert_eq!(ana["unlisted"], true);
    assert!(world.mails().concat().contains("Hello Ana"));
    assert_eq!(world.transfers().len(), 1);
}

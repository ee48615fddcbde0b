//! `--licenses`: assigning, changing, removing, backing up and undoing.

use serde_json::{Value, json};

use crate::{harness::World, relay::Relay};

const STARTER: &str = "1010020027";
const PLUS: &str = "1010020025";
const ON: &[&str] = &["--licenses"];
const STAFF: &str = "email,first_name,last_name,Licences\n\
                     ana,Ana,Quill,Business Starter; Google Vault\n\
                     bo,Bo,Fenn,1010020027\n";

fn staffed() -> World {
    let world = World::new("directory");
    world
        .import(&[STAFF], ON)
        .exits(0)
        .says("2 new seats of Google Workspace Business Starter");
    world
}

fn edition(world: &World, name: &str) -> Value {
    world.state()["users"][format!("{name}@example.com")]["licenses"]["Google-Apps"].clone()
}

fn people(count: usize) -> String {
    let rows = (0..count).map(|n| format!("u{n},Kim,Number{n},{STARTER}\n"));
    "email,first_name,last_name,licenses\n".to_owned() + &String::from_iter(rows)
}

#[test]
fn without_the_flag_a_column_or_a_file_gets_a_hint_and_nothing_else() {
    let world = World::new("directory");
    world.import(&[STAFF], &[]).exits(0).says("pass --licenses");
    assert!(
        !world.take_stats()["scopes_requested"]
            .to_string()
            .contains("licensing")
    );
    assert_eq!(edition(&world, "ana"), Value::Null);
    // Read as a list of users, this would delete the account.
    let removal = "email,license,action\nana,Google Vault,delete\n";
    world
        .import(&[removal], &[])
        .exits(0)
        .says("pass --licenses");
    assert_eq!(world.take_stats()["writes"], 0);
    let unclear = "email,licenses,action\nana,Google Vault,delete\n";
    world
        .import(&[unclear], ON)
        .exits(2)
        .says("--kind licenses");
    world.write("licenses.csv", "email,action\nana,delete\n");
    world
        .run(&["import", "licenses.csv", "--licenses", "--yes"])
        .exits(2)
        .says("needs a license column");
}

#[test]
fn an_edition_changes_in_one_update_and_nothing_goes_unasked() {
    let world = staffed();
    let relay = Relay::start(&world, |call| call.forward());
    let change = "email,license,action\nana,Business Starter,delete\nana,Business Plus,\n";
    for _ in 0..2 {
        world
            .import(&[change], &["--licenses", "--endpoint", &relay.url])
            .exits(0);
    }
    let writes = ["PATCH", "POST", "DELETE"].map(|method| relay.count(method, "/licensing/"));
    assert_eq!(writes, [1, 0, 0]);
    let held = json!({"Google-Apps": PLUS, "Google-Vault": "Google-Vault"});
    assert_eq!(world.state()["users"]["ana@example.com"]["licenses"], held);
}

#[test]
fn the_columns_of_the_console_and_of_gam_are_read() {
    let world = staffed();
    for (file, sku) in [
        (
            "Email Address [Required],New Licenses [UPLOAD ONLY]\nbo@example.com,1010020025\n",
            PLUS,
        ),
        (
            "primaryEmail,LicensesCount,Licenses,LicensesDisplay\nbo@example.com,2,1010020027 1010330003,x\n",
            STARTER,
        ),
        (
            "userId,productId,productDisplay,skuId,skuDisplay\nbo@example.com,Google-Apps,x,1010020025,x\n",
            PLUS,
        ),
    ] {
        let output = world.import(&[file], ON).exits(0);
        assert!(
            !output.stderr.contains("unknown columns"),
            "{}",
            output.stderr
        );
        assert_eq!(edition(&world, "bo"), sku);
    }
}

#[test]
fn when_seats_run_out_the_sku_is_no_longer_sent_and_the_accounts_stand() {
    let world = World::new("directory");
    world.control("conditions", json!({"license_seats": {STARTER: 3}}));
    let relay = Relay::start(&world, |call| call.forward());
    let flags = ["--licenses", "--workers", "1", "--endpoint", &relay.url];
    let output = world.import(&[&people(12)], &flags).exits(1);
    assert_eq!(
        output.stderr.matches("no more of Google Workspace").count(),
        1
    );
    assert_eq!(relay.count("POST", "/licensing/"), 4);
    let failed = world
        .statuses()
        .into_iter()
        .filter(|status| status == "failed");
    assert_eq!(failed.count(), 9);
    assert_eq!(world.csv("run/passwords.csv").len(), 12);
}

#[test]
fn a_new_account_that_google_has_licensed_by_itself_gets_the_edition_asked_for() {
    let world = World::new("directory");
    world.control("conditions", json!({"auto_license": STARTER, "lag_ms": 50}));
    let file = "email,first_name,last_name,licenses\nana,Ana,Quill,Business Plus\nbo,Bo,Fenn,Business Starter\n";
    world.import(&[file], ON).exits(0);
    assert_eq!(
        [edition(&world, "ana"), edition(&world, "bo")],
        [PLUS, STARTER]
    );
    let removal = "email,license,action\nbo,Business Starter,delete\n";
    world
        .import(&[removal], ON)
        .exits(1)
        .says("automatic licensing");
}

#[test]
fn removing_many_needs_a_second_yes() {
    let world = World::new("directory");
    world.import(&[&people(12)], ON).exits(0);
    let rows = (0..11).map(|n| format!("u{n},{STARTER},delete\n"));
    let removals = "email,license,action\n".to_owned() + &String::from_iter(rows);
    world
        .import(&[&removals], ON)
        .exits(2)
        .says("from 11 of its 12 holders");
    world
        .import(&[&removals], &["--licenses", "--max-removals", "11"])
        .exits(0);
    assert_eq!(
        [edition(&world, "u0"), edition(&world, "u11")],
        [Value::Null, json!(STARTER)]
    );
}

#[test]
fn diff_undo_and_restore_cover_licences_across_a_rename() {
    let world = staffed();
    let start = world.state();
    world.run(&["export", "old", "--licenses"]).exits(0);
    assert_eq!(world.csv("old/licenses.csv").len(), 3);
    let changes = [
        "email,new_email,licenses\nbo,bo.fenn,Business Plus\n",
        "email,license,action\nana,Google Vault,delete\n",
    ];
    world.import(&changes, ON).exits(0);
    world.run(&["export", "new", "--licenses"]).exits(0);
    let diff = world.run(&["diff", "old", "new", "--csv"]).exits(1).stdout;
    let lines = Vec::from_iter(diff.lines().filter(|line| line.starts_with("license")));
    assert_eq!(lines.len(), 2, "{diff}");
    assert!(
        lines[0].contains("ana@example.com Google-Vault,removed"),
        "{diff}"
    );
    assert!(
        lines[1].contains("bo.fenn@example.com Google-Apps,changed"),
        "{diff}"
    );

    world
        .run(&["undo", "run", "--yes", "--out", "undo"])
        .exits(0);
    assert_eq!(world.state(), start);
    world.import(&changes[1..], ON).exits(0);
    world
        .run(&["import", "old", "--yes", "--licenses"])
        .exits(0);
    assert_eq!(world.state(), start);
}

#[test]
fn a_product_that_is_refused_is_unknown_and_never_empty() {
    let world = staffed();
    world.run(&["export", "backup", "--licenses"]).exits(0);
    world.control("conditions", json!({"refused_products": ["Google-Vault"]}));
    world.import(&[STAFF], ON).exits(1);
    assert_eq!(world.statuses(), ["failed", "unchanged"]);
    world
        .run(&["export", "backup", "--licenses"])
        .says("it lacks the licences of the product Google-Vault");
    world
        .run(&["diff", "backup"])
        .exits(0)
        .says("are not compared");
}

#[test]
fn an_undeleted_account_gets_its_licences_back() {
    let world = staffed();
    let start = world.state();
    world.import(&["email,action\nana,delete\n"], ON).exits(0);
    world
        .run(&["undo", "run", "--yes", "--out", "undo"])
        .exits(0);
    assert_eq!(world.state(), start);
}

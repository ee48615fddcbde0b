//! `doctor`, the configuration file and its profiles, and the choice of sandbox.

use serde_json::{Value, json};

use crate::{
    harness::{World, output, rollbook},
    probes::on_both_apis,
    relay::{Relay, Reply},
};

/// Runs `doctor`, and gives each failed check with its remedy.
#[track_caller]
fn faults(world: &World, flags: &[&str]) -> Vec<String> {
    let doctor = world.run(&[&["doctor", "--json"], flags].concat());
    let report: Value = serde_json::from_str(&doctor.stdout).unwrap();
    let failed = report["checks"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|check| check["ok"] == false);
    let failed: Vec<String> = failed
        .map(|check| {
            format!(
                "{}: {}",
                check["check"].as_str().unwrap(),
                check["detail"].as_str().unwrap()
            )
        })
        .collect();
    doctor.exits(i32::from(!failed.is_empty()));
    failed
}

#[track_caller]
fn assert_one_fault(world: &World, flags: &[&str], check: &str, remedy: &str) {
    let found = faults(world, flags);
    assert!(
        matches!(&found[..], [fault] if fault.starts_with(check) && fault.contains(remedy)),
        "{found:?}"
    );
}

#[test]
fn doctor_tests_the_admin_and_the_clock_without_writing() {
    on_both_apis(|world| {
        world.applies("email,admin\nana,true\n", &["updated"]);
        world.take_stats();
        world
            .run(&["doctor", "--admin", "ana@example.com"])
            .exits(0)
            .says("ana@example.com is a super admin");
        assert_one_fault(
            world,
            &["--admin", "bo@example.com"],
            "admin",
            "Admin roles",
        );
        let relay = Relay::start(world, |call| {
            let answer = call.forward();
            Reply {
                headers: vec![("Date".into(), "Sat, 01 Jan 2000 00:00:00 GMT".into())],
                ..answer
            }
        });
        let mut key: Value =
            serde_json::from_slice(&std::fs::read(world.detail("credentials")).unwrap()).unwrap();
        key["token_uri"] = format!("{}/token", relay.url).into();
        world.write("key.json", &key.to_string());
        assert_one_fault(
            world,
            &["--endpoint", &relay.url, "--credentials", "key.json"],
            "clock",
            "set this computer's",
        );
        assert_eq!(world.take_stats()["writes"], 0);
    });
}

#[test]
fn doctor_names_the_fix_for_each_fault() {
    let world = World::new("directory").and_people();
    world.write("broken.json", "{");
    assert_one_fault(
        &world,
        &["--credentials", "broken.json"],
        "credentials",
        "not the JSON",
    );
    assert_one_fault(
        &world,
        &["--domain", "exmple.com"],
        "domains",
        "correct --domain",
    );
    world.control("conditions", json!({"settings_api_off": true}));
    assert_one_fault(
        &world,
        &[],
        "Groups Settings API",
        "APIs & Services > Library",
    );
    let scopes = ["user", "group.readonly", "orgunit", "userschema"]
        .map(|area| format!("admin.directory.{area}"));
    world.control(
        "conditions",
        json!({"granted_scopes": ([&scopes[..], &["apps.groups.settings".into()]].concat())}),
    );
    assert_one_fault(
        &world,
        &[],
        "scope https://www.googleapis.com/auth/admin.directory.group:",
        "Domain-wide delegation",
    );
    assert_eq!(faults(&world, &["--read-only"]), [""; 0]);
}

#[test]
fn doctor_gives_each_remedy_once() {
    let world = World::new("directory");
    world.quirks(&["daily-quota"]);
    let doctor = world.run(&["doctor"]).exits(1);
    assert_eq!(
        doctor.stdout.matches("HTTP 403").count(),
        1,
        "{}",
        doctor.stdout
    );
    doctor.says("FAIL  groups: the same fault as for users");

    world.control(
        "conditions",
        json!({"quirks": [], "granted_scopes": ["none"]}),
    );
    let doctor = world.run(&["doctor", "--licenses"]).exits(1);
    assert_eq!(doctor.stdout.matches("Domain-wide delegation").count(), 1);
    doctor
        .says("FAIL  users: its scope is not granted")
        .says("admin.directory.user,https://www.googleapis.com/auth/admin.directory.group,")
        .says("apps.licensing; a change");

    let person = world.detail("authorized_user");
    let doctor = world.run(&["doctor", "--licenses", "--credentials", person]);
    assert_eq!(doctor.stdout.matches("rollbook login").count(), 1);
    doctor.exits(1).says("again with --licenses and allow them");
}

#[test]
fn flags_lie_over_the_environment_over_the_profile_over_the_file() {
    let world = World::new("directory");
    world.write(
        "config.toml",
        "domain = 'file.example'\n[profiles.my-school]\ndomain = 'profile.example'\n",
    );
    let show = |flags: &[&str]| {
        world.command(&[&["show", "ana", "--config", "config.toml"], flags].concat())
    };
    output(&mut show(&[])).exits(1).says("ana@file.example");
    output(show(&[]).env("ROLLBOOK_PROFILE", "my-school"))
        .exits(1)
        .says("ana@profile.example");
    output(show(&["--profile", "my-school"]).env("ROLLBOOK_DOMAIN", "env.example"))
        .exits(1)
        .says("ana@env.example");
    output(show(&["--domain", "flag.example"]).env("ROLLBOOK_DOMAIN", "env.example"))
        .exits(1)
        .says("ana@flag.example");
    output(&mut show(&["--profile", "my-skool"]))
        .exits(2)
        .says("its profiles are: my-school");
    world
        .run(&["show", "ana", "--config", "absent.toml"])
        .exits(2)
        .says("absent.toml");
}

#[test]
fn a_switch_in_the_file_can_be_turned_off() {
    let world = World::with_people("provisioning");
    world.write("config.toml", "api = 'provisioning'\nemail-lists = true\n");
    let show = |flags: &[&str]| {
        world.command(&[&["show", "ana", "-v", "--config", "config.toml"], flags].concat())
    };
    output(&mut show(&[])).exits(0).says("/emailList/");
    output(show(&[]).env("ROLLBOOK_EMAIL_LISTS", "no"))
        .exits(0)
        .says("/feeds/group/");
    output(&mut show(&["--api", "directory"]))
        .exits(0)
        .says("/admin/directory/");
}

#[cfg(not(target_os = "macos"))]
#[test]
fn the_usual_file_is_found_and_its_paths_start_at_its_folder() {
    let world = World::with_people("directory");
    let url = world.detail("url");
    let admin = world.detail("admin");
    let config = format!(
        "endpoint = '{url}'\nadmin = '{admin}'\ncredentials = 'key.json'\n[profiles.practice]\nsandbox = 'state'\n"
    );
    world.write(".config/rollbook/config.toml", &config);
    std::fs::copy(
        world.detail("credentials"),
        world.path(".config/rollbook/key.json"),
    )
    .unwrap();
    let show = |flags: &[&str]| output(rollbook(&world.path("")).args(["show", "ana"]).args(flags));
    show(&[]).exits(0).says("Quill");
    show(&["--profile", "practice"])
        .exits(1)
        .says("This is the sandbox");
    assert!(world.path(".config/rollbook/state").is_dir());
}

/// Fills the sandbox that these flags and this variable name, and resets it in the same words.
#[track_caller]
fn assert_reset_finds(state_folder: &str, flags: &[&str], variable: Option<&str>) {
    let folder = tempfile::tempdir().unwrap();
    let config = "[profiles.on]\nsandbox = true\n[profiles.practice]\nsandbox = 'state'\n";
    std::fs::create_dir(folder.path().join("conf")).unwrap();
    std::fs::write(folder.path().join("conf/config.toml"), config).unwrap();
    std::fs::write(folder.path().join("in.csv"), "group,name\nchess,Chess\n").unwrap();
    let run = |arguments: &[&str]| {
        let mut command = rollbook(folder.path());
        command.env("ROLLBOOK_CONFIG", "conf/config.toml");
        if let Some(value) = variable {
            command.env("ROLLBOOK_SANDBOX", value);
        }
        output(command.args(arguments).args(flags))
    };
    run(&["import", "in.csv", "--yes"]).exits(0);
    run(&["show", "chess"]).exits(0);
    let reset = run(&["sandbox", "reset"]).exits(0);
    let said = reset.stderr.replace('\\', "/");
    assert!(
        said.contains(&format!("The sandbox in {state_folder} is empty")),
        "{said}"
    );
    run(&["show", "chess"]).exits(1);
}

#[test]
fn reset_empties_the_sandbox_that_other_commands_use() {
    assert_reset_finds(".rollbook/sandbox", &["--sandbox=true"], None);
    assert_reset_finds(".rollbook/sandbox", &[], Some("1"));
    assert_reset_finds(".rollbook/sandbox", &["--profile", "on"], None);
    assert_reset_finds("rehearsal", &["--sandbox=rehearsal"], Some("yes"));
    assert_reset_finds("conf/state", &["--profile", "practice"], None);
}

#[test]
fn a_sandbox_that_is_turned_off_is_not_taken_for_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    for command in ["reset", "serve"] {
        output(rollbook(folder.path()).args(["sandbox", command, "--sandbox=false"]))
            .exits(2)
            .says("names no folder");
    }
    assert!(!folder.path().join("false").exists());
}

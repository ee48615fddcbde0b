//! Signing in: ClientLogin, service accounts, `rollbook login`, renewal and scopes.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
    sync::Once,
};

use serde_json::{Value, json};

use crate::{
    harness::{APIS, Output, World, output, repository},
    probes::{PEOPLE, assert_private},
    relay::{Relay, reply},
};

const AREAS: [&str; 4] = ["group", "orgunit", "user", "userschema"];
const PREFIX: &str = "https://www.googleapis.com/auth/";

fn scopes_asked(world: &World) -> Vec<String> {
    let scopes: Vec<String> =
        serde_json::from_value(world.take_stats()["scopes_requested"].take()).unwrap();
    scopes
        .iter()
        .map(|scope| scope.replace(PREFIX, "").replace("admin.directory.", ""))
        .collect()
}

fn grant(world: &World, suffix: &str, settings: bool) {
    let scopes = AREAS
        .map(|area| format!("admin.directory.{area}{suffix}"))
        .into_iter();
    let scopes: Vec<String> = scopes
        .chain(settings.then(|| "apps.groups.settings".into()))
        .collect();
    world.control("conditions", json!({"granted_scopes": scopes}));
    world.take_stats();
}

#[test]
fn each_client_login_error_is_explained_and_not_repeated() {
    let world = World::new("provisioning");
    for (password, remedy) in [
        ("wrong", "the address or the password is wrong"),
        ("error:InvalidSecondFactor", "application-specific password"),
        ("error:CaptchaRequired", "/accounts/Captcha?ctoken="),
        ("error:NotVerified", "not verified"),
        ("error:TermsNotAgreed", "terms of service"),
        ("error:AccountDeleted", "has been deleted"),
        ("error:AccountDisabled", "is disabled"),
        ("error:ServiceDisabled", "switched off"),
        ("error:Unknown", "no stated reason"),
        ("error:ServiceUnavailable", "try again later"),
        ("", "put it in ROLLBOOK_PASSWORD"),
    ] {
        output(
            world
                .command(&["export", "backup"])
                .env("ROLLBOOK_PASSWORD", password),
        )
        .exits(2)
        .says(remedy);
        let tries = world.take_stats()["token_requests"].as_u64().unwrap();
        match password {
            "" => assert_eq!(tries, 0),
            "error:ServiceUnavailable" => assert!(tries > 1),
            _ => assert_eq!(tries, 1, "{password}"),
        }
    }
}

#[test]
fn a_token_that_expires_mid_run_is_renewed_once_for_all_workers() {
    for (api, credentials) in [
        (APIS[0], "credentials"),
        (APIS[0], "authorized_user"),
        (APIS[1], "credentials"),
    ] {
        let world = World::new(api);
        let (expiry, control) = (Once::new(), format!("{}/_sandbox", world.detail("url")));
        let relay = Relay::start(&world, move |call| {
            if call.is("POST", "/user") {
                let direct: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
                let work = |name| {
                    drop(
                        direct
                            .post(format!("{control}/{name}"))
                            .send_empty()
                            .unwrap(),
                    )
                };
                expiry.call_once(|| {
                    work("stats/reset");
                    work("expire-tokens");
                });
            }
            call.forward()
        });
        let rows: Vec<String> = (0..30)
            .map(|number| format!("new{number},New,Hire\n"))
            .collect();
        let flags = [
            "--endpoint",
            &relay.url,
            "--credentials",
            world.detail(credentials),
        ];
        world
            .import(
                &[&format!("email,first_name,last_name\n{}", rows.concat())],
                &flags,
            )
            .exits(0);
        assert_eq!(world.statuses(), ["created"; 30]);
        assert_eq!(
            world.take_stats()["token_requests"],
            1,
            "{api} with {credentials}"
        );
    }
}

#[test]
fn a_job_asks_only_for_the_scopes_that_it_needs() {
    let world = World::new("directory").and_people();
    assert_eq!(scopes_asked(&world), ["user"]);
    world
        .import(&["email,title\nana,Lead\n"], &["--dry-run"])
        .exits(0);
    assert_eq!(scopes_asked(&world), ["user.readonly"]);
    world
        .import(
            &["group,name\nstaff,Staff\n", "group,member\nstaff,ana\n"],
            &[],
        )
        .exits(0);
    assert_eq!(scopes_asked(&world), ["group", "user.readonly"]);
    world
        .run(&["export", "backup", "--only", "members"])
        .exits(0);
    assert_eq!(scopes_asked(&world), ["group.readonly"]);
}

#[test]
fn a_backup_runs_on_read_only_scopes_and_on_full_ones() {
    let world = World::new("directory").and_people();
    world.applies("group,name\nstaff,Staff\n", &["created"]);
    for (suffix, settings) in [(".readonly", true), (".readonly", false), ("", true)] {
        grant(&world, suffix, settings);
        world.run(&["export", "backup"]).exits(0);
        assert_eq!(world.csv("backup/users.csv").len(), 3);
        assert_eq!(
            world.csv("backup/groups.csv")[0].contains_key("email_permission"),
            settings
        );
        let asked_to_write = scopes_asked(&world)
            .iter()
            .any(|scope| AREAS.contains(&scope.as_str()));
        assert_eq!(asked_to_write, suffix.is_empty());
    }
}

#[test]
fn a_missing_scope_is_named_before_anything_is_written() {
    let world = World::new("directory").and_people();
    let files = ["email,title\nana,Lead\n", "group,name\nstaff,Staff\n"];
    for also in ["admin.directory.orgunit", "admin.directory.group.readonly"] {
        world.control(
            "conditions",
            json!({"granted_scopes": ["admin.directory.user", also]}),
        );
        world.take_stats();
        world
            .import(&files, &[])
            .exits(2)
            .says("Domain-wide delegation")
            .says("auth/admin.directory.group;");
        assert_eq!(world.take_stats()["writes"], 0);
    }
}

#[test]
fn a_new_refresh_token_replaces_the_old_for_the_run() {
    let world = World::with_people("directory");
    let mut file: Value =
        serde_json::from_slice(&std::fs::read(world.detail("authorized_user")).unwrap()).unwrap();
    let token = world.detail("token").to_owned();
    let relay = Relay::start(&world, move |call| {
        let access = if call.body.contains("refresh_token=second") {
            &token
        } else {
            "stale"
        };
        reply(
            200,
            json!({"access_token": access, "refresh_token": "second"}).to_string(),
        )
    });
    file["token_uri"] = format!("{}/token", relay.url).into();
    world.write("person.json", &file.to_string());
    world
        .run(&["show", "ana", "--credentials", "person.json"])
        .exits(0);
    assert_eq!(relay.count("POST", "/token"), 2);
}

/// Runs `rollbook login`, and plays the browser.
fn log_in(world: &World, flags: &[&str]) -> Output {
    world.write(
        "client.json",
        r#"{"installed": {"client_id": "desktop", "client_secret": "invented"}}"#,
    );
    let mut login =
        world.command(&[&["login", "--no-browser", "--client", "client.json"], flags].concat());
    let mut child = login
        .env_remove("ROLLBOOK_CREDENTIALS")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let browser: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let mut stderr = String::new();
    for line in BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap)
    {
        if let Some(query) =
            line.strip_prefix(&format!("{}/o/oauth2/v2/auth?", world.detail("url")))
        {
            let (_, back) = form_urlencoded::parse(query.as_bytes())
                .find(|(name, _)| name == "redirect_uri")
                .unwrap();
            assert!(
                browser
                    .get(format!("{back}/?state=other&code=other"))
                    .call()
                    .is_err(),
                "a stray redirect counts"
            );
            browser.get(&line).call().unwrap();
        }
        stderr += &format!("{line}\n");
    }
    Output {
        code: child.wait().unwrap().code().unwrap(),
        stdout: String::new(),
        stderr,
    }
}

/// A command that has nothing but the stored sign-in.
fn signed_in(world: &World, arguments: &[&str]) -> Output {
    output(
        world
            .command(arguments)
            .env_remove("ROLLBOOK_CREDENTIALS")
            .env_remove("ROLLBOOK_ADMIN"),
    )
}

// On macOS no variable moves the configuration folder to `.config`.
#[cfg(not(target_os = "macos"))]
#[test]
fn login_stores_a_private_sign_in_that_later_commands_use() {
    let world = World::new("directory");
    world.write("people.csv", PEOPLE);
    let import = ["import", "people.csv", "--yes"];
    signed_in(&world, &import).exits(2).says("rollbook login");
    log_in(&world, &["--read-only"]).exits(0);
    signed_in(&world, &["doctor", "--read-only"]).exits(0);
    let unnamed = ["doctor", "--credentials", world.detail("authorized_user")];
    signed_in(&world, &unnamed).exits(0).says("pass --admin");
    signed_in(&world, &import).exits(2).says("lacks the scope");
    log_in(&world, &[]).exits(0).says("Signed in");
    assert_private(&world.path(".config/rollbook/credentials.json"));
    signed_in(&world, &import).exits(0);
    assert_eq!(world.names_of("users"), ["ana", "bo", "cy"]);
}

#[test]
fn a_sign_in_belongs_to_its_profile_however_that_was_chosen() {
    let world = World::with_people("directory");
    world.write(
        "config.toml",
        "profile = 'north'\n[profiles.north]\n[profiles.south]\n",
    );
    log_in(&world, &["--config", "config.toml"]).exits(0);
    signed_in(
        &world,
        &[
            "show",
            "ana",
            "--config",
            "config.toml",
            "--profile",
            "north",
        ],
    )
    .exits(0);
    world.write(
        "config.toml",
        "profile = 'south'\n[profiles.north]\n[profiles.south]\n",
    );
    signed_in(&world, &["show", "ana", "--config", "config.toml"])
        .exits(2)
        .says("no credentials");
}

#[test]
fn login_says_what_was_not_granted() {
    let world = World::new("directory");
    world.control(
        "conditions",
        json!({"granted_scopes": ["admin.directory.user.readonly"]}),
    );
    log_in(&world, &["--out", "client.json"])
        .exits(2)
        .says("would replace the OAuth client");
    log_in(&world, &["--out", "me.json"])
        .exits(2)
        .says("access_denied");
    assert!(!world.path("me.json").exists());
    log_in(&world, &["--out", "me.json", "--read-only"])
        .exits(0)
        .says("not granted");
    let doctor = signed_in(
        &world,
        &["doctor", "--read-only", "--credentials", "me.json"],
    )
    .exits(1);
    doctor.says(&format!(
        "FAIL  scope {PREFIX}admin.directory.group.readonly"
    ));
}

#[test]
fn the_set_up_page_has_the_scopes_ready_to_paste() {
    let page = std::fs::read_to_string(repository().join("docs/setup.md")).unwrap();
    let lists: Vec<&str> = page
        .lines()
        .filter(|line| line.starts_with(PREFIX))
        .collect();
    // The third is that of the features.
    assert_eq!(lists.len(), 3);
    for (list, flags) in lists
        .into_iter()
        .zip([&["doctor"][..], &["doctor", "--read-only"]])
    {
        let world = World::new("directory");
        let mut scopes: Vec<&str> = list.split(',').collect();
        scopes.sort();
        world.control("conditions", json!({"granted_scopes": scopes}));
        world.run(flags).exits(0);
        assert_eq!(world.take_stats()["scopes_requested"], json!(scopes));
    }
}

#[test]
fn login_asks_for_a_features_scope_only_under_its_flag() {
    let world = World::new("directory");
    log_in(&world, &[]).exits(0);
    let usual = scopes_asked(&world);
    signed_in(&world, &["doctor", "--welcome-to"])
        .exits(1)
        .says("`rollbook login` again with --welcome-to");
    log_in(&world, &["--welcome-to", "--licenses"]).exits(0);
    let mut added = scopes_asked(&world);
    added.retain(|scope| !usual.contains(scope));
    assert_eq!(added, ["apps.licensing", "gmail.send"]);
    signed_in(&world, &["doctor", "--welcome-to", "--licenses"]).exits(0);
}

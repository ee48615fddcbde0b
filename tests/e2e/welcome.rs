//! `--welcome-to`: each new account's mail goes at most once, and to nobody else.

use std::fs;

use serde_json::json;

use crate::{
    crash::{Held, Snag},
    harness::World,
    relay::{Relay, reply},
};

const TO_PRIVATE: &[&str] = &["--welcome-to", "{Private}"];

fn joiners(count: usize) -> String {
    let rows = (0..count).map(|n| format!("u{n},Kim,Number{n},kim{n}@example.org\n"));
    "email,first_name,last_name,Private\n".to_owned() + &String::from_iter(rows)
}

/// Each mail is to another person, and has the password that opens their account.
#[track_caller]
pub fn assert_mails_open_accounts(world: &World) {
    let mut accounts = Vec::new();
    for mail in world.mails() {
        let field = |name| {
            mail.lines()
                .find_map(|line| line.trim().strip_prefix(name))
                .unwrap()
                .trim()
                .to_owned()
        };
        let attempt = json!({"email": field("Address:"), "password": field("Password:")});
        assert_eq!(
            world.control("check-password", attempt)["ok"],
            true,
            "{mail}"
        );
        assert!(!accounts.contains(&field("Address:")), "a second {mail}");
        accounts.push(field("Address:"));
    }
}

#[test]
fn a_new_account_gets_one_mail_and_its_password_reaches_no_other_file() {
    let world = World::new("directory");
    let file = "email,first_name,last_name,password,Private\nana,Ana,Quill,,ana@example.org\n\
                bo,Bo,Fenn,horse-battery,bo@example.net\ncy,Cy,Marsh,,\n";
    let dry_run = world
        .import(&[file], &["--welcome-to", "{Private}", "--dry-run"])
        .exits(0);
    dry_run
        .says("send the welcome mail to bo@example.net")
        .says("gives no address for 1 new account");
    assert!(
        !world.take_stats()["scopes_requested"]
            .to_string()
            .contains("gmail")
    );

    let flags = [
        "--welcome-to",
        "{Private}",
        "--welcome-from",
        "it",
        "--verbose",
    ];
    let mut shown = world.import(&[file], &flags).exits(0).stderr;
    for name in ["journal.jsonl", "plan.csv", "results.csv", "report.html"] {
        shown += &fs::read_to_string(world.path("run").join(name)).unwrap();
    }
    assert!(
        !shown.contains("horse-battery")
            && !shown.contains(&world.csv("run/passwords.csv")[0]["password"])
    );
    world.import(&[file], &flags).exits(0);
    assert_eq!(world.mails().len(), 2);
    assert!(world.mails()[0].contains("From: it@example.com\r\n"));
    assert_mails_open_accounts(&world);
}

#[test]
fn no_cell_can_add_a_header_or_a_recipient() {
    let world = World::new("directory");
    world.write(
        "hello.txt",
        "Subject: Hello {home_address}\n\nDear {first_name}, {home_address}\n",
    );
    let file = "email,first_name,last_name,home_address,Private\n\
                ana,{password},Quill,\"Cook\nBcc: x@example.net\",ana@example.org\n\
                bo,Bo,Fenn,,\"bo@example.org\nBcc: x@example.net\"\n\
                cy,Cy,Marsh,,\"cy@example.org, x@example.net\"\n\
                dee,Dee,Oak,,dee@example.com\n";
    world
        .import(
            &[file],
            &[
                "--welcome-to",
                "{Private}",
                "--welcome-template",
                "hello.txt",
            ],
        )
        .exits(1);
    assert_eq!(world.statuses(), ["created", "failed", "failed", "failed"]);
    let [mail] = &world.mails()[..] else {
        panic!("{:?}", world.mails());
    };
    assert!(
        !mail.contains("\nBcc") && mail.contains("Dear {password}, Cook Bcc"),
        "{mail}"
    );
}

#[test]
fn a_template_is_checked_before_anything_is_made() {
    let world = World::new("directory");
    for (text, says) in [
        ("Hi {nickname}", "there is no {nickname}"),
        ("Subject: {password}\nHi", "in the text"),
    ] {
        world.write("hello.txt", text);
        let flags = [
            "--welcome-to",
            "{Private}",
            "--welcome-template",
            "hello.txt",
        ];
        world.import(&[&joiners(1)], &flags).exits(2).says(says);
    }
    world
        .import(&[&joiners(1)], &["--welcome-to", "{Home}"])
        .exits(2)
        .says("--welcome-to: there is no column");
    assert_eq!(world.take_stats()["writes"], 0);
}

#[test]
fn a_mail_whose_answer_is_lost_is_never_sent_again() {
    let world = World::new("directory");
    let relay = Relay::start(&world, |call| match call.forward() {
        _ if call.is("POST", "/messages/send") => reply(503, "Rate limit exceeded"),
        answer => answer,
    });
    let flags = ["--welcome-to", "{Private}", "--endpoint", &relay.url];
    world
        .import(&[&joiners(1)], &flags)
        .exits(1)
        .says("may have been sent");
    assert_eq!(world.csv("run/passwords.csv").len(), 1);
    world.import(&[&joiners(1)], &flags).exits(0);
    assert_eq!(relay.count("POST", "/messages/send"), 1);
}

#[test]
fn after_a_kill_only_the_mails_that_never_left_are_sent() {
    let world = World::new("directory");
    world.write("in.csv", &joiners(4));
    let command = [
        "import",
        "in.csv",
        "--welcome-to",
        "{Private}",
        "--yes",
        "--workers",
        "1",
    ];
    let snag = Snag::new(&world, Held::Landed, |call| {
        call.is("POST", "/messages/send")
    });
    snag.kill(&world, &command);
    snag.relay
        .run(&world, &command)
        .exits(1)
        .says("may have been sent");
    assert_eq!(world.mails().len(), 4);
    assert_mails_open_accounts(&world);
}

#[test]
fn at_gmails_limit_the_rest_wait_for_the_next_run_even_of_a_longer_file() {
    for next_count in [5, 6] {
        let world = World::new("directory");
        world.control("conditions", json!({"mails_per_day": 2}));
        world
            .import(&[&joiners(5)], TO_PRIVATE)
            .exits(3)
            .says("Gmail's limit");
        let pending = world
            .statuses()
            .into_iter()
            .filter(|status| status == "pending");
        assert_eq!(pending.count(), 3);
        world.control("conditions", json!({}));
        for _ in 0..2 {
            world.import(&[&joiners(next_count)], TO_PRIVATE).exits(0);
            assert_eq!(world.mails().len(), next_count);
        }
        assert_mails_open_accounts(&world);
    }
}

#[test]
fn our_own_limit_counts_the_mails_of_earlier_runs_that_day() {
    let world = World::new("directory");
    let limited = |limit| ["--welcome-to", "{Private}", "--welcome-limit", limit];
    world.import(&[&joiners(2)], &limited("3")).exits(0);
    world
        .import(&[&joiners(5)], &limited("3"))
        .exits(3)
        .says("only 1 of the 3 welcome mails");
    assert_eq!(world.mails().len(), 3);
    world.import(&[&joiners(5)], &limited("5")).exits(0);
    assert_eq!(world.mails().len(), 5);
}

use std::fs;
use std::path::Path;

use super::*;

fn options(dir: &Path) -> Options {
    Options {
        state: Some(dir.to_owned()),
        ..Options::default()
    }
}

fn holding(state: &str) -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("state.jsonl"), state).unwrap();
    dir
}

fn refusal(dir: &Path) -> String {
    format!("{:#}", Sandbox::start(options(dir)).err().unwrap())
}

#[test]
fn every_answered_write_is_on_disk_and_a_torn_line_is_dropped() {
    let dir = tempfile::tempdir().unwrap();
    let running = Client::start(options(dir.path()));
    running.populate(3, 1, 2);
    running.ok("POST", "users", person("ana"));
    // The file as a kill would leave it.
    let log = fs::read_to_string(dir.path().join("state.jsonl")).unwrap();
    assert!(!log.contains("correct horse"));
    let copy = holding(&format!("{log}{{\"user\":{{\"id"));
    let revived = Client::start(options(copy.path()));
    assert_eq!(
        (revived.sandbox.id(), revived.state()),
        (running.sandbox.id(), running.state())
    );
    revived.ok("POST", "users", person("mia"));
    let again = holding(&fs::read_to_string(copy.path().join("state.jsonl")).unwrap());
    assert_eq!(
        Client::start(options(again.path())).state(),
        revived.state()
    );
}

#[test]
fn the_frozen_format_opens_before_and_after_compaction() {
    let dir = holding(include_str!(
        "../../../tests/fixtures/formats/sandbox-1/state.jsonl"
    ));
    let expected: Value = serde_json::from_str(include_str!(
        "../../../tests/fixtures/formats/sandbox-1/content.json"
    ))
    .unwrap();
    for _ in 0..2 {
        let client = Client::start(options(dir.path()));
        assert_eq!(client.state(), expected);
        assert_eq!(client.sandbox.first_domain().unwrap(), "example.com");
        let attempt = json!({"email": "mia@example.com", "password": "correct horse"});
        assert_eq!(
            client.control("POST", "check-password", attempt)["ok"],
            true
        );
    }
}

#[test]
fn a_newer_format_and_a_second_process_are_refused() {
    assert!(
        refusal(holding("{\"rollbook_sandbox\":2,\"id\":7}\n").path()).contains("sandbox format 2")
    );
    let dir = tempfile::tempdir().unwrap();
    let _first = Sandbox::start(options(dir.path())).unwrap();
    assert!(refusal(dir.path()).contains("in use"));
    assert!(crate::sandbox::reset(dir.path()).is_err());
}

#[test]
fn reset_removes_only_the_sandboxs_own_files() {
    let dir = tempfile::tempdir().unwrap();
    let id = Sandbox::start(options(dir.path())).unwrap().id();
    fs::write(dir.path().join("notes.txt"), "mine").unwrap();
    crate::sandbox::reset(dir.path()).unwrap();
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    assert_ne!(Sandbox::start(options(dir.path())).unwrap().id(), id);
    assert!(crate::sandbox::reset(holding("someone else's\n").path()).is_err());
}

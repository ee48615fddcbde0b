//! The state folder.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::client::{Client, person};
use crate::sandbox::{Options, Sandbox, reset};

const FROZEN_STATE: &str = include_str!("../../../tests/fixtures/formats/sandbox-1/state.jsonl");
const FROZEN_CONTENT: &str = include_str!("../../../tests/fixtures/formats/sandbox-1/content.json");

fn options(dir: &Path) -> Options {
    Options {
        state: Some(dir.to_owned()),
        ..Options::default()
    }
}

fn folder_with(state: &str) -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("state.jsonl"), state).unwrap();
    dir
}

fn error_on_start(dir: &Path) -> String {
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
    let copy = folder_with(&format!("{log}{{\"user\":{{\"id"));
    let revived = Client::start(options(copy.path()));
    assert_eq!(revived.sandbox.id(), running.sandbox.id());
    assert_eq!(revived.state(), running.state());

    revived.ok("POST", "users", person("mia"));
    let again = folder_with(&fs::read_to_string(copy.path().join("state.jsonl")).unwrap());
    assert_eq!(
        Client::start(options(again.path())).state(),
        revived.state()
    );
}

#[test]
fn the_frozen_format_opens_before_and_after_compaction() {
    let dir = folder_with(FROZEN_STATE);
    let expected: Value = serde_json::from_str(FROZEN_CONTENT).unwrap();
    // The first stop compacts the log.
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
    let newer = folder_with("{\"rollbook_sandbox\":2,\"id\":7}\n");
    assert!(error_on_start(newer.path()).contains("sandbox format 2"));

    let dir = tempfile::tempdir().unwrap();
    let _first = Sandbox::start(options(dir.path())).unwrap();
    assert!(error_on_start(dir.path()).contains("in use"));
    assert!(reset(dir.path()).is_err());
}

#[test]
fn reset_removes_only_the_sandboxs_own_files() {
    let dir = tempfile::tempdir().unwrap();
    let id = Sandbox::start(options(dir.path())).unwrap().id();
    fs::write(dir.path().join("notes.txt"), "mine").unwrap();
    reset(dir.path()).unwrap();
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    assert_ne!(Sandbox::start(options(dir.path())).unwrap().id(), id);
    assert!(reset(folder_with("someone else's\n").path()).is_err());
}

#[test]
fn a_damaged_state_is_refused_with_its_line_and_can_be_reset() {
    let header = r#"{"rollbook_sandbox":1,"id":"a","snapshot":2}"#;
    let event = r#"{"domain":"example.com"}"#;
    let garbled = format!("{header}\n{event}\nnonsense\n");
    let cut_inside_the_snapshot = format!("{header}\n{event}\n");
    for state in [garbled, cut_inside_the_snapshot] {
        let dir = folder_with(&state);
        assert!(error_on_start(dir.path()).contains("damaged at line 3"));
        reset(dir.path()).unwrap();
        Sandbox::start(options(dir.path())).unwrap();
    }
}

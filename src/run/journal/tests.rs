use std::{fs, io::Write, path::Path};

use super::*;
use crate::model::{Change, OrgUnit, OrgUnitChange};

fn some_change() -> Change {
    Change::OrgUnit(OrgUnitChange::Create {
        unit: OrgUnit::default(),
    })
}

/// How many changes are applied, and how many are unconfirmed.
fn counts(path: &Path) -> (usize, usize) {
    let history = History::read(path).unwrap();
    (history.applied.len(), history.unconfirmed.len())
}

fn is_finished(path: &Path) -> bool {
    Overview::read(path).unwrap().unwrap().is_finished
}

#[test]
fn an_unconfirmed_change_stays_open_until_it_is_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal.jsonl");
    let mut journal = Journal::create(&path, &Header::default()).unwrap();
    for (ending, expected) in [(Ending::Unconfirmed, (0, 1)), (Ending::Done, (1, 0))] {
        let line = journal.change(Some(0), &some_change());
        journal.outcome(line, ending, None, None);
        journal.flush().unwrap();
        assert_eq!(counts(&path), expected);
    }
}

#[test]
fn half_a_line_is_dropped_and_the_journal_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal.jsonl");
    let mut journal = Journal::create(&path, &Header::default()).unwrap();
    let line = journal.change(Some(0), &some_change());
    journal.flush().unwrap();
    let mut file = fs::File::options().append(true).open(&path).unwrap();
    file.write_all(br#"{"event":"outc"#).unwrap();
    assert_eq!(counts(&path), (0, 1));
    assert!(!is_finished(&path));

    let mut journal = Journal::reopen(&path, &History::read(&path).unwrap()).unwrap();
    journal.outcome(line, Ending::Done, None, None);
    journal.finish().unwrap();
    assert_eq!(counts(&path), (1, 0));
    assert!(is_finished(&path));
}

#[test]
fn entries_are_written_as_format_1_has_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal.jsonl");
    let mut journal = Journal::create(&path, &Header::default()).unwrap();
    let line = journal.change(Some(7), &some_change());
    journal.outcome(line, Ending::NoEffect, Some("101".into()), None);
    journal.finish().unwrap();

    let text = fs::read_to_string(&path).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[0].starts_with(r#"{"format_version":1,"command":"#));
    assert!(lines[1].starts_with(r#"{"event":"change","n":2,"row":7,"time":"#));
    assert_eq!(
        lines[2],
        r#"{"event":"outcome","n":2,"outcome":"no_effect","id":"101"}"#
    );
    assert!(lines[3].starts_with(r#"{"event":"finished","time":"#));
}

use sha2::{Digest, Sha256};

use super::*;
use crate::model::{EXPORT_FORMAT, Field, FileEntry, Record, UserRecord};

const USERS: &[u8] = "\u{feff}email,last_name,title,department,employee_id,manager,id,created\r\n\
                      a@example.com,JosÃ©,\" Lead\r\",'<clear>,1.23E+11,Bo Boss,42,2026\r\n\
                      b@example.com,B,,<clear>,,,43,\r\n"
    .as_bytes();

fn manifest(raw: bool, format_version: u32) -> Vec<u8> {
    let entry = FileEntry {
        sha256: hex::encode(Sha256::digest(USERS)),
        ..FileEntry::default()
    };
    let files = [("users.csv".to_owned(), entry)].into();
    serde_json::to_vec(&Manifest {
        format_version,
        raw,
        files,
        ..Manifest::default()
    })
    .unwrap()
}

fn export(raw: bool) -> Input {
    read_files(
        &[
            ("manifest.json", &manifest(raw, EXPORT_FORMAT)),
            ("users.csv", USERS),
        ],
        &Options::default(),
    )
    .unwrap()
}

fn user(input: &Input, row: usize) -> &UserRecord {
    let Record::User(user) = &input.desired.rows[row].record else {
        panic!("not a user")
    };
    user
}

#[test]
fn a_backup_is_read_exactly_and_blank_means_empty() {
    let input = export(false);
    assert_eq!((faults(&input), &input.warnings), (vec![], &vec![]));
    let values: Vec<&str> = user(&input, 0)
        .values
        .iter()
        .map(|(_, value)| value)
        .collect();
    assert_eq!(
        values,
        ["JosÃ©", "1.23E+11", " Lead\r", "<clear>", "Bo Boss"]
    );
    assert_eq!(
        (
            user(&input, 1).values.get(&Field::Title),
            user(&input, 1).id.as_deref()
        ),
        (Some(""), Some("43"))
    );
    assert_eq!(
        user(&read_again(&input, &Options::default()), 1).values,
        user(&input, 1).values
    );
}

#[test]
fn in_a_raw_backup_every_cell_is_text() {
    let input = export(true);
    assert_eq!(
        [0, 1].map(|row| user(&input, row).values.text(&Field::Department)),
        ["'<clear>", "<clear>"]
    );
}

#[test]
fn an_edited_backup_imports_with_warnings() {
    let manifest = manifest(false, EXPORT_FORMAT);
    let files: [(&str, &[u8]); 3] = [
        ("manifest.json", &manifest),
        ("users.csv", b"email;admin\r\na;WAHR\r\n"),
        ("more.csv", b"email\nb\n"),
    ];
    let input = read_files(&files, &Options::default()).unwrap();
    assert_eq!(printed(&input), "email,admin\na,true\n");
    assert!(input.warnings[0].contains("checksum") && input.warnings[1].contains("more.csv"));
}

#[test]
fn a_backup_that_a_spreadsheet_saved_again_is_searched_for_damage() {
    let manifest = manifest(false, EXPORT_FORMAT);
    let users =
        b"email,first_name,work_phone\r\na,????,\r\nb,Bo,4.9E+12\r\nc, Cy,4915112345678\r\n";
    let input = read_files(
        &[("manifest.json", &manifest), ("users.csv", users)],
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        Vec::from_iter(input.desired.rows.iter().map(|row| row.faults.len())),
        [1, 1, 0]
    );
}

#[test]
fn a_pending_export_replaces_the_files_beside_it() {
    let manifest = manifest(false, EXPORT_FORMAT);
    let files: [(&str, &[u8]); 3] = [
        (".rollbook-ready/manifest.json", &manifest),
        (".rollbook-ready/users.csv", USERS),
        ("users.csv", b"email\nold\n"),
    ];
    assert_eq!(
        printed(&read_files(&files, &Options::default()).unwrap()),
        printed(&export(false))
    );
}

#[test]
fn a_newer_manifest_is_refused_and_a_foreign_one_passed_over() {
    let read = |manifest: &[u8]| {
        read_files(
            &[("manifest.json", manifest), ("users.csv", USERS)],
            &Options::default(),
        )
    };
    assert!(refusal(read(&manifest(false, 99))).contains("format version 99"));
    assert!(!read(br#"{"name": "app"}"#).unwrap().desired.sources[0].backup);
}

use std::fs;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::{export::Export, render::write_csv};
use crate::{
    diff::compare,
    model::{EXPORT_FORMAT, FileEntry, MANIFEST_FILE, Manifest},
};

/// An export of these files, in which `@` stands for `@example.com`.
fn export(files: &[(&str, &str)]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    let mut manifest = Manifest {
        format_version: EXPORT_FORMAT,
        ..Manifest::default()
    };
    for (kind, text) in files {
        let name = format!("{kind}.csv");
        let text = format!("{text}\n").replace('@', "@example.com");
        fs::write(dir.path().join(&name), &text).unwrap();
        let rows = text.lines().count() - 1;
        let sha256 = hex::encode(Sha256::digest(&text));
        manifest.files.insert(
            name,
            FileEntry {
                rows,
                sha256,
                ..FileEntry::default()
            },
        );
    }
    fs::write(
        dir.path().join(MANIFEST_FILE),
        serde_json::to_vec(&manifest).unwrap(),
    )
    .unwrap();
    dir
}

/// The rows of `--csv` without the domain, and the notes.
fn diff(old: &[(&str, &str)], new: &[(&str, &str)]) -> (Vec<String>, String) {
    let old = Export::read(export(old).path()).unwrap();
    let new = Export::read(export(new).path()).unwrap();
    let comparison = compare(&old.snapshot(), &new.snapshot());
    let mut out = Vec::new();
    write_csv(&mut out, &comparison).unwrap();
    let text = String::from_utf8(out).unwrap().replace("example.com", "");
    (
        text.lines().skip(1).map(String::from).collect(),
        comparison.notes.join("\n"),
    )
}

#[test]
fn every_kind_is_compared_field_by_field() {
    let old = [
        (
            "users",
            "email,title,extra,id,last_login\nana@,Cook,\"{\"\"a\"\":1,\"\"b\"\":2}\",1,\nbo@,,,2,",
        ),
        ("aliases", "alias,email\na@,ana@"),
        ("groups", "group,name\ng@,Old"),
        ("members", "group,member,role\ng@,ana@,member\ng@,bo@,owner"),
        ("org_units", "org_unit,description\n/A,x\n/B,"),
        ("schemas", "schema,definition\nS,\"{\"\"fields\"\":[]}\""),
    ];
    let new = [
        (
            "users",
            "email,title,custom.S.F,extra,id,last_login\nana@,'=1,7,\"{\"\"a\"\":1}\",1,2026\ncy@,,,,3,",
        ),
        ("aliases", "alias,email\na@,cy@"),
        ("groups", "group,name\ng@,"),
        ("members", "group,member,role\ng@,ana@,owner"),
        ("org_units", "org_unit,description\n/A,y"),
        (
            "schemas",
            "schema,definition\nS,\"{\"\"fields\"\":[{\"\"fieldName\"\":\"\"F\"\"}]}\"",
        ),
    ];
    let expected = [
        "user,ana@,changed,title,Cook,'=1",
        "user,ana@,changed,extra.b,2,",
        "user,ana@,changed,custom.S.F,,7",
        "user,bo@,removed,,,",
        "user,cy@,added,,,",
        "alias,a@,changed,email,ana@,cy@",
        "group,g@,changed,name,Old,",
        "member,g@ ana@,changed,role,member,owner",
        "member,g@ bo@,removed,role,owner,",
        "org_unit,/A,changed,description,x,y",
        "org_unit,/B,removed,,,",
        "schema,S,changed,fields.F,,\"{\"\"fieldName\"\":\"\"F\"\"}\"",
    ];
    assert_eq!(diff(&old, &new).0, expected);
    assert_eq!(diff(&new, &new), (Vec::new(), String::new()));
}

#[test]
fn a_rename_is_one_difference_with_the_same_id_another_or_none() {
    let old = [
        ("users", "email,last_name,id\nana@,Ruiz,1"),
        ("aliases", "alias,email\na@,ana@\nann@,ana@"),
        ("groups", "group,name\ng@,G"),
        ("members", "group,member,role\ng@,ana@,owner\nk@,ana@,owner"),
    ];
    for users in [
        "email,last_name,id\nann@,Ruiz,1",
        "email,last_name,id\nann@,Ruiz,9",
        "email,last_name\nann@,Ruiz",
    ] {
        let new = [
            ("users", users),
            ("aliases", "alias,email\na@,ann@\nana@,ann@\ng@,h@"),
            ("groups", "group,name\nh@,G"),
            ("members", "group,member,role\nh@,ann@,owner\nk@,ana@,owner"),
        ];
        assert_eq!(
            diff(&old, &new).0,
            [
                "user,ann@,renamed,email,ana@,ann@",
                "group,h@,renamed,group,g@,h@"
            ]
        );
    }
}

#[test]
fn an_address_that_changed_hands_is_two_people() {
    let old = [("users", "email,last_name,id\nana@,Ruiz,1\nbo@,Lind,2")];
    let new = [("users", "email,last_name,id\nana@,Ruiz,1\nbo@,Marsh,3")];
    assert_eq!(
        diff(&old, &new).0,
        ["user,bo@,removed,,,", "user,bo@,added,,,"]
    );
}

#[test]
fn what_one_side_lacks_is_named_and_not_compared() {
    let old = [
        ("users", "email,last_name,title\nana@,Ruiz,Cook"),
        ("groups", "group,name\ng@,G"),
    ];
    let (rows, notes) = diff(&old, &[("users", "email,last_name\nana@,Ruiz")]);
    assert!(
        rows.is_empty() && notes.contains("title") && notes.contains("groups are not compared"),
        "{notes}"
    );
}

#[test]
fn having_none_of_a_kind_is_compared() {
    let users = ("users", "email,last_name\nana@,Ruiz");
    let (rows, _) = diff(
        &[users],
        &[
            users,
            ("schemas", "schema,definition\nS,\"{\"\"fields\"\":[]}\""),
        ],
    );
    assert_eq!(rows, ["schema,S,added,,,"]);
    let (rows, _) = diff(
        &[("aliases", "alias,email\na@,ana@")],
        &[("aliases", "alias,email")],
    );
    assert_eq!(rows, ["alias,a@,removed,email,ana@,"]);
}

#[test]
fn only_readable_exports_are_compared() {
    let dir = export(&[("users", "email,suspended\nana@,perhaps")]);
    let refusal = || Export::read(dir.path()).err().unwrap().to_string();
    assert!(refusal().contains("cannot be read"));
    fs::remove_file(dir.path().join("users.csv")).unwrap();
    assert!(refusal().contains("lacks a file"));
    fs::remove_file(dir.path().join(MANIFEST_FILE)).unwrap();
    assert!(refusal().contains("not an export"));
}

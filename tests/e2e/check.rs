//! `rollbook check`, run as a user runs it.

use std::{
    io::Write,
    process::{Child, Stdio},
};

use crate::harness::{repository, rollbook};

fn start(flags: &[&str], input: &str) -> Child {
    let mut child = rollbook(repository())
        .args(["check", "-"])
        .args(flags)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A bad flag ends the command before it reads.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

struct Checked {
    code: i32,
    out: String,
    err: String,
}

fn check(flags: &[&str], input: &str) -> Checked {
    let output = start(flags, input).wait_with_output().unwrap();
    Checked {
        code: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn it_says_how_the_file_was_read_and_lists_every_fault() {
    let Checked { code, out, .. } = check(
        &[],
        "Staff\nE-mail;admin;Allergies\na b;no;peanuts\nbo;\u{1b}[2J;\n",
    );
    assert_eq!(code, 1);
    for part in [
        "semicolon",
        "header on line 2",
        "-> email",
        "Allergies",
        "stdin:3: column E-mail",
        "stdin:4: column admin",
    ] {
        assert!(out.contains(part), "{part} in {out}");
    }
    assert!(!out.contains("peanuts") && !out.contains('\u{1b}'));
}

#[test]
fn print_keeps_standard_output_for_the_records() {
    let flags = [
        "--print",
        "--domain",
        "example.com",
        "--map",
        "Who=email",
        "--set",
        "org_unit=/{Site}",
    ];
    let Checked { code, out, err } = check(&flags, "Who,password,Site\nana,hunter2hunter2,Leeds\n");
    assert_eq!(
        (code, out.as_str()),
        (0, "email,org_unit,password\nana@example.com,/Leeds,****\n")
    );
    assert!(err.contains("no faults") && !err.contains("hunter2"));
}

#[test]
fn json_has_the_faults() {
    let Checked { out, .. } = check(&["--json"], "group,member,role\ng,a,boss\n");
    let summary: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert_eq!(
        (&summary["files"][0]["kind"], &summary["faults"][0]["line"]),
        (&"members".into(), &2.into())
    );
}

#[test]
fn an_unusable_file_or_flag_exits_2() {
    assert_eq!(check(&[], "who,what\na,b\n").code, 2);
    let Checked { code, err, .. } = check(&["--set", "org_unti=/A"], "email\na\n");
    assert!(code == 2 && err.contains("did you mean org_unit"), "{err}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = start(
        &["--print"],
        &format!(
            "email\n{}",
            (0..9000)
                .map(|n| format!("person{n}@example.com\n"))
                .collect::<String>()
        ),
    );
    drop(child.stdout.take());
    assert!(child.wait_with_output().unwrap().status.success());
}

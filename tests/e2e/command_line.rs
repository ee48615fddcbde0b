//! What people type from habit: other names for commands, cmd.exe's quotes, wildcards, `--sandbox DIR`.

use std::fs;

use crate::{
    harness::{World, output, rollbook},
    probes::PEOPLE,
};

#[test]
fn backup_and_restore_are_export_and_import() {
    let world = World::with_people("directory");
    let before = world.state();
    world.run(&["backup", "saved"]).exits(0);
    world.applies("email,last_name\nana,Other\n", &["updated"]);
    world.run(&["restore", "saved", "--yes"]).exits(0);
    assert_eq!(world.state(), before);
    world.run(&["backup"]).exits(2).says("rollbook export");
}

#[test]
fn a_folder_after_the_sandbox_flag_gets_a_hint() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.csv"), PEOPLE).unwrap();
    let run = |line: &str| output(rollbook(folder.path()).args(line.split(' '))).exits(2);
    run("import in.csv --yes --sandbox mine").says("--sandbox=mine");
    run("export saved --sandbox mine").says("--sandbox=mine");
    let first = ["import", "in.csv", "--yes", "--sandbox=mine"];
    output(rollbook(folder.path()).args(first)).exits(0);
    run("import in.csv --yes --sandbox mine").says("--sandbox=mine");
    assert!(!folder.path().join(".rollbook").exists());
    // Here the word can only be the file.
    assert!(
        !run("import --yes --sandbox gone.csv")
            .stderr
            .contains("--sandbox=")
    );
}

#[test]
fn single_quotes_that_the_shell_left_come_off() {
    let world = World::new("directory");
    let words = ["--set", "'title=Head", "of", "{first_name}'"];
    world.import(&[PEOPLE], &words).exits(0);
    world.run(&["show", "ana"]).says("Head of Ana\n");
}

#[test]
fn wildcards_are_expanded_in_file_names_and_not_in_options() {
    let world = World::with_people("directory");
    world.applies("group,name\nclass-a,A\n", &["created"]);
    world.applies("group,member\nclass-a,cy\n", &["created"]);
    world.write("class-1.csv", "group,member\nclass-b,ana\n");
    world.write("class-2.csv", "group,name\nclass-b,B\n");
    let line = "import class-?.csv --sync-members --sync-groups class-* --yes --out run";
    world.run(&Vec::from_iter(line.split(' '))).exits(0);
    assert_eq!(world.statuses(), ["created", "created", "deleted"]);
    let unmatched = world.run(&["check", "*.xlsx"]);
    unmatched.exits(2).says("no file matches *.xlsx");
}

#[test]
fn each_command_has_a_man_page() {
    let folder = tempfile::tempdir().unwrap();
    output(rollbook(folder.path()).args(["man", "pages"])).exits(0);
    let page = fs::read_to_string(folder.path().join("pages/rollbook-import.1")).unwrap();
    assert!(page.contains(r"\-\-dry\-run"), "{page}");
    assert!(folder.path().join("pages/rollbook.1").exists());
}

//! What scripts and people read, whole: the JSON summaries and the text in a terminal.
//!
//! The snapshots hold the output as it is printed, so they also fix the order of JSON keys. After a
//! deliberate change, run the tests with `INSTA_UPDATE=always` and review the difference.

use std::fs;

use regex_lite::Regex;
use tempfile::TempDir;

use crate::harness::{output, rollbook};

const STAFF: &str = "email,first_name,last_name,org_unit,groups\n\
                     ana,Ana,Quill,/Staff,office\n\
                     bo,Bo,Fenwick,/Staff,office\n\
                     not an address,Cy,Thorne,/Staff,\n";
const IMPORT: &str = "import staff.csv --create-missing --out run --sandbox";

/// A scratch folder that holds `staff.csv`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("staff.csv", STAFF);
        folder
    }

    fn with_staff_imported() -> Self {
        let folder = Self::new();
        folder.text(&format!("{IMPORT} --yes"), 1);
        folder
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// What a command prints on standard error.
    #[track_caller]
    fn text(&self, line: &str, code: i32) -> String {
        let mut command = rollbook(self.0.path());
        let printed = output(command.args(line.split(' '))).exits(code);
        assert_eq!(printed.stdout, "");
        printed.stderr
    }

    /// What a command prints on standard output with `--json`.
    #[track_caller]
    fn json(&self, line: &str, code: i32) -> String {
        let mut command = rollbook(self.0.path());
        output(command.args(line.split(' ')).arg("--json"))
            .exits(code)
            .stdout
    }
}

#[track_caller]
fn assert_snapshot(name: &str, printed: &str) {
    let filters = [
        (r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", "[time]"),
        (r#""plan_id": ?"\w+""#, r#""plan_id": "[id]""#),
        (r"(plan|--plan-id) [0-9a-f]{8}\b", "$1 [id]"),
        // An export's users have ids and times of creation.
        (r"\b[0-9a-f]{64}\b", "[sha256]"),
        // A run that is slow for once prints its progress.
        (r"(?m)^\d+/\d+ changes.*\n", ""),
    ];
    let mut printed = printed.to_owned();
    for (varying, stand_in) in filters {
        let varying = Regex::new(varying).unwrap();
        printed = varying.replace_all(&printed, stand_in).into_owned();
    }
    insta::with_settings!({omit_expression => true, prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!(name, printed);
    });
}

#[test]
fn the_json_of_an_import_and_its_undo() {
    let folder = Folder::new();
    let dry_run = folder.json(&format!("{IMPORT} --dry-run"), 1);
    assert_snapshot("import_dry_run_json", &dry_run);
    let refused = folder.json(&format!("{IMPORT} --yes --strict"), 2);
    assert_snapshot("import_refused_json", &refused);
    let applied = folder.json(&format!("{IMPORT} --yes"), 1);
    assert_snapshot("import_applied_json", &applied);
    let undone = folder.json("undo run --yes --out undo --sandbox", 0);
    assert_snapshot("undo_json", &undone);
}

#[test]
#[cfg_attr(windows, ignore = "its paths have forward slashes")]
fn the_text_of_an_import_and_its_undo() {
    let folder = Folder::new();
    assert_snapshot("import_text", &folder.text(&format!("{IMPORT} --yes"), 1));
    let undone = folder.text("undo run --yes --out undo --sandbox", 0);
    assert_snapshot("undo_text", &undone);
}

#[test]
fn the_json_of_a_check() {
    assert_snapshot("check_json", &Folder::new().json("check staff.csv", 1));
}

#[test]
fn the_json_of_a_link() {
    let folder = Folder::with_staff_imported();
    let people = "employee_id,first_name,last_name\nE1,Ana,Quill\nE2,Di,Marsh\n";
    folder.write("people.csv", people);
    let linked = folder.json("link people.csv --out links --sandbox", 0);
    assert_snapshot("link_json", &linked);
}

#[test]
fn the_json_of_an_export_and_of_a_diff() {
    let folder = Folder::with_staff_imported();
    assert_snapshot("export_json", &folder.json("export monday --sandbox", 0));
    let changes = "email,new_email,title,action\nana,ann,Bursar,\nbo,,,delete\n";
    folder.write("changes.csv", changes);
    folder.text("import changes.csv --yes --sandbox", 0);
    folder.text("export friday --sandbox", 0);
    assert_snapshot("diff_json", &folder.json("diff monday friday", 1));
}

//! Who a row is: aliases, ids, generated names and deleted addresses.

use super::{Case, NONE};
use crate::model::Field;

const NAMES: &str = "employee_id,first_name,last_name\n";

fn school() -> Case {
    Case::new([
        "jsmith John Smith employee_id=1",
        "mia Mia Lund employee_id=0041 alias=old",
    ])
    .group("staff", "")
    .username("{first_name:1}{last_name}")
}

#[test]
fn an_alias_or_a_group_is_not_a_user() {
    for action in ["delete", "suspend", ""] {
        school()
            .plan(&[&format!("email,action,title\nold,{action},Cook\n")])
            .assert_fails("alias of mia@example.com");
    }
    school()
        .plan(&["email,first_name,last_name\nstaff,A,B\n"])
        .assert_fails("address of a group");
}

#[test]
fn an_alias_with_its_holders_id_or_a_finished_rename_is_that_person() {
    assert_eq!(
        school()
            .plan(&["email,employee_id,title\nold,0041,Cook\n"])
            .steps(),
        ["set title to \"Cook\""]
    );
    assert_eq!(
        school().plan(&["email,new_email\nold,mia\n"]).statuses(),
        ["old unchanged"]
    );
}

#[test]
fn an_id_is_who_a_person_is() {
    assert_eq!(
        school()
            .plan(&[&format!("{NAMES}1,John,Meyer\n")])
            .statuses(),
        ["jsmith updated"]
    );
    school()
        .plan(&["email,employee_id\njsmith,2\n"])
        .assert_fails("another person");
    school()
        .plan(&["email,employee_id,first_name,last_name\njohn,1,John,Smith\n"])
        .assert_fails("new_email");
    school()
        .plan(&[&format!("{NAMES}1,Eva,Marsh\n")])
        .assert_fails("names both differ");
    school()
        .plan(&[&format!("{NAMES}41,Mia,Lund\n")])
        .assert_fails("leading zeros");
    Case::new(["a A A employee_id=1", "b B B employee_id=1"])
        .plan(&[&format!("{NAMES}1,A,A\n")])
        .assert_fails("held by both");
}

#[test]
fn generated_names_avoid_everything_and_ignore_row_order() {
    let mut rows = [
        "5,Jane,Smith",
        "4,Jo,Smith",
        "6,Jim,Smith2",
        "7,Sam,Taff",
        "8,Otto,Ld",
        "9,Gus,One",
    ];
    let expected = ["gone2", "jsmith2", "jsmith3", "jsmith4", "old2", "staff2"]
        .map(|name| format!("{name} created"));
    let by_row = |rows: &[&str]| {
        let statuses = school()
            .deleted("gone Gil One")
            .plan(&[&format!("{NAMES}{}\n", rows.join("\n"))])
            .statuses();
        rows.iter()
            .map(|row| row.to_string())
            .zip(statuses)
            .collect::<std::collections::BTreeMap<_, _>>()
    };
    let first = by_row(&rows);
    assert_eq!(
        first
            .values()
            .cloned()
            .collect::<std::collections::BTreeSet<_>>(),
        expected.into()
    );
    assert_eq!(
        first["6,Jim,Smith2"], "jsmith2 created",
        "a plain name goes before a numbered one"
    );
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..10 {
        random.shuffle(&mut rows);
        assert_eq!(by_row(&rows), first);
    }
}

#[test]
fn without_ids_the_name_and_the_generated_address_decide() {
    let case = Case::new(["jsmith John Smith", "jsmith2 Jane Smith"])
        .username("{first_name:1}{last_name}");
    let planned = case.plan(&["first_name,last_name\nJane,Smith\nJill,Smith\nJohn,Smith\n"]);
    assert_eq!(
        planned.statuses(),
        ["jsmith2 unchanged", "jsmith3 created", "jsmith unchanged"]
    );
    assert!(crate::output::detail(&planned.rows[0]).contains("matched by name"));
    case.plan(&["first_name,last_name\nJoe,Smith\nJoe,Smith\n"])
        .assert_fails("cannot be told apart");
}

#[test]
fn ids_that_the_back_end_drops_do_not_tell_namesakes_apart() {
    let mut case = Case::new(["jsmith John Smith"]).username("{first_name:1}{last_name}");
    case.domain
        .abilities
        .user_fields
        .retain(|field| *field != Field::EmployeeId);
    assert_eq!(
        case.plan(&[&format!("{NAMES}1,John,Smith\n")]).steps(),
        NONE
    );
    case.plan(&[&format!("{NAMES}1,Joe,Smith\n2,Joe,Smith\n")])
        .assert_fails("cannot be told apart");
}

#[test]
fn a_deleted_address_is_reused_only_on_purpose() {
    let case = school().deleted("gone Gil One employee_id=9");
    let row = |action: &str| {
        case.plan(&[&format!(
            "email,first_name,last_name,action\ngone,Gil,One,{action}\n"
        )])
    };
    row("").assert_fails("undelete");
    assert_eq!(row("undelete").steps(), ["undelete user gone"]);
    assert_eq!(row("create").steps(), ["create user gone"]);
    case.plan(&[&format!("{NAMES}9,Gil,Two\n")])
        .assert_fails("undelete");
    case.plan(&["alias,email\ngone,mia\n"])
        .assert_fails("recently deleted");
    case.plan(&["group,name\ngone,Gone\n"])
        .assert_fails("recently deleted");
}

#[test]
fn a_leaver_needs_no_username_and_is_not_the_next_holder_of_the_address() {
    assert_eq!(
        school()
            .plan(&["employee_id,first_name,last_name,action\n1,,,suspend\n"])
            .steps(),
        ["suspend John Smith"]
    );
    school()
        .plan(&["employee_id,first_name,last_name,person_status\n77,,,left\n"])
        .assert_fails("no account has");
    let case = Case::new(["kim Kim Current"]);
    let left = |name: &str| {
        case.plan(&[&format!(
            "email,first_name,last_name,person_status\nkim,{name},left\n"
        )])
    };
    left("Karl,Gone").assert_fails("another first and last name");
    assert_eq!(left("Kim,Married").steps(), ["suspend Kim Current"]);
}

#[test]
fn someone_listed_as_left_and_as_current_is_current() {
    let rows = [
        "mia,Mia,Lund,left",
        "mia,Mia,Lund,current",
        "jo,Jo,Old,left",
        "jo,Joe,New,current",
    ]
    .join("\n");
    let planned = school().plan(&[&format!(
        "email,first_name,last_name,person_status\n{rows}\n"
    )]);
    assert_eq!(
        planned.statuses(),
        [
            "mia unchanged",
            "mia unchanged",
            "jo unchanged",
            "jo created"
        ]
    );
}

#[test]
fn zeros_lost_after_a_prefix_make_no_second_account() {
    let case = Case::new(["mia Mia Lund employee_id=P0041"]).username("{last_name}");
    case.plan(&[&format!("{NAMES}P41,Mia,Lund\n")])
        .assert_fails("leading zeros");
}

#[test]
fn an_address_shared_by_a_leaver_and_a_newcomer_is_only_its_holders() {
    let report = "email,Employee #,first_name,last_name,Status\njs,1,John,Smith,Terminated\njs,2,Jane,Smith,Active\n";
    for john in ["js John Smith employee_id=1", "js John Smith"] {
        let planned = Case::new([john]).plan(&[report]);
        assert_eq!(planned.statuses(), ["js updated", "js failed"]);
        assert_eq!(planned.steps(), ["suspend John Smith"]);
    }
    assert_eq!(
        Case::new(["js Jane Smith employee_id=2"])
            .plan(&[report])
            .statuses(),
        ["js unchanged"; 2]
    );
    assert_eq!(
        Case::new(NONE).plan(&[report]).statuses(),
        ["js unchanged", "js created"]
    );
    let rehired = report.replace("Jane", "John");
    assert_eq!(
        Case::new(["js John Smith employee_id=2"])
            .plan(&[&rehired])
            .statuses(),
        ["js unchanged"; 2]
    );
}

#[test]
fn what_was_meant_for_a_failed_newcomer_does_not_reach_the_holder_of_the_address() {
    let jane = "email,employee_id,first_name,last_name\njsmith,2,Jane,Smith\n";
    let planned = school().plan(&[
        jane,
        "group,member\nstaff,jsmith\n",
        "email,alias\njsmith,jane\n",
    ]);
    assert_eq!(
        planned.statuses(),
        ["jsmith failed", "staff jsmith skipped", "jane skipped"]
    );
}

#[test]
fn a_resumed_run_does_not_make_anew_an_account_that_was_deleted_meanwhile() {
    let case = Case::new(NONE).deleted("ana Ana Ash");
    let case = case.resumed_after_creating("ana");
    case.plan(&["email,first_name,last_name\nana,Ana,Ash\n"])
        .assert_fails("deleted recently");
}

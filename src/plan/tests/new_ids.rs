//! `new_employee_id`.

use super::{Case, NONE};

const FILES: [&str; 5] = [
    "employee_id,new_employee_id\n5,9\n",
    "email,new_employee_id\nana,9\n",
    "email,employee_id,new_employee_id\nana,5,9\n",
    "employee_id,new_employee_id,first_name,last_name\n5,9,Ana,Ash\n",
    "employee_id,new_employee_id,title,groups\n5,9,Cook,staff\n",
];

fn with_id(id: &str) -> Case {
    Case::new([format!("ana Ana Ash title=Cook employee_id={id}")]).group("staff", "ana")
}

#[test]
fn an_id_is_changed_once() {
    for file in FILES {
        let steps = with_id("5").plan(&[file]).steps();
        assert_eq!(steps, [r#"set employee_id from "5" to "9""#], "{file}");
        assert_eq!(
            with_id("9").plan(&[file]).statuses(),
            ["ana unchanged"],
            "{file}"
        );
    }
}

#[test]
fn a_rehire_under_a_new_id_is_shown_the_way() {
    with_id("5")
        .plan(&["email,employee_id,first_name,last_name\nana,9,Ana,Ash\n"])
        .assert_fails("new_employee_id");
}

#[test]
fn an_id_that_is_someone_elses_is_not_taken() {
    let case =
        Case::new(["ana Ana Ash employee_id=5", "bo Bo Lind employee_id=9"]).group("staff", "");
    for file in FILES {
        case.plan(&[file]).assert_fails("already belongs to bo@");
    }
}

#[test]
fn the_holder_of_the_new_id_is_not_taken_for_someone_who_has_no_account() {
    let case = Case::new(["bo Bo Lind employee_id=9"]).group("staff", "");
    for file in &FILES[1..] {
        case.plan(&[file]).assert_fails("already belongs to bo@");
    }
    Case::new(NONE)
        .plan(&[FILES[3]])
        .assert_fails("no such account");
}

#[test]
fn two_accounts_do_not_get_one_id() {
    let case = Case::new(["ana Ana Ash employee_id=5", "bo Bo Lind employee_id=6"]);
    case.plan(&["employee_id,new_employee_id\n5,9\n6,9\n"])
        .assert_fails("contradicts");
}

#[test]
fn a_row_under_the_new_id_is_the_same_person() {
    let case = with_id("5").username("{last_name}");
    let planned =
        case.plan(&["employee_id,new_employee_id,first_name,last_name\n5,9,,\n9,,Ana,Ash\n"]);
    assert_eq!(planned.steps(), [r#"set employee_id from "5" to "9""#]);
}

//! Whole plans: each step with its rows and what it waits for, then all else that the plan says.

use std::fmt::Write;

use regex_lite::Regex;

use super::{Case, Planned, ROSTER, schemas_file};
use crate::model::Role;

fn outline(planned: &Planned) -> String {
    let mut text = String::new();
    for (id, (step, words)) in planned.plan.steps.iter().zip(planned.steps()).enumerate() {
        writeln!(text, "step {id}: {words}").unwrap();
        writeln!(text, "  rows {:?}, needs {:?}", step.rows, step.needs).unwrap();
    }
    for (row, status) in planned.statuses().iter().enumerate() {
        writeln!(text, "row {row}: {status}").unwrap();
        if planned.plan.rejected.contains_key(&row) {
            writeln!(text, "  {}", planned.detail(row)).unwrap();
        }
    }
    for warning in &planned.plan.warnings {
        writeln!(text, "warning: {warning}").unwrap();
    }
    for refusal in &planned.plan.refusals {
        writeln!(text, "refusal: {refusal}").unwrap();
    }
    // The files lie in a temporary folder.
    let path = Regex::new(r"\S*[/\\](\d\.csv)").unwrap();
    path.replace_all(&text, "$1").into_owned()
}

macro_rules! assert_plan {
    ($planned:expr) => {
        insta::with_settings!({omit_expression => true}, {
            insta::assert_snapshot!(outline(&$planned));
        })
    };
}

fn office() -> Case {
    Case::new([
        "ana Ana Ruiz alias=sales-lead",
        "bo Bo Marsh org_unit=/Staff",
        "boss Bea Oss admin=true",
        "cy Cy Dunn suspended=true",
    ])
    .group("sales", "ana:owner bo")
    .schema("HR", &["badge"])
}

#[test]
fn joiners_wait_for_what_they_name() {
    assert_plan!(office().plan(&[
        "email,first_name,last_name,org_unit,custom.HR.desk,aliases,groups,admin\n\
         di,Di,Lee,/Staff/Lab,A4,d.lee,lab,true\n\
         ed,Ed,Fox,/Staf,,,lab,\n",
        "group,name,email_permission\nlab,Lab,member\n",
        "group,member\nsales,ed\n",
        "org_unit\n/Staff/Lab\n",
        &schemas_file("", "HR", &["desk"]),
    ]));
}

#[test]
fn addresses_change_hands() {
    assert_plan!(office().plan(&[
        "email,new_email,action\nbo,bo.marsh,\ncy,,delete\n",
        "alias,email\nsales-lead,bo\ncy,ana\n",
        "group,member,role\nsales,bo,owner\n",
    ]));
}

#[test]
fn an_account_is_unsuspended_first_and_suspended_last() {
    assert_plan!(office().plan(&[
        "email,action,suspended,admin\ncy,reset-password,false,true\nbo,reset-password,true,true\n"
    ]));
}

#[test]
fn a_school_year_turns() {
    let school = Case::new([
        "ana.ruiz Ana Ruiz employee_id=1 org_unit=/Pupils/5",
        "bo.marsh Bo Marsh employee_id=2 org_unit=/Pupils/5",
        "kit.ng Kit Ng org_unit=/Staff",
    ])
    .org_unit("/Pupils/5")
    .group("class-5a", "ana.ruiz bo.marsh kit.ng:owner")
    .school_job();
    assert_plan!(school.plan(&[&format!("{ROSTER}1,Ana,Ruiz,6,6a\n3,Cy,Dunn,5,5a\n")]));
}

#[test]
fn owners_take_two_steps_where_they_have_a_list_of_their_own() {
    let mut case = office();
    case.domain.abilities.roles = vec![Role::Member, Role::Owner, Role::OwnerOnly];
    case.domain.abilities.changes_suspended_users = false;
    assert_plan!(case.plan(&[
        "email,first_name,last_name,suspended\ndi,Di,Lee,true\n",
        "group,member,role,action\nsales,di,owner,\nsales,ana,,delete\n",
    ]));
}

//! Rows that depend on each other, or contradict each other.

use super::{Case, NONE};
use crate::{model::Applied, plan::Earlier};

fn office() -> Case {
    Case::new([
        "ana Ana Ruiz alias=sales-lead",
        "bo Bo Marsh",
        "boss Bea Oss admin=true",
    ])
    .group("sales", "ana:owner kitmarsh@gmail.com")
}

#[test]
fn files_are_one_plan_in_any_order() {
    let planned = office().plan(&[
        "group,member\nnew,cy\n",
        "email,first_name,last_name,org_unit\ncy,Cy,Dunn,/a/b\n",
        "group,name\nnew,New\n",
        "org_unit\n/A/B\n/A\n",
    ]);
    assert_eq!(
        planned.steps(),
        [
            "create org unit /A",
            "create org unit /A/B",
            "create group new",
            "create user cy",
            "add cy to new as member"
        ]
    );
    let needs = |step: usize| {
        planned.plan.steps[step]
            .needs
            .iter()
            .map(|(_, step)| *step)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [needs(1), needs(3), needs(4)],
        [vec![0], vec![1], vec![2, 3]]
    );
}

#[test]
fn rows_that_contradict_each_other_all_fail() {
    for file in [
        "email,title\nana,Lead\nANA,Cook\n",
        "email,action\nbo,delete\nbo,suspend\n",
        "email,first_name,last_name,employee_id\ncy,C,D,1\ndi,D,E,1\n",
        "alias,email\nx,ana\nx,bo\n",
        "group,member,role\nsales,bo,owner\nsales,bo,member\n",
        "group,member,action\nsales,ana,\nsales,sales-lead,delete\n",
    ] {
        office().plan(&[file]).assert_fails("contradicts");
    }
    office()
        .plan(&["email,first_name,last_name\nx,A,B\n", "group,name\nx,X\n"])
        .assert_fails("also claimed");
}

#[test]
fn a_repeated_row_is_sent_once() {
    let planned = office().plan(&["email,first_name,last_name\ncy,Cy,Dunn\ncy,Cy,Dunn\n"]);
    assert_eq!(
        (planned.statuses(), planned.steps().len()),
        (vec!["cy created".to_owned(), "cy unchanged".to_owned()], 1)
    );
}

#[test]
fn a_row_that_names_something_missing_sends_nothing() {
    office()
        .plan(&["email,first_name,last_name,groups\ncy,Cy,Dunn,sales;slaes\n"])
        .assert_fails("did you mean sales@example.com?");
    office()
        .plan(&["email,org_unit\nbo,/Staf\n"])
        .assert_fails("did you mean \"/Staff\"?");
}

#[test]
fn what_depends_on_a_failed_row_is_skipped() {
    let planned = office().plan(&[
        "email,first_name,last_name\ncy,Cy,\n",
        "group,member\nsales,cy\nsales,bo\n",
    ]);
    assert_eq!(
        planned.statuses(),
        ["cy failed", "sales cy skipped", "sales bo created"]
    );
}

#[test]
fn only_rows_that_go_ahead_have_things_made_for_them() {
    let case = office().with(|options| options.create_missing = true);
    let planned = case.plan(&["email,org_unit,groups\nbo,/New/Team,fresh\nana,/Other,boss\n"]);
    assert_eq!(planned.unasked(), ["/New", "/New/Team", "fresh"]);
}

#[test]
fn a_blank_role_never_demotes_and_spellings_are_one_person() {
    assert_eq!(
        office()
            .plan(&["group,member\nsales,SALES-LEAD\nsales,kit.marsh@googlemail.com\n"])
            .steps(),
        NONE
    );
}

#[test]
fn passwords_and_forced_changes_do_not_recur() {
    let row = |action: &str| {
        office()
            .plan(&[&format!(
                "email,password,change_password,action\nbo,a-new-secret,yes,{action}\n"
            )])
            .steps()
    };
    assert_eq!(row(""), NONE);
    assert_eq!(
        row("update"),
        ["set change_password from \"false\" to \"true\""]
    );
    assert!(row("reset-password").contains(&"reset the password of bo".to_owned()));
}

#[test]
fn the_signed_in_admin_is_never_locked_out() {
    for file in [
        "email,action\nboss,delete\n",
        "email,action\nboss,suspend\n",
        "email,admin\nboss,no\n",
    ] {
        office().plan(&[file]).assert_fails("signed-in admin");
        office()
            .with(|options| options.admin = None)
            .plan(&[file])
            .assert_fails("--admin");
    }
}

#[test]
fn a_resumed_run_does_not_plan_a_task_that_it_has_done() {
    let mut case = office();
    let file = "email,action,change_password\nana,reset-password,false\nbo,reset-password,false\n";
    let first = case.plan(&[file]).plan.steps.remove(0);
    let done = Applied {
        change: first.change,
        row: Some(0),
        line: 2,
        time: String::new(),
        id: None,
    };
    case.earlier = Earlier::of(&[done], &case.domain);
    assert_eq!(case.plan(&[file]).steps(), ["reset the password of bo"]);
}

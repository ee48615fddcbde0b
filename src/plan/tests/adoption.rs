//! Accounts that were made by hand: no ids, nicknames and namesakes.

use std::collections::BTreeMap;

use super::{Case, NONE, ROSTER};
use crate::model::Field;

const ADDRESSED: &str = "email,employee_id,first_name,last_name,action,person_status\n";

#[test]
fn an_account_is_not_given_another_persons_name() {
    for account in ["sam Samantha Wu", "sam Sam Wu"] {
        for (id, action) in [("", ""), ("5", ""), ("", "delete"), ("", "reset-password")] {
            let planned = Case::new([account])
                .plan(&[&format!("{ADDRESSED}sam,{id},Samuel,Patel,{action},\n")]);
            planned.assert_fails("Samuel Patel");
            planned.assert_fails(&account[4..]);
        }
    }
    Case::new(["sam Samantha Wu employee_id=7"])
        .plan(&[&format!("{ADDRESSED}sam,,Samuel,Patel,,\n")])
        .assert_fails("another first and last name");
}

#[test]
fn a_conflicting_first_name_gives_no_id_and_locks_nobody_out() {
    let case =
        Case::new(["jsmith Jack Smith"]).with(|options| options.suspend_missing = Some("/".into()));
    for rest in [
        "5,Jane,Smith,,",
        "5,Jane,Smith,,left",
        ",Jane,Smith,,left",
        ",Jane,Smith,suspend,",
        ",Jane,Smith,delete,",
    ] {
        let planned = case.plan(&[&format!("{ADDRESSED}jsmith,{rest}\n")]);
        planned.assert_fails("Jane Smith");
        planned.assert_fails("Jack Smith");
    }
    for column in ["suspended", "admin"] {
        case.plan(&[&format!(
            "email,first_name,last_name,{column}\njsmith,Jane,Smith,true\n"
        )])
        .assert_fails("conflict");
    }
}

#[test]
fn ordinary_changes_of_name_go_through() {
    for (account, row) in [
        ("bray Bob Ray", "5,Robert,Ray,,"),
        ("bray Bob Ray", "5,Robert,Ray,,left"),
        ("bray Bob Ray", "5,Ray,Bob,,"),
        ("bray Bob Ray", "5,Bob,Stone,,"),
        ("bray Bbo Ray", ",Bob,Ray,,"),
        ("bray Bob Ray", "5,Eve,Stone,update,"),
        ("bray Bob Ray employee_id=5", "5,Eve,Stone,,"),
    ] {
        let planned = Case::new([account]).plan(&[&format!("{ADDRESSED}bray,{row}\n")]);
        assert_eq!(planned.statuses(), ["bray updated"], "{row}");
    }
}

#[test]
fn a_deleted_stranger_is_not_brought_back_under_another_name() {
    let case = Case::new(NONE).deleted("sam Samantha Wu");
    case.plan(&[&format!("{ADDRESSED}sam,,Samuel,Patel,undelete,\n")])
        .assert_fails("Samantha Wu");
}

#[test]
fn an_id_reaches_outside_the_population_unless_the_first_names_conflict() {
    let case = Case::new(["jsmith John Smith employee_id=1045 org_unit=/Staff"]).school_job();
    case.plan(&[&format!("{ROSTER}1045,Amy,Smith,7,7a\n")])
        .assert_fails("outside /Pupils");
    let returning = case.plan(&[&format!("{ROSTER}1045,Johnny,Smith,7,7a\n")]);
    assert_eq!(returning.statuses()[0], "jsmith updated");
    let inside = case.with(|options| options.within = Some("/".into()));
    assert_eq!(
        inside
            .plan(&[&format!("{ROSTER}1045,Amy,Smith,7,7a\n")])
            .statuses()[0],
        "jsmith updated"
    );
}

#[test]
fn an_id_alone_does_not_give_an_account_two_new_names() {
    for account in ["sam Sam Wu", "sam S Wu", "sam Samantha Wu"] {
        let case = Case::new([format!("{account} employee_id=1045")]);
        case.plan(&["employee_id,first_name,last_name\n1045,Samuel,Patel\n"])
            .assert_fails("both differ");
    }
}

#[test]
fn an_address_reaches_outside_the_population_unless_it_was_made_up_or_a_namesake_is_inside() {
    let teacher = "hannah.jones Hannah Jones org_unit=/Staff";
    let row = "email,first_name,last_name,org_unit\nhannah.jones,Hannah,Jones,/Pupils\n";
    assert_eq!(
        Case::new([teacher]).school_job().plan(&[row]).statuses(),
        ["hannah.jones updated"]
    );
    let with_pupil = Case::new([teacher, "hj Hannah Jones org_unit=/Pupils"]).school_job();
    with_pupil.plan(&[row]).assert_fails("the row fits hj@");
    let templated = Case::new([teacher])
        .school_job()
        .set("email", "{first_name}.{last_name}");
    templated
        .plan(&[&format!("{ROSTER}7,Hannah,Jones,7,7a\n")])
        .assert_fails("made by --set");
}

#[test]
fn two_rows_for_one_address_cannot_do_what_one_may_not() {
    let case = Case::new(["jsmith Jack Smith"]);
    for rows in [
        "jsmith,,Jane,Smith,,\njsmith,5,,,,\n",
        "jsmith,,Jane,Smith,,\njsmith,,,,suspend,\n",
        "jsmith,,Jane,Smith,,left\njsmith,,,,,left\n",
    ] {
        case.plan(&[&format!("{ADDRESSED}{rows}")])
            .assert_fails("first names conflict");
    }
    let with_holder = case.plan(&[&format!(
        "{ADDRESSED}jsmith,5,Jane,Smith,,\njsmith,6,Jack,Smith,,\n"
    )]);
    assert_eq!(with_holder.statuses(), ["jsmith failed", "jsmith updated"]);
}

#[test]
fn outside_the_population_a_first_name_is_corrected_only_by_a_row_without_a_surname() {
    let case = Case::new(["jsmith Jack Smith org_unit=/Staff"]).school_job();
    let correction = case.plan(&["email,first_name\njsmith,Jane\n"]);
    assert_eq!(correction.statuses(), ["jsmith updated"]);
    case.plan(&["email,first_name,last_name\njsmith,Jane,Smith\n"])
        .assert_fails("outside /Pupils");
}

#[test]
fn a_name_never_reaches_outside_the_population() {
    let teacher = "hannah.jones Hannah Jones org_unit=/Staff";
    let row = format!("{ROSTER},Hannah,Jones,7,7a\n");
    let first_night = Case::new([teacher]).school_job().plan(&[&row]);
    assert_eq!(first_night.statuses()[0], "hannah.jones2 created");
    assert!(
        first_night.plan.warnings[0]
            .contains("outside /Pupils that has no employee_id (Hannah Jones)")
    );
    let pupil = "hannah.jones2 Hannah Jones org_unit=/Pupils/7";
    let mut second_night = Case::new([teacher, pupil])
        .group("class-7a", "hannah.jones2")
        .school_job();
    second_night.options.create_missing = false;
    assert_eq!(
        second_night.plan(&[&row]).statuses(),
        ["hannah.jones2 unchanged"]
    );
}

#[test]
fn a_row_that_puts_its_person_outside_the_population_makes_no_account_every_night() {
    let case = |account| {
        Case::new([account])
            .username("{last_name}")
            .with(|options| options.within = Some("/Pupils".into()))
    };
    let row = "first_name,last_name,org_unit\nTess,Each,/Staff\n";
    assert_eq!(
        case("each Tess Each org_unit=/Staff")
            .plan(&[row])
            .statuses(),
        ["each unchanged"]
    );
    case("each Tess Each org_unit=/Office")
        .plan(&[row])
        .assert_fails("may be each@");
    case("each Tess Each")
        .plan(&["first_name,last_name\nTess,Each\n"])
        .assert_fails("may be each@");
}

#[test]
fn a_population_that_does_not_exist_is_refused() {
    let case = Case::new(NONE).with(|options| options.within = Some("/Pupls".into()));
    let refusals = case
        .plan(&["email,first_name,last_name\nana,Ana,Ash\n"])
        .plan
        .refusals;
    assert!(refusals[0].starts_with("--within /Pupls"));
}

#[test]
fn nobody_gets_a_second_account_and_the_first_is_not_absent() {
    for account in [
        "Christopher Parker",
        "Chris Parker",
        "C Parker",
        "Parker Chris",
        "Digger Parker",
    ] {
        let case = Case::new([format!("cp {account} org_unit=/Pupils/7")])
            .group("class-7a", "cp")
            .school_job();
        let planned = case.plan(&[&format!("{ROSTER}1,Christopher,Parker,7,7a\n")]);
        planned.assert_fails("rollbook link");
        assert!(planned.plan.warnings[0].starts_with("1 person is not created"));
    }
    let bob = Case::new(["bray Bob Ray"]).username("{first_name}.{last_name}");
    bob.plan(&["employee_id,first_name,last_name\n2,Bob,Ray\n"])
        .assert_fails("rollbook link");
    bob.plan(&[&format!("{ADDRESSED}bob.ray,2,Bob,Ray,,\n")])
        .assert_fails("--new 2");
    bob.plan(&["first_name,last_name\nRobert,Ray\n"])
        .assert_fails("may be bray@");
}

#[test]
fn an_account_that_cannot_be_theirs_holds_nobody_back() {
    for account in [
        "cp Chris Parker org_unit=/Staff",
        "cp Chris Parker org_unit=/Pupils/7 employee_id=800",
        "cp Dana Parker org_unit=/Pupils/8",
        "cp Dana Parker org_unit=/Pupils/7 suspended=true",
    ] {
        let planned = Case::new([account])
            .school_job()
            .plan(&[&format!("{ROSTER}1,Chris,Parker,7,7a\n")]);
        assert_eq!(planned.statuses()[0], "chris.parker created", "{account}");
    }
    let claimed = Case::new(["bray Bob Ray"])
        .plan(&[&format!("{ADDRESSED}bray,1,Bob,Ray,,\nbray2,2,Bob,Ray,,\n")]);
    assert_eq!(claimed.statuses(), ["bray updated", "bray2 created"]);
}

#[test]
fn new_says_that_this_is_someone_else() {
    let case = Case::new(["cp Chris Parker org_unit=/Pupils/7"])
        .school_job()
        .with(|options| options.new_ids = vec!["p1".into()]);
    let planned = case.plan(&[&format!("{ROSTER}P1,Chris,Parker,7,7a\n")]);
    assert_eq!(planned.statuses()[0], "chris.parker created");
    assert!(planned.steps().contains(&"suspend Chris Parker".to_owned()));
    case.plan(&[&format!("{ADDRESSED}cp,P1,Chris,Parker,,\n")])
        .assert_fails("two people");
}

#[test]
fn ids_that_are_not_stored_still_make_no_second_account() {
    let mut case = Case::new(["bray Bob Ray"]).username("{first_name}.{last_name}");
    case.domain
        .abilities
        .user_fields
        .retain(|field| *field != Field::EmployeeId);
    case.plan(&["employee_id,first_name,last_name\n2,Bob,Ray\n"])
        .assert_fails("give the row that address");
}

#[test]
fn a_name_is_not_matched_while_another_row_or_account_is_as_likely() {
    let one_account = Case::new(["sam.carter Sam Carter org_unit=/Pupils/7"]).school_job();
    one_account
        .plan(&[&format!("{ROSTER},Sam,Carter,7,7a\n4,Sam,Carter,7,7a\n")])
        .assert_fails("cannot be told apart");
    let two_accounts = Case::new([
        "sam.carter Sam Carter org_unit=/Pupils/9",
        "sc Sam Carter org_unit=/Pupils/7",
    ]);
    two_accounts
        .school_job()
        .plan(&[&format!("{ROSTER},Sam,Carter,7,7a\n")])
        .assert_fails("this could be");
}

#[test]
fn a_leaver_whose_address_was_passed_on_is_unchanged() {
    let case =
        Case::new(["boss2 Mia Lund alias=jo", "joan Joan Wed alias=joan.old"]).group("desk", "");
    let planned = case.plan(&[&format!(
        "{ADDRESSED}jo,5,Jo,Gone,,left\ndesk,6,Des,Kay,,left\n"
    )]);
    assert_eq!(planned.statuses(), ["jo unchanged", "desk unchanged"]);
    // This one was renamed, and is still active.
    case.plan(&[&format!("{ADDRESSED}joan.old,7,Joan,Old,,left\n")])
        .assert_fails("the leaver may be joan@");
}

#[test]
fn dormant_and_current_mean_current_in_either_order() {
    for [first, second] in [["dormant", "current"], ["current", "dormant"]] {
        let planned = Case::new(NONE).plan(&[&format!(
            "{ADDRESSED}ana,,Ana,Ash,,{first}\nana,,Ana,Ash,,{second}\n"
        )]);
        assert_eq!(planned.steps(), ["create user ana"]);
    }
}

/// Few names, ids and addresses, so that rows collide in every way.
#[test]
fn the_order_of_the_rows_changes_no_verdict() {
    const HEADER: &str =
        "first_name,last_name,email,employee_id,new_employee_id,person_status,action";
    let case = Case::new([
        "jsmith John Smith",
        "jsmith2 Jane Smith employee_id=1 alias=jane",
        "bray Bob Ray suspended=true",
        "sw Sam Wu employee_id=2 org_unit=/Staff",
    ]);
    let case = case
        .deleted("gone Gil One employee_id=3")
        .username("{first_name:1}{last_name}");
    let case = case.with(|options| options.suspend_missing = Some("/".into()));
    let columns: [&[&str]; 6] = [
        &[
            "John,Smith",
            "Jane,Smith",
            "Robert,Ray",
            "Sam,Wu",
            "Gil,One",
            "Nia,New",
            ",",
        ],
        &[
            "", "", "", "jsmith", "jsmith2", "jane", "bray", "gone", "nia",
        ],
        &["", "", "1", "2", "3", "4", "5"],
        &["", "", "", "", "", "", "4"],
        &["", "", "", "", "left", "dormant", "guest"],
        &["", "", "", "", "", "", "create", "update", "suspend"],
    ];
    let outcome = |rows: &[String]| {
        let planned = case.plan(&[&format!("{HEADER}\n{}\n", rows.join("\n"))]);
        let mut verdicts = BTreeMap::new();
        for (at, (row, result)) in rows.iter().zip(&planned.rows).enumerate() {
            let account = planned.plan.accounts.get(&at).cloned();
            verdicts.insert(row.clone(), (result.status().is_problem(), account));
        }
        let mut steps: Vec<_> = planned
            .plan
            .steps
            .iter()
            .map(|step| serde_json::to_string(&step.change).unwrap())
            .collect();
        steps.sort();
        (verdicts, steps)
    };
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut row = || {
            columns
                .map(|cells| cells[random.usize(..cells.len())])
                .join(",")
        };
        let mut rows: Vec<String> = (0..5).map(|_| row()).collect();
        rows.retain(|row| row.contains(char::is_alphanumeric));
        let expected = outcome(&rows);
        rows.reverse();
        assert_eq!(outcome(&rows), expected, "seed {seed}: {rows:#?}");
        random.shuffle(&mut rows);
        assert_eq!(outcome(&rows), expected, "seed {seed}: {rows:#?}");
    }
}

//! Syncing, suspending the absent, and the guards on both.

use super::{Case, NONE, ROSTER};
use crate::model::Attention;
use crate::plan::Allowance;

const PUPILS: &str = "employee_id,first_name,last_name,groups\n";

fn school() -> Case {
    let users = [
        "amy.ash Amy Ash employee_id=1 org_unit=/Pupils",
        "ben.bell Ben Bell employee_id=2 org_unit=/Pupils",
        "cat.cole Cat Cole employee_id=3 org_unit=/Pupils",
        "it Ivo Tam org_unit=/Pupils admin=true",
        "aide Al Ide org_unit=/Staff",
        "teacher Tess Each org_unit=/Staff",
    ];
    let case = Case::new(users)
        .group("class-a", "amy.ash ben.bell aide teacher:owner")
        .group("class-b", "cat.cole")
        .group("choir", "ben.bell");
    case.username("{first_name}.{last_name}").with(|options| {
        (options.sync_members, options.sync_groups) = (true, vec!["class-*".into()]);
        (options.sync_within, options.suspend_missing) =
            (Some("/Pupils".into()), Some("/Pupils".into()));
    })
}

#[test]
fn the_absent_leave_and_teachers_admins_and_other_groups_stay() {
    assert_eq!(
        school()
            .plan(&[&format!("{PUPILS}1,Amy,Ash,class-a\n")])
            .unasked(),
        [
            "class-a ben.bell",
            "class-b cat.cole",
            "ben.bell",
            "cat.cole"
        ]
    );
}

#[test]
fn nothing_is_removed_without_the_flags() {
    let case =
        school().with(|options| (options.sync_members, options.suspend_missing) = (false, None));
    assert_eq!(
        case.plan(&[&format!("{PUPILS}1,Amy,Ash,class-a\n")])
            .steps(),
        NONE
    );
}

#[test]
fn only_the_listed_roles_are_synced_and_adds_come_first() {
    let case = school().with(|options| {
        *options = crate::plan::Options {
            sync_members: true,
            ..Default::default()
        }
    });
    assert_eq!(
        case.plan(&["group,member\nclass-a,amy.ash\n"]).unasked(),
        ["class-a ben.bell", "class-a aide"]
    );
    let planned = case.plan(&["group,member,role\nclass-a,it,owner\n"]);
    assert_eq!(
        planned.steps(),
        ["add it to class-a as owner", "remove teacher from class-a"]
    );
    assert_eq!(
        planned.plan.steps[1].needs,
        [(crate::model::Need::Success, 0)]
    );
}

#[test]
fn an_empty_file_removes_no_one() {
    for file in ["", PUPILS] {
        assert_eq!(school().plan(&[file]).steps(), NONE);
    }
    assert_eq!(
        school()
            .plan(&[&format!("{PUPILS}1,Amy,Ash,class-a\n"), "group,member\n"])
            .steps(),
        NONE
    );
}

#[test]
fn a_cut_off_file_removes_no_one() {
    let whole = format!("{PUPILS}1,Amy,Ash,class-a\n2,Ben,Bell,class-a\n3,Cat,Cole,class-b\n");
    let second_row = whole.find("2,Ben").unwrap();
    for end in second_row + 1..second_row + "2,Ben,Bell,class-a".len() {
        for create_missing in [false, true] {
            let planned = school()
                .with(|options| options.create_missing = create_missing)
                .plan(&[&whole[..end]]);
            let removals: Vec<_> = planned
                .steps()
                .into_iter()
                .filter(|step| step.starts_with("remove") || step.starts_with("suspend"))
                .collect();
            assert_eq!(removals, NONE, "{:?}", &whole[..end]);
        }
    }
}

#[test]
fn a_mistyped_row_removes_no_one() {
    for ben in [
        "2,Ben,Bell,clas-a",
        "20,Ben,Bell,class-a",
        "2,Ben,Bell,class-a,extra",
        "2,Bxn,Bxll,class-a",
        "1,Ben,Bell,class-a",
        "3,Bxn,Bxll,class-a",
        ",,,class-a",
        "\"2,Ben,Bell,class-a",
    ] {
        let planned = school().plan(&[&format!(
            "{PUPILS}1,Amy,Ash,class-a\n{ben}\n3,Cat,Cole,class-b\n"
        )]);
        assert_eq!(planned.unasked(), NONE, "{ben}");
    }
    for ben in [
        "class-a,ben.bel",
        "class-a,ben.bell@exmaple.com",
        "class-a,ben bell@",
        "clas-a,ben.bell",
        "class-a,",
    ] {
        let case = school().with(|options| options.suspend_missing = None);
        assert_eq!(
            case.plan(&[&format!(
                "group,member\nclass-a,amy.ash\n{ben}\nclass-b,cat.cole\n"
            )])
            .unasked(),
            NONE,
            "{ben}"
        );
    }
}

#[test]
fn a_bad_row_whose_person_is_known_withholds_only_that_persons_removal() {
    assert_eq!(
        school()
            .plan(&[&format!("{PUPILS}1,Amy,Ash,class-a\n2,Ben,Bell,clas-a\n")])
            .unasked(),
        ["class-b cat.cole", "cat.cole"]
    );
}

#[test]
fn being_listed_again_does_not_unsuspend() {
    let case = Case::new(["amy Amy Ash employee_id=1 suspended=true"])
        .with(|options| options.suspend_missing = Some("/".into()));
    assert_eq!(
        case.plan(&["employee_id,first_name,last_name\n1,Amy,Ash\n"])
            .steps(),
        NONE
    );
}

#[test]
fn large_removals_need_a_second_yes() {
    let refusals = |users: usize, leavers: usize, limit: Option<&str>| {
        let case = Case::new((0..users).map(|n| format!("u{n} U N{n}")))
            .with(|options| options.max_leavers = limit.map(|limit| limit.parse().unwrap()));
        let rows: String = (0..leavers)
            .map(|n| format!("u{n},{}\n", ["suspend", "delete"][n % 2]))
            .collect();
        case.plan(&[&format!("email,action\n{rows}")]).plan.refusals
    };
    assert_eq!(refusals(10, 10, None), NONE);
    assert_eq!(refusals(110, 11, None), NONE);
    assert!(refusals(109, 11, None)[0].contains("11 users, against 109 active"));
    assert!(refusals(3000, 201, None)[0].contains("--max-leavers 201"));
    assert_eq!(
        (
            refusals(20, 11, Some("11")).len(),
            refusals(20, 11, Some("55%")).len(),
            refusals(20, 11, Some("54%")).len()
        ),
        (0, 0, 1)
    );
}

#[test]
fn emptying_a_group_needs_a_second_yes() {
    let members: String = (0..44).map(|n| format!("m{n}@other.test ")).collect();
    let refusals = |kept: usize, limit| {
        let case = Case::new(NONE)
            .group("all", &members)
            .with(|options| (options.sync_members, options.max_removals) = (true, limit));
        case.plan(&[&format!(
            "group,member\n{}",
            (0..kept)
                .map(|n| format!("all,m{n}@other.test\n"))
                .collect::<String>()
        )])
        .plan
        .refusals
    };
    assert_eq!(refusals(33, None), NONE);
    assert!(refusals(32, None)[0].contains("12 of 44"));
    assert_eq!(refusals(32, Some(Allowance::Count(12))), NONE);
}

#[test]
fn small_groups_count_together_and_only_those_that_lose_a_large_share() {
    // Each group is its size and how many it loses.
    let refusals = |groups: &[(usize, usize)]| {
        let (mut case, mut rows) = (Case::new(NONE), String::from("group,member,action\n"));
        for (number, (size, lost)) in groups.iter().enumerate() {
            case = case.group(
                &format!("g{number}"),
                &(0..*size)
                    .map(|n| format!("m{n}@other.test "))
                    .collect::<String>(),
            );
            rows.extend((0..*lost).map(|n| format!("g{number},m{n}@other.test,delete\n")));
        }
        case.plan(&[&rows]).plan.refusals.len()
    };
    assert_eq!(refusals(&[(100, 15), (3, 1)]), 0);
    assert_eq!(refusals(&[(5, 5), (5, 5)]), 0);
    assert_eq!(refusals(&[(4, 4), (4, 4), (4, 3)]), 1);
}

#[test]
fn a_typo_in_an_id_or_address_fails_its_row_and_a_true_namesake_is_another_person() {
    let with_ben = |id: &str| {
        school().plan(&[&format!(
            "{PUPILS}1,Amy,Ash,class-a\n{id},Ben,Bell,class-a\n3,Cat,Cole,class-b\n"
        )])
    };
    assert_eq!(
        with_ben("22").statuses(),
        ["amy.ash unchanged", "22 failed", "cat.cole unchanged"]
    );
    let namesake = with_ben("4");
    assert_eq!(namesake.statuses()[1], "ben.bell2 created");
    assert_eq!(namesake.unasked(), ["class-a ben.bell", "ben.bell"]);
    assert!(namesake.plan.warnings[0].contains("check that they are two people"));

    let by_address = school().plan(&[
        "email,first_name,last_name\namy.ash,Amy,Ash\nben.bel,Ben,Bell\ncat.cole,Cat,Cole\n",
    ]);
    assert_eq!(
        by_address.statuses(),
        ["amy.ash unchanged", "ben.bel failed", "cat.cole unchanged"]
    );
}

#[test]
fn a_row_that_is_cut_off_is_not_applied() {
    let planned = school().plan(&["email,first_name,last_name\namy.ash,Amy,Ash\nben.bell,Ben,Be"]);
    assert_eq!(planned.statuses(), ["amy.ash unchanged", "ben.bell failed"]);
}

#[test]
fn swapped_digits_and_misspelt_names_are_typos() {
    let suspending = |user| {
        let case = Case::new([user]).username("{first_name}.{last_name}");
        case.with(|options| options.suspend_missing = Some("/".into()))
    };
    suspending("lea.dubois Lea Dubois employee_id=1004")
        .plan(&["employee_id,first_name,last_name\n1040,Lea,Dubois\n"])
        .assert_fails("looks like lea.dubois@");
    let by_name = |name| {
        suspending("lea.dubois Lea Dubois").plan(&[&format!("first_name,last_name\nLea,{name}\n")])
    };
    for name in ["Dubios", "Dubis", "Duboiss"] {
        by_name(name).assert_fails("looks like lea.dubois@");
    }
    assert_eq!(
        by_name("Dupont").statuses(),
        ["lea.dupont created", "lea.dubois updated"]
    );
}

#[test]
fn a_cut_in_the_cell_that_tells_the_person_makes_no_new_one() {
    let case = || {
        Case::new(["bo.li Bo Lind employee_id=10002", "cy Cy Wu"])
            .with(|options| options.suspend_missing = Some("/".into()))
    };
    for address in ["bo", "bo.l", "bo.li@example.co"] {
        case()
            .plan(&[&format!("first_name,last_name,email\nBo,Lind,{address}")])
            .assert_fails("cut off");
    }
    case()
        .username("{last_name}")
        .plan(&["first_name,last_name,employee_id\nBo,Lind,100"])
        .assert_fails("cut off");
}

#[test]
fn a_leaver_elsewhere_does_not_dilute_the_share_of_the_subtree() {
    let users = (0..400).map(|n| {
        format!(
            "u{n} U N{n} org_unit={}",
            if n < 100 { "/Pupils" } else { "/Staff" }
        )
    });
    let case = Case::new(users).with(|options| options.suspend_missing = Some("/Pupils".into()));
    let staying: String = (0..81).map(|n| format!("u{n},\n")).collect();
    let refusals = case
        .plan(&[&format!("email,action\n{staying}u399,suspend\n")])
        .plan
        .refusals;
    assert!(
        refusals[0].contains("19 users, against 100 active")
            && refusals[0].ends_with("--max-leavers 20")
    );
}

/// Cat has left, and Amy's and Ben's rows are good.
fn with_another_row(row: &str) -> super::Planned {
    school().plan(&[&format!(
        "{PUPILS}1,Amy,Ash,class-a\n2,Ben,Bell,class-a\n{row}\n"
    )])
}

#[test]
fn a_failed_row_of_someone_plainly_new_withholds_nothing() {
    for newcomer in [
        "9,Dan,Dale,clas-a",
        "9,Dan,Dale,no group!@",
        "9,Dan,,class-a",
    ] {
        let planned = with_another_row(newcomer);
        assert!(planned.statuses()[2].ends_with("failed"), "{newcomer}");
        assert_eq!(
            planned.unasked(),
            ["class-b cat.cole", "cat.cole"],
            "{newcomer}"
        );
    }
}

#[test]
fn a_failed_row_that_may_be_an_absent_persons_keeps_that_person() {
    for row in [
        "9,Cat,Cole,clas-b",
        "9,Catherine,Cole,clas-b",
        "9,,Cole,class-b",
        "1.2E+11,Cat,Wed,class-b",
        "9,,,class-b",
    ] {
        assert_eq!(with_another_row(row).unasked(), NONE, "{row}");
    }
}

#[test]
fn the_memberships_of_a_failed_newcomer_withhold_nothing() {
    let users = "email,first_name,last_name,org_unit\namy.ash,Amy,Ash,\nben.bell,Ben,Bell,\ndan,Dan,Dale,/Nowhere\n";
    let members = "group,member\nclass-a,amy.ash\nclass-a,dan\n";
    let planned = school().plan(&[users, members]);
    assert_eq!(planned.statuses()[4], "class-a dan skipped");
    assert_eq!(
        planned.unasked(),
        ["class-a ben.bell", "class-b cat.cole", "cat.cole"]
    );
}

#[test]
fn only_a_namesakes_creation_must_succeed_before_a_suspension() {
    let needs_of_suspension = |newcomer| {
        let steps = with_another_row(newcomer).plan.steps;
        let suspension = steps.into_iter().find(|step| step.change.suspends());
        suspension.unwrap().needs.len()
    };
    assert_eq!(needs_of_suspension("9,Dan,Dale,class-b"), 0);
    assert_eq!(needs_of_suspension("9,Cat,Cole,class-b"), 1);
}

#[test]
fn warnings_of_one_kind_are_counted_and_told_once() {
    let accounts = (0..40).map(|n| format!("u{n} Kim N{n} employee_id=A{n}"));
    let case = Case::new(accounts)
        .username("{last_name}")
        .with(|options| options.suspend_missing = Some("/".into()));
    let rows: String = (0..40).map(|n| format!("pupil-{n},Kim,N{n}\n")).collect();
    let warnings = case
        .plan(&[&format!("employee_id,first_name,last_name\n{rows}")])
        .plan
        .warnings;
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].starts_with("40 accounts are") && warnings[0].contains("and 37 more"));
}

#[test]
fn every_suspension_has_a_name_and_a_reason() {
    let case = Case::new(["amy Amy Ash", "ben Ben Bell"]);
    for (columns, cells, reason) in [
        ("Employee Status", "Terminated", "status Terminated"),
        ("Active Status", "No", "status No under Active Status"),
        (
            "Termination Date",
            "2020-01-31",
            "last day passed (2020-01-31)",
        ),
        ("action", "suspend", "action suspend"),
        ("suspended", "yes", "the row says suspended"),
    ] {
        let planned = case.plan(&[&format!("email,{columns}\namy,{cells}\n")]);
        assert_eq!(
            crate::output::detail(&planned.rows[0]),
            format!("suspend Amy Ash; {reason}")
        );
    }
    let case = case.with(|options| options.suspend_missing = Some("/".into()));
    let planned = case.plan(&["email,title\namy,\n"]);
    assert_eq!(
        crate::output::detail(&planned.rows[1]),
        "suspend Ben Bell; absent from the files"
    );
}

#[test]
fn a_row_whose_cells_have_shifted_is_not_plainly_new() {
    let case = Case::new([
        "amy Amy Ash employee_id=1 org_unit=/Pupils/7",
        "bob Bob Ray employee_id=2 org_unit=/Pupils/7",
    ])
    .school_job();
    for bob in ["Bob,Ray,7,7a", "Bob,Ray,Seven,7a", "2 Bob,Ray,7,7a,"] {
        let planned = case.plan(&[&format!("{ROSTER}{bob}\n1,Amy,Ash,7,7a\n")]);
        assert!(!planned.unasked().contains(&"bob".to_owned()), "{bob}");
    }
    let blank_class = case.plan(&[&format!("{ROSTER}9,Dan,Dale,7,\n1,Amy,Ash,7,7a\n")]);
    assert!(blank_class.unasked().contains(&"bob".to_owned()));
    assert_eq!(
        case.plan(&["email,first_name,last_name\nBobby,Ray\namy,Amy,Ash\n"])
            .unasked(),
        NONE
    );
}

#[test]
fn a_deletion_that_loses_something_for_good_says_so() {
    let mut case = Case::new(["ana Ana Ruiz"]).group("chess", "");
    let files = ["email,action\nana,delete\n", "group,action\nchess,delete\n"];
    let archive = "deleting 1 group loses the archived messages, which an undo cannot bring back";
    let drive = "deleting 1 account deletes its Drive files, calendar and mail too";
    assert_eq!(case.plan(&files).plan.warnings, [drive, archive]);
    case.domain.abilities.undelete = false;
    let warnings = case.plan(&files).plan.warnings;
    assert!(warnings[1].starts_with("deleting 1 account cannot be undone"));
}

#[test]
fn a_row_stands_out_for_each_of_its_risks() {
    let planned = Case::new(["ana Ana Ruiz"]).plan(&["email,admin,suspended\nana,true,true\n"]);
    let expected = [Attention::NewAdmin, Attention::Removal];
    assert_eq!(planned.rows[0].outcome.attention, expected);
}

//! Org units and custom schemas, and the rows that use them.

use super::{Case, NONE, Planned, schemas_file};
use crate::{
    model::{Change, Need, SchemaChange, Select},
    plan::read_set,
};

fn firm() -> Case {
    Case::new([
        "ana Ana Ruiz org_unit=/Staff custom.HR.badge=7 custom.HR.desk=A",
        "bo Bo Marsh custom.HR.badge=8",
        "cy Cy Dunn",
    ])
    .org_unit("/Pupils/Year5")
    .org_unit("/Old")
    .schema("HR", &["badge", "desk", "car"])
}

/// Each field that the plan's one step erases, with the number of people who lose a value.
fn losses(planned: &Planned) -> Vec<String> {
    let Change::Schema(
        SchemaChange::Put {
            users_with_values, ..
        }
        | SchemaChange::Delete {
            users_with_values, ..
        },
    ) = &planned.plan.steps[0].change
    else {
        panic!("{:?}", planned.steps());
    };
    let counts = users_with_values.iter();
    counts
        .map(|(field, count)| format!("{field} {count}"))
        .collect()
}

#[test]
fn a_row_that_uses_a_deleted_org_unit_fails() {
    for user in [
        "email,first_name,last_name,org_unit\ndi,Di,Lee,/old\n",
        "email,org_unit\ncy,/Old\n",
        "org_unit\n/Old/Annex\n",
    ] {
        let planned = firm().plan(&["org_unit,action\n/Old,delete\n", user]);
        assert_eq!(planned.steps(), ["delete org unit /Old"], "{user}");
        assert!(planned.statuses()[1].ends_with("failed"), "{user}");
        assert!(planned.detail(1).contains("is deleted by "), "{user}");
    }
}

#[test]
fn create_missing_makes_nothing_below_a_deleted_org_unit() {
    let case = firm().with(|options| options.create_missing = true);
    let planned = case.plan(&[
        "org_unit,action\n/Old,delete\n",
        "email,org_unit\ncy,/Old/A/B\n",
    ]);
    assert_eq!(planned.statuses(), ["/Old deleted", "cy failed"]);
    assert_eq!(planned.steps(), ["delete org unit /Old"]);
}

#[test]
fn create_missing_does_not_bring_back_what_an_earlier_run_deleted() {
    let case = firm().with(|options| options.create_missing = true);
    for files in [
        [
            "org_unit,action\n/Gone,delete\n",
            "email,org_unit\ncy,/Gone\n",
        ],
        ["group,action\ngone,delete\n", "email,groups\ncy,gone\n"],
    ] {
        let planned = case.plan(&files);
        assert_eq!(planned.steps(), NONE);
        assert!(planned.detail(1).contains("is deleted by "), "{files:?}");
    }
}

#[test]
fn an_org_unit_that_stays_occupied_is_not_deleted() {
    firm()
        .plan(&["org_unit,action\n/Staff,delete\n"])
        .assert_fails("it holds ana@example.com");
    firm()
        .plan(&["org_unit,action\n/Pupils,delete\n"])
        .assert_fails("it holds /Pupils/Year5");
    // The move is planned, and withdrawn only when a later pass fails its row.
    firm()
        .plan(&[
            "org_unit,action\n/Staff,delete\n",
            "email,org_unit,groups\nana,/,no-such-group\n",
        ])
        .assert_fails("it holds ana@example.com");
    let nested = Case::new(["di Di Lee org_unit=/Pupils/Year5"]).org_unit("/Pupils/Year5");
    nested
        .plan(&["org_unit,action\n/Pupils,delete\n/Pupils/Year5,delete\n"])
        .assert_fails("it holds /Pupils/Year5");
}

#[test]
fn an_org_unit_is_deleted_after_what_leaves_it() {
    let planned = firm().plan(&[
        "org_unit,action\n/Pupils,delete\n/Staff,delete\n/Pupils/Year5,delete\n",
        "email,org_unit\nana,/\n",
    ]);
    let needs: Vec<_> = planned.plan.steps.iter().map(|step| &step.needs).collect();
    assert_eq!(needs.len(), 4, "{:?}", planned.steps());
    assert_eq!(*needs[0], [(Need::Order, 2)]);
    assert_eq!(*needs[1], [(Need::Order, 3)]);
}

#[test]
fn update_does_not_create_a_schema() {
    firm()
        .plan(&[&schemas_file("update", "Sport", &["team"])])
        .assert_fails("there is no such schema");
}

#[test]
fn a_definition_leaves_alone_the_settings_that_it_omits() {
    let mut case = firm();
    let stored = &mut case.domain.schemas.as_mut().unwrap()[0].definition;
    stored.insert("displayName".into(), "Human resources".into());
    stored["fields"][1]["readAccessType"] = "ADMINS_AND_SELF".into();
    for action in ["", "update"] {
        let same = schemas_file(action, "hr", &["Badge", "desk", "car"]);
        assert_eq!(case.plan(&[&same]).steps(), NONE, "{action}");

        let longer = schemas_file(action, "HR", &["badge", "desk", "car", "locker"]);
        let planned = case.plan(&[&longer]);
        let Change::Schema(SchemaChange::Put { after, .. }) = &planned.plan.steps[0].change else {
            panic!("{:?}", planned.steps());
        };
        assert_eq!(after.definition["displayName"], "Human resources");
        assert_eq!(
            after.field("desk").unwrap()["readAccessType"],
            "ADMINS_AND_SELF"
        );
        assert!(after.field("locker").is_some());
    }
}

#[test]
fn erasing_a_field_counts_the_people_who_have_a_value() {
    let redefined = firm().plan(&[&schemas_file("update", "HR", &["desk"])]);
    assert_eq!(losses(&redefined), ["custom.HR.badge 2", "custom.HR.car 0"]);
    let deleted = firm().plan(&[&schemas_file("delete", "hr", &[])]);
    let expected = ["custom.HR.badge 2", "custom.HR.car 0", "custom.HR.desk 1"];
    assert_eq!(losses(&deleted), expected);
}

#[test]
fn users_who_could_not_be_read_are_not_counted_as_none() {
    let mut case = firm();
    case.domain.lacks_users = true;
    let planned = case.plan(&[&schemas_file("update", "HR", &["desk"])]);
    assert_eq!(losses(&planned), NONE);
}

#[test]
fn every_user_is_read_only_if_a_field_is_erased() {
    let mut case = firm();
    case.domain.read.users = Select::default();
    for (action, fields, expected) in [
        ("update", &["desk"][..], true),
        ("delete", &[], true),
        ("", &["desk"], false),
        ("update", &["badge", "desk", "car", "locker"], false),
    ] {
        let desired = case.read(&[&schemas_file(action, "HR", fields)]);
        let needed = read_set(&desired, &case.options, &case.domain);
        assert_eq!(needed.users.all, expected, "{action} {fields:?}");
        assert!(needed.users_are_optional);
    }
}

#[test]
fn a_row_that_fills_an_erased_field_fails() {
    for action in ["update", "delete"] {
        let planned = firm().plan(&[
            &schemas_file(action, "HR", &["desk"]),
            "email,first_name,last_name,custom.hr.Badge\nana,,,7\nbo,,,9\ndi,Di,Lee,1\ncy,,,\n",
        ]);
        let expected = ["ana failed", "bo failed", "di failed", "cy unchanged"];
        assert_eq!(planned.statuses()[1..], expected, "{action}");
        assert!(planned.detail(1).contains("the field is deleted by "));
        assert_eq!(planned.steps().len(), 1);
    }
}

#[test]
fn a_value_is_cleared_before_its_schema_is_deleted() {
    let planned = firm().plan(&[
        &schemas_file("delete", "HR", &[]),
        "email,custom.HR.badge\nbo,<clear>\n",
    ]);
    assert_eq!(planned.statuses(), ["HR deleted", "bo updated"]);
    assert_eq!(planned.plan.steps[0].needs, [(Need::Order, 1)]);
}

#[test]
fn a_field_is_erased_only_after_the_users_who_go_are_deleted() {
    let planned = firm().plan(&[
        &schemas_file("update", "HR", &["desk", "locker"]),
        "email,custom.HR.locker,action\nbo,,delete\ncy,12,\n",
    ]);
    assert_eq!(
        planned.statuses(),
        ["HR updated", "bo deleted", "cy updated"]
    );
    assert_eq!(planned.plan.steps[0].needs, [(Need::Order, 1)]);
    assert_eq!(planned.plan.steps[2].needs, [(Need::Success, 0)]);
}

use serde_json::json;

use super::*;

fn profile(value: Value) -> Profile {
    serde_json::from_value(value).unwrap()
}

fn after(before: Value, field: Field, value: &str) -> Value {
    let existing = split(profile(before));
    let wanted = Values::from_iter([(field, value)]);
    let updated = existing.with(&changes(&existing, &wanted, &[], Extra::NamedKeys));
    assert_eq!(
        changes(&updated, &wanted, &[], Extra::NamedKeys),
        Values::default(),
        "a repeat changes nothing"
    );
    join(&updated).into()
}

#[test]
fn odd_lists_survive_the_round_trip() {
    let original = profile(json!({
        "phones": [{"type": "mobile", "value": "1"}, {"type": "work", "value": "2", "primary": true}, {"type": "work", "value": "3"}, "odd"],
        "organizations": [{"name": "Old", "title": "Intern"}, {"primary": true, "title": " Lead", "customType": ""}],
        "externalIds": [{"type": "organization", "value": 7}],
        "notes": {"value": "a\nb"},
    }));
    let values = split(original.clone());
    assert_eq!(
        (values.text(&Field::WorkPhone), values.text(&Field::Title)),
        ("2", " Lead")
    );
    assert_eq!(join(&values), original);
}

#[test]
fn plain_lists_need_no_extra() {
    let values = split(profile(
        json!({"phones": [{"type": "work", "value": "2"}], "ims": []}),
    ));
    assert_eq!(values, Values::from_iter([(Field::WorkPhone, "2")]));
}

#[test]
fn a_change_keeps_the_rest_of_its_entry_and_list() {
    let organizations = json!({"organizations": [{"title": "Lead", "symbol": "X"}]});
    let expected =
        json!({"organizations": [{"title": "Lead", "symbol": "X", "department": "Sales"}]});
    assert_eq!(after(organizations, Field::Department, "Sales"), expected);
    let phones =
        json!({"phones": [{"type": "work", "value": "1"}, {"type": "work", "value": "2"}]});
    let expected =
        json!({"phones": [{"type": "work", "value": "9"}, {"type": "work", "value": "2"}]});
    assert_eq!(after(phones, Field::WorkPhone, "9"), expected);
}

#[test]
fn clearing_a_title_leaves_another_job_out_of_the_columns() {
    let cleared = |other: &Value| {
        after(
            json!({"organizations": [{"primary": true, "title": "Lead"}, other]}),
            Field::Title,
            "",
        )
    };
    for job in [json!({"title": "Intern"}), json!({"department": "Sales"})] {
        assert_eq!(
            cleared(&job),
            json!({"organizations": [{"primary": true}, job]})
        );
    }
    assert_eq!(
        cleared(&json!({"name": "Acme"})),
        json!({"organizations": [{"name": "Acme"}]})
    );
}

#[test]
fn clearing_a_building_leaves_another_desk_out_of_the_columns() {
    let other = json!({"type": "desk", "buildingId": "B", "floorName": "2"});
    let desks = json!({"locations": [{"type": "desk", "buildingId": "A"}, other]});
    assert_eq!(
        after(desks, Field::BuildingId, ""),
        json!({"locations": [{"type": "desk"}, other]})
    );
}

#[test]
fn an_entry_left_with_no_data_is_removed() {
    let phones = json!({"phones": [{"type": "pager", "value": "1"}, {"type": "work", "value": "2", "primary": true}]});
    assert_eq!(
        after(phones, Field::WorkPhone, ""),
        json!({"phones": [{"type": "pager", "value": "1"}]})
    );
}

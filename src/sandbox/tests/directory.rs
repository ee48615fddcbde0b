//! The Directory API and Groups Settings.

use serde_json::{Value, json};

use super::client::{Client, Reply, person};

const USER_1: &str = "users/user000001@example.com";
const MEMBERS: &str = "groups/group0001@example.com/members";
const UNITS: &str = "customer/my_customer/orgunits";
const SCHEMAS: &str = "customer/my_customer/schemas";

#[test]
fn an_alias_stands_for_its_owner_and_undelete_brings_no_groups_back() {
    let client = Client::new();
    client.populate(1, 1, 1);
    let renamed = client.ok("PUT", USER_1, json!({"primaryEmail": "Mia@example.com"}));
    let id = renamed["id"].as_str().unwrap();
    let member = &client.get(MEMBERS)["members"][0];
    assert_eq!(member["email"], "mia@example.com");

    let mia = "users/mia@example.com";
    client.ok("DELETE", USER_1, Value::Null);
    assert_eq!(client.call("GET", mia, Value::Null).status, 404);
    let deleted = client.get("users?customer=my_customer&showDeleted=true");
    assert_eq!(deleted["users"][0]["id"], id);

    let undelete = format!("users/{id}/undelete");
    client.ok("POST", &undelete, json!({"orgUnitPath": "/"}));
    let aliases = &client.get(mia)["aliases"];
    assert_eq!(*aliases, json!(["user000001@example.com"]));
    assert!(client.get(MEMBERS)["members"].is_null());
}

#[test]
fn lists_are_replaced_whole_and_each_field_has_its_own_way_to_clear() {
    let client = Client::new();
    client.ok("POST", "users", person("ana"));
    let ana = "users/ana@example.com";
    let first = json!({"organizations": [{"title": "Cook"}], "recoveryPhone": "+15555550100"});
    client.ok("PUT", ana, first);

    let second = json!({
        "organizations": [{"department": "Kitchen"}],
        "recoveryPhone": null,
        "isAdmin": true,
    });
    let user = client.ok("PUT", ana, second);
    assert_eq!(user["organizations"], json!([{"department": "Kitchen"}]));
    assert_eq!(user["recoveryPhone"], "+15555550100");
    assert_eq!(user["isAdmin"], false);

    let patched = client.ok("PATCH", ana, json!({"organizations": null}));
    assert!(patched["organizations"].is_array());

    let clearing = json!({"organizations": [], "recoveryPhone": "", "emails": user["emails"]});
    let user = client.ok("PUT", ana, clearing);
    assert!(user["organizations"].is_null());
    assert!(user["recoveryPhone"].is_null());
    let own_address = json!({"address": "ana@example.com", "primary": true});
    assert_eq!(user["emails"], json!([own_address]));
}

#[test]
fn a_mask_trims_the_answer_and_a_bad_one_stops_the_write() {
    let client = Client::new();
    let refused = client.call("POST", "users?fields=mail", person("ana"));
    assert_eq!(refused.status, 400);

    client.populate(2, 0, 0);
    let page = client
        .get("users?domain=example.com&maxResults=1&fields=users(primaryEmail,name/givenName)");
    let first_user = json!({
        "primaryEmail": "user000001@example.com",
        "name": {"givenName": "First000001"},
    });
    assert_eq!(page, json!({"users": [first_user]}));
}

#[test]
fn members_follow_googles_rules() {
    let client = Client::new();
    client.populate(0, 2, 0);
    let add = |member| client.call("POST", MEMBERS, member);
    assert_eq!(add(json!({"email": "nobody@example.com"})).status, 404);

    let outsider = add(json!({"email": "In.Vented.Quill@googlemail.com"})).json();
    assert_eq!(outsider["email"], "inventedquill@gmail.com");
    let respelt = add(json!({"email": "invented.quill@gmail.com"}));
    assert_eq!(respelt.status, 409);
    let by_id = format!("{MEMBERS}/{}", outsider["id"].as_str().unwrap());
    client.ok("DELETE", &by_id, Value::Null);

    let everyone = add(json!({"id": client.get("customers/my_customer")["id"]})).json();
    assert_eq!(everyone["type"], "CUSTOMER");
    assert!(everyone["email"].is_null());

    let group_as_owner = add(json!({"email": "group0002@example.com", "role": "OWNER"}));
    assert_eq!(group_as_owner.status, 400);
    assert_eq!(add(json!({"email": "group0002@example.com"})).status, 200);
    let parent = json!({"email": "group0001@example.com"});
    let cycle = client.call("POST", "groups/group0002@example.com/members", parent);
    let expected = (412, json!("Cyclic memberships not allowed"));
    assert_eq!(cycle.error(), expected);
}

fn add_unit(client: &Client, parent: &str, name: &str) -> Reply {
    let unit = json!({"parentOrgUnitPath": parent, "name": name});
    client.call("POST", UNITS, unit)
}

#[test]
fn org_units_need_a_parent_and_carry_their_users_when_renamed() {
    let client = Client::new();
    client.populate(1, 0, 0);
    let orphan = add_unit(&client, "/Staff", "Year 1");
    assert_eq!(orphan.error(), (400, json!("Invalid Parent Orgunit Id")));
    assert_eq!(add_unit(&client, "/", "Staff").status, 200);
    assert_eq!(add_unit(&client, "/Staff", "Year 1").status, 200);
    let duplicate = add_unit(&client, "/", "STAFF");
    assert_eq!(duplicate.error(), (400, json!("Invalid Ou Id")));

    client.ok("PUT", USER_1, json!({"orgUnitPath": "/staff/year 1"}));
    let staff = format!("{UNITS}/Staff");
    let occupied = format!("{staff}/Year%201");
    assert_eq!(client.call("DELETE", &occupied, Value::Null).status, 412);
    let under_its_child = json!({"parentOrgUnitPath": "/Staff/Year 1"});
    assert_eq!(client.call("PUT", &staff, under_its_child).status, 412);

    client.ok("PUT", &staff, json!({"name": "People"}));
    assert_eq!(client.get(USER_1)["orgUnitPath"], "/People/Year 1");
}

fn set_remote(client: &Client, value: Value) -> Reply {
    let change = json!({"customSchemas": {"hr": {"remote": value}}});
    client.call("PUT", USER_1, change)
}

fn custom_values(client: &Client) -> Value {
    client.get(&format!("{USER_1}?projection=full"))["customSchemas"].clone()
}

#[test]
fn custom_fields_are_typed_and_shown_only_when_asked_for() {
    let client = Client::new();
    client.populate(1, 0, 0);
    let fields = json!([{"fieldName": "remote", "fieldType": "BOOL"}]);
    let schema = json!({"schemaName": "hr", "fields": fields});
    client.ok("POST", SCHEMAS, schema);

    let refusal = set_remote(&client, json!("often")).error();
    assert_eq!(refusal, (400, json!("Invalid Input: custom_schema")));
    set_remote(&client, json!("true"));
    assert!(client.get(USER_1)["customSchemas"].is_null());
    assert_eq!(custom_values(&client), json!({"hr": {"remote": true}}));
    assert!(set_remote(&client, Value::Null).json()["customSchemas"].is_null());
}

#[test]
fn values_go_with_their_field_and_do_not_come_back_with_it() {
    let client = Client::new();
    client.populate(1, 0, 0);
    let desk = json!({"fieldName": "desk", "fieldType": "INT64"});
    let remote = json!({"fieldName": "remote", "fieldType": "BOOL"});
    let schema = json!({"schemaName": "hr", "fields": [desk, remote]});
    client.ok("POST", SCHEMAS, schema.clone());
    let values = json!({"customSchemas": {"hr": {"desk": 4, "remote": true}}});
    client.ok("PUT", USER_1, values);

    let hr = format!("{SCHEMAS}/hr");
    client.ok("PUT", &hr, json!({"fields": [desk]}));
    client.ok("PUT", &hr, schema);
    assert_eq!(custom_values(&client), json!({"hr": {"desk": "4"}}));
    client.ok("DELETE", &hr, Value::Null);
    assert!(custom_values(&client).is_null());
}

fn call_settings(client: &Client, method: &str, query: &str, body: Value) -> Reply {
    let path = format!("/groups/v1/groups/group0001@example.com{query}");
    client.call_with_token(client.sandbox.token(), method, &path, body)
}

#[test]
fn settings_are_atom_unless_json_is_asked_for() {
    let client = Client::new();
    client.populate(0, 1, 0);
    let without_alt = call_settings(&client, "GET", "", Value::Null);
    assert!(without_alt.text.starts_with("<?xml"));

    let nobody_posts = json!({"whoCanPostMessage": "NONE_CAN_POST"});
    let refused = call_settings(&client, "PATCH", "?alt=json", nobody_posts);
    assert_eq!(refused.status, 400);
    let archive = json!({"archiveOnly": "true"});
    let settings = call_settings(&client, "PATCH", "?alt=json", archive).json();
    assert_eq!(settings["whoCanPostMessage"], "NONE_CAN_POST");
}

/// Bodies that give fields values of the wrong type.
fn misshapen_bodies() -> Vec<Value> {
    let names = [
        "name",
        "emails",
        "phones",
        "customSchemas",
        "primaryEmail",
        "email",
        "id",
        "fields",
        "orgUnitPath",
    ];
    let values = json!([1, "é", [1], [{"type": 1}], {"é": []}]);
    let mut bodies = Vec::new();
    for name in names {
        for value in values.as_array().unwrap() {
            bodies.push(json!({name: value}));
        }
    }
    bodies
}

#[test]
fn nothing_a_client_sends_drops_the_connection() {
    let client = Client::new();
    client.populate(1, 1, 1);
    for path in ["users", USER_1, "groups", MEMBERS, UNITS, SCHEMAS] {
        for body in misshapen_bodies() {
            for method in ["POST", "PUT"] {
                let status = client.call(method, path, body.clone()).status;
                let is_answered = (200..500).contains(&status);
                assert!(is_answered, "{method} {path} {body}: {status}");
            }
        }
    }
}

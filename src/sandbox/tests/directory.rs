use super::*;

const MEMBERS: &str = "groups/group0001@example.com/members";

#[test]
fn an_alias_stands_for_its_owner_and_undelete_brings_no_groups_back() {
    let client = Client::new();
    client.populate(1, 1, 1);
    let id = client.ok(
        "PUT",
        "users/user000001@example.com",
        json!({"primaryEmail": "Mia@example.com"}),
    )["id"]
        .clone();
    assert_eq!(
        client.get(MEMBERS)["members"][0]["email"],
        "mia@example.com"
    );
    client.ok("DELETE", "users/user000001@example.com", Value::Null);
    assert_eq!(
        client
            .call("GET", "users/mia@example.com", Value::Null)
            .status,
        404
    );
    assert_eq!(
        client.get("users?customer=my_customer&showDeleted=true")["users"][0]["id"],
        id
    );
    client.ok(
        "POST",
        &format!("users/{}/undelete", id.as_str().unwrap()),
        json!({"orgUnitPath": "/"}),
    );
    assert_eq!(
        client.get("users/mia@example.com")["aliases"],
        json!(["user000001@example.com"])
    );
    assert!(client.get(MEMBERS)["members"].is_null());
}

#[test]
fn lists_are_replaced_whole_and_each_field_has_its_own_way_to_clear() {
    let client = Client::new();
    client.ok("POST", "users", person("ana"));
    let update = |method, body| client.ok(method, "users/ana@example.com", body);
    update(
        "PUT",
        json!({"organizations": [{"title": "Cook"}], "recoveryPhone": "+15555550100"}),
    );
    let user = update(
        "PUT",
        json!({"organizations": [{"department": "Kitchen"}], "recoveryPhone": null, "isAdmin": true}),
    );
    assert_eq!(user["organizations"], json!([{"department": "Kitchen"}]));
    assert_eq!(
        (&user["recoveryPhone"], &user["isAdmin"]),
        (&json!("+15555550100"), &json!(false))
    );
    assert!(update("PATCH", json!({"organizations": null}))["organizations"].is_array());
    let user = update(
        "PUT",
        json!({"organizations": [], "recoveryPhone": "", "emails": user["emails"]}),
    );
    assert!(user["organizations"].is_null() && user["recoveryPhone"].is_null());
    assert_eq!(
        user["emails"],
        json!([{"address": "ana@example.com", "primary": true}])
    );
}

#[test]
fn a_mask_trims_the_answer_and_a_bad_one_stops_the_write() {
    let client = Client::new();
    assert_eq!(
        client
            .call("POST", "users?fields=mail", person("ana"))
            .status,
        400
    );
    client.populate(2, 0, 0);
    let page = client
        .get("users?domain=example.com&maxResults=1&fields=users(primaryEmail,name/givenName)");
    assert_eq!(
        page,
        json!({"users": [{"primaryEmail": "user000001@example.com", "name": {"givenName": "First000001"}}]})
    );
}

#[test]
fn members_follow_googles_rules() {
    let client = Client::new();
    client.populate(0, 2, 0);
    let add = |body| client.call("POST", MEMBERS, body);
    assert_eq!(add(json!({"email": "nobody@example.com"})).status, 404);
    let outsider = add(json!({"email": "In.Vented.Quill@googlemail.com"})).json();
    assert_eq!(outsider["email"], "inventedquill@gmail.com");
    assert_eq!(
        add(json!({"email": "invented.quill@gmail.com"})).status,
        409
    );
    client.ok(
        "DELETE",
        &format!("{MEMBERS}/{}", outsider["id"].as_str().unwrap()),
        Value::Null,
    );
    let everyone = add(json!({"id": client.get("customers/my_customer")["id"]})).json();
    assert!(everyone["type"] == "CUSTOMER" && everyone["email"].is_null());
    assert_eq!(
        add(json!({"email": "group0002@example.com", "role": "OWNER"})).status,
        400
    );
    assert_eq!(add(json!({"email": "group0002@example.com"})).status, 200);
    let back = client.call(
        "POST",
        "groups/group0002@example.com/members",
        json!({"email": "group0001@example.com"}),
    );
    assert_eq!(back.error(), (412, json!("Cyclic memberships not allowed")));
}

#[test]
fn org_units_need_a_parent_and_carry_their_users_when_renamed() {
    let client = Client::new();
    client.populate(1, 0, 0);
    let units = "customer/my_customer/orgunits";
    let add = |parent, name| {
        client.call(
            "POST",
            units,
            json!({"parentOrgUnitPath": parent, "name": name}),
        )
    };
    assert_eq!(
        add("/Staff", "Year 1").error().1,
        "Invalid Parent Orgunit Id"
    );
    assert_eq!(
        (add("/", "Staff").status, add("/Staff", "Year 1").status),
        (200, 200)
    );
    assert_eq!(add("/", "STAFF").error().1, "Invalid Ou Id");
    client.ok(
        "PUT",
        "users/user000001@example.com",
        json!({"orgUnitPath": "/staff/year 1"}),
    );
    assert_eq!(
        client
            .call("DELETE", &format!("{units}/Staff/Year%201"), Value::Null)
            .status,
        412
    );
    assert_eq!(
        client
            .call(
                "PUT",
                &format!("{units}/Staff"),
                json!({"parentOrgUnitPath": "/Staff/Year 1"})
            )
            .status,
        412
    );
    client.ok("PUT", &format!("{units}/Staff"), json!({"name": "People"}));
    assert_eq!(
        client.get("users/user000001@example.com")["orgUnitPath"],
        "/People/Year 1"
    );
}

#[test]
fn custom_fields_are_typed_and_shown_only_when_asked_for() {
    let client = Client::new();
    client.populate(1, 0, 0);
    let schema =
        json!({"schemaName": "hr", "fields": [{"fieldName": "remote", "fieldType": "BOOL"}]});
    client.ok("POST", "customer/my_customer/schemas", schema);
    let user = "users/user000001@example.com";
    let set = |value: Value| {
        client.call(
            "PUT",
            user,
            json!({"customSchemas": {"hr": {"remote": value}}}),
        )
    };
    assert_eq!(
        set("often".into()).error().1,
        "Invalid Input: custom_schema"
    );
    set("true".into());
    assert!(client.get(user)["customSchemas"].is_null());
    assert_eq!(
        client.get(&format!("{user}?projection=full"))["customSchemas"],
        json!({"hr": {"remote": true}})
    );
    assert!(set(Value::Null).json()["customSchemas"].is_null());
}

#[test]
fn settings_are_atom_unless_json_is_asked_for() {
    let client = Client::new();
    client.populate(0, 1, 0);
    let call = |method, query: &str, body| {
        client.bearing(
            client.sandbox.token(),
            method,
            &format!("/groups/v1/groups/group0001@example.com{query}"),
            body,
        )
    };
    assert!(call("GET", "", Value::Null).text.starts_with("<?xml"));
    assert_eq!(
        call(
            "PATCH",
            "?alt=json",
            json!({"whoCanPostMessage": "NONE_CAN_POST"})
        )
        .status,
        400
    );
    assert_eq!(
        call("PATCH", "?alt=json", json!({"archiveOnly": "true"})).json()["whoCanPostMessage"],
        "NONE_CAN_POST"
    );
}

#[test]
fn nothing_a_client_sends_drops_the_connection() {
    let client = Client::new();
    client.populate(1, 1, 1);
    let paths = [
        "users",
        "users/user000001@example.com",
        "groups",
        MEMBERS,
        "customer/my_customer/orgunits",
        "customer/my_customer/schemas",
    ];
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
    for (path, name) in paths.iter().flat_map(|path| names.map(|name| (path, name))) {
        for value in [
            json!(1),
            json!("é"),
            json!([1]),
            json!([{"type": 1}]),
            json!({"é": []}),
        ] {
            for method in ["POST", "PUT"] {
                let status = client.call(method, path, json!({name: value})).status;
                assert!(
                    (200..500).contains(&status),
                    "{method} {path} {name} {value}: {status}"
                );
            }
        }
    }
}

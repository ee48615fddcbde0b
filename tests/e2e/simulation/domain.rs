//! A random domain, made through the server's own API and holding only what the world's API can show.

use serde_json::{Value, json};

use super::dice::{Dice, at};
use crate::harness::World;

const OUTSIDERS: [&str; 3] = [
    "pat@partner.test",
    "kitlane@gmail.com",
    "o'neil@partner.test",
];
const UNITS: [&str; 5] = [
    "/Staff",
    "/Staff/R&D",
    "/Pupils",
    "/Pupils/Année 5",
    "/Pupils/C++",
];

pub fn build(world: &World, dice: &mut Dice) {
    let is_directory = world.api == "directory";
    let post =
        |path: &str, body: Value| world.call("POST", &format!("/admin/directory/v1/{path}"), body);
    if is_directory {
        for path in UNITS.into_iter().chain(["/Empty"]) {
            let (parent, name) = path.rsplit_once('/').unwrap();
            let parent = if parent.is_empty() { "/" } else { parent };
            let unit =
                json!({"name": name, "parentOrgUnitPath": parent, "description": dice.awkward()});
            post("customer/my_customer/orgunits", unit);
        }
        let fields = json!([
            {"fieldName": "Badge", "fieldType": "STRING"},
            {"fieldName": "Level", "fieldType": "INT64"},
            {"fieldName": "Remote", "fieldType": "BOOL"},
            {"fieldName": "Skills", "fieldType": "STRING", "multiValued": true},
        ]);
        post(
            "customer/my_customer/schemas",
            json!({"schemaName": "HR", "displayName": "People", "fields": fields}),
        );
    }

    let users: Vec<String> = (0..6 + dice.below(8))
        .map(|number| at(format!("user{number}")))
        .collect();
    for (number, email) in users.iter().enumerate() {
        let mut user = json!({
            "primaryEmail": email, "password": "an old password",
            "name": {"givenName": dice.typed(), "familyName": format!("Family{number}")},
            "suspended": dice.one_in(6), "changePasswordAtNextLogin": dice.one_in(4),
        });
        if is_directory {
            add_profile(&mut user, number, dice);
        }
        post("users", user);
        if dice.one_in(8) {
            post(&format!("users/{email}/makeAdmin"), json!({"status": true}));
        }
        for letter in dice.some(&["a", "b"], 3) {
            post(
                &format!("users/{email}/aliases"),
                json!({"alias": at(format!("nick{number}{letter}"))}),
            );
        }
    }

    let groups: Vec<String> = (0..2 + dice.below(4))
        .map(|number| at(format!("group{number}")))
        .collect();
    let mut owners_only = String::new();
    for (number, group) in groups.iter().enumerate() {
        let description = if dice.one_in(3) { "" } else { dice.awkward() };
        post(
            "groups",
            json!({"email": group, "name": dice.typed(), "description": description}),
        );
        world.call(
            "PATCH",
            &format!("/groups/v1/groups/{group}?alt=json"),
            settings(is_directory, dice),
        );
        if is_directory && dice.one_in(3) {
            post(
                &format!("groups/{group}/aliases"),
                json!({"alias": at(format!("list{number}"))}),
            );
        }
        let members = &format!("groups/{group}/members");
        let roles = [
            "MEMBER",
            "MEMBER",
            "OWNER",
            if is_directory { "MANAGER" } else { "OWNER" },
        ];
        for member in [
            dice.some(&users, 3),
            dice.some(&OUTSIDERS.map(String::from), 4),
        ]
        .concat()
        {
            if !is_directory && dice.one_in(10) {
                owners_only += &format!("{group},{member},owner,true\n");
            } else {
                post(members, json!({"email": member, "role": dice.pick(&roles)}));
            }
        }
        // Only earlier groups, so that there is no cycle.
        dice.some(&groups[..number], 4)
            .iter()
            .for_each(|nested| _ = post(members, json!({"email": nested})));
        if dice.one_in(8) {
            let customer = world.call(
                "GET",
                "/admin/directory/v1/customers/my_customer",
                Value::Null,
            );
            post(members, json!({"id": customer["id"]}));
        }
    }
    if !owners_only.is_empty() {
        world.write(
            "owners.csv",
            &format!("group,member,role,owner_only\n{owners_only}"),
        );
        world
            .run(&["import", "owners.csv", "--yes", "--out", "owners"])
            .exits(0);
    }
}

fn add_profile(user: &mut Value, number: usize, dice: &mut Dice) {
    user["orgUnitPath"] = if dice.one_in(4) {
        "/"
    } else {
        dice.pick(&UNITS)
    }
    .into();
    let phones = [
        json!({"type": "mobile", "value": "+1 555 0100"}),
        json!({"type": "work", "value": "0101", "primary": true}),
        json!({"type": "work", "value": "0102"}),
        json!({"type": "custom", "customType": "boat", "value": dice.awkward()}),
    ];
    let organizations = [
        json!({"name": "Earlier", "title": "Intern", "type": "school"}),
        json!({"primary": true, "title": dice.awkward(), "department": dice.awkward(), "customType": ""}),
        json!({"title": dice.awkward()}),
    ];
    let ids = [
        json!({"type": "account", "value": "A1"}),
        json!({"type": "organization", "value": format!("E{number}")}),
    ];
    let lists = [
        ("phones", &phones[..]),
        ("organizations", &organizations),
        ("externalIds", &ids),
    ];
    for (name, entries) in lists {
        let entries = dice.some(entries, 2);
        user[name] = dice.shuffled(entries).into();
    }
    let others = [
        ("recoveryEmail", json!("rescue@partner.test")),
        ("recoveryPhone", json!("+15550100")),
        ("includeInGlobalAddressList", json!(false)),
        (
            "notes",
            json!({"value": dice.awkward(), "contentType": "text_plain"}),
        ),
        (
            "addresses",
            json!([{"type": "home", "formatted": dice.awkward(), "locality": "Springfield"}]),
        ),
        (
            "relations",
            json!([{"type": "assistant", "value": "Sam"}, {"type": "manager", "value": at("user0")}]),
        ),
        (
            "websites",
            json!([{"type": "blog", "value": "https://blog.test/?a=1&b=2"}]),
        ),
    ];
    dice.some(&others, 4)
        .into_iter()
        .for_each(|(name, value)| user[name] = value);
    let custom = [
        ("Badge", json!(dice.awkward())),
        ("Level", json!(dice.below(3))),
        ("Remote", json!(dice.one_in(2))),
        (
            "Skills",
            json!([{"value": "a; b", "type": "work"}, {"value": dice.awkward()}]),
        ),
    ];
    dice.some(&custom, 3)
        .into_iter()
        .for_each(|(name, value)| user["customSchemas"]["HR"][name] = value);
}

fn settings(is_directory: bool, dice: &mut Dice) -> Value {
    let posters = [
        "ALL_IN_DOMAIN_CAN_POST",
        "ALL_MEMBERS_CAN_POST",
        "ALL_OWNERS_CAN_POST",
        "ANYONE_CAN_POST",
    ];
    let mut settings = json!({"whoCanPostMessage": dice.pick(&posters)});
    if is_directory {
        let others = [
            ("whoCanJoin", "INVITED_CAN_JOIN"),
            ("allowExternalMembers", "true"),
            ("customFooterText", dice.awkward()),
        ];
        dice.some(&others, 3)
            .into_iter()
            .for_each(|(name, value)| settings[name] = value.into());
        if dice.one_in(6) {
            (settings["whoCanPostMessage"], settings["archiveOnly"]) =
                ("NONE_CAN_POST".into(), "true".into());
        }
    }
    settings
}

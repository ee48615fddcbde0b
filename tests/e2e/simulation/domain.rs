//! A random domain, made through the server's own API and holding only what the world's API can
//! show.

use serde_json::{Value, json};

use super::{dice::Dice, state::address};
use crate::harness::World;

const OUTSIDERS: [&str; 3] = [
    "pat@partner.test",
    "kitlane@gmail.com",
    "o'neil@partner.test",
];
/// The org units that may have users. Parents come first.
const UNITS: [&str; 5] = [
    "/Staff",
    "/Staff/R&D",
    "/Pupils",
    "/Pupils/Année 5",
    "/Pupils/C++",
];
/// An org unit without users or children, which can therefore be deleted.
pub const EMPTY_UNIT: &str = "/Empty";

/// Only the Directory API has org units, schemas, profiles, managers and aliases of groups.
pub fn is_directory(world: &World) -> bool {
    world.api == "directory"
}

/// Creates something through the Directory API, whichever API the world's commands use.
pub fn post(world: &World, path: &str, body: Value) {
    world.call("POST", &format!("/admin/directory/v1/{path}"), body);
}

pub fn build(world: &World, dice: &mut Dice) {
    if is_directory(world) {
        add_org_units(world, dice);
        add_schemas(world);
    }
    let mut users = Vec::new();
    for number in 0..6 + dice.below(8) {
        users.push(add_user(world, dice, number));
    }
    let mut groups = Vec::new();
    let mut owner_only_rows = String::new();
    for number in 0..2 + dice.below(4) {
        let group = add_group(world, dice, number);
        owner_only_rows += &add_people(world, dice, &group, &users);
        // Only earlier groups are nested, so that there is no cycle.
        add_nested(world, dice, &group, &groups);
        groups.push(group);
    }
    if !owner_only_rows.is_empty() {
        let file = format!("group,member,role,owner_only\n{owner_only_rows}");
        world.write("owners.csv", &file);
        let import = ["import", "owners.csv", "--yes", "--out", "owners"];
        world.run(&import).exits(0);
    }
}

fn add_org_units(world: &World, dice: &mut Dice) {
    for path in UNITS.into_iter().chain([EMPTY_UNIT]) {
        let (parent, name) = path.rsplit_once('/').unwrap();
        let unit = json!({
            "name": name,
            "parentOrgUnitPath": if parent.is_empty() { "/" } else { parent },
            "description": dice.awkward_text(),
        });
        post(world, "customer/my_customer/orgunits", unit);
    }
}

/// The files may add a field to `HR`, drop one from `Travel`, and delete `Legacy`.
fn add_schemas(world: &World) {
    let schemas = [
        json!({"schemaName": "HR", "displayName": "People", "fields": [
            {"fieldName": "Badge", "fieldType": "STRING"},
            {"fieldName": "Level", "fieldType": "INT64"},
            {"fieldName": "Remote", "fieldType": "BOOL"},
            {"fieldName": "Skills", "fieldType": "STRING", "multiValued": true},
        ]}),
        json!({"schemaName": "Travel", "fields": [
            {"fieldName": "Visa", "fieldType": "STRING"},
            {"fieldName": "Seat", "fieldType": "STRING"},
        ]}),
        json!({"schemaName": "Legacy", "fields": [
            {"fieldName": "Code", "fieldType": "STRING", "readAccessType": "ADMINS_AND_SELF"},
        ]}),
    ];
    for schema in schemas {
        post(world, "customer/my_customer/schemas", schema);
    }
}

/// Returns the user's address.
fn add_user(world: &World, dice: &mut Dice, number: usize) -> String {
    let email = address(format!("user{number}"));
    let mut user = json!({
        "primaryEmail": email,
        "password": "an old password",
        "name": {"givenName": dice.typed_text(), "familyName": format!("Family{number}")},
        "suspended": dice.one_in(6),
        "changePasswordAtNextLogin": dice.one_in(4),
    });
    if is_directory(world) {
        let unit = if dice.one_in(4) {
            "/"
        } else {
            dice.pick(&UNITS)
        };
        user["orgUnitPath"] = unit.into();
        add_lists(&mut user, dice, number);
        add_other_fields(&mut user, dice);
        add_custom_values(&mut user, dice);
    }
    post(world, "users", user);
    if dice.one_in(8) {
        let path = format!("users/{email}/makeAdmin");
        post(world, &path, json!({"status": true}));
    }
    for letter in dice.some(&["a", "b"], 3) {
        let alias = json!({"alias": address(format!("nick{number}{letter}"))});
        post(world, &format!("users/{email}/aliases"), alias);
    }
    email
}

/// The lists that columns reach into, with other entries around the one that a column means.
fn add_lists(user: &mut Value, dice: &mut Dice, number: usize) {
    let phones = vec![
        json!({"type": "mobile", "value": "+1 555 0100"}),
        json!({"type": "work", "value": "0101", "primary": true}),
        json!({"type": "work", "value": "0102"}),
        json!({"type": "custom", "customType": "boat", "value": dice.awkward_text()}),
    ];
    let organizations = vec![
        json!({"name": "Earlier", "title": "Intern", "type": "school"}),
        json!({
            "primary": true,
            "title": dice.awkward_text(),
            "department": dice.awkward_text(),
            "customType": "",
        }),
        json!({"title": dice.awkward_text()}),
    ];
    let ids = vec![
        json!({"type": "account", "value": "A1"}),
        json!({"type": "organization", "value": format!("E{number}")}),
    ];
    let lists = [
        ("phones", phones),
        ("organizations", organizations),
        ("externalIds", ids),
    ];
    for (name, entries) in lists {
        let entries = dice.some(&entries, 2);
        user[name] = dice.shuffled(entries).into();
    }
}

fn add_other_fields(user: &mut Value, dice: &mut Dice) {
    let fields = json!({
        "recoveryEmail": "rescue@partner.test",
        "recoveryPhone": "+15550100",
        "includeInGlobalAddressList": false,
        "notes": {"value": dice.awkward_text(), "contentType": "text_plain"},
        "addresses": [
            {"type": "home", "formatted": dice.awkward_text(), "locality": "Springfield"},
        ],
        "relations": [
            {"type": "assistant", "value": "Sam"},
            {"type": "manager", "value": address("user0")},
        ],
        "websites": [{"type": "blog", "value": "https://blog.test/?a=1&b=2"}],
    });
    for (name, value) in fields.as_object().unwrap() {
        if dice.one_in(4) {
            user[name] = value.clone();
        }
    }
}

fn add_custom_values(user: &mut Value, dice: &mut Dice) {
    let schemas = json!({
        "HR": {
            "Badge": dice.awkward_text(),
            "Level": dice.below(3),
            "Remote": dice.one_in(2),
            "Skills": [{"value": "a; b", "type": "work"}, {"value": dice.awkward_text()}],
        },
        "Travel": {"Visa": dice.awkward_text(), "Seat": "aisle"},
        "Legacy": {"Code": dice.awkward_text()},
    });
    for (schema, values) in schemas.as_object().unwrap() {
        for (name, value) in values.as_object().unwrap() {
            if dice.one_in(3) {
                user["customSchemas"][schema][name] = value.clone();
            }
        }
    }
}

/// Returns the group's address.
fn add_group(world: &World, dice: &mut Dice, number: usize) -> String {
    let email = address(format!("group{number}"));
    let description = if dice.one_in(3) {
        ""
    } else {
        dice.awkward_text()
    };
    let group = json!({"email": email, "name": dice.typed_text(), "description": description});
    post(world, "groups", group);
    let settings_path = format!("/groups/v1/groups/{email}?alt=json");
    world.call("PATCH", &settings_path, random_settings(world, dice));
    if is_directory(world) && dice.one_in(3) {
        let alias = json!({"alias": address(format!("list{number}"))});
        post(world, &format!("groups/{email}/aliases"), alias);
    }
    email
}

fn random_settings(world: &World, dice: &mut Dice) -> Value {
    let posters = [
        "ALL_IN_DOMAIN_CAN_POST",
        "ALL_MEMBERS_CAN_POST",
        "ALL_OWNERS_CAN_POST",
        "ANYONE_CAN_POST",
    ];
    let mut settings = json!({"whoCanPostMessage": dice.pick(&posters)});
    if !is_directory(world) {
        return settings;
    }
    let others = [
        ("whoCanJoin", "INVITED_CAN_JOIN"),
        ("allowExternalMembers", "true"),
        ("customFooterText", dice.awkward_text()),
    ];
    for (name, value) in dice.some(&others, 3) {
        settings[name] = value.into();
    }
    if dice.one_in(6) {
        settings["whoCanPostMessage"] = "NONE_CAN_POST".into();
        settings["archiveOnly"] = "true".into();
    }
    settings
}

/// Adds users and outsiders to a group. The Directory API cannot add an owner who is not a member,
/// so those are returned as rows of a members file.
fn add_people(world: &World, dice: &mut Dice, group: &str, users: &[String]) -> String {
    let roles = if is_directory(world) {
        ["MEMBER", "MEMBER", "OWNER", "MANAGER"]
    } else {
        ["MEMBER", "MEMBER", "OWNER", "OWNER"]
    };
    let mut people = dice.some(users, 3);
    people.extend(dice.some(&OUTSIDERS.map(String::from), 4));
    let mut owner_only_rows = String::new();
    for email in people {
        if !is_directory(world) && dice.one_in(10) {
            owner_only_rows += &format!("{group},{email},owner,true\n");
        } else {
            let member = json!({"email": email, "role": dice.pick(&roles)});
            post(world, &format!("groups/{group}/members"), member);
        }
    }
    owner_only_rows
}

/// Adds some of `candidates` to a group, and sometimes everyone in the organisation.
fn add_nested(world: &World, dice: &mut Dice, group: &str, candidates: &[String]) {
    let members_path = format!("groups/{group}/members");
    for nested in dice.some(candidates, 4) {
        post(world, &members_path, json!({"email": nested}));
    }
    if dice.one_in(8) {
        let customer_path = "/admin/directory/v1/customers/my_customer";
        let customer = world.call("GET", customer_path, Value::Null);
        post(world, &members_path, json!({"id": customer["id"]}));
    }
}

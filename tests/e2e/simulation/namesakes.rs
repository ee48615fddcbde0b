//! Accounts made by hand, rows that are easily taken for theirs, and the check that none ever is.

use serde_json::{Value, json};

use super::{
    dice::{Dice, at, keys},
    files::Files,
};
use crate::harness::World;

/// The address, first name and surname of accounts that have no id.
const HAND_MADE: [(&str, &str, &str); 9] = [
    ("sam", "Samantha", "Wu"),
    ("jsmith", "Jack", "Smith"),
    ("dlee", "Dan", "Lee"),
    ("bray", "Bob", "Ray"),
    ("cparker", "Chris", "Parker"),
    ("carter", "Sam", "Carter"),
    ("carter2", "Sam", "Carter"),
    ("lizb", "Liz", "Burton"),
    ("kmoss", "Kai", "Moss"),
];

type Cells = &'static [(&'static str, &'static str)];

/// Rows that must fail: the table, the cells, and the accounts that each may be taken for.
pub const NEAR_MISSES: [(&str, Cells, &[&str]); 6] = [
    (
        "users",
        &[
            ("email", "sam"),
            ("first_name", "Samuel"),
            ("last_name", "Patel"),
        ],
        &["sam"],
    ),
    (
        "users",
        &[
            ("email", "jsmith"),
            ("first_name", "Jane"),
            ("last_name", "Smith"),
            ("person_status", "left"),
        ],
        &["jsmith"],
    ),
    (
        "users",
        &[
            ("email", "dlee"),
            ("first_name", "Dora"),
            ("last_name", "Lee"),
            ("employee_id", "X1"),
        ],
        &["dlee"],
    ),
    (
        "users",
        &[
            ("email", "bob.ray"),
            ("first_name", "Robert"),
            ("last_name", "Ray"),
            ("employee_id", "X2"),
        ],
        &["bray"],
    ),
    (
        "joiners",
        &[
            ("first_name", "Christopher"),
            ("last_name", "Parker"),
            ("employee_id", "X3"),
        ],
        &["cparker"],
    ),
    (
        "joiners",
        &[("first_name", "Sam"), ("last_name", "Carter")],
        &["carter", "carter2"],
    ),
];

pub fn is_hand_made(email: &str) -> bool {
    HAND_MADE.iter().any(|(name, ..)| at(name) == email)
}

pub fn build(world: &World, dice: &mut Dice) {
    for (name, first, last) in HAND_MADE {
        let mut user = json!({
            "primaryEmail": at(name), "password": "an old password",
            "name": {"givenName": first, "familyName": last},
        });
        if world.api == "directory" {
            user["orgUnitPath"] = dice.pick(&["/Pupils", "/Pupils/C++"]).into();
        }
        world.call("POST", "/admin/directory/v1/users", user);
    }
}

fn employee_id(user: &Value) -> Option<&str> {
    let ids = user["profile"]["externalIds"].as_array()?;
    ids.iter().find(|id| id["type"] == "organization")?["value"].as_str()
}

/// No account has ended up with another person's data, and nobody has a second account.
pub fn check_owners(files: &Files, start: &Value, end: &Value) {
    let mut staying = keys(&start["users"]);
    staying.retain(|email| !files.deleted_users.contains(email));
    for email in &staying {
        let mut before = start["users"][email].clone();
        let mut after = end["users"][files.final_addresses.get(email).unwrap_or(email)].clone();
        // No row changes a surname, so it tells whose account this is.
        assert_eq!(after["family_name"], before["family_name"], "{email}");
        let own_id = files.given_ids.get(email).map(String::as_str);
        assert_eq!(
            employee_id(&after),
            own_id.or(employee_id(&before)),
            "{email}"
        );
        if files.meant.contains(email) {
            continue;
        }
        // Without a row of its own, an account can only change aliases or be suspended as absent.
        for user in [&mut before, &mut after] {
            let fields = user.as_object_mut().unwrap();
            fields.remove("aliases");
            if !files.disputed.contains(email) {
                fields.remove("suspended");
            }
        }
        assert_eq!(after, before, "{email} was changed by someone else's row");
    }
    assert_eq!(keys(&end["users"]).len(), staying.len() + files.newcomers);
}

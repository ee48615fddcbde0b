//! Accounts that an admin made by hand, and rows that are easily taken for theirs.

use serde_json::json;

use super::{
    dice::Dice,
    domain::{is_directory, post},
    state::address,
};
use crate::harness::World;

/// The username and the name of accounts that have no id.
const HAND_MADE: [(&str, &str); 9] = [
    ("sam", "Samantha Wu"),
    ("jsmith", "Jack Smith"),
    ("dlee", "Dan Lee"),
    ("bray", "Bob Ray"),
    ("cparker", "Chris Parker"),
    ("carter", "Sam Carter"),
    ("carter2", "Sam Carter"),
    ("lizb", "Liz Burton"),
    ("kmoss", "Kai Moss"),
];

/// A row that must fail.
#[derive(Clone)]
pub struct NearMiss {
    pub cells: &'static [(&'static str, &'static str)],
    /// The usernames of the accounts that the row may be taken for.
    pub resembles: &'static [&'static str],
}

pub const NEAR_MISSES: [NearMiss; 6] = [
    NearMiss {
        cells: &[
            ("email", "sam"),
            ("first_name", "Samuel"),
            ("last_name", "Patel"),
        ],
        resembles: &["sam"],
    },
    NearMiss {
        cells: &[
            ("email", "jsmith"),
            ("first_name", "Jane"),
            ("last_name", "Smith"),
            ("person_status", "left"),
        ],
        resembles: &["jsmith"],
    },
    NearMiss {
        cells: &[
            ("email", "dlee"),
            ("first_name", "Dora"),
            ("last_name", "Lee"),
            ("employee_id", "X1"),
        ],
        resembles: &["dlee"],
    },
    NearMiss {
        cells: &[
            ("email", "bob.ray"),
            ("first_name", "Robert"),
            ("last_name", "Ray"),
            ("employee_id", "X2"),
        ],
        resembles: &["bray"],
    },
    NearMiss {
        cells: &[
            ("first_name", "Christopher"),
            ("last_name", "Parker"),
            ("employee_id", "X3"),
        ],
        resembles: &["cparker"],
    },
    NearMiss {
        cells: &[("first_name", "Sam"), ("last_name", "Carter")],
        resembles: &["carter", "carter2"],
    },
];

pub fn is_hand_made(email: &str) -> bool {
    let mut usernames = HAND_MADE.iter().map(|(username, _)| username);
    usernames.any(|username| address(username) == email)
}

pub fn build(world: &World, dice: &mut Dice) {
    for (username, name) in HAND_MADE {
        let (first_name, last_name) = name.split_once(' ').unwrap();
        let mut user = json!({
            "primaryEmail": address(username),
            "password": "an old password",
            "name": {"givenName": first_name, "familyName": last_name},
        });
        if is_directory(world) {
            user["orgUnitPath"] = dice.pick(&["/Pupils", "/Pupils/C++"]).into();
        }
        post(world, "users", user);
    }
}

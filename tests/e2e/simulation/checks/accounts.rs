//! No account ends up with another person's data or loses its own, and nobody has a second account.

use serde_json::Value;

use crate::simulation::{
    files::Effects,
    state::{custom_values, employee_id, keys, remove},
};

pub fn check(effects: &Effects, start: &Value, end: &Value) {
    let mut staying = keys(&start["users"]);
    staying.retain(|email| !effects.deleted_users.contains(email));
    for email in &staying {
        let mut expected = start["users"][email].clone();
        for field in &effects.erased_fields {
            field.erase_from(&mut expected);
        }
        let found = &end["users"][effects.final_address(email)];
        check_owner(effects, email, found, &expected);
        check_custom_values(effects, email, found, &expected);
        if !effects.accounts_with_rows.contains(email) {
            assert_eq!(
                without_side_effects(effects, email, found),
                without_side_effects(effects, email, &expected),
                "{email} was changed by someone else's row"
            );
        }
    }
    let accounts = keys(&end["users"]);
    let expected_count = staying.len() + effects.newcomers;
    assert_eq!(accounts.len(), expected_count, "{accounts:?}");
}

fn check_owner(effects: &Effects, email: &str, found: &Value, before: &Value) {
    // No row changes a surname, so it tells whose account this is.
    assert_eq!(found["family_name"], before["family_name"], "{email}");
    let given_id = effects.given_ids.get(email).map(String::as_str);
    let expected_id = given_id.or(employee_id(before));
    assert_eq!(employee_id(found), expected_id, "{email}");
}

/// A custom value changes only if the account's own row has a cell for it.
fn check_custom_values(effects: &Effects, email: &str, found: &Value, expected: &Value) {
    let mut found = custom_values(found);
    let mut expected = custom_values(expected);
    found.retain(|field, _| !effects.has_cell(email, field));
    expected.retain(|field, _| !effects.has_cell(email, field));
    assert_eq!(found, expected, "the custom values of {email}");
}

/// Without a row of its own, an account can only change its aliases or be suspended as absent.
fn without_side_effects(effects: &Effects, email: &str, user: &Value) -> Value {
    let mut user = user.clone();
    remove(&mut user, "aliases");
    if !effects.disputed.contains(email) {
        remove(&mut user, "suspended");
    }
    user
}

use serde_json::json;

use super::*;
use crate::model::{Field, Password, Schema, User, Values, profile};

#[test]
fn false_and_cleared_values_reach_the_server() {
    let stored = json!({
        "primaryEmail": "ana@example.com",
        "suspended": true,
        "recoveryPhone": "+15550100",
        "emails": [{"address": "ana@example.com", "primary": true}],
        "relations": [{"type": "manager", "value": "bo@example.com"}],
        "organizations": [{"title": "Lead", "name": "Acme"}],
        "customSchemas": {"HR": {"desk": 4}},
    });
    let before = User::from(serde_json::from_value::<UserJson>(stored).unwrap()).values;
    let wanted = [
        (Field::Suspended, "false"),
        (Field::RecoveryPhone, ""),
        (Field::Manager, ""),
        (Field::Department, "Sales"),
        (Field::custom("HR", "desk"), ""),
    ];
    let after = profile::changes(
        &before,
        &Values::from_iter(wanted),
        &[],
        profile::Extra::NamedKeys,
    );
    let expected = json!({
        "suspended": false,
        "recoveryPhone": "",
        "relations": null,
        "customSchemas": {"HR": {"desk": null}},
        "organizations": [{"title": "Lead", "name": "Acme", "department": "Sales"}],
    });
    assert_eq!(user_body(&before, &after, &[]), expected);
}

#[test]
fn a_custom_value_follows_the_latest_definition() {
    let schemas: [Schema; 2] = [false, true].map(|is_multi_valued| {
        let field = json!({"fieldName": "site", "multiValued": is_multi_valued});
        schema(json!({"schemaName": "HR", "fields": [field]})).unwrap()
    });
    let after = Values::from_iter([(Field::custom("HR", "site"), "a")]);
    let body = user_body(&Values::default(), &after, &schemas);
    assert_eq!(body["customSchemas"]["HR"]["site"], json!([{"value": "a"}]));
}

#[test]
fn a_clear_password_travels_as_a_crypt_hash() {
    let password = Password {
        secret: "correct horse".into(),
        hash_function: None,
    };
    let mut body = json!({});
    add_password(&mut body, Some(&password)).unwrap();

    let hash = body["password"].as_str().unwrap();
    assert!(hash.starts_with("$6$"));
    assert_eq!(body["hashFunction"], "crypt");
    let salt = hash.rsplit('$').nth(1).unwrap();
    assert_eq!(salt.len(), 16, "a longer salt is cut by crypt(3)");
}

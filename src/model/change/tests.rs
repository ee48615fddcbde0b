use super::*;

const VAULT: &str = r#"{"product":"Google-Vault","id":"Google-Vault"}"#;
const ANA: &str = r#"{"email":"ana@example.com","id":"101"}"#;
const HR: &str =
    r#"{"name":"HR","definition":{"fields":[{"fieldName":"desk"},{"fieldName":"badge"}]}}"#;
const HR_WITHOUT_BADGE: &str = r#"{"name":"HR","definition":{"fields":[{"fieldName":"Desk"}]}}"#;

/// One of each change, as version 1 of the journal writes it.
fn stored_changes() -> Vec<String> {
    let unit = r#"{"path":"/Sales","id":null,"description":""}"#;
    let sales = r#""sales@example.com""#;
    let deleted_user = r#"{"email":"ana@example.com","id":"101","values":{"org_unit":"/Sales"},"aliases":[],"created":null,"last_login":null,"used":true,"delegated_admin":false}"#;
    let membership =
        r#""do":"membership","group":"sales@example.com","member":"ana@example.com","id":null"#;
    vec![
        format!(r#"{{"do":"create_org_unit","unit":{unit}}}"#),
        format!(r#"{{"do":"update_org_unit","before":{unit},"description":"Sells"}}"#),
        format!(r#"{{"do":"delete_org_unit","before":{unit}}}"#),
        format!(r#"{{"do":"put_schema","before":null,"after":{HR}}}"#),
        format!(r#"{{"do":"put_schema","before":{HR_WITHOUT_BADGE},"after":{HR}}}"#),
        format!(r#"{{"do":"put_schema","before":{HR},"after":{HR_WITHOUT_BADGE}}}"#),
        format!(r#"{{"do":"delete_schema","before":{HR}}}"#),
        r#"{"do":"create_user","email":"ana@example.com","values":{"first_name":"Ana"}}"#.into(),
        format!(r#"{{"do":"update_user","user":{ANA},"before":{{}},"after":{{"title":"Cook"}}}}"#),
        format!(
            r#"{{"do":"update_user","user":{ANA},"before":{{}},"after":{{"suspended":"true"}}}}"#
        ),
        format!(
            r#"{{"do":"update_user","user":{ANA},"before":{{}},"after":{{"archived":"false"}}}}"#
        ),
        format!(r#"{{"do":"rename_user","user":{ANA},"to":"ana.ruiz@example.com"}}"#),
        format!(r#"{{"do":"set_admin","user":{ANA},"admin":true}}"#),
        format!(r#"{{"do":"set_admin","user":{ANA},"admin":false}}"#),
        format!(r#"{{"do":"set_password","user":{ANA}}}"#),
        format!(r#"{{"do":"delete_user","before":{deleted_user},"groups":[[{sales},"owner"]]}}"#),
        format!(r#"{{"do":"undelete_user","user":{ANA},"org_unit":"/"}}"#),
        format!(r#"{{"do":"add_alias","alias":"a@example.com","holder":{{"user":{ANA}}}}}"#),
        format!(r#"{{"do":"remove_alias","alias":"s@example.com","holder":{{"group":{sales}}}}}"#),
        format!(r#"{{"do":"create_group","email":{sales},"values":{{}}}}"#),
        format!(r#"{{"do":"rename_group","email":{sales},"to":"trade@example.com"}}"#),
        format!(r#"{{"do":"update_group","email":{sales},"before":{{}},"after":{{"name":"S"}}}}"#),
        format!(r#"{{"do":"update_settings","email":{sales},"before":{{}},"after":{{}}}}"#),
        format!(
            r#"{{"do":"delete_group","before":{{"email":{sales},"values":{{}},"aliases":[]}},"members":[],"groups":[]}}"#
        ),
        format!(r#"{{{membership},"before":null,"after":"member"}}"#),
        format!(r#"{{{membership},"before":"owner","after":"member"}}"#),
        format!(r#"{{{membership},"before":"member","after":null}}"#),
        format!(r#"{{"do":"assign_license","user":{ANA},"sku":{VAULT}}}"#),
        format!(r#"{{"do":"switch_license","user":{ANA},"from":{VAULT},"sku":{VAULT}}}"#),
        format!(r#"{{"do":"remove_license","user":{ANA},"sku":{VAULT}}}"#),
        format!(r#"{{"do":"invalidate_backup_codes","user":{ANA}}}"#),
        format!(r#"{{"do":"sign_out","user":{ANA}}}"#),
        format!(
            r#"{{"do":"revocation","user":{ANA},"credential":{{"token":{{"client_id":"c","name":"Chat"}}}}}}"#
        ),
        format!(
            r#"{{"do":"revocation","user":{ANA},"credential":{{"app_password":{{"code_id":"1","name":"Phone"}}}}}}"#
        ),
        format!(r#"{{"do":"start_transfer","user":{ANA},"to":{ANA},"older":["t1"]}}"#),
        format!(r#"{{"do":"await_transfer","user":{ANA}}}"#),
        format!(r#"{{"do":"send_welcome","user":{ANA},"to":"ana@example.org"}}"#),
    ]
}

#[test]
fn every_change_is_stored_as_it_was_when_first_released() {
    for stored in stored_changes() {
        let change: Change = serde_json::from_str(&stored).expect(&stored);
        assert_eq!(serde_json::to_string(&change).unwrap(), stored);
    }
}

#[test]
fn every_change_states_its_facts() {
    let mut table = String::new();
    for stored in stored_changes() {
        let change: Change = serde_json::from_str(&stored).unwrap();
        let name = stored.split('"').nth(3).unwrap();
        table += &format!(
            "{name} {}\n  {:?}, {:?}, repeat {:?}\n  {:?}\n",
            change.key(),
            change.lane(),
            change.effect(),
            change.repeat(),
            change.risk(),
        );
    }
    insta::assert_snapshot!(table);
}

//! The Directory API's JSON resources, to and from our model.

use secrecy::ExposeSecret;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use sha_crypt::{PasswordHasher, ShaCrypt};

use crate::{
    backend::{Error, ErrorKind, Result},
    model::{
        Address, Field, FieldType, Group, HashFunction, Member, OrgUnit, Password, Role, Schema,
        User, Values, profile,
    },
};

/// User fields outside the lists that [`profile`] handles, each with its parent object and key.
const SCALARS: [(Field, Option<&str>, &str); 9] = [
    (Field::FirstName, Some("name"), "givenName"),
    (Field::LastName, Some("name"), "familyName"),
    (Field::OrgUnit, None, "orgUnitPath"),
    (Field::Suspended, None, "suspended"),
    (Field::ChangePassword, None, "changePasswordAtNextLogin"),
    (Field::RecoveryEmail, None, "recoveryEmail"),
    (Field::RecoveryPhone, None, "recoveryPhone"),
    (Field::Archived, None, "archived"),
    (Field::IpWhitelisted, None, "ipWhitelisted"),
];

const PERMISSIONS: [(&str, &str); 6] = [
    ("owner", "ALL_OWNERS_CAN_POST"),
    ("manager", "ALL_MANAGERS_CAN_POST"),
    ("member", "ALL_MEMBERS_CAN_POST"),
    ("domain", "ALL_IN_DOMAIN_CAN_POST"),
    ("anyone", "ANYONE_CAN_POST"),
    ("none", "NONE_CAN_POST"),
];

/// Settings that are read-only, or that the Directory API holds.
const NOT_SETTINGS: [&str; 8] = [
    "kind",
    "etag",
    "email",
    "name",
    "description",
    "maxMessageBytes",
    "messageDisplayFont",
    "customRolesEnabledForSettingsToBeMerged",
];

pub const GROUP_MASK: &str = "email,name,description,aliases,nonEditableAliases";
pub const MEMBER_MASK: &str = "id,email,role,type";

pub fn user_mask() -> String {
    let others = "id,primaryEmail,name,isAdmin,isDelegatedAdmin,aliases,nonEditableAliases,\
                  customerId,creationTime,lastLoginTime,customSchemas";
    let scalars = SCALARS
        .iter()
        .filter(|(_, parent, _)| parent.is_none())
        .map(|(_, _, key)| *key);
    [others]
        .into_iter()
        .chain(scalars)
        .chain(profile::PARTS)
        .collect::<Vec<_>>()
        .join(",")
}

fn text(value: &Value) -> Option<String> {
    value
        .as_str()
        .filter(|text| !text.is_empty())
        .map(str::to_owned)
}

fn addresses(value: &Value) -> Vec<Address> {
    value
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .map(Address::new)
        .collect()
}

/// A user as Google sends it. The usual keys are typed, as a large domain has a hundred thousand of these.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct UserJson {
    id: Option<String>,
    primary_email: String,
    pub customer_id: Option<String>,
    is_admin: Option<bool>,
    is_delegated_admin: Option<bool>,
    aliases: Option<Vec<String>>,
    non_editable_aliases: Option<Vec<String>>,
    creation_time: Option<String>,
    last_login_time: Option<String>,
    pub deletion_time: Option<String>,
    #[serde(default)]
    name: Value,
    #[serde(default)]
    emails: Value,
    #[serde(default)]
    custom_schemas: Value,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl From<UserJson> for User {
    fn from(json: UserJson) -> Self {
        let email = Address::new(&json.primary_email);
        let [aliases, fixed_aliases]: [Vec<Address>; 2] = [json.aliases, json.non_editable_aliases]
            .map(|list| {
                list.iter()
                    .flatten()
                    .map(|address| Address::new(address))
                    .collect()
            });
        let (mut cells, mut parts) = (Vec::new(), profile::Profile::new());
        for (key, value) in json.others {
            if let Some((field, ..)) = SCALARS
                .iter()
                .find(|(_, parent, name)| parent.is_none() && *name == key)
            {
                cells.extend((value != false).then(|| (field.clone(), Schema::cell(&value))));
            } else if profile::PARTS.contains(&key.as_str()) {
                parts.insert(key, value);
            }
        }
        for (field, _, key) in SCALARS.iter().filter(|(_, parent, _)| parent.is_some()) {
            cells.push((field.clone(), Schema::cell(&json.name[key])));
        }
        cells.extend((json.is_admin == Some(true)).then(|| (Field::Admin, "true".to_owned())));
        for (schema, fields) in json.custom_schemas.as_object().into_iter().flatten() {
            let fields = fields.as_object().into_iter().flatten();
            cells.extend(
                fields.map(|(name, value)| (Field::custom(schema, name), Schema::cell(value))),
            );
        }

        parts.extend(
            text(&json.name["displayName"])
                .map(|name| (profile::DISPLAY_NAME.to_owned(), name.into())),
        );
        if let Value::Array(mut emails) = json.emails {
            // Google lists the account's own addresses here too; they are not ours to write.
            let is_own = |address: Address| {
                address == email || aliases.contains(&address) || fixed_aliases.contains(&address)
            };
            emails.retain(|entry| {
                is_secondary(entry)
                    || !is_own(Address::new(entry["address"].as_str().unwrap_or_default()))
            });
            parts.extend((!emails.is_empty()).then(|| ("emails".to_owned(), emails.into())));
        }
        for key in parts
            .get_mut("sshPublicKeys")
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
        {
            key.as_object_mut().map(|key| key.remove("fingerprint"));
        }
        let listed = profile::split(parts);
        let cells = cells
            .iter()
            .map(|(field, cell)| (field, cell.as_str()))
            .filter(|(_, cell)| !cell.is_empty());
        let values = cells
            .chain(listed.iter())
            .map(|(field, cell)| (field.clone(), cell))
            .collect();
        // Google's "never" is the start of 1970.
        let last_login = json
            .last_login_time
            .filter(|time| !time.is_empty() && !time.starts_with("1970-"));
        Self {
            id: json.id.filter(|id| !id.is_empty()),
            aliases,
            fixed_aliases,
            created: json.creation_time,
            used: last_login.is_some(),
            last_login,
            delegated_admin: json.is_delegated_admin == Some(true),
            ..Self::new(email, values)
        }
    }
}

/// Whether someone entered this entry of `emails`.
fn is_secondary(entry: &Value) -> bool {
    entry["primary"] != true
        && (matches!(entry["type"].as_str(), Some("work" | "home" | "other"))
            || text(&entry["customType"]).is_some())
}

/// The body that takes a user from `before` to `after`. A list that changes is sent whole.
pub fn user_body(before: &Values, after: &Values, schemas: &[Schema]) -> Value {
    let mut body = json!({});
    for (field, parent, key) in &SCALARS {
        let Some(value) = after.get(field).map(|value| field.or_default(value)) else {
            continue;
        };
        let value = if field.field_type() == FieldType::Flag {
            Value::Bool(value == "true")
        } else {
            value.into()
        };
        match parent {
            Some(parent) => body[parent][key] = value,
            None => body[key] = value,
        }
    }
    let (old, new) = (profile::join(before), profile::join(&before.with(after)));
    for key in profile::PARTS
        .into_iter()
        .filter(|key| old.get(*key) != new.get(*key))
    {
        let cleared = if key == "includeInGlobalAddressList" {
            Value::Bool(true)
        } else {
            Value::Null
        };
        body[key] = new.get(key).cloned().unwrap_or(cleared);
    }
    if old.get(profile::DISPLAY_NAME) != new.get(profile::DISPLAY_NAME) {
        body["name"]["displayName"] = new
            .get(profile::DISPLAY_NAME)
            .cloned()
            .unwrap_or_else(|| "".into());
    }
    for (field, cell) in after.iter() {
        let Some((schema, name)) = field.custom_path() else {
            continue;
        };
        // The latest definition counts: a field may be about to become multi-valued.
        let definition = schemas
            .iter()
            .rev()
            .filter(|known| known.name == schema)
            .find_map(|known| known.field(name));
        let typed = definition.and_then(|definition| Schema::typed(definition, cell).ok());
        body["customSchemas"][schema][name] = if cell.is_empty() {
            Value::Null
        } else {
            typed.unwrap_or_else(|| cell.into())
        };
    }
    body
}

/// Adds a password to a body. A clear one travels as a SHA-512 crypt hash.
pub fn add_password(body: &mut Value, password: Option<&Password>) -> Result<()> {
    let failed = |reason: String| {
        Error::new(
            ErrorKind::Rejected,
            format!("cannot hash the password: {reason}"),
        )
    };
    let password = password.ok_or_else(|| failed("there is none".into()))?;
    let secret = password.secret.expose_secret();
    body["hashFunction"] = password
        .hash_function
        .unwrap_or(HashFunction::Crypt)
        .name()
        .into();
    body["password"] = if password.hash_function.is_some() {
        secret.into()
    } else {
        // Twelve bytes make the 16 characters of salt that crypt(3) reads.
        let mut salt = [0; 12];
        getrandom::fill(&mut salt).map_err(|error| failed(error.to_string()))?;
        let hash = ShaCrypt::SHA512.hash_password_with_salt(secret.as_bytes(), &salt);
        hash.map_err(|error| failed(error.to_string()))?
            .as_str()
            .into()
    };
    Ok(())
}

pub fn group(json: Value) -> Option<Group> {
    let values = [(Field::Name, "name"), (Field::Description, "description")]
        .into_iter()
        .filter_map(|(field, key)| Some((field, text(&json[key])?)));
    Some(Group {
        email: Address::new(json["email"].as_str()?),
        values: values.collect(),
        aliases: addresses(&json["aliases"]),
        fixed_aliases: addresses(&json["nonEditableAliases"]),
    })
}

pub fn group_body(values: &Values) -> Value {
    let keys = [(Field::Name, "name"), (Field::Description, "description")];
    keys.into_iter()
        .filter_map(|(field, key)| Some((key, values.get(&field)?)))
        .collect()
}

pub fn settings(mut json: Map<String, Value>) -> Values {
    json.retain(|key, _| !NOT_SETTINGS.contains(&key.as_str()));
    let permission = PERMISSIONS.iter().find(|(_, google)| {
        json.get("whoCanPostMessage")
            .is_some_and(|value| value == google)
    });
    if permission.is_some() {
        json.remove("whoCanPostMessage");
    }
    let permission = permission.map(|(ours, _)| (Field::EmailPermission, (*ours).to_owned()));
    permission
        .into_iter()
        .chain([(Field::Extra, profile::extra_cell(json))])
        .collect()
}

pub fn settings_body(before: &Values, after: &Values) -> Value {
    let old = profile::extra(before);
    let mut body = profile::extra(after);
    body.retain(|key, value| old.get(key) != Some(value) && !NOT_SETTINGS.contains(&key.as_str()));
    // Google resets who may post when archiveOnly changes, unless told.
    let permission = after.get(&Field::EmailPermission).or(before
        .get(&Field::EmailPermission)
        .filter(|_| body.contains_key("archiveOnly")));
    if let Some((_, google)) = PERMISSIONS
        .iter()
        .find(|(ours, _)| Some(*ours) == permission)
    {
        body.insert("whoCanPostMessage".into(), (*google).into());
    }
    body.into()
}

/// Typed, as an export reads half a million of these.
#[derive(Deserialize)]
pub struct MemberJson {
    id: Option<std::sync::Arc<str>>,
    email: Option<String>,
    role: Option<String>,
    #[serde(rename = "type")]
    kind: Option<String>,
}

impl MemberJson {
    /// `None` for a member that has no address to back up or compare.
    pub fn into_member(self) -> Option<Member> {
        let address = if self.kind.as_deref() == Some("CUSTOMER") {
            Address::everyone()
        } else {
            Address::new(&self.email?)
        };
        let role = match self.role.as_deref() {
            Some("OWNER") => Role::Owner,
            Some("MANAGER") => Role::Manager,
            _ => Role::Member,
        };
        Some(Member {
            address,
            role,
            id: self.id,
        })
    }
}

pub fn org_unit(json: Value) -> Option<OrgUnit> {
    Some(OrgUnit {
        path: text(&json["orgUnitPath"])?,
        id: text(&json["orgUnitId"]),
        description: text(&json["description"]).unwrap_or_default(),
    })
}

pub fn schema(json: Value) -> Option<Schema> {
    let writable = |json: Value| -> Map<String, Value> {
        let Value::Object(mut object) = json else {
            return Map::new();
        };
        object.retain(|key, _| {
            !["kind", "etag", "schemaId", "fieldId", "schemaName"].contains(&key.as_str())
        });
        object
    };
    let name = text(&json["schemaName"])?;
    let mut definition = writable(json);
    for field in definition
        .get_mut("fields")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
    {
        *field = writable(field.take()).into();
    }
    Some(Schema { name, definition })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn false_and_cleared_values_reach_the_server() {
        let stored = json!({
            "primaryEmail": "ana@example.com", "suspended": true, "recoveryPhone": "+15550100",
            "emails": [{"address": "ana@example.com", "primary": true}],
            "relations": [{"type": "manager", "value": "bo@example.com"}],
            "organizations": [{"title": "Lead", "name": "Acme"}], "customSchemas": {"HR": {"desk": 4}},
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
            "suspended": false, "recoveryPhone": "", "relations": null, "customSchemas": {"HR": {"desk": null}},
            "organizations": [{"title": "Lead", "name": "Acme", "department": "Sales"}],
        });
        assert_eq!(user_body(&before, &after, &[]), expected);
    }

    #[test]
    fn a_custom_value_follows_the_latest_definition() {
        let schemas = [false, true].map(|multi| {
            schema(json!({"schemaName": "HR", "fields": [{"fieldName": "site", "multiValued": multi}]})).unwrap()
        });
        let body = user_body(
            &Values::default(),
            &Values::from_iter([(Field::custom("HR", "site"), "a")]),
            &schemas,
        );
        assert_eq!(body["customSchemas"]["HR"]["site"], json!([{"value": "a"}]));
    }

    #[test]
    fn a_clear_password_travels_as_a_crypt_hash() {
        let mut body = json!({});
        add_password(
            &mut body,
            Some(&Password {
                secret: "correct horse".into(),
                hash_function: None,
            }),
        )
        .unwrap();
        let hash = body["password"].as_str().unwrap();
        assert_eq!(
            (&hash[..3], &body["hashFunction"]),
            ("$6$", &json!("crypt"))
        );
        assert_eq!(
            hash.rsplit('$').nth(1).unwrap().len(),
            16,
            "a longer salt is cut by crypt(3)"
        );
    }
}

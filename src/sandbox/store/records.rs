//! What the sandbox keeps. These types are the format on disk: see `disk::FORMAT`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::password::Password;

/// The id of the org unit `/`.
pub const ROOT_UNIT: &str = "id:03ph8a2z0000000";
/// The member key that stands for every user of the organisation.
pub const EVERYONE: &str = "*";

/// A user's values, by schema name and then by field name.
pub type CustomValues = BTreeMap<String, Map<String, Value>>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Addresses are in lower case, and times in milliseconds since 1970.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct User {
    pub id: String,
    pub email: String,
    pub given_name: String,
    pub family_name: String,
    pub password: Password,
    /// The unit's id, so that moving a unit touches no user.
    pub org_unit: String,
    pub quota_mb: u64,
    pub created: i64,
    #[serde(skip_serializing_if = "is_default")]
    pub aliases: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub suspended: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub archived: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub admin: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub change_password: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub ip_whitelisted: bool,
    /// Left out of the global address list.
    #[serde(skip_serializing_if = "is_default")]
    pub unlisted: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub display_name: String,
    /// Fields that only the Directory API has, under its names. An empty one is left out.
    #[serde(skip_serializing_if = "is_default")]
    pub profile: Map<String, Value>,
    #[serde(skip_serializing_if = "is_default")]
    pub custom: CustomValues,
    #[serde(skip_serializing_if = "is_default")]
    pub last_login: Option<i64>,
    /// The SKU held, by product.
    #[serde(skip_serializing_if = "is_default")]
    pub licenses: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "is_default")]
    pub access: Access,
    #[serde(skip_serializing_if = "is_default")]
    pub deleted: Option<i64>,
}

/// The ways into an account beside its password.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Access {
    pub is_signed_in: bool,
    pub has_backup_codes: bool,
    /// The apps' client ids.
    pub tokens: Vec<String>,
    pub app_passwords: Vec<u32>,
}

impl User {
    pub fn full_name(&self) -> String {
        format!("{} {}", self.given_name, self.family_name)
    }

    /// The entries of a list in `profile`, such as `phones`.
    pub fn profile_list(&self, name: &str) -> &[Value] {
        match self.profile.get(name) {
            Some(Value::Array(entries)) => entries,
            _ => &[],
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Group {
    pub id: String,
    pub email: String,
    pub name: String,
    pub description: String,
    pub created: i64,
    pub aliases: Vec<String>,
    /// Only those that differ from the default, under their Groups Settings names.
    pub settings: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    Member,
    Manager,
    Owner,
    /// On the Provisioning API's owner feed and not on its member feed.
    OwnerOnly,
}

impl Role {
    pub fn owns(self) -> bool {
        matches!(self, Role::Owner | Role::OwnerOnly)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Delivery {
    #[default]
    AllMail,
    Daily,
    Digest,
    Disabled,
    None,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Membership {
    pub role: Role,
    #[serde(skip_serializing_if = "is_default")]
    pub delivery: Delivery,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct OrgUnit {
    pub id: String,
    /// The parent's id; empty for the root.
    pub parent: String,
    pub name: String,
    pub description: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Schema {
    pub id: String,
    pub name: String,
    pub display_name: String,
    pub fields: Vec<SchemaField>,
}

impl Schema {
    pub fn field(&self, name: &str) -> Option<&SchemaField> {
        self.fields.iter().find(|field| field.name == name)
    }
}

/// The stored names are also the Directory API's.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum FieldType {
    String,
    Int64,
    Double,
    Bool,
    Date,
    Email,
    Phone,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SchemaField {
    pub name: String,
    pub display_name: String,
    pub kind: FieldType,
    pub multi_valued: bool,
    pub indexed: bool,
    pub read_access: String,
    pub numeric_range: Option<Value>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Transfer {
    pub id: String,
    /// The ids of the users.
    pub old_owner: String,
    pub new_owner: String,
    /// As the request gave them.
    pub applications: Vec<Value>,
    pub requested: i64,
    /// `None` until a call has seen it end.
    pub has_failed: Option<bool>,
    /// The old owner was deleted before a call had seen it complete.
    pub lost_files: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Mail {
    pub sent: i64,
    /// With its headers.
    pub text: String,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Spreadsheet {
    pub id: String,
    pub title: String,
    pub is_private: bool,
    pub tabs: Vec<Tab>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tab {
    pub gid: u64,
    pub title: String,
    pub hidden: bool,
    pub rows: Vec<Vec<String>>,
}

/// One change, and one line on disk. What follows from it, such as a deleted user
/// leaving every group, is worked out when it is applied, so a line is atomic.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Domain(String),
    User(Box<User>),
    Group(Box<Group>),
    /// A group's id.
    GroupGone(String),
    /// A group's id, and memberships to add or replace.
    Members(String, Vec<(String, Membership)>),
    /// A group's id, and the member's address.
    MemberGone(String, String),
    OrgUnit(OrgUnit),
    /// A unit's id.
    OrgUnitGone(String),
    Schema(Schema),
    /// A schema's name.
    SchemaGone(String),
    Transfer(Transfer),
    Mail(Mail),
    Spreadsheet(Spreadsheet),
}

//! The names that a `fields` mask may use on each resource, as in Google's discovery document.

use crate::sandbox::http::Request;

pub enum Shape {
    /// Any name will do, since the discovery document gives none.
    Any,
    Object {
        /// The names of the fields whose own shape is `Any`, separated by spaces.
        plain: &'static str,
        /// The one field that has a shape of its own.
        nested: Option<(&'static str, &'static Shape)>,
    },
}

const fn flat(plain: &'static str) -> Shape {
    Shape::Object {
        plain,
        nested: None,
    }
}

const fn nesting(plain: &'static str, name: &'static str, shape: &'static Shape) -> Shape {
    Shape::Object {
        plain,
        nested: Some((name, shape)),
    }
}

const USER: Shape = nesting(
    "addresses agreedToTerms aliases archivalTime archived changePasswordAtNextLogin creationTime \
     customSchemas customerId deletionTime emails externalIds gender guestAccountInfo hashFunction \
     id ims includeInGlobalAddressList ipWhitelisted isAdmin isDelegatedAdmin isEnforcedIn2Sv \
     isEnrolledIn2Sv isGuestUser isMailboxSetup keywords languages lastLoginTime locations \
     nonEditableAliases notes orgUnitPath organizations password phones posixAccounts primaryEmail \
     recoveryEmail recoveryPhone relations sshPublicKeys suspended suspensionReason suspensionTime \
     thumbnailPhotoEtag thumbnailPhotoUrl websites",
    "name",
    &flat("displayName familyName fullName givenName"),
);
const GROUP: Shape = flat(
    "adminCreated aliases description directMembersCount email externalIds id name \
     nonEditableAliases",
);
const MEMBER: Shape = flat("delivery_settings email id role status type");
const ALIAS: Shape = flat("alias id primaryEmail");
const UNIT: Shape = flat(
    "blockInheritance description name orgUnitId orgUnitPath parentOrgUnitId parentOrgUnitPath",
);
const SCHEMA: Shape = flat("displayName fields schemaId schemaName");
const DOMAIN: Shape = flat("creationTime domainAliases domainName isPrimary verified");

const USERS: Shape = nesting("nextPageToken trigger_event", "users", &USER);
const GROUPS: Shape = nesting("nextPageToken", "groups", &GROUP);
const MEMBERS: Shape = nesting("nextPageToken", "members", &MEMBER);
const ALIASES: Shape = nesting("", "aliases", &ALIAS);
const UNITS: Shape = nesting("", "organizationUnits", &UNIT);
const SCHEMAS: Shape = nesting("", "schemas", &SCHEMA);
const DOMAINS: Shape = nesting("", "domains", &DOMAIN);

impl Shape {
    /// The shape of the field `name`. `None` if there is no such field.
    pub fn field(&self, name: &str) -> Option<&'static Shape> {
        let Shape::Object { plain, nested } = self else {
            return Some(&Shape::Any);
        };
        if let Some((nested_name, shape)) = nested
            && *nested_name == name
        {
            return Some(shape);
        }
        let is_everywhere = matches!(name, "*" | "kind" | "etag");
        let is_plain = plain.split_ascii_whitespace().any(|known| known == name);
        (is_everywhere || is_plain).then_some(&Shape::Any)
    }
}

/// The shape of the answer to a Directory call at `path`.
pub fn of_answer(request: &Request, path: &[&str]) -> &'static Shape {
    let is_read = !request.is_write();
    match path {
        [_, _, "aliases"] if is_read => &ALIASES,
        [_, _, "aliases", ..] => &ALIAS,
        ["groups", _, "members"] if is_read => &MEMBERS,
        ["groups", _, "members", ..] => &MEMBER,
        ["groups", _, "hasMember", ..] => &Shape::Any,
        ["users"] if is_read => &USERS,
        ["users", ..] => &USER,
        ["groups"] if is_read => &GROUPS,
        ["groups", ..] => &GROUP,
        [_, _, "orgunits"] if is_read => &UNITS,
        [_, _, "orgunits", ..] => &UNIT,
        [_, _, "schemas"] if is_read => &SCHEMAS,
        [_, _, "schemas", ..] => &SCHEMA,
        [_, _, "domains"] if is_read => &DOMAINS,
        [_, _, "domains", ..] => &DOMAIN,
        _ => &Shape::Any,
    }
}

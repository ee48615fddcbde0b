//! The namespaces of the documents, and what they call our fields.

use crate::model::Field;

pub const ATOM: &str = "http://www.w3.org/2005/Atom";
pub const APPS: &str = "http://schemas.google.com/apps/2006";
pub const GD: &str = "http://schemas.google.com/g/2005";

/// Attributes of `apps:login` that are flags.
pub const LOGIN_FLAGS: [(Field, &str); 4] = [
    (Field::Suspended, "suspended"),
    (Field::Admin, "admin"),
    (Field::ChangePassword, "changePasswordAtNextLogin"),
    (Field::IpWhitelisted, "ipWhitelisted"),
];

/// Names of a group's `apps:property` elements.
pub const GROUP_PROPERTIES: [(Field, &str); 3] = [
    (Field::Name, "groupName"),
    (Field::Description, "description"),
    (Field::EmailPermission, "emailPermission"),
];

//! The `fields` parameter, which trims a response to what it names.

use std::collections::HashMap;

use serde_json::Value;

use super::{Error, Result};

/// The names that a mask may use: plain ones, separated by spaces, and those with names of their own.
pub struct Shape(&'static str, &'static [(&'static str, &'static Shape)]);

/// Google's discovery documents give no names here, so any will do.
pub const ANY: Shape = Shape("*", &[]);
pub const USER: Shape = Shape(
    "addresses agreedToTerms aliases archivalTime archived changePasswordAtNextLogin creationTime customSchemas \
     customerId deletionTime emails externalIds gender guestAccountInfo hashFunction id ims \
     includeInGlobalAddressList ipWhitelisted isAdmin isDelegatedAdmin isEnforcedIn2Sv isEnrolledIn2Sv isGuestUser \
     isMailboxSetup keywords languages lastLoginTime locations nonEditableAliases notes orgUnitPath organizations \
     password phones posixAccounts primaryEmail recoveryEmail recoveryPhone relations sshPublicKeys suspended \
     suspensionReason suspensionTime thumbnailPhotoEtag thumbnailPhotoUrl websites",
    &[(
        "name",
        &Shape("displayName familyName fullName givenName", &[]),
    )],
);
pub const GROUP: Shape = Shape(
    "adminCreated aliases description directMembersCount email externalIds id name nonEditableAliases",
    &[],
);
pub const MEMBER: Shape = Shape("delivery_settings email id role status type", &[]);
pub const ALIAS: Shape = Shape("alias id primaryEmail", &[]);
pub const UNIT: Shape = Shape(
    "blockInheritance description name orgUnitId orgUnitPath parentOrgUnitId parentOrgUnitPath",
    &[],
);
pub const SCHEMA: Shape = Shape("displayName fields schemaId schemaName", &[]);
pub const DOMAIN: Shape = Shape(
    "creationTime domainAliases domainName isPrimary verified",
    &[],
);
pub const USERS: Shape = Shape("nextPageToken trigger_event", &[("users", &USER)]);
pub const GROUPS: Shape = Shape("nextPageToken", &[("groups", &GROUP)]);
pub const MEMBERS: Shape = Shape("nextPageToken", &[("members", &MEMBER)]);
pub const ALIASES: Shape = Shape("", &[("aliases", &ALIAS)]);
pub const UNITS: Shape = Shape("", &[("organizationUnits", &UNIT)]);
pub const SCHEMAS: Shape = Shape("", &[("schemas", &SCHEMA)]);
pub const DOMAINS: Shape = Shape("", &[("domains", &DOMAIN)]);

impl Shape {
    fn child(&self, name: &str) -> Option<&'static Shape> {
        let plain = self.0 == "*"
            || self
                .0
                .split_whitespace()
                .chain(["*", "kind", "etag"])
                .any(|known| known == name);
        let nested = self
            .1
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, shape)| *shape);
        nested.or(plain.then_some(&ANY))
    }
}

#[derive(Default)]
pub struct Mask {
    whole: bool,
    parts: HashMap<String, Mask>,
}

impl Mask {
    pub fn parse(text: Option<&str>, shape: &Shape) -> Result<Mask> {
        let text = text.unwrap_or_default().replace(' ', "");
        let mut mask = Mask {
            whole: text.is_empty(),
            ..Mask::default()
        };
        if mask.whole || mask.list(&text, shape, 0) == Some("") {
            return Ok(mask);
        }
        Err(Error::new(
            400,
            "invalidParameter",
            format!("Invalid field selection {text}"),
        ))
    }

    /// Takes `a,b/c,d(e,f)` off the front of `text`, and returns the rest.
    fn list<'a>(&mut self, mut text: &'a str, shape: &Shape, depth: u8) -> Option<&'a str> {
        loop {
            let rest = self.selection(text, shape, depth)?;
            match rest.strip_prefix(',') {
                Some(more) => text = more,
                None => return Some(rest),
            }
        }
    }

    fn selection<'a>(&mut self, text: &'a str, shape: &Shape, depth: u8) -> Option<&'a str> {
        let (name, rest) =
            text.split_at(text.find([',', '/', '.', '(', ')']).unwrap_or(text.len()));
        let shape = shape
            .child(name)
            .filter(|_| !name.is_empty() && depth < 16)?;
        let part = self.parts.entry(name.to_owned()).or_default();
        if let Some(inner) = rest.strip_prefix(['/', '.']) {
            part.selection(inner, shape, depth + 1)
        } else if let Some(inner) = rest.strip_prefix('(') {
            part.list(inner, shape, depth + 1)?.strip_prefix(')')
        } else {
            part.whole = true;
            Some(rest)
        }
    }

    pub fn trim(&self, value: &mut Value) {
        match value {
            _ if self.whole => {}
            Value::Array(items) => items.iter_mut().for_each(|item| self.trim(item)),
            Value::Object(fields) => fields.retain(|name, value| {
                let part = self.parts.get(name).or_else(|| self.parts.get("*"));
                part.inspect(|part| part.trim(value)).is_some()
            }),
            _ => {}
        }
    }
}

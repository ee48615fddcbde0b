//! A [`Parser`](super::Parser) for each kind of entry.

use roxmltree::Node;

use super::names::{APPS, GD, GROUP_PROPERTIES, LOGIN_FLAGS};
use crate::model::{Address, Field, Group, User, Values};

pub struct Nickname {
    pub address: Address,
    pub holder: Address,
}

/// One side of a membership: a member in a group's feed, or a group in a member's.
pub struct Listed<T> {
    pub entry: T,
    /// False for a membership through another group.
    pub is_direct: bool,
}

pub fn user(entry: Node, domain: &str) -> Option<User> {
    let mut values = Vec::new();
    for (field, name) in LOGIN_FLAGS {
        if login(entry, name) == Some("true") {
            values.push((field, "true"));
        }
    }
    for (field, element, name) in [
        (Field::FirstName, "name", "givenName"),
        (Field::LastName, "name", "familyName"),
        (Field::QuotaMb, "quota", "limit"),
    ] {
        if let Some(value) = attribute(entry, (APPS, element), name) {
            values.push((field, value));
        }
    }
    let email = address(login(entry, "userName")?, domain);
    let mut user = User::new(email, Values::from_iter(values));
    // The terms are agreed to at the first sign-in, and this API tells of no other.
    user.used = login(entry, "agreedToTerms") == Some("true");
    Some(user)
}

/// A user as a write's answer states it. A flag that is stated to be false is among the values, so
/// that it can be told from one that is not stated.
pub fn stated_user(entry: Node, domain: &str) -> Option<User> {
    let mut user = user(entry, domain)?;
    for (field, name) in LOGIN_FLAGS {
        if login(entry, name) == Some("false") {
            user.values.set(field, "false");
        }
    }
    Some(user)
}

pub fn nickname(entry: Node, domain: &str) -> Option<Nickname> {
    Some(Nickname {
        address: address(attribute(entry, (APPS, "nickname"), "name")?, domain),
        holder: address(login(entry, "userName")?, domain),
    })
}

/// A group or an email list.
pub fn group(entry: Node, domain: &str) -> Option<Group> {
    let name =
        property(entry, "groupId").or_else(|| attribute(entry, (APPS, "emailList"), "name"))?;
    let mut values: Values = GROUP_PROPERTIES
        .into_iter()
        .filter_map(|(field, name)| Some((field, property(entry, name)?)))
        .collect();
    if let Some(permission) = values.remove(&Field::EmailPermission) {
        values.set(Field::EmailPermission, permission.to_lowercase());
    }
    Some(Group::new(address(name, domain), values))
}

/// A group in a member's feed.
pub fn group_of_member(entry: Node, domain: &str) -> Option<Listed<Group>> {
    Some(Listed {
        entry: group(entry, domain)?,
        is_direct: is_direct(entry),
    })
}

/// A member or a recipient.
pub fn member(entry: Node, domain: &str) -> Option<Listed<Address>> {
    let name = property(entry, "memberId").or_else(|| attribute(entry, (GD, "who"), "email"))?;
    Some(Listed {
        entry: address(name, domain),
        is_direct: is_direct(entry),
    })
}

pub fn owner(entry: Node, domain: &str) -> Option<Address> {
    Some(address(property(entry, "email")?, domain))
}

fn is_direct(entry: Node) -> bool {
    property(entry, "directMember") != Some("false")
}

/// Answers to writes echo a bare name, and reads give the full address.
fn address(name: &str, domain: &str) -> Address {
    Address::new(name).or_at(domain)
}

/// An attribute of the entry's child with this namespace and tag.
fn attribute<'a>(entry: Node<'a, '_>, element: (&str, &str), name: &str) -> Option<&'a str> {
    entry
        .children()
        .find(|node| node.has_tag_name(element))?
        .attribute(name)
}

fn login<'a>(entry: Node<'a, '_>, name: &str) -> Option<&'a str> {
    attribute(entry, (APPS, "login"), name)
}

fn property<'a>(entry: Node<'a, '_>, name: &str) -> Option<&'a str> {
    entry
        .children()
        .find(|node| node.has_tag_name((APPS, "property")) && node.attribute("name") == Some(name))?
        .attribute("value")
}

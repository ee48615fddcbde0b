//! Reading and writing the API's Atom documents.

use std::fmt::Write;

use roxmltree::{Document, Node, ParsingOptions};

use crate::{
    backend::{Error, ErrorKind, Result, connection::Page},
    model::{Address, Field, Group, Member, Role, User, Values},
};

const ATOM: &str = "http://www.w3.org/2005/Atom";
const APPS: &str = "http://schemas.google.com/apps/2006";
const GD: &str = "http://schemas.google.com/g/2005";
/// A full page has about 3,000.
const MOST_NODES: u32 = 500_000;

/// Attributes of `apps:login` that are flags.
pub const LOGIN_FLAGS: [(Field, &str); 4] = [
    (Field::Suspended, "suspended"),
    (Field::Admin, "admin"),
    (Field::ChangePassword, "changePasswordAtNextLogin"),
    (Field::IpWhitelisted, "ipWhitelisted"),
];
pub const GROUP_PROPERTIES: [(Field, &str); 3] = [
    (Field::Name, "groupName"),
    (Field::Description, "description"),
    (Field::EmailPermission, "emailPermission"),
];

/// Reads one entry of a domain's feed. `None` if the entry lacks its name.
pub type Parser<T> = fn(Node, &str) -> Option<T>;

pub fn document(body: &[u8]) -> Result<Document<'_>> {
    let text = std::str::from_utf8(body)
        .map_err(|_| Error::uncertain("the server's answer is not UTF-8"))?;
    let options = ParsingOptions {
        nodes_limit: MOST_NODES,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text.trim_start(), options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => Error::new(
            ErrorKind::Rejected,
            format!("the server's answer has more than {MOST_NODES} XML nodes"),
        ),
        _ => Error::uncertain(format!(
            "the server's answer is not the XML expected ({error})"
        )),
    })
}

fn parse_entry<T>(node: Node, domain: &str, parser: Parser<T>) -> Result<T> {
    let parsed = node
        .has_tag_name((ATOM, "entry"))
        .then(|| parser(node, domain))
        .flatten();
    parsed.ok_or_else(|| Error::uncertain("the server's answer has an entry without a name"))
}

pub fn entry<T>(body: &[u8], domain: &str, parser: Parser<T>) -> Result<T> {
    parse_entry(document(body)?.root_element(), domain, parser)
}

/// A feed's entries, and the path of its next page.
pub fn feed<T>(body: &[u8], domain: &str, parser: Parser<T>) -> Result<Page<T>> {
    let document = document(body)?;
    let root = document.root_element();
    if !root.has_tag_name((ATOM, "feed")) {
        return Err(Error::uncertain("the server's answer is not a feed"));
    }
    let entries = root
        .children()
        .filter(|node| node.has_tag_name((ATOM, "entry")));
    let entries = entries
        .map(|node| parse_entry(node, domain, parser))
        .collect::<Result<_>>()?;
    let next = root
        .children()
        .find(|node| node.has_tag_name((ATOM, "link")) && node.attribute("rel") == Some("next"));
    Ok((
        entries,
        next.map(|link| rebase(link.attribute("href").unwrap_or_default()))
            .transpose()?,
    ))
}

/// The path and query of a link. Its origin is dropped, so that the token stays with ours.
pub fn rebase(link: &str) -> Result<String> {
    let uri = link.trim().parse::<ureq::http::Uri>().ok();
    let path = uri
        .as_ref()
        .and_then(|uri| uri.path_and_query())
        .map(ToString::to_string)
        .filter(|path| path.starts_with('/'));
    path.ok_or_else(|| {
        Error::new(
            ErrorKind::Rejected,
            "the server sent a link that cannot be followed",
        )
    })
}

fn attribute<'a>(entry: Node<'a, '_>, element: (&str, &str), name: &str) -> Option<&'a str> {
    entry
        .children()
        .find(|node| node.has_tag_name(element))?
        .attribute(name)
}

fn property<'a>(entry: Node<'a, '_>, name: &str) -> Option<&'a str> {
    entry
        .children()
        .find(|node| node.has_tag_name((APPS, "property")) && node.attribute("name") == Some(name))?
        .attribute("value")
}

/// Answers to writes echo a bare name, and reads give the full address.
fn address(name: &str, domain: &str) -> Address {
    Address::new(name).or_at(domain)
}

pub fn user(entry: Node, domain: &str) -> Option<User> {
    let login = |name| attribute(entry, (APPS, "login"), name);
    let flags = LOGIN_FLAGS
        .into_iter()
        .map(|(field, name)| (field, login(name).filter(|value| *value == "true")));
    let texts = [
        (
            Field::FirstName,
            attribute(entry, (APPS, "name"), "givenName"),
        ),
        (
            Field::LastName,
            attribute(entry, (APPS, "name"), "familyName"),
        ),
        (Field::QuotaMb, attribute(entry, (APPS, "quota"), "limit")),
    ];
    let values = flags
        .chain(texts)
        .filter_map(|(field, value)| Some((field, value?)))
        .collect();
    // The terms are agreed to at the first sign-in, and this API tells of no other.
    Some(User {
        used: login("agreedToTerms") == Some("true"),
        ..User::new(address(login("userName")?, domain), values)
    })
}

/// The values that a write's answer states. Unlike in a [`User`], a false flag is there and an unstated one is not.
pub fn stated_user(entry: Node, domain: &str) -> Option<User> {
    let mut user = user(entry, domain)?;
    for (field, name) in LOGIN_FLAGS {
        if attribute(entry, (APPS, "login"), name) == Some("false") {
            user.values.set(field, "false");
        }
    }
    Some(user)
}

/// A nickname and its holder.
pub fn nickname(entry: Node, domain: &str) -> Option<(Address, Address)> {
    let (name, holder) = (
        attribute(entry, (APPS, "nickname"), "name")?,
        attribute(entry, (APPS, "login"), "userName")?,
    );
    Some((address(name, domain), address(holder, domain)))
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

/// A group in a member's feed, and whether the membership is direct.
pub fn group_of_member(entry: Node, domain: &str) -> Option<(Group, bool)> {
    Some((
        group(entry, domain)?,
        property(entry, "directMember") != Some("false"),
    ))
}

/// A member or a recipient; the inner `None` for someone who is a member only through another group.
pub fn member(entry: Node, domain: &str) -> Option<Option<Member>> {
    let name = property(entry, "memberId").or_else(|| attribute(entry, (GD, "who"), "email"))?;
    let member = Member {
        address: address(name, domain),
        role: Role::Member,
        id: None,
    };
    Some((property(entry, "directMember") != Some("false")).then_some(member))
}

pub fn owner(entry: Node, domain: &str) -> Option<Address> {
    Some(address(property(entry, "email")?, domain))
}

/// An entry to send.
#[derive(Default)]
pub struct Entry {
    elements: String,
    unwritable: Option<char>,
}

impl Entry {
    pub fn of_kind(kind: &str) -> Self {
        Self::default().element(
            "atom:category",
            [
                ("scheme", &*format!("{GD}#kind")),
                ("term", &*format!("{APPS}#{kind}")),
            ],
        )
    }

    pub fn element<'a>(
        mut self,
        name: &str,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        let _ = write!(self.elements, "<{name}");
        for (name, value) in attributes {
            let _ = write!(self.elements, " {name}=\"");
            for c in value.chars() {
                match c {
                    // A parser would turn raw tabs and line ends into spaces.
                    '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => {
                        _ = write!(self.elements, "&#{};", c as u32)
                    }
                    '\0'..' ' | '\u{fffe}' | '\u{ffff}' => self.unwritable = Some(c),
                    _ => self.elements.push(c),
                }
            }
            self.elements.push('"');
        }
        self.elements.push_str("/>");
        self
    }

    pub fn property(self, name: &str, value: &str) -> Self {
        self.element("apps:property", [("name", name), ("value", value)])
    }

    pub fn finish(self) -> Result<String> {
        match self.unwritable {
            Some(c) => Err(Error::new(
                ErrorKind::Rejected,
                format!(
                    "XML cannot carry the character U+{:04X}; take it out",
                    c as u32
                ),
            )),
            None => Ok(format!(
                r#"<?xml version="1.0" encoding="UTF-8"?><atom:entry xmlns:atom="{ATOM}" xmlns:apps="{APPS}" xmlns:gd="{GD}">{}</atom:entry>"#,
                self.elements
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let text = "R&D <\"all\">\n\t'now'";
        let xml = Entry::default()
            .property("groupId", "rd")
            .property("description", text)
            .finish()
            .unwrap();
        let group = entry(xml.as_bytes(), "example.com", group).unwrap();
        assert_eq!(
            (group.email.as_str(), group.values.text(&Field::Description)),
            ("rd@example.com", text)
        );
    }

    #[test]
    fn a_next_link_loses_its_origin() {
        let xml = format!(
            "<feed xmlns='{ATOM}'><link rel='next' href='http://other.test:443/a/feeds/x?start=b'/></feed>"
        );
        assert_eq!(
            feed(xml.as_bytes(), "example.com", user)
                .unwrap()
                .1
                .as_deref(),
            Some("/a/feeds/x?start=b")
        );
    }

    #[test]
    fn a_page_that_is_no_feed_is_not_an_empty_list() {
        assert!(
            feed(
                b"<html><body>Sign in to the Wi-Fi</body></html>",
                "example.com",
                user
            )
            .is_err()
        );
        let huge = format!(
            "<feed xmlns='{ATOM}'>{}</feed>",
            "<a/>".repeat(MOST_NODES as usize)
        );
        assert!(
            feed(huge.as_bytes(), "example.com", user)
                .is_err_and(|error| error.message.contains("XML nodes"))
        );
    }

    /// Google's own answers, which are not ours to publish.
    #[test]
    #[ignore = "needs ROLLBOOK_RECORDED, a folder of recorded responses"]
    fn recorded_responses_are_read() {
        let folder = std::path::PathBuf::from(std::env::var_os("ROLLBOOK_RECORDED").unwrap());
        let read = |name: &str| std::fs::read(folder.join(name)).unwrap();
        let entries = |name: &str| {
            String::from_utf8(read(name))
                .unwrap()
                .matches("<entry>")
                .count()
        };
        let domain = "test.shehas.net";

        let (users, next) = feed(&read("users-page1.xml"), domain, user).unwrap();
        assert_eq!(
            (users.len(), next.as_deref()),
            (
                100,
                Some("/a/feeds/test.shehas.net/user/2.0?startUsername=john")
            )
        );
        assert_eq!(
            (
                users[0].values.text(&Field::LastName),
                users[0].values.text(&Field::QuotaMb)
            ),
            ("Tester", "7168")
        );
        let (users, next) = feed(&read("users-page2.xml"), domain, user).unwrap();
        assert_eq!(
            (users.len(), users[0].email.local(), next),
            (entries("users-page2.xml"), "john", None)
        );
        let (nicknames, next) = feed(&read("nicknames-page1.xml"), domain, nickname).unwrap();
        assert_eq!(
            (
                nicknames.len(),
                &nicknames[0].1.local()[..5],
                next.is_some()
            ),
            (100, "b000-", true)
        );
        assert_eq!(
            feed(&read("nicknames-page2.xml"), domain, nickname)
                .unwrap()
                .0
                .len(),
            entries("nicknames-page2.xml")
        );
        assert_eq!(
            feed(&read("emaillists-page2.xml"), domain, group)
                .unwrap()
                .0
                .len(),
            entries("emaillists-page2.xml")
        );
        let (recipients, _) = feed(&read("recipients-page2.xml"), domain, member).unwrap();
        assert_eq!(
            recipients[0].as_ref().unwrap().address.as_str(),
            "john@test.shehas.net"
        );

        let trial = entry(&read("group-entry.xml"), domain, group).unwrap();
        assert_eq!(
            (
                trial.email.local(),
                trial.values.text(&Field::EmailPermission)
            ),
            ("trial", "domain")
        );
        assert_eq!(
            feed(&read("group-feed.xml"), domain, group)
                .unwrap()
                .0
                .len(),
            entries("group-feed.xml")
        );
        assert!(
            feed(&read("group-feed-empty.xml"), domain, group)
                .unwrap()
                .0
                .is_empty()
        );
        assert_eq!(
            feed(&read("member-feed.xml"), domain, member)
                .unwrap()
                .0
                .iter()
                .flatten()
                .count(),
            2
        );
        assert!(
            entry(&read("member-entry.xml"), domain, member)
                .unwrap()
                .is_some()
        );
        assert_eq!(
            entry(&read("group-create-201.xml"), domain, group)
                .unwrap()
                .email
                .domain(),
            Some(domain)
        );
        assert_eq!(
            entry(&read("user-create-201.xml"), domain, user)
                .unwrap()
                .values
                .text(&Field::QuotaMb),
            "10240"
        );

        let kind = |name: &str| {
            let response = crate::backend::http::Response {
                status: 400,
                body: read(name),
                ..Default::default()
            };
            super::super::errors::explain(&response, None).kind
        };
        assert_eq!(kind("error-1300-400.xml"), ErrorKind::Duplicate);
        assert!(matches!(kind("error-1301-400.xml"), ErrorKind::Missing(_)));
    }
}

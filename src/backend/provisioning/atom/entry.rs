//! Writing an entry.

use secrecy::ExposeSecret;

use super::names::{APPS, ATOM, GD, GROUP_PROPERTIES, LOGIN_FLAGS};
use crate::{
    backend::error::{Error, Result},
    model::{Field, Password, Values},
};

/// An entry to send.
#[derive(Default)]
pub struct Entry {
    elements: String,
    /// A character of some value that XML cannot carry, for [`Entry::finish`] to report.
    unwritable: Option<char>,
}

impl Entry {
    pub fn of_kind(kind: &str) -> Self {
        let scheme = format!("{GD}#kind");
        let term = format!("{APPS}#{kind}");
        Self::default().element(
            "atom:category",
            [("scheme", scheme.as_str()), ("term", term.as_str())],
        )
    }

    pub fn element<'a>(
        mut self,
        tag: &str,
        attributes: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        self.elements.extend(["<", tag]);
        for (name, value) in attributes {
            self.elements.extend([" ", name, "=\""]);
            self.push_escaped(value);
            self.elements.push('"');
        }
        self.elements.push_str("/>");
        self
    }

    fn push_escaped(&mut self, value: &str) {
        for character in value.chars() {
            match character {
                // A parser would turn raw tabs and line ends into spaces.
                '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => {
                    self.elements += &format!("&#{};", u32::from(character));
                }
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => self.unwritable = Some(character),
                _ => self.elements.push(character),
            }
        }
    }

    pub fn property(self, name: &str, value: &str) -> Self {
        self.element("apps:property", [("name", name), ("value", value)])
    }

    /// The whole document.
    pub fn finish(self) -> Result<String> {
        if let Some(character) = self.unwritable {
            return Err(Error::rejected(format!(
                "XML cannot carry the character U+{:04X}; take it out",
                u32::from(character)
            )));
        }
        let namespaces = format!(r#"xmlns:atom="{ATOM}" xmlns:apps="{APPS}" xmlns:gd="{GD}""#);
        Ok(format!(
            r#"<?xml version="1.0" encoding="UTF-8"?><atom:entry {namespaces}>{}</atom:entry>"#,
            self.elements
        ))
    }
}

/// The entry that takes the user of this bare name from `before` to `after`.
pub fn user_entry(
    name: &str,
    before: &Values,
    after: &Values,
    password: Option<&Password>,
) -> Entry {
    let mut login = vec![("userName", name)];
    for (field, attribute) in &LOGIN_FLAGS {
        if let Some(value) = after.get(field) {
            login.push((attribute, field.or_default(value)));
        }
    }
    if let Some(password) = password {
        login.push(("password", password.secret.expose_secret()));
        if let Some(function) = password.hash_function {
            login.push(("hashFunctionName", function.name()));
        }
    }
    let mut entry = Entry::of_kind("user").element("apps:login", login);

    let quota = after.text(&Field::QuotaMb);
    if !quota.is_empty() {
        entry = entry.element("apps:quota", [("limit", quota)]);
    }
    // One element holds both names, so the one that does not change is sent too.
    if after.get(&Field::FirstName).is_some() || after.get(&Field::LastName).is_some() {
        let values = before.with(after);
        let names = [
            ("familyName", values.text(&Field::LastName)),
            ("givenName", values.text(&Field::FirstName)),
        ];
        entry = entry.element("apps:name", names);
    }
    entry
}

pub fn group_entry(id: &str, values: &Values) -> Entry {
    let mut entry = Entry::default().property("groupId", id);
    for (field, name) in &GROUP_PROPERTIES {
        let Some(value) = values.get(field) else {
            continue;
        };
        entry = if *field == Field::EmailPermission {
            entry.property(name, &capitalised(value))
        } else {
            entry.property(name, value)
        };
    }
    entry
}

fn capitalised(word: &str) -> String {
    match word.split_at_checked(1) {
        Some((first, rest)) => first.to_uppercase() + rest,
        None => word.to_owned(),
    }
}

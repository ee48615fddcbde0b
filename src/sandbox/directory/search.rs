//! The `query` parameter, for the commonest fields. Unlike Google's, its answers are never stale.
//!
//! - <https://developers.google.com/workspace/admin/directory/v1/guides/search-users>
//! - <https://developers.google.com/workspace/admin/directory/v1/guides/search-groups>

use serde_json::Value;

use super::call::Call;
use super::error::{Error, Result};
use crate::sandbox::store::{Group, Store, User};

#[derive(Clone, Copy)]
enum UserField {
    Email,
    GivenName,
    FamilyName,
    Name,
    IsAdmin,
    IsSuspended,
    IsArchived,
    ExternalId,
    OrgUnitPath,
}

const USER_FIELDS: [(&str, UserField); 9] = [
    ("email", UserField::Email),
    ("givenName", UserField::GivenName),
    ("familyName", UserField::FamilyName),
    ("name", UserField::Name),
    ("isAdmin", UserField::IsAdmin),
    ("isSuspended", UserField::IsSuspended),
    ("isArchived", UserField::IsArchived),
    ("externalId", UserField::ExternalId),
    ("orgUnitPath", UserField::OrgUnitPath),
];

#[derive(Clone, Copy)]
enum GroupField {
    Email,
    Name,
    MemberKey,
}

const GROUP_FIELDS: [(&str, GroupField); 3] = [
    ("email", GroupField::Email),
    ("name", GroupField::Name),
    ("memberKey", GroupField::MemberKey),
];

/// `field=value` asks for the whole text, `field:value` for whole words, and `field:value*` for a
/// prefix.
struct Clause<Field> {
    field: Field,
    is_exact: bool,
    /// In lower case.
    value: String,
}

impl<Field: Copy> Clause<Field> {
    fn parse(word: &str, fields: &[(&str, Field)]) -> Option<Self> {
        let (name, value) = word.split_once(['=', ':'])?;
        let (_, field) = fields.iter().find(|(known, _)| *known == name)?;
        Some(Clause {
            field: *field,
            is_exact: word[name.len()..].starts_with('='),
            value: value.to_lowercase(),
        })
    }

    fn matches(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        if self.is_exact {
            text == self.value
        } else if let Some(prefix) = self.value.strip_suffix('*') {
            text.starts_with(prefix)
        } else {
            // With spaces around both, only whole words match.
            format!(" {text} ").contains(&format!(" {} ", self.value))
        }
    }

    fn matches_address(&self, email: &str, aliases: &[String]) -> bool {
        self.matches(email) || aliases.iter().any(|alias| self.matches(alias))
    }

    /// An org unit's path matches the unit's whole subtree.
    fn matches_unit(&self, path: &str) -> bool {
        let subtree = format!("{}/", self.value.trim_end_matches('/'));
        format!("{}/", path.to_lowercase()).starts_with(&subtree)
    }
}

/// Clauses that must all hold of a user.
pub struct UserSearch(Vec<Clause<UserField>>);

impl UserSearch {
    pub fn requested(call: &Call) -> Result<UserSearch> {
        parse_query(call, &USER_FIELDS).map(UserSearch)
    }

    pub fn finds(&self, store: &Store, user: &User) -> bool {
        self.0.iter().all(|clause| match clause.field {
            UserField::Email => clause.matches_address(&user.email, &user.aliases),
            UserField::GivenName => clause.matches(&user.given_name),
            UserField::FamilyName => clause.matches(&user.family_name),
            UserField::Name => clause.matches(&user.full_name()),
            UserField::IsAdmin => clause.matches(&user.admin.to_string()),
            UserField::IsSuspended => clause.matches(&user.suspended.to_string()),
            UserField::IsArchived => clause.matches(&user.archived.to_string()),
            UserField::ExternalId => external_ids(user).any(|id| clause.matches(id)),
            UserField::OrgUnitPath => clause.matches_unit(&store.unit_path(&user.org_unit)),
        })
    }
}

fn external_ids(user: &User) -> impl Iterator<Item = &str> {
    let entries = user.profile_list("externalIds").iter();
    entries.filter_map(|entry| entry.get("value").and_then(Value::as_str))
}

/// Clauses that must all hold of a group.
pub struct GroupSearch(Vec<Clause<GroupField>>);

impl GroupSearch {
    pub fn requested(call: &Call) -> Result<GroupSearch> {
        parse_query(call, &GROUP_FIELDS).map(GroupSearch)
    }

    pub fn finds(&self, store: &Store, group: &Group) -> bool {
        self.0.iter().all(|clause| match clause.field {
            GroupField::Email => clause.matches_address(&group.email, &group.aliases),
            GroupField::Name => clause.matches(&group.name),
            GroupField::MemberKey => {
                let address = store.member_address(&clause.value);
                store.membership(&group.id, &address).is_some()
            }
        })
    }
}

fn parse_query<Field: Copy>(call: &Call, fields: &[(&str, Field)]) -> Result<Vec<Clause<Field>>> {
    let mut clauses = Vec::new();
    for word in split_words(call.request.query.text("query")) {
        let clause = Clause::parse(&word, fields).ok_or_else(|| Error::input("query"))?;
        clauses.push(clause);
    }
    Ok(clauses)
}

/// Splits on spaces outside `'…'`, and takes the quoting off.
fn split_words(query: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word = String::new();
    let mut is_quoted = false;
    let mut chars = query.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => {
                if let Some(escaped) = chars.next() {
                    word.push(escaped);
                }
            }
            '\'' => is_quoted = !is_quoted,
            ' ' if !is_quoted => words.push(std::mem::take(&mut word)),
            _ => word.push(c),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

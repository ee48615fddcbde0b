//! The `query` parameter, for the commonest fields. Unlike Google's, its answers are never stale.

use serde_json::Value;

use super::{Call, Error, Result};
use crate::sandbox::store::{Group, Store, User};

const USER_FIELDS: [&str; 9] = [
    "email",
    "givenName",
    "familyName",
    "name",
    "isAdmin",
    "isSuspended",
    "isArchived",
    "externalId",
    "orgUnitPath",
];

struct Clause {
    field: String,
    exact: bool,
    /// In lower case.
    value: String,
}

impl Clause {
    fn matches(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        match self.value.strip_suffix('*') {
            _ if self.exact => text == self.value,
            Some(prefix) => text.starts_with(prefix),
            None => format!(" {text} ").contains(&format!(" {} ", self.value)),
        }
    }

    fn matches_address(&self, email: &str, aliases: &[String]) -> bool {
        self.matches(email) || aliases.iter().any(|alias| self.matches(alias))
    }
}

/// Clauses that must all hold.
pub struct Search(Vec<Clause>);

impl Search {
    pub fn of_users(call: &Call) -> Result<Search> {
        Search::parse(call, &USER_FIELDS)
    }

    pub fn of_groups(call: &Call) -> Result<Search> {
        Search::parse(call, &["email", "name", "memberKey"])
    }

    fn parse(call: &Call, fields: &[&str]) -> Result<Search> {
        let clause = |word: &String| {
            let (field, value) = word
                .split_once(['=', ':'])
                .filter(|(field, _)| fields.contains(field))?;
            Some(Clause {
                field: field.to_owned(),
                exact: word[field.len()..].starts_with('='),
                value: value.to_lowercase(),
            })
        };
        let clauses: Option<_> = words(call.parameter("query").unwrap_or_default())
            .iter()
            .map(clause)
            .collect();
        clauses.map(Search).ok_or_else(|| Error::input("query"))
    }

    pub fn finds_user(&self, store: &Store, user: &User) -> bool {
        self.0.iter().all(|clause| match clause.field.as_str() {
            "email" => clause.matches_address(&user.email, &user.aliases),
            "givenName" => clause.matches(&user.given_name),
            "familyName" => clause.matches(&user.family_name),
            "name" => clause.matches(&format!("{} {}", user.given_name, user.family_name)),
            "isAdmin" => clause.matches(&user.admin.to_string()),
            "isSuspended" => clause.matches(&user.suspended.to_string()),
            "isArchived" => clause.matches(&user.archived.to_string()),
            "externalId" => {
                let ids = user
                    .profile
                    .get("externalIds")
                    .and_then(Value::as_array)
                    .into_iter()
                    .flatten();
                ids.filter_map(|id| id["value"].as_str())
                    .any(|id| clause.matches(id))
            }
            // A path matches its whole subtree.
            _ => format!("{}/", store.unit_path(&user.org_unit).to_lowercase())
                .starts_with(&format!("{}/", clause.value.trim_end_matches('/'))),
        })
    }

    pub fn finds_group(&self, store: &Store, group: &Group) -> bool {
        self.0.iter().all(|clause| match clause.field.as_str() {
            "email" => clause.matches_address(&group.email, &group.aliases),
            "name" => clause.matches(&group.name),
            _ => store
                .membership(&group.id, &store.member_address(&clause.value))
                .is_some(),
        })
    }
}

/// Splits on spaces outside `'…'`, and takes the quoting off.
fn words(query: &str) -> Vec<String> {
    let (mut words, mut word, mut quoted) = (Vec::new(), String::new(), false);
    let mut chars = query.chars();
    while let Some(c) = chars.next() {
        match c {
            '\\' => word.extend(chars.next()),
            '\'' => quoted = !quoted,
            ' ' if !quoted => words.push(std::mem::take(&mut word)),
            _ => word.push(c),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    words
}

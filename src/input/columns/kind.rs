//! Works out from its headings what a file lists.

use super::{
    claims::{Claim, Strength, claim_of, likely_claims},
    heading::Heading,
    layout::{CATALOGUE, is_among},
};
use crate::{
    input::{
        options::{Options, placeholder::Placeholder},
        target::{EMPLOYEE_ID, ORG_UNIT, Target},
    },
    model::{Field, Kind},
};

#[derive(Clone, Copy)]
pub enum KindGuess {
    Sure(Kind),
    /// The header fits both, and the user must choose.
    Either(Kind, Kind),
}

/// What the headings would give in a file of one kind.
struct Claims(Vec<Claim>);

impl Claims {
    fn new(headings: &[Heading], kind: Kind, options: &Options) -> Self {
        let claims = headings
            .iter()
            .filter_map(|heading| claim_of(heading, kind, None, options));
        Self(
            claims
                .filter(|claim| claim.strength != Strength::Likely)
                .collect(),
        )
    }

    /// Counts a fallback name too.
    fn may_have(&self, target: &Target) -> bool {
        self.0.iter().any(|claim| claim.target == *target)
    }

    fn has(&self, target: &Target) -> bool {
        self.0
            .iter()
            .any(|claim| claim.target == *target && claim.strength != Strength::Fallback)
    }

    fn has_field(&self, field: Field) -> bool {
        self.has(&Target::Field(field))
    }
}

/// The first rule that fits decides. `title` is the name of the file or sheet.
pub fn guess(headings: &[Heading], title: &str, options: &Options) -> Option<KindGuess> {
    use KindGuess::{Either, Sure};
    let claims_as = |kind| Claims::new(headings, kind, options);
    let users = claims_as(Kind::Users);
    let groups = claims_as(Kind::Groups);
    let members = claims_as(Kind::Members);

    let has_email = users.may_have(&Target::Email);
    let has_password = users.has(&Target::Password);
    let has_names = users.has_field(Field::FirstName) || users.has_field(Field::LastName);
    let describes_account = has_password || users.has(&ORG_UNIT);
    let describes_person = has_names || has_password || users.has(&EMPLOYEE_ID);
    let names_a_user = describes_person || has_email;
    let has_group = members.has(&Target::Group);
    let may_pair = members.may_have(&Target::Group) && members.may_have(&Target::Member);
    let has_permission = groups.has_field(Field::EmailPermission);
    let describes_group = has_permission || groups.has_field(Field::Description);

    if claims_as(Kind::Schemas).has(&Target::Schema) && !has_email {
        return Some(Sure(Kind::Schemas));
    }
    if members.has(&Target::Member) && (has_group || !names_a_user) {
        return Some(Sure(Kind::Members));
    }
    if may_pair && members.has(&Target::Role) && !describes_account {
        return Some(if has_names {
            Either(Kind::Members, Kind::Users)
        } else {
            Sure(Kind::Members)
        });
    }
    if let Some(guess) = as_licenses(headings, title, &users, options) {
        return Some(guess);
    }
    if describes_person || (describes_account && has_email) {
        return Some(Sure(Kind::Users));
    }
    if has_likely_names(headings) && !may_pair {
        return Some(Sure(Kind::Users));
    }
    if claims_as(Kind::Aliases).has(&Target::Alias) && !has_group {
        return Some(Sure(Kind::Aliases));
    }
    if may_pair {
        return Some(if has_group && !describes_group {
            Sure(Kind::Members)
        } else if describes_group && !has_group {
            Sure(Kind::Groups)
        } else {
            Either(Kind::Members, Kind::Groups)
        });
    }
    if has_group && !has_likely_whole_name(headings) {
        return Some(Sure(Kind::Groups));
    }
    if has_email {
        let is_named_group = describes_group && groups.has_field(Field::Name);
        // All that GAM prints for groups by default is `email`.
        let is_bare_group_list = users.0.len() == 1 && is_titled_groups(title);
        let lists_groups = has_permission || is_named_group || is_bare_group_list;
        return Some(Sure(if lists_groups {
            Kind::Groups
        } else {
            Kind::Users
        }));
    }
    if claims_as(Kind::OrgUnits).has(&ORG_UNIT) {
        return Some(Sure(Kind::OrgUnits));
    }
    let may_list_people = !describes_group
        && headings
            .iter()
            .any(|heading| claim_of(heading, Kind::Users, None, options).is_some());
    (may_list_people || count_used_by_templates(headings, options) > 0).then_some(Sure(Kind::Users))
}

/// A file with nothing but addresses, licences and actions. It matters, since `delete` in a users file
/// deletes the account.
fn as_licenses(
    headings: &[Heading],
    title: &str,
    users: &Claims,
    options: &Options,
) -> Option<KindGuess> {
    let licenses = Claims::new(headings, Kind::Licenses, options);
    let is_shared = |claim: &Claim| {
        matches!(
            claim.target,
            Target::Email | Target::Action | Target::Licenses
        )
    };
    let has_nothing_else = users.0.iter().all(is_shared);
    let is_titled = title.to_lowercase().contains("licen");
    let has_actions = licenses.has(&Target::Action);
    // A `licenses.csv` that has lost its column must be refused for that, and not delete anyone.
    let has_lost_column = options.licenses && is_titled && has_nothing_else;
    let has_license = licenses.may_have(&Target::License) || has_lost_column;
    if !licenses.may_have(&Target::Email) || !has_license {
        return None;
    }
    if has_nothing_else && (licenses.has(&Target::License) || (is_titled && has_actions)) {
        Some(KindGuess::Sure(Kind::Licenses))
    } else if options.licenses && has_actions && (has_nothing_else || is_titled) {
        Some(KindGuess::Either(Kind::Licenses, Kind::Users))
    } else {
        None
    }
}

fn has_likely_names(headings: &[Heading]) -> bool {
    let mut claims = headings.iter().flat_map(likely_claims);
    claims.any(|claim| claim.target.is_person_name())
}

/// `Name` beside `Group` is the group's, but `Full Name` is a person's.
fn has_likely_whole_name(headings: &[Heading]) -> bool {
    let plain = headings
        .iter()
        .filter(|heading| !is_among(heading, &CATALOGUE.headings.some_name));
    let mut claims = plain.flat_map(likely_claims);
    claims.any(|claim| claim.target == Target::FullName)
}

fn is_titled_groups(title: &str) -> bool {
    let (stem, _) = title.split_once('.').unwrap_or((title, ""));
    stem.to_lowercase().ends_with("groups")
}

/// How many headings a template names, not counting our own columns.
pub fn count_used_by_templates(headings: &[Heading], options: &Options) -> usize {
    let their_columns: Vec<&str> = options
        .templates()
        .flat_map(|template| template.placeholders())
        .map(|name| Placeholder::parse(name).column)
        .filter(|name| Target::named(name).is_none())
        .collect();
    headings
        .iter()
        .filter(|heading| their_columns.iter().any(|name| heading.is_called(name)))
        .count()
}

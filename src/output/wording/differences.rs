//! The values that a change replaces and sets. No password passes through here.

use std::{borrow::Cow, fmt};

use crate::model::{
    Address, AliasChange, Change, Field, GroupChange, OrgUnitChange, Role, Schema, SchemaChange,
    UserChange, Values, profile,
};

const MOST_NAMED_SETTINGS: usize = 3;

/// One value before and after.
pub struct Difference<'a> {
    pub property: Property<'a>,
    pub old: Cow<'a, str>,
    pub new: Cow<'a, str>,
    /// Whether the description of the change spells out the new value already.
    pub is_described: bool,
}

/// What a [`Difference`] is a value of.
pub enum Property<'a> {
    Field(&'a Field),
    /// One key of the `extra` object.
    Extra(String),
    Email,
    /// The holder of this alias.
    Alias(&'a Address),
    /// The member's role in this group.
    Role(&'a Address),
}

impl fmt::Display for Property<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field) => f.write_str(&field.name()),
            Self::Extra(key) => write!(f, "extra.{key}"),
            Self::Email => f.write_str("email"),
            Self::Alias(alias) => write!(f, "alias {alias}"),
            Self::Role(group) => write!(f, "role in {group}"),
        }
    }
}

impl<'a> Difference<'a> {
    fn described(property: Property<'a>, old: &'a str, new: &'a str) -> Self {
        Self {
            property,
            old: old.into(),
            new: new.into(),
            is_described: true,
        }
    }
}

pub fn differences(change: &Change) -> Vec<Difference<'_>> {
    match change {
        Change::User(change) => of_user(change),
        Change::Group(GroupChange::Create { values, .. }) => of_creation(values),
        Change::Group(GroupChange::UpdateSettings { before, after, .. })
            if are_first_settings(before, after) =>
        {
            let mut differences = of_update(before, after);
            differences.retain(|difference| !difference.new.is_empty());
            for difference in &mut differences {
                // The count in the description stands for the lesser settings.
                difference.is_described = matches!(difference.property, Property::Extra(_));
            }
            differences
        }
        Change::Group(
            GroupChange::Update { before, after, .. }
            | GroupChange::UpdateSettings { before, after, .. },
        ) => of_update(before, after),
        Change::OrgUnit(OrgUnitChange::Update {
            before,
            description,
        }) => {
            let property = Property::Field(&Field::Description);
            vec![Difference::described(
                property,
                &before.description,
                description,
            )]
        }
        Change::Alias(AliasChange::Add { alias, holder }) => {
            let holder = holder.email().as_str();
            vec![Difference::described(Property::Alias(alias), "", holder)]
        }
        Change::Alias(AliasChange::Remove { alias, holder }) => {
            let holder = holder.email().as_str();
            vec![Difference::described(Property::Alias(alias), holder, "")]
        }
        Change::Membership(membership) => {
            let old = membership.before.map_or("", Role::describe);
            let new = membership.after.map_or("", Role::describe);
            vec![Difference::described(
                Property::Role(&membership.group),
                old,
                new,
            )]
        }
        Change::Group(GroupChange::Delete { .. } | GroupChange::Rename { .. })
        | Change::OrgUnit(OrgUnitChange::Create { .. } | OrgUnitChange::Delete { .. })
        | Change::Schema(SchemaChange::Put { .. } | SchemaChange::Delete { .. })
        | Change::License(_)
        | Change::Revocation(_)
        | Change::Task(_) => Vec::new(),
    }
}

fn of_user(change: &UserChange) -> Vec<Difference<'_>> {
    match change {
        UserChange::Create { values, .. } => of_creation(values),
        UserChange::Update { before, after, .. } => of_update(before, after),
        UserChange::Rename { user, to } => {
            let old = user.email.as_str();
            vec![Difference::described(Property::Email, old, to.as_str())]
        }
        UserChange::SetAdmin { admin, .. } => vec![Difference {
            property: Property::Field(&Field::Admin),
            old: (!admin).to_string().into(),
            new: admin.to_string().into(),
            is_described: false,
        }],
        UserChange::Delete { .. } | UserChange::Undelete { .. } => Vec::new(),
    }
}

fn of_creation(values: &Values) -> Vec<Difference<'_>> {
    let mut differences = Vec::new();
    for (field, value) in values.iter() {
        if *field == Field::Extra {
            for mut difference in of_extra(&Values::default(), values) {
                difference.is_described = false;
                differences.push(difference);
            }
        } else {
            differences.push(Difference {
                property: Property::Field(field),
                old: "".into(),
                new: field.or_default(value).into(),
                is_described: false,
            });
        }
    }
    differences
}

/// Whether a new group gets more settings than a line can name, as one from a backup does.
pub fn are_first_settings(before: &Values, after: &Values) -> bool {
    !before.has_settings() && profile::extra(after).len() > MOST_NAMED_SETTINGS
}

fn of_update<'a>(before: &'a Values, after: &'a Values) -> Vec<Difference<'a>> {
    let mut differences = Vec::new();
    for (field, value) in after.iter() {
        if *field == Field::Extra {
            differences.extend(of_extra(before, after));
        } else {
            differences.push(Difference {
                property: Property::Field(field),
                old: field.or_default(before.text(field)).into(),
                new: field.or_default(value).into(),
                // The description says only "suspend" or "unsuspend".
                is_described: *field != Field::Suspended,
            });
        }
    }
    differences
}

/// One difference for each key of `extra` that changes, since the whole object can run to pages.
fn of_extra<'a>(before: &Values, after: &Values) -> Vec<Difference<'a>> {
    let old = profile::extra(before);
    let new = profile::extra(after);
    let removed_keys = old.keys().filter(|key| !new.contains_key(*key));
    let mut differences = Vec::new();
    for key in new.keys().chain(removed_keys) {
        if old.get(key) != new.get(key) {
            differences.push(Difference {
                property: Property::Extra(key.clone()),
                old: old.get(key).map(Schema::cell).unwrap_or_default().into(),
                new: new.get(key).map(Schema::cell).unwrap_or_default().into(),
                is_described: true,
            });
        }
    }
    differences
}

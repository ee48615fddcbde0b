//! What a column can mean.

use std::borrow::Cow;

use crate::model::{Field, GROUP_FIELDS, Kind, USER_FIELDS};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Field(Field),
    Action,
    Email,
    NewEmail,
    NewEmployeeId,
    Password,
    HashFunction,
    Aliases,
    Groups,
    Id,
    Alias,
    Group,
    Member,
    Role,
    OwnerOnly,
    Schema,
    Definition,
    /// Words that give a standing, by the list of this name in `layouts.toml`.
    Status(&'static str),
    TerminationDate,
    /// Later than the termination date for someone who was hired again.
    HireDate,
    /// The Admin console's way to suspend, unsuspend and archive.
    NewStatus,
    /// Stands in for the first and last name.
    FullName,
    /// The manager where the cell is an address; other systems often write a name.
    ManagerAddress,
    /// Whether a member or an alias's holder is a user, a group or everyone.
    Type,
}

pub const PERSON_STATUS: Target = Target::Status("person_status");

const NAMES: &[(&str, Target)] = &[
    ("action", Target::Action),
    ("email", Target::Email),
    ("new_email", Target::NewEmail),
    ("new_employee_id", Target::NewEmployeeId),
    ("password", Target::Password),
    ("hash_function", Target::HashFunction),
    ("aliases", Target::Aliases),
    ("groups", Target::Groups),
    ("id", Target::Id),
    ("alias", Target::Alias),
    ("group", Target::Group),
    ("member", Target::Member),
    ("role", Target::Role),
    ("owner_only", Target::OwnerOnly),
    ("schema", Target::Schema),
    ("definition", Target::Definition),
    ("person_status", PERSON_STATUS),
    ("status", Target::Status("status")),
    ("enabled", Target::Status("enabled")),
    ("user_type", Target::Status("user_type")),
    ("console_status", Target::Status("console_status")),
    ("termination_date", Target::TerminationDate),
    ("hire_date", Target::HireDate),
    ("new_status", Target::NewStatus),
    ("full_name", Target::FullName),
    ("manager_address", Target::ManagerAddress),
    ("type", Target::Type),
];

impl Target {
    /// The target of this name, in any case and with `-` or a space for `_`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        if let Some((_, path)) = name
            .split_once('.')
            .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("custom"))
        {
            return Field::named(&format!("custom.{path}")).map(Self::Field);
        }
        let name = name.to_lowercase().replace(['-', ' '], "_");
        let listed = NAMES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, target)| target.clone());
        listed.or_else(|| Field::named(&name).map(Self::Field))
    }

    /// As [`Self::named`], with an error that suggests a name.
    pub fn parse(name: &str) -> Result<Self, String> {
        Self::named(name).ok_or_else(|| {
            let names: Vec<_> = Kind::ALL
                .into_iter()
                .flat_map(Self::own)
                .map(|target| target.name())
                .collect();
            match crate::model::nearest(name, names.iter().map(|name| &**name)) {
                Some(near) => format!("there is no field {name:?}; did you mean {near}?"),
                None => format!("there is no field {name:?}; docs/columns.md lists the fields"),
            }
        })
    }

    pub fn name(&self) -> Cow<'static, str> {
        match self {
            Self::Field(field) => field.name(),
            _ => NAMES
                .iter()
                .find(|(_, target)| target == self)
                .map_or("", |(name, _)| name)
                .into(),
        }
    }

    /// Our own columns for a kind of file, in the order that they are written, without custom fields.
    pub fn own(kind: Kind) -> Vec<Self> {
        use Target::*;
        let fields = |fields: &'static [crate::model::Field]| fields.iter().cloned().map(Field);
        let mut own: Vec<Self> = match kind {
            Kind::Users => {
                let others = [
                    Password,
                    HashFunction,
                    NewEmail,
                    NewEmployeeId,
                    Aliases,
                    Groups,
                    Id,
                    PERSON_STATUS,
                ];
                [Email]
                    .into_iter()
                    .chain(fields(USER_FIELDS))
                    .chain(others)
                    .collect()
            }
            Kind::Aliases => vec![Alias, Email],
            Kind::Groups => [Group]
                .into_iter()
                .chain(fields(GROUP_FIELDS))
                .chain([Aliases])
                .collect(),
            Kind::Members => vec![Group, Member, Role, OwnerOnly],
            Kind::OrgUnits => fields(&[
                crate::model::Field::OrgUnit,
                crate::model::Field::Description,
            ])
            .collect(),
            Kind::Schemas => vec![Schema, Definition],
        };
        own.push(Action);
        own
    }

    /// Whether `--set` can give it: a status is read before any template.
    pub fn can_be_set(&self) -> bool {
        match self {
            Self::Field(_) => true,
            Self::Id | Self::Status(_) => false,
            _ => Kind::ALL
                .into_iter()
                .any(|kind| Self::own(kind).contains(self)),
        }
    }

    /// Whether a file of this kind can have such a column.
    pub fn suits(&self, kind: Kind) -> bool {
        use Target::*;
        match self {
            Field(crate::model::Field::Custom(_)) => kind == Kind::Users,
            Status(_) | TerminationDate | HireDate | NewStatus | FullName | ManagerAddress => {
                kind == Kind::Users
            }
            Type => kind == Kind::Members,
            _ => Self::own(kind).contains(self),
        }
    }
}

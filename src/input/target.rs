//! What a column can mean.

use std::borrow::Cow;

use crate::model::{Field, GROUP_FIELDS, Kind, USER_FIELDS, nearest};

/// A stored field, or another thing that a row can say.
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
    /// One SKU, in a licences file.
    License,
    /// Several SKUs, in a users file.
    Licenses,
    TransferTo,
    /// What `--welcome-to` sets.
    WelcomeTo,
    /// Words that give a standing, by the list of this name in `statuses.toml`.
    Status(&'static str),
    TerminationDate,
    /// Later than the termination date for someone who was hired again.
    HireDate,
    /// The Admin console's way to suspend, unsuspend and archive.
    NewStatus,
    /// Stands in for the first and last name.
    FullName,
    /// The manager as other systems write one: an address, a name, a logon name or an id.
    ManagerAddress,
    /// The manager's `employee_id`.
    ManagerId,
    /// `van der`, which Dutch lists keep apart from the surname.
    LastNamePrefix,
    SecondLastName,
    /// Groups by names that may have spaces, such as `Project Management`.
    GroupNames,
    /// Whether a member or an alias's holder is a user, a group or everyone.
    Type,
}

pub const PERSON_STATUS: Target = Target::Status("person_status");
pub const STATUS: Target = Target::Status("status");
pub const HAS_LEFT: Target = Target::Status("has_left");
pub const FIRST_NAME: Target = Target::Field(Field::FirstName);
pub const LAST_NAME: Target = Target::Field(Field::LastName);
pub const EMPLOYEE_ID: Target = Target::Field(Field::EmployeeId);
pub const ORG_UNIT: Target = Target::Field(Field::OrgUnit);

/// The name of every target that is not a field.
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
    ("license", Target::License),
    ("licenses", Target::Licenses),
    ("transfer_to", Target::TransferTo),
    ("welcome_to", Target::WelcomeTo),
    ("person_status", PERSON_STATUS),
    ("status", STATUS),
    ("enabled", Target::Status("enabled")),
    ("has_left", HAS_LEFT),
    ("user_type", Target::Status("user_type")),
    ("console_status", Target::Status("console_status")),
    ("termination_date", Target::TerminationDate),
    ("hire_date", Target::HireDate),
    ("new_status", Target::NewStatus),
    ("full_name", Target::FullName),
    ("manager_address", Target::ManagerAddress),
    ("manager_id", Target::ManagerId),
    ("last_name_prefix", Target::LastNamePrefix),
    ("second_last_name", Target::SecondLastName),
    ("group_names", Target::GroupNames),
    ("type", Target::Type),
];

impl Target {
    /// The target of this name, in any case and with `-` or a space for `_`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        // A custom field keeps the case of its path.
        if let Some((prefix, path)) = name.split_once('.')
            && prefix.eq_ignore_ascii_case("custom")
        {
            return Field::named(&format!("custom.{path}")).map(Self::Field);
        }
        let name = name.to_lowercase().replace(['-', ' '], "_");
        let name = name.replace("licence", "license");
        match NAMES.iter().find(|(known, _)| *known == name) {
            Some((_, target)) => Some(target.clone()),
            None => Field::named(&name).map(Self::Field),
        }
    }

    /// As [`Self::named`], with an error that suggests a name.
    pub fn parse(name: &str) -> Result<Self, String> {
        if let Some(target) = Self::named(name) {
            return Ok(target);
        }
        let own_names: Vec<_> = Kind::ALL
            .into_iter()
            .flat_map(Self::own)
            .map(|target| target.name())
            .collect();
        let hint = match nearest(name, own_names.iter().map(Cow::as_ref)) {
            Some(near) => format!("did you mean {near}?"),
            None => "docs/fields.md lists the fields".to_owned(),
        };
        Err(format!("there is no field {name:?}; {hint}"))
    }

    pub fn name(&self) -> Cow<'static, str> {
        if let Self::Field(field) = self {
            return field.name();
        }
        let listed = NAMES.iter().find(|(_, target)| target == self);
        listed.map_or("", |(name, _)| name).into()
    }

    /// Our own columns for a kind of file, in the order that they are written, without custom fields.
    pub fn own(kind: Kind) -> Vec<Self> {
        let mut own = Vec::new();
        match kind {
            Kind::Users => {
                own.push(Self::Email);
                own.extend(USER_FIELDS.iter().cloned().map(Self::Field));
                own.extend([
                    Self::Password,
                    Self::HashFunction,
                    Self::NewEmail,
                    Self::NewEmployeeId,
                    Self::Aliases,
                    Self::Groups,
                    Self::Licenses,
                    Self::TransferTo,
                    Self::Id,
                    PERSON_STATUS,
                ]);
            }
            Kind::Aliases => own.extend([Self::Alias, Self::Email]),
            Kind::Groups => {
                own.push(Self::Group);
                own.extend(GROUP_FIELDS.iter().cloned().map(Self::Field));
                own.push(Self::Aliases);
            }
            Kind::Members => own.extend([Self::Group, Self::Member, Self::Role, Self::OwnerOnly]),
            Kind::OrgUnits => own.extend([ORG_UNIT, Self::Field(Field::Description)]),
            Kind::Schemas => own.extend([Self::Schema, Self::Definition]),
            Kind::Licenses => own.extend([Self::Email, Self::License]),
        }
        own.push(Self::Action);
        own
    }

    /// The flag that gives it a template, for messages.
    pub fn set_flag(&self) -> String {
        if *self == Self::WelcomeTo {
            "--welcome-to".to_owned()
        } else {
            format!("--set {}", self.name())
        }
    }

    /// Whether `--set` can give it. A status cannot be set, as it is read before any template.
    pub fn can_be_set(&self) -> bool {
        match self {
            Self::Field(_) | Self::ManagerId => true,
            Self::Id | Self::Status(_) => false,
            _ => Kind::ALL
                .into_iter()
                .any(|kind| Self::own(kind).contains(self)),
        }
    }

    /// Whether a file of this kind can have such a column.
    pub fn suits(&self, kind: Kind) -> bool {
        match self {
            Self::Field(Field::Custom(_))
            | Self::Status(_)
            | Self::TerminationDate
            | Self::HireDate
            | Self::NewStatus
            | Self::FullName
            | Self::ManagerAddress
            | Self::ManagerId
            | Self::LastNamePrefix
            | Self::SecondLastName
            | Self::WelcomeTo
            | Self::GroupNames => kind == Kind::Users,
            Self::Type => kind == Kind::Members,
            _ => Self::own(kind).contains(self),
        }
    }

    /// Whether its cell is a list of addresses, to which several columns and templates can add.
    pub fn is_list(&self) -> bool {
        matches!(self, Self::Groups | Self::Aliases)
    }

    /// Whether it is the first or the last name.
    pub fn is_person_name(&self) -> bool {
        matches!(self, Self::Field(Field::FirstName | Field::LastName))
    }
}

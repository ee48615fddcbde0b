//! OAuth scopes, and the area that each kind of thing belongs to.
#![deny(clippy::wildcard_enum_match_arm)]

use crate::model::{Change, Feature, GroupChange, Holder, Kind, Task};

/// A part of a domain that has scopes of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    Users,
    Groups,
    OrgUnits,
    Schemas,
    /// The Groups Settings API.
    Settings,
    Domains,
    Customer,
    /// Users' sessions, tokens, app passwords and backup codes.
    Security,
    Licenses,
    Transfers,
    Mail,
    Sheets,
}

impl Area {
    /// The areas that some import or export can write.
    pub const WRITABLE: [Area; 5] = [
        Self::Users,
        Self::Groups,
        Self::OrgUnits,
        Self::Schemas,
        Self::Settings,
    ];

    /// Where things of this kind are kept. An alias is taken to be a user's.
    pub fn of_kind(kind: Kind) -> Self {
        match kind {
            Kind::Users | Kind::Aliases => Self::Users,
            Kind::Licenses => Self::Licenses,
            Kind::Groups | Kind::Members => Self::Groups,
            Kind::OrgUnits => Self::OrgUnits,
            Kind::Schemas => Self::Schemas,
        }
    }

    /// The area that a feature needs beside those of any job.
    pub fn of_feature(feature: Feature) -> Self {
        match feature {
            Feature::Licenses => Self::Licenses,
            Feature::Offboard => Self::Security,
            Feature::Transfer => Self::Transfers,
            Feature::Welcome => Self::Mail,
            Feature::Sheets => Self::Sheets,
        }
    }

    /// The API to enable for this area, as the Cloud console names it.
    pub fn api_name(self) -> &'static str {
        match self {
            Self::Settings => "Groups Settings API",
            Self::Licenses => "Enterprise License Manager API",
            Self::Mail => "Gmail API",
            Self::Sheets => "Google Sheets API",
            Self::Users
            | Self::Groups
            | Self::OrgUnits
            | Self::Schemas
            | Self::Domains
            | Self::Customer
            | Self::Security
            | Self::Transfers => "Admin SDK API",
        }
    }

    /// The area that a change writes to.
    pub fn of(change: &Change) -> Self {
        match change {
            Change::Alias(alias) => match alias.holder() {
                Holder::User(_) => Self::Users,
                Holder::Group(_) => Self::Groups,
            },
            Change::Group(GroupChange::UpdateSettings { .. }) => Self::Settings,
            Change::Group(
                GroupChange::Create { .. }
                | GroupChange::Update { .. }
                | GroupChange::Rename { .. }
                | GroupChange::Delete { .. },
            )
            | Change::User(_)
            | Change::Membership(_)
            | Change::OrgUnit(_)
            | Change::Schema(_)
            | Change::License(_)
            | Change::Task(Task::ResetPassword { .. }) => Self::of_kind(change.kind()),
            Change::Revocation(_)
            | Change::Task(Task::InvalidateBackupCodes { .. } | Task::SignOut { .. }) => {
                Self::Security
            }
            Change::Task(Task::StartTransfer { .. } | Task::AwaitTransfer { .. }) => {
                Self::Transfers
            }
            Change::Task(Task::SendWelcome { .. }) => Self::Mail,
        }
    }

    /// The narrowest scope that allows `mode` here.
    pub fn scope(self, mode: Mode) -> Scope {
        let lacks_read_only_scope = matches!(
            self,
            Self::Settings | Self::Security | Self::Licenses | Self::Mail
        );
        let mode = if lacks_read_only_scope {
            Mode::Write
        } else {
            mode
        };
        Scope { area: self, mode }
    }

    pub fn read(self) -> Scope {
        self.scope(Mode::Read)
    }

    pub fn write(self) -> Scope {
        self.scope(Mode::Write)
    }
}

/// What may be done in an area. The greater includes the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Mode {
    Read,
    Write,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope {
    pub area: Area,
    pub mode: Mode,
}

impl Scope {
    pub fn url(self) -> String {
        let name = match self.area {
            Area::Users => "admin.directory.user",
            Area::Groups => "admin.directory.group",
            Area::OrgUnits => "admin.directory.orgunit",
            Area::Schemas => "admin.directory.userschema",
            Area::Settings => "apps.groups.settings",
            Area::Domains => "admin.directory.domain",
            Area::Customer => "admin.directory.customer",
            Area::Security => "admin.directory.user.security",
            Area::Licenses => "apps.licensing",
            Area::Transfers => "admin.datatransfer",
            Area::Mail => "gmail.send",
            Area::Sheets => "spreadsheets",
        };
        let suffix = match self.mode {
            Mode::Read => ".readonly",
            Mode::Write => "",
        };
        format!("https://www.googleapis.com/auth/{name}{suffix}")
    }

    /// How a person comes to allow these scopes.
    pub fn how_to_allow(scopes: &[Scope]) -> String {
        let mut remedy = String::from("run `rollbook login` again");
        let flags: Vec<&str> = Feature::ALL
            .into_iter()
            .filter(|feature| {
                let area = Area::of_feature(*feature);
                scopes.iter().any(|scope| scope.area == area)
            })
            .map(Feature::flag)
            .collect();
        if !flags.is_empty() {
            remedy += &format!(" with {}", flags.join(" "));
        }
        let pronoun = if scopes.len() == 1 { "it" } else { "them" };
        format!("{remedy} and allow {pronoun}")
    }

    /// Whether this scope allows all that `other` does.
    pub fn covers(self, other: Scope) -> bool {
        self.area == other.area && self.mode >= other.mode
    }

    /// The URLs of `scopes` as one text.
    pub fn join(scopes: &[Scope], separator: &str) -> String {
        let urls: Vec<String> = scopes.iter().map(|scope| scope.url()).collect();
        urls.join(separator)
    }
}

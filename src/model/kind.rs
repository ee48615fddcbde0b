//! The kinds of thing that a file can list.

use serde::{Deserialize, Serialize};

/// The kind of a file, and of its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Users,
    Aliases,
    Groups,
    Members,
    OrgUnits,
    Schemas,
    Licenses,
}

impl Kind {
    pub const ALL: [Kind; 7] = [
        Self::Users,
        Self::Aliases,
        Self::Groups,
        Self::Members,
        Self::OrgUnits,
        Self::Schemas,
        Self::Licenses,
    ];

    /// As in `--kind`, `--only` and an export's file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::Users => "users",
            Self::Aliases => "aliases",
            Self::Groups => "groups",
            Self::Members => "members",
            Self::OrgUnits => "org_units",
            Self::Schemas => "schemas",
            Self::Licenses => "licenses",
        }
    }

    /// As in the `kind` column of results.
    pub fn singular(self) -> &'static str {
        match self {
            Self::Users => "user",
            Self::Aliases => "alias",
            Self::Groups => "group",
            Self::Members => "member",
            Self::OrgUnits => "org_unit",
            Self::Schemas => "schema",
            Self::Licenses => "license",
        }
    }
}

impl std::str::FromStr for Kind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.trim().to_lowercase().replace('-', "_");
        let word = word.replace("licence", "license");
        let found = Self::ALL
            .into_iter()
            .find(|kind| word == kind.name() || word == kind.singular());
        found.ok_or_else(|| format!("use one of {}", Self::ALL.map(Kind::name).join(", ")))
    }
}

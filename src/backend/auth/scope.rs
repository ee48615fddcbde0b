//! OAuth scopes.

use crate::model::{AliasChange, Change, GroupChange, Holder};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    Users,
    Groups,
    OrgUnits,
    Schemas,
    Settings,
    Domains,
    Customer,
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

    pub fn read(self) -> Scope {
        // Groups Settings has no read-only scope.
        Scope {
            area: self,
            write: self == Self::Settings,
        }
    }

    pub fn write(self) -> Scope {
        Scope {
            area: self,
            write: true,
        }
    }

    pub fn of(change: &Change) -> Self {
        use crate::model::Kind;
        match (change, change.kind()) {
            (Change::Group(GroupChange::UpdateSettings { .. }), _) => Self::Settings,
            (
                Change::Alias(AliasChange::Add {
                    holder: Holder::Group(_),
                    ..
                })
                | Change::Alias(AliasChange::Remove {
                    holder: Holder::Group(_),
                    ..
                }),
                _,
            ) => Self::Groups,
            (_, Kind::Users | Kind::Aliases) => Self::Users,
            (_, Kind::Groups | Kind::Members) => Self::Groups,
            (_, Kind::OrgUnits) => Self::OrgUnits,
            (_, Kind::Schemas) => Self::Schemas,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope {
    pub area: Area,
    pub write: bool,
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
        };
        format!(
            "https://www.googleapis.com/auth/{name}{}",
            if self.write { "" } else { ".readonly" }
        )
    }

    pub fn covers(self, other: Scope) -> bool {
        self.area == other.area && (self.write || !other.write)
    }

    pub fn join(scopes: &[Scope], separator: &str) -> String {
        scopes
            .iter()
            .map(|scope| scope.url())
            .collect::<Vec<_>>()
            .join(separator)
    }
}

//! Google's published limits, and which of them each change counts against.
//!
//! <https://developers.google.com/workspace/admin/directory/v1/limits>

use std::time::Duration;

use crate::{
    backend::auth::Area,
    model::{AliasChange, Change, GroupChange, OrgUnitChange, SchemaChange, Task, UserChange},
};

/// Which limit a call counts against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// The per-minute quota, and the per-second limit on writes to org units.
    OrgUnit,
    /// The per-minute quota, and the per-second limit on creating users.
    NewUser,
    /// Outside the per-minute quota: sign-in, and Groups Settings, whose quota is by the day.
    /// <https://developers.google.com/workspace/admin/groups-settings/limits>
    Unmetered,
    /// The per-minute quota alone.
    Other,
    // Each of the following is an API with a per-second limit of its own, outside that quota.
    Licenses,
    Mail,
    Transfers,
    Sheets,
}

impl Class {
    /// The scarcest first.
    pub const ALL: [Class; 8] = [
        Self::OrgUnit,
        Self::Licenses,
        Self::Mail,
        Self::Sheets,
        Self::NewUser,
        Self::Transfers,
        Self::Unmetered,
        Self::Other,
    ];

    /// The class of a read in this area.
    pub fn of_area(area: Area) -> Self {
        match area {
            Area::Settings => Self::Unmetered,
            Area::Licenses => Self::Licenses,
            Area::Mail => Self::Mail,
            Area::Transfers => Self::Transfers,
            Area::Sheets => Self::Sheets,
            Area::Users
            | Area::Groups
            | Area::OrgUnits
            | Area::Schemas
            | Area::Domains
            | Area::Customer
            | Area::Security => Self::Other,
        }
    }

    /// Whether a call counts against the Directory's per-minute quota.
    pub(super) fn is_metered(self) -> bool {
        match self {
            Self::OrgUnit | Self::NewUser | Self::Other => true,
            Self::Unmetered | Self::Licenses | Self::Mail | Self::Transfers | Self::Sheets => false,
        }
    }

    pub fn of(change: &Change) -> Self {
        match change {
            Change::User(UserChange::Create { .. }) => Self::NewUser,
            Change::OrgUnit(
                OrgUnitChange::Create { .. }
                | OrgUnitChange::Update { .. }
                | OrgUnitChange::Delete { .. },
            ) => Self::OrgUnit,
            Change::Group(GroupChange::UpdateSettings { .. }) => Self::Unmetered,
            Change::User(
                UserChange::Update { .. }
                | UserChange::Rename { .. }
                | UserChange::SetAdmin { .. }
                | UserChange::Delete { .. }
                | UserChange::Undelete { .. },
            )
            | Change::Group(
                GroupChange::Create { .. }
                | GroupChange::Update { .. }
                | GroupChange::Rename { .. }
                | GroupChange::Delete { .. },
            )
            | Change::Alias(AliasChange::Add { .. } | AliasChange::Remove { .. })
            | Change::Membership(_)
            | Change::Schema(SchemaChange::Put { .. } | SchemaChange::Delete { .. })
            | Change::Revocation(_)
            | Change::Task(
                Task::ResetPassword { .. }
                | Task::InvalidateBackupCodes { .. }
                | Task::SignOut { .. },
            ) => Self::Other,
            Change::License(_) => Self::Licenses,
            Change::Task(Task::StartTransfer { .. } | Task::AwaitTransfer { .. }) => {
                Self::Transfers
            }
            Change::Task(Task::SendWelcome { .. }) => Self::Mail,
        }
    }
}

/// A rate of 0 is no limit.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub workers: usize,
    pub calls_per_minute: u32,
    pub new_users_per_second: u32,
    pub org_units_per_second: u32,
    pub licenses_per_second: u32,
    pub mails_per_second: u32,
    pub transfers_per_second: u32,
    pub sheet_reads_per_second: u32,
}

impl Limits {
    /// No rate is limited.
    pub const fn none(workers: usize) -> Self {
        Self {
            workers,
            calls_per_minute: 0,
            new_users_per_second: 0,
            org_units_per_second: 0,
            licenses_per_second: 0,
            mails_per_second: 0,
            transfers_per_second: 0,
            sheet_reads_per_second: 0,
        }
    }

    pub(super) fn per_second(&self, class: Class) -> u32 {
        match class {
            Class::OrgUnit => self.org_units_per_second,
            Class::NewUser => self.new_users_per_second,
            Class::Licenses => self.licenses_per_second,
            Class::Mail => self.mails_per_second,
            Class::Transfers => self.transfers_per_second,
            Class::Sheets => self.sheet_reads_per_second,
            Class::Unmetered | Class::Other => 0,
        }
    }

    /// The least time in which these limits allow these changes.
    pub fn least_time<'a>(&self, changes: impl Iterator<Item = &'a Change>) -> Duration {
        let mut calls = [0; Class::ALL.len()];
        for change in changes {
            calls[Class::of(change) as usize] += 1;
        }
        let metered = Class::ALL.into_iter().filter(|class| class.is_metered());
        let metered_calls = metered.map(|class| calls[class as usize]).sum();
        let mut seconds = 60 * periods_before_last(metered_calls, self.calls_per_minute);
        // Creations are spread evenly over each second, so the last second counts too.
        calls[Class::NewUser as usize] += 1;
        for class in Class::ALL {
            let for_pace = periods_before_last(calls[class as usize], self.per_second(class));
            seconds = seconds.max(for_pace);
        }
        Duration::from_secs(seconds)
    }
}

/// How many whole periods pass before the last of `calls` may start.
fn periods_before_last(calls: u64, per_period: u32) -> u64 {
    if per_period == 0 {
        return 0;
    }
    calls.saturating_sub(1) / u64::from(per_period)
}

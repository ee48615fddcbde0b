//! What an import is asked to do. `link` takes the same options, so that both find the same people.

use std::{path::PathBuf, sync::Arc, time::Duration};

use anyhow::Result;

use super::{import::Picks, session::ConnectOptions, welcome::WelcomeOptions};
use crate::{
    input::{self, Input},
    model::{Address, Feature, LeaversPlace, Receiver, Spreadsheet},
    plan::{self, Allowance},
    run::PasswordStyle,
};

#[derive(Default)]
pub struct ImportOptions {
    pub reading: input::Options,
    /// Addresses in this domain are moved to the session's.
    pub from_domain: Option<String>,
    /// The org unit that holds the job's people.
    pub within: Option<String>,
    /// The employee ids of people who are known to have no account.
    pub new_ids: Vec<String>,
    pub create_missing: bool,
    pub absence: Absence,
    pub leavers_to: Option<LeaversPlace>,
    pub unsuspend_returners: bool,
    pub offboard: bool,
    pub transfer_to: Option<Receiver>,
    /// How long to wait for each transfer to end.
    pub transfer_wait: Duration,
    pub welcome: Option<WelcomeOptions>,
    pub limits: RemovalLimits,
    /// One bad row refuses the whole plan.
    pub strict: bool,
    pub password_style: PasswordStyle,
    pub slips_by: SlipsBy,
    pub picks: Picks,
}

/// What becomes of those whom the files do not list. By default, nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Absence {
    pub sync_members: bool,
    pub sync_groups: Vec<String>,
    pub sync_within: Option<String>,
    pub suspend_missing: Option<String>,
}

/// `None` leaves a guard at its default.
#[derive(Clone, Copy, Default)]
pub struct RemovalLimits {
    pub max_leavers: Option<Allowance>,
    pub max_removals: Option<Allowance>,
}

/// How password slips are sorted into pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SlipsBy {
    #[default]
    Group,
    OrgUnit,
    /// The column that the reading rules name.
    Column,
}

impl ImportOptions {
    /// Reads the files, knowing as much of the account's domains as can be known before signing in.
    pub(super) fn read(
        &self,
        files: &[PathBuf],
        spreadsheets: Arc<[Spreadsheet]>,
        connect: &ConnectOptions,
    ) -> Result<Input> {
        let mut reading = self.reading.clone();
        reading.spreadsheets = spreadsheets;
        let of_admin = connect.admin.as_ref().and_then(Address::domain);
        for domain in [connect.domain.as_deref(), of_admin].into_iter().flatten() {
            reading.domains.push(domain.to_owned());
        }
        reading.domains.dedup();
        if !reading.domains.is_empty() {
            reading.domains.extend(self.from_domain.clone());
        }
        input::read(files, &reading)
    }

    /// The features that these options ask for.
    pub fn features(&self) -> Vec<Feature> {
        let mut features = Vec::from(Feature::ALL);
        features.retain(|feature| match feature {
            Feature::Licenses => self.reading.licenses,
            Feature::Offboard => self.offboard,
            Feature::Transfer => self.transfer_to.is_some(),
            Feature::Welcome => self.welcome.is_some(),
            // A path asks for these.
            Feature::Sheets => false,
        });
        features
    }

    /// The planner's options. `allowed` is as much of [`Self::absence`] as the input can justify.
    pub(super) fn for_planner(&self, allowed: &Absence, admin: Option<Address>) -> plan::Options {
        let asked = &self.absence;
        // Whom the job is about does not change with what it may remove.
        let within = if allowed == asked {
            self.within.clone()
        } else {
            let subtrees = [&self.within, &asked.suspend_missing, &asked.sync_within];
            let population = subtrees.into_iter().find_map(Option::as_deref);
            Some(population.unwrap_or("/").to_owned())
        };
        let whole_list_suspends = match allowed.suspend_missing {
            Some(_) => None,
            None => asked.suspend_missing.clone(),
        };
        plan::Options {
            create_missing: self.create_missing,
            sync_members: allowed.sync_members,
            sync_groups: allowed.sync_groups.clone(),
            sync_within: allowed.sync_within.clone(),
            suspend_missing: allowed.suspend_missing.clone(),
            whole_list_suspends,
            within,
            new_ids: self.new_ids.clone(),
            leavers_to: self.leavers_to.clone(),
            year: self.reading.rules.today().year(),
            unsuspend_returners: self.unsuspend_returners,
            licenses: self.reading.licenses,
            offboard: self.offboard,
            transfer_to: self.transfer_to.clone(),
            welcomes: self.welcome.is_some(),
            backup_lacks_managers: false,
            whole_groups: None,
            max_leavers: self.limits.max_leavers,
            max_removals: self.limits.max_removals,
            admin,
        }
    }
}

//! The flags with which `login` and `doctor` are told what the jobs will ask for.

use std::path::PathBuf;

use anyhow::Result;

use super::import::ImportArgs;
use crate::model::{Address, Feature};

/// The values that `import` takes are accepted, so that its flags can be copied as they are.
#[derive(clap::Args)]
#[command(next_help_heading = "Features with a scope of their own")]
pub struct FeatureArgs {
    /// Licences
    #[arg(long, alias = "licences")]
    licenses: bool,
    /// Offboarding
    #[arg(long)]
    offboard: bool,
    /// Handing over a leaver's files and calendar
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1)]
    transfer_to: Option<Option<String>>,
    /// Welcome mail
    #[arg(long, value_name = "TEMPLATE", num_args = 0..=1)]
    welcome_to: Option<Option<String>>,
    /// Welcome mail from this mailbox [default: the admin's]
    #[arg(long, value_name = "ADDRESS")]
    welcome_from: Option<String>,
    /// Reading Google Sheets
    #[arg(long, alias = "sheet", value_name = "URL", num_args = 0..=1)]
    sheets: Option<Option<String>>,
    /// Whatever this job file asks for
    #[arg(long, value_name = "FILE.toml")]
    job: Option<PathBuf>,
}

/// What the flags and the job file ask for together.
pub struct Asked {
    pub features: Vec<Feature>,
    /// The mailbox that sends welcome mail, if it is not the admin's.
    pub sender: Option<Address>,
}

impl FeatureArgs {
    pub fn asked(&self) -> Result<Asked> {
        let job = ImportArgs::from_job_file(self.job.as_deref())?.options()?;
        let of_job = job.features();
        let mut features = Vec::from(Feature::ALL);
        features.retain(|feature| self.names(*feature) || of_job.contains(feature));
        let named = self.welcome_from.as_deref().map(Address::new);
        let sender = named.or(job.welcome.and_then(|welcome| welcome.from));
        Ok(Asked { features, sender })
    }

    fn names(&self, feature: Feature) -> bool {
        match feature {
            Feature::Licenses => self.licenses,
            Feature::Offboard => self.offboard,
            Feature::Transfer => self.transfer_to.is_some(),
            Feature::Welcome => self.welcome_to.is_some() || self.welcome_from.is_some(),
            Feature::Sheets => self.sheets.is_some(),
        }
    }
}

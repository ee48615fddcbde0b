//! The flags that finish the job for joiners and leavers: welcome mail, offboarding and hand-over.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::{
    overlay::{self, Switch},
    reading::parse_value,
};
use crate::{
    input::Target,
    job::{ImportOptions, LetterTemplate, WelcomeOptions},
    model::Address,
};

const TRANSFER_WAIT_SECONDS: u32 = 120;

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "Joiners and leavers")]
pub struct LifecycleArgs {
    /// Mail each new account's address and password to this address: --welcome-to '{recovery_email}'
    #[arg(long, value_name = "TEMPLATE")]
    welcome_to: Option<String>,
    /// The mailbox that sends the welcome mails [default: the admin's]
    #[arg(long, value_name = "ADDRESS")]
    welcome_from: Option<String>,
    /// A text file with your own welcome mail, in which {email} and {password} are filled in
    #[arg(long, value_name = "FILE")]
    welcome_template: Option<PathBuf>,
    /// The most welcome mails in 24 hours; the rest wait for a later run [default: 1500]
    #[arg(long, value_name = "N")]
    welcome_limit: Option<usize>,
    /// Whoever is suspended or deleted is also signed out and hidden, and loses recovery details, codes, tokens and groups
    #[arg(long, switch())]
    offboard: Option<bool>,
    /// Give the Drive files and calendar of whoever is suspended or deleted to this colleague, or to their manager
    #[arg(long, value_name = "ADDRESS|manager")]
    transfer_to: Option<String>,
    /// How long to wait for a transfer; after that the same command continues it [default: 120]
    #[arg(long, value_name = "SECONDS")]
    transfer_wait: Option<u32>,
}

impl LifecycleArgs {
    /// These flags laid over a job file. No empty value switches `transfer_to` off: a deletion would
    /// then lose the files.
    pub fn over(self, mut file: Self) -> Self {
        if self.welcome_to.as_deref() == Some("") {
            // These only shape the mails, so they go with them.
            file.welcome_from = None;
            file.welcome_template = None;
            file.welcome_limit = None;
        }
        Self {
            welcome_to: overlay::value(self.welcome_to, file.welcome_to),
            welcome_from: self.welcome_from.or(file.welcome_from),
            welcome_template: self.welcome_template.or(file.welcome_template),
            welcome_limit: self.welcome_limit.or(file.welcome_limit),
            offboard: self.offboard.or(file.offboard),
            transfer_to: self.transfer_to.or(file.transfer_to),
            transfer_wait: self.transfer_wait.or(file.transfer_wait),
        }
    }

    /// A job file's paths start at its own folder.
    pub fn start_paths_at(&mut self, folder: &Path) {
        self.welcome_template = self.welcome_template.take().map(|path| folder.join(path));
    }

    pub fn add_to(&self, options: &mut ImportOptions) -> Result<()> {
        options.offboard = self.offboard.unwrap_or_default();
        options.transfer_to = parse_value("--transfer-to", self.transfer_to.as_deref())?;
        let seconds = self.transfer_wait.unwrap_or(TRANSFER_WAIT_SECONDS);
        options.transfer_wait = Duration::from_secs(seconds.into());

        let Some(recipient) = parse_value("--welcome-to", self.welcome_to.as_deref())? else {
            let shapes_mail = self.welcome_from.is_some()
                || self.welcome_template.is_some()
                || self.welcome_limit.is_some();
            ensure!(
                !shapes_mail,
                "--welcome-from, --welcome-template and --welcome-limit shape the mails of --welcome-to; pass that too"
            );
            return Ok(());
        };
        ensure!(
            self.welcome_to
                .as_ref()
                .is_some_and(|text| text.contains(['{', '@'])),
            "--welcome-to needs an address, or a column in braces, as in '{{recovery_email}}'"
        );
        options.reading.set.push((Target::WelcomeTo, recipient));
        let from = self.welcome_from.as_deref().map(Address::parse).transpose();
        options.welcome = Some(WelcomeOptions {
            from: from.map_err(anyhow::Error::msg).context("--welcome-from")?,
            template: match &self.welcome_template {
                Some(path) => read_template(path).with_context(|| {
                    format!("cannot use the welcome template {}", path.display())
                })?,
                None => LetterTemplate::parse(None)?,
            },
            daily_limit: self.welcome_limit.unwrap_or(WelcomeOptions::DAILY_LIMIT),
        });
        Ok(())
    }
}

fn read_template(path: &Path) -> Result<LetterTemplate> {
    let text = String::from_utf8(fs::read(path)?).ok();
    let text = text.context("it is not plain text in UTF-8; save it as that")?;
    LetterTemplate::parse(Some(&text))
}

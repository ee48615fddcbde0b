//! The flags that say where to connect, and as whom.

use std::{
    env,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{ValueEnum, builder::PossibleValue};
use serde::Deserialize;

use super::{overlay::Switch, sandbox::SandboxSetting};
use crate::{
    backend::{Http, Limits, Origin},
    cli::{console, prompts},
    job::{Api, Callbacks, ConnectOptions, Server},
    model::Address,
    platform,
};

const DEFAULT_WORKERS: usize = 32;
const MOST_WORKERS: usize = 256;
const DEFAULT_TIMEOUT_SECONDS: u16 = 30;

const GOOGLE_LIMITS: Limits = Limits {
    workers: DEFAULT_WORKERS,
    calls_per_minute: 2400,
    new_users_per_second: 10,
    org_units_per_second: 1,
    licenses_per_second: 1,
    mails_per_second: 1,
    transfers_per_second: 10,
    sheet_reads_per_second: 1,
};

const SANDBOX_LIMITS: Limits = Limits::none(DEFAULT_WORKERS);

#[derive(Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Connecting")]
pub struct ConnectArgs {
    /// Use the built-in stand-in for Google, with its state in DIR; false turns it off [alone: .rollbook/sandbox]
    #[arg(long, env = "ROLLBOOK_SANDBOX", value_name = "DIR")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub sandbox: Option<SandboxSetting>,
    /// Which of Google's APIs to speak [default: directory]
    #[arg(long, env = "ROLLBOOK_API")]
    pub api: Option<Api>,
    /// The domain for bare names [default: the admin's]
    #[arg(long, env = "ROLLBOOK_DOMAIN")]
    pub domain: Option<String>,
    /// The admin who signs in, or whom a service account acts as
    #[arg(long, env = "ROLLBOOK_ADMIN", value_name = "ADDRESS")]
    pub admin: Option<String>,
    /// A service-account key or an authorized_user file [default: what `rollbook login` stored]
    #[arg(long, env = "ROLLBOOK_CREDENTIALS", value_name = "FILE")]
    pub credentials: Option<PathBuf>,
    /// Send every call to this origin instead of Google's
    #[arg(long, env = "ROLLBOOK_ENDPOINT", value_name = "URL")]
    pub endpoint: Option<String>,
    /// Most requests in flight [default: 32]
    #[arg(long, env = "ROLLBOOK_WORKERS", value_name = "N")]
    pub workers: Option<usize>,
    /// Calls a minute; 0 lifts the limit [default: 2400]
    #[arg(long, env = "ROLLBOOK_QUOTA", value_name = "N")]
    pub quota: Option<u32>,
    /// New users a second; 0 lifts the limit [default: 10]
    #[arg(long, env = "ROLLBOOK_CREATE_RATE", value_name = "N")]
    pub create_rate: Option<u32>,
    /// Org-unit writes a second; 0 lifts the limit [default: 1]
    #[arg(long, env = "ROLLBOOK_ORG_UNIT_RATE", value_name = "N")]
    pub org_unit_rate: Option<u32>,
    /// Calls about licences a second; 0 lifts the limit [default: 1]
    #[arg(long, env = "ROLLBOOK_LICENSE_RATE", value_name = "N")]
    pub license_rate: Option<u32>,
    /// Welcome mails a second; 0 lifts the limit [default: 1]
    #[arg(long, env = "ROLLBOOK_MAIL_RATE", value_name = "N")]
    pub mail_rate: Option<u32>,
    /// Seconds to wait for an answer before trying again [default: 30]
    #[arg(long, env = "ROLLBOOK_TIMEOUT", value_name = "SECONDS")]
    pub timeout: Option<u16>,
    /// With --api provisioning, use the deprecated email-list feeds for groups and members
    #[arg(long, env = "ROLLBOOK_EMAIL_LISTS", switch())]
    pub email_lists: Option<bool>,
    /// The profile of the configuration file to use
    #[arg(long, env = "ROLLBOOK_PROFILE", value_name = "NAME")]
    #[serde(skip)]
    pub profile: Option<String>,
    /// The configuration file [default: rollbook/config.toml in the system's configuration folder]
    #[arg(long, env = "ROLLBOOK_CONFIG", value_name = "FILE")]
    #[serde(skip)]
    pub config: Option<PathBuf>,
}

impl ValueEnum for Api {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Directory, Self::Provisioning]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let help = match self {
            Self::Directory => "The Admin SDK, which Google runs today",
            Self::Provisioning => "The Atom API 2.0, which Google closed in 2015",
        };
        Some(PossibleValue::new(self.name()).help(help))
    }
}

impl ConnectArgs {
    /// What a session is opened with. The configuration file must have been laid under `self`.
    pub(super) fn options(&self) -> Result<ConnectOptions> {
        let api = self.api.unwrap_or_default();
        let email_lists = self.email_lists.unwrap_or_default();
        ensure!(
            api == Api::Provisioning || !email_lists,
            "--email-lists needs --api provisioning"
        );
        Ok(ConnectOptions {
            api,
            email_lists,
            domain: domain_name("--domain", self.domain.as_deref())?,
            admin: self.admin_address()?,
            server: self.server()?,
            credentials: self.credentials_file(),
            limits: self.limits()?,
            timeout: self.timeout(),
            clock_speed: clock_speed(),
            call_log: None,
            callbacks: Callbacks {
                password: prompts::password,
                captcha: prompts::captcha,
                trace: console::trace,
            },
        })
    }

    /// A client for signing in, which needs no session.
    pub fn http(&self) -> Result<Http> {
        let workers = self.workers.unwrap_or(DEFAULT_WORKERS).min(MOST_WORKERS);
        Ok(Http::new(
            self.origin()?,
            workers,
            self.timeout(),
            console::trace,
        ))
    }

    /// The sandbox's folder, if the sandbox is to be used.
    pub fn sandbox_folder(&self) -> Option<&Path> {
        self.sandbox.as_ref()?.folder()
    }

    /// Where `rollbook login` stores the sign-in of this profile.
    pub fn login_file(&self) -> Result<PathBuf> {
        let folder = platform::config_dir()
            .context("this system has no configuration folder; pass --credentials")?;
        let name = match &self.profile {
            Some(profile) => format!("credentials-{}.json", profile.replace(['/', '\\'], "_")),
            None => "credentials.json".to_owned(),
        };
        Ok(folder.join(name))
    }

    /// The file that `--credentials` names, or else the stored sign-in, if there is one.
    fn credentials_file(&self) -> Option<PathBuf> {
        if self.credentials.is_some() {
            return self.credentials.clone();
        }
        self.login_file().ok().filter(|path| path.exists())
    }

    fn admin_address(&self) -> Result<Option<Address>> {
        let Some(admin) = &self.admin else {
            return Ok(None);
        };
        match Address::parse(admin) {
            Ok(address) => Ok(Some(address)),
            Err(fault) => bail!("--admin {admin:?}: {fault}"),
        }
    }

    fn origin(&self) -> Result<Option<Origin>> {
        let origin = self.endpoint.as_deref().map(str::parse).transpose();
        origin.map_err(|fault| anyhow!("--endpoint: {fault}"))
    }

    fn server(&self) -> Result<Server> {
        // Given both, the sandbox wins over an endpoint: it is the one that harms nobody.
        Ok(match (self.sandbox_folder(), self.origin()?) {
            (Some(folder), _) => Server::Sandbox(folder.to_owned()),
            (None, Some(endpoint)) => Server::Endpoint(endpoint),
            (None, None) => Server::Google,
        })
    }

    fn limits(&self) -> Result<Limits> {
        let usual = match self.sandbox_folder() {
            Some(_) => SANDBOX_LIMITS,
            None => GOOGLE_LIMITS,
        };
        let workers = self.workers.unwrap_or(usual.workers);
        ensure!(
            (1..=MOST_WORKERS).contains(&workers),
            "--workers must be between 1 and {MOST_WORKERS}"
        );
        Ok(Limits {
            workers,
            calls_per_minute: self.quota.unwrap_or(usual.calls_per_minute),
            new_users_per_second: self.create_rate.unwrap_or(usual.new_users_per_second),
            org_units_per_second: self.org_unit_rate.unwrap_or(usual.org_units_per_second),
            licenses_per_second: self.license_rate.unwrap_or(usual.licenses_per_second),
            mails_per_second: self.mail_rate.unwrap_or(usual.mails_per_second),
            ..usual
        })
    }

    fn timeout(&self) -> Duration {
        let seconds = self.timeout.unwrap_or(DEFAULT_TIMEOUT_SECONDS).max(1);
        Duration::from_secs(seconds.into())
    }
}

/// Tests set this variable to shorten back-off.
fn clock_speed() -> u16 {
    let speed = env::var("ROLLBOOK_CLOCK_SPEED").unwrap_or_default();
    speed.parse().unwrap_or(1)
}

/// The domain that a flag names, if it was given: in lower case, and without a leading `@`.
pub fn domain_name(flag: &str, text: Option<&str>) -> Result<Option<String>> {
    let Some(text) = text else {
        return Ok(None);
    };
    let name = text.trim().trim_start_matches('@').to_lowercase();
    ensure!(
        Address::parse(&format!("name@{name}")).is_ok(),
        "{flag} {text:?} is not a domain name"
    );
    Ok(Some(name))
}

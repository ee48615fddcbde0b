//! The connection flags, and the configuration file that supplies those left out.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::builder::BoolishValueParser;
use serde::Deserialize;

use crate::platform;

/// Of configuration files and job files.
const TOML_FORMAT: i64 = 1;
pub const DEFAULT_SANDBOX: &str = ".rollbook/sandbox";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Api {
    /// The Admin SDK, which Google runs today
    Directory,
    /// The Atom API 2.0, which Google closed in 2015
    Provisioning,
}

impl Api {
    pub fn name(self) -> &'static str {
        match self {
            Self::Directory => "directory",
            Self::Provisioning => "provisioning",
        }
    }
}

#[derive(Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Connecting")]
pub struct ConnectArgs {
    /// Use the built-in stand-in for Google, with its state in DIR [alone: .rollbook/sandbox]
    #[arg(long, env = "ROLLBOOK_SANDBOX", value_name = "DIR")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = DEFAULT_SANDBOX)]
    pub sandbox: Option<String>,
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
    /// Seconds to wait for an answer before trying again [default: 30]
    #[arg(long, env = "ROLLBOOK_TIMEOUT", value_name = "SECONDS")]
    pub timeout: Option<u16>,
    /// With --api provisioning, use the deprecated email-list feeds for groups and members
    #[arg(long, env = "ROLLBOOK_EMAIL_LISTS", value_name = "BOOL", value_parser = BoolishValueParser::new())]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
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

/// Reads a configuration or job file, with `-` in its keys read as `_` and its version checked and taken out.
pub fn parse_toml(text: &str) -> Result<toml::Table> {
    let table: toml::Table =
        text.trim_start_matches('\u{feff}')
            .parse()
            .map_err(|error: toml::de::Error| {
                // Its own message quotes the line, which may hold a password.
                let line = error.span().map_or(1, |span| {
                    text.bytes()
                        .take(span.start)
                        .filter(|byte| *byte == b'\n')
                        .count()
                        + 1
                });
                anyhow!("line {line}: {}", error.message())
            })?;
    let mut table = snake_case(table);
    match table
        .remove("format_version")
        .map_or(Some(TOML_FORMAT), |version| version.as_integer())
    {
        Some(..=TOML_FORMAT) => Ok(table),
        Some(version) => {
            bail!(
                "it has format version {version}, and this Rollbook reads up to {TOML_FORMAT}; upgrade Rollbook"
            )
        }
        None => bail!("format_version must be a number"),
    }
}

fn snake_case(table: toml::Table) -> toml::Table {
    table
        .into_iter()
        .map(|(key, value)| (key.replace('-', "_"), value))
        .collect()
}

impl ConnectArgs {
    /// These flags and environment variables, laid over the chosen profile and the file's top level.
    pub fn with_config(self) -> Result<Self> {
        let Some(path) = self
            .config
            .clone()
            .or_else(|| platform::config_dir().map(|dir| dir.join("config.toml")))
        else {
            return Ok(self);
        };
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && self.config.is_none() => {
                String::new()
            }
            text => text.with_context(|| {
                format!("cannot read the configuration file {}", path.display())
            })?,
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let file = Self::from_config(&text, self.profile.as_deref(), folder)
            .with_context(|| format!("cannot use {}", path.display()))?;
        Ok(self.over(file))
    }

    fn from_config(text: &str, profile: Option<&str>, folder: &Path) -> Result<Self> {
        let mut top = parse_toml(text)?;
        let profiles: toml::Table = top
            .remove("profiles")
            .map(toml::Value::try_into)
            .transpose()?
            .unwrap_or_default();
        let default: Option<String> = top
            .remove("profile")
            .map(toml::Value::try_into)
            .transpose()
            .context("profile must be a name in quotes")?;
        let settings = |mut table: toml::Table| -> Result<Self> {
            ensure!(
                !table.contains_key("password"),
                "a password does not belong in this file; use ROLLBOOK_PASSWORD"
            );
            if let Some(flag @ toml::Value::Boolean(_)) = table.get_mut("sandbox") {
                *flag = flag.to_string().into();
            }
            let mut settings: Self = table.try_into()?;
            settings.credentials = settings.credentials.map(|path| folder.join(path));
            if settings
                .sandbox_dir()
                .is_some_and(|dir| dir != Path::new(DEFAULT_SANDBOX))
            {
                settings.sandbox = settings
                    .sandbox
                    .map(|dir| folder.join(dir).to_string_lossy().into_owned());
            }
            Ok(settings)
        };
        let Some(name) = profile.or(default.as_deref()) else {
            return settings(top);
        };
        let Some(toml::Value::Table(chosen)) = profiles.get(name) else {
            ensure!(
                !profiles.is_empty(),
                "there are no profiles; add the line [profiles.{name}] to that file"
            );
            bail!(
                "it has no [profiles.{name}]; its profiles are: {}",
                profiles.keys().cloned().collect::<Vec<_>>().join(", ")
            );
        };
        let chosen = Self {
            profile: Some(name.to_owned()),
            ..settings(snake_case(chosen.clone()))?
        };
        Ok(chosen.over(settings(top)?))
    }

    fn over(self, lower: Self) -> Self {
        // The sandbox and an endpoint are two answers to one question.
        let lower_endpoint = lower.endpoint.filter(|_| self.sandbox_dir().is_none());
        Self {
            sandbox: self
                .sandbox
                .or(lower.sandbox.filter(|_| self.endpoint.is_none())),
            endpoint: self.endpoint.or(lower_endpoint),
            api: self.api.or(lower.api),
            domain: self.domain.or(lower.domain),
            admin: self.admin.or(lower.admin),
            credentials: self.credentials.or(lower.credentials),
            workers: self.workers.or(lower.workers),
            quota: self.quota.or(lower.quota),
            create_rate: self.create_rate.or(lower.create_rate),
            org_unit_rate: self.org_unit_rate.or(lower.org_unit_rate),
            timeout: self.timeout.or(lower.timeout),
            email_lists: self.email_lists.or(lower
                .email_lists
                .filter(|_| self.api != Some(Api::Directory))),
            profile: self.profile.or(lower.profile),
            config: self.config,
        }
    }

    /// The sandbox's folder, if it is to be used. The setting may also be a plain yes or no.
    pub fn sandbox_dir(&self) -> Option<PathBuf> {
        let setting = self.sandbox.as_ref()?;
        match setting.to_lowercase().as_str() {
            "0" | "false" | "no" => None,
            "" | "1" | "true" | "yes" => Some(DEFAULT_SANDBOX.into()),
            _ => Some(setting.into()),
        }
    }

    /// Where `rollbook login` stores the sign-in of this profile.
    pub fn login_file(&self) -> Result<PathBuf> {
        let name = self
            .profile
            .as_ref()
            .map_or("credentials.json".into(), |profile| {
                format!("credentials-{}.json", profile.replace(['/', '\\'], "_"))
            });
        Ok(platform::config_dir()
            .context("this system has no configuration folder; pass --credentials")?
            .join(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &str = include_str!("../../tests/fixtures/formats/config-1.toml");

    #[test]
    fn a_profile_lies_over_the_top_level_and_under_the_flags() {
        let file = ConnectArgs::from_config(STORED, Some("school"), Path::new("conf")).unwrap();
        let merged = ConnectArgs {
            workers: Some(4),
            ..ConnectArgs::default()
        }
        .over(file);
        assert_eq!(
            (merged.workers, merged.quota, merged.create_rate),
            (Some(4), Some(1200), Some(5))
        );
        assert_eq!(merged.admin.as_deref(), Some("it@school.example"));
        assert_eq!(
            merged.credentials.as_deref(),
            Some(Path::new("conf/school-key.json"))
        );
    }

    #[test]
    fn slips_and_newer_formats_are_refused_by_name() {
        let fault = |text: &str, profile| {
            format!(
                "{:#}",
                ConnectArgs::from_config(text, profile, Path::new(""))
                    .err()
                    .unwrap()
            )
        };
        assert!(fault(STORED, Some("skool")).contains("its profiles are: practice, school"));
        assert!(fault("", Some("school")).contains("add the line [profiles.school]"));
        assert!(fault("profile = 2026", None).contains("in quotes"));
        assert!(fault("password = 'x'", None).contains("ROLLBOOK_PASSWORD"));
        assert!(fault("sandbx = true", None).contains("sandbx"));
        assert!(fault("format_version = 2", None).contains("format version 2"));
    }
}

//! The configuration file, which supplies the connection flags that were left out.

use std::{fs, io, path::Path};

use anyhow::{Context, Result, bail, ensure};

use super::{connect::ConnectArgs, sandbox::SandboxSetting, toml_file};
use crate::{
    job::{Api, ConnectOptions},
    platform,
};

impl ConnectArgs {
    /// What a session is opened with, from these flags and the configuration file.
    pub fn resolve(self) -> Result<ConnectOptions> {
        self.with_config()?.options()
    }

    /// These flags and environment variables, laid over the profile and the file's top level.
    pub fn with_config(self) -> Result<Self> {
        let usual_path = platform::config_dir().map(|dir| dir.join("config.toml"));
        let Some(path) = self.config.clone().or(usual_path) else {
            return Ok(self);
        };
        let may_be_absent = self.config.is_none();
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && may_be_absent => String::new(),
            read => read.with_context(|| {
                format!("cannot read the configuration file {}", path.display())
            })?,
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let file = parse(&text, self.profile.as_deref(), folder)
            .with_context(|| format!("cannot use {}", path.display()))?;
        Ok(self.over(file))
    }

    fn over(self, mut lower: Self) -> Self {
        // The sandbox and an endpoint each say which server to use, so either overrides the other.
        if self.sandbox_folder().is_some() {
            lower.endpoint = None;
        }
        if self.endpoint.is_some() {
            lower.sandbox = None;
        }
        // Only the Provisioning API has email lists.
        if self.api == Some(Api::Directory) {
            lower.email_lists = None;
        }
        Self {
            sandbox: self.sandbox.or(lower.sandbox),
            endpoint: self.endpoint.or(lower.endpoint),
            api: self.api.or(lower.api),
            domain: self.domain.or(lower.domain),
            admin: self.admin.or(lower.admin),
            credentials: self.credentials.or(lower.credentials),
            workers: self.workers.or(lower.workers),
            quota: self.quota.or(lower.quota),
            create_rate: self.create_rate.or(lower.create_rate),
            org_unit_rate: self.org_unit_rate.or(lower.org_unit_rate),
            license_rate: self.license_rate.or(lower.license_rate),
            mail_rate: self.mail_rate.or(lower.mail_rate),
            timeout: self.timeout.or(lower.timeout),
            email_lists: self.email_lists.or(lower.email_lists),
            profile: self.profile.or(lower.profile),
            config: self.config,
        }
    }
}

/// The settings of `profile`, or else of the file's own choice of profile, laid over the top level.
/// `folder` holds the file.
fn parse(text: &str, profile: Option<&str>, folder: &Path) -> Result<ConnectArgs> {
    let mut top = toml_file::parse(text)?;
    let profiles: toml::Table = match top.remove("profiles") {
        Some(profiles) => profiles.try_into()?,
        None => toml::Table::new(),
    };
    let usual_profile: Option<String> = match top.remove("profile") {
        Some(name) => Some(
            name.try_into()
                .context("profile must be a name in quotes")?,
        ),
        None => None,
    };
    let Some(name) = profile.or(usual_profile.as_deref()) else {
        return parse_settings(top, folder);
    };
    let mut chosen = parse_settings(find_profile(&profiles, name)?, folder)?;
    chosen.profile = Some(name.to_owned());
    Ok(chosen.over(parse_settings(top, folder)?))
}

fn find_profile(profiles: &toml::Table, name: &str) -> Result<toml::Table> {
    if let Some(toml::Value::Table(profile)) = profiles.get(name) {
        return Ok(toml_file::snake_case(profile.clone()));
    }
    if profiles.is_empty() {
        bail!("there are no profiles; add the line [profiles.{name}] to that file");
    }
    let names: Vec<&str> = profiles.keys().map(String::as_str).collect();
    bail!(
        "it has no [profiles.{name}]; its profiles are: {}",
        names.join(", ")
    )
}

/// Reads the top level or one profile. Its paths start at `folder`.
fn parse_settings(table: toml::Table, folder: &Path) -> Result<ConnectArgs> {
    ensure!(
        !table.contains_key("password"),
        "a password does not belong in this file; use ROLLBOOK_PASSWORD"
    );
    let mut settings: ConnectArgs = table.try_into()?;
    if let Some(path) = &mut settings.credentials {
        *path = folder.join(&path);
    }
    if let Some(SandboxSetting::Folder(path)) = &mut settings.sandbox {
        *path = folder.join(&path);
    }
    Ok(settings)
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &str = include_str!("../../../tests/fixtures/formats/config-1.toml");

    #[test]
    fn a_profile_lies_over_the_top_level_and_under_the_flags() {
        let file = parse(STORED, Some("school"), Path::new("conf")).unwrap();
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

    fn fault(text: &str, profile: Option<&str>) -> String {
        let error = parse(text, profile, Path::new("")).err().unwrap();
        format!("{error:#}")
    }

    #[test]
    fn typos_and_newer_formats_are_refused_by_name() {
        assert!(fault(STORED, Some("skool")).contains("its profiles are: practice, school"));
        assert!(fault("", Some("school")).contains("add the line [profiles.school]"));
        assert!(fault("profile = 2026", None).contains("in quotes"));
        assert!(fault("password = 'x'", None).contains("ROLLBOOK_PASSWORD"));
        assert!(fault("sandbx = true", None).contains("sandbx"));
        assert!(fault("format_version = 2", None).contains("format version 2"));
    }
}

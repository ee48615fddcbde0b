//! Which sandbox `serve` and `reset` mean: the one that other commands would use.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::cli::flags::{ConnectArgs, SandboxSetting};

#[derive(clap::Args)]
pub struct FolderArgs {
    /// The folder that keeps the sandbox's state [default: the configuration file's, else .rollbook/sandbox]
    #[arg(long, env = "ROLLBOOK_SANDBOX", value_name = "DIR")]
    #[arg(num_args = 0..=1, default_missing_value = "true")]
    sandbox: Option<SandboxSetting>,
    /// The profile of the configuration file to use
    #[arg(long, env = "ROLLBOOK_PROFILE", value_name = "NAME")]
    profile: Option<String>,
    /// The configuration file [default: rollbook/config.toml in the system's configuration folder]
    #[arg(long, env = "ROLLBOOK_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
}

impl FolderArgs {
    /// Whether the flag or its variable names a folder, as a plain yes does too.
    pub fn names_a_folder(&self) -> bool {
        let setting = self.sandbox.as_ref();
        setting.and_then(SandboxSetting::folder).is_some()
    }

    pub fn resolve(self) -> Result<PathBuf> {
        ensure!(
            self.sandbox != Some(SandboxSetting::Off),
            "--sandbox or ROLLBOOK_SANDBOX turns the sandbox off, and so names no folder; pass \
             --sandbox or --sandbox=DIR"
        );
        let flags = ConnectArgs {
            sandbox: self.sandbox,
            profile: self.profile,
            config: self.config,
            ..ConnectArgs::default()
        };
        let settings = flags.with_config()?;
        let folder = settings.sandbox_folder();
        Ok(folder
            .unwrap_or(SandboxSetting::default_folder())
            .to_owned())
    }
}

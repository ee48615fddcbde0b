//! The value of `--sandbox`, of `ROLLBOOK_SANDBOX` and of `sandbox` in the configuration file.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use serde::Deserialize;

const DEFAULT_FOLDER: &str = ".rollbook/sandbox";

/// A yes, a no or a folder. Every command reads it through this type, so all mean the same folder.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "Written")]
pub enum SandboxSetting {
    Off,
    DefaultFolder,
    Folder(PathBuf),
}

impl SandboxSetting {
    pub fn default_folder() -> &'static Path {
        Path::new(DEFAULT_FOLDER)
    }

    /// The folder with the sandbox's state, unless the sandbox is off.
    pub fn folder(&self) -> Option<&Path> {
        match self {
            Self::Off => None,
            Self::DefaultFolder => Some(Self::default_folder()),
            Self::Folder(folder) => Some(folder),
        }
    }
}

impl From<OsString> for SandboxSetting {
    fn from(value: OsString) -> Self {
        match value.to_string_lossy().to_lowercase().as_str() {
            "0" | "false" | "no" => Self::Off,
            "" | "1" | "true" | "yes" => Self::DefaultFolder,
            _ if Path::new(&value) == Self::default_folder() => Self::DefaultFolder,
            _ => Self::Folder(value.into()),
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected true, false or a folder in quotes")]
enum Written {
    Flag(bool),
    Text(String),
}

impl From<Written> for SandboxSetting {
    fn from(written: Written) -> Self {
        match written {
            Written::Flag(false) => Self::Off,
            Written::Flag(true) => Self::DefaultFolder,
            Written::Text(text) => OsString::from(text).into(),
        }
    }
}

//! An export: the domain as a folder of CSV files with a manifest.

mod checksum;
mod folder;

mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use folder::ExportFolder;

use crate::model::Kind;

pub struct ExportOptions {
    pub kinds: Vec<Kind>,
    /// Leaves formula protection off.
    pub raw: bool,
    /// For the manifest: `directory` or `provisioning`.
    pub api: String,
    /// For the manifest: the flags that narrowed the domain, with their values.
    pub narrowed: BTreeMap<String, Vec<String>>,
}

fn file_name(kind: Kind) -> String {
    format!("{}.csv", kind.name())
}

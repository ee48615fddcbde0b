//! `manifest.json`: what an export folder holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::unread::Unread;

pub const MANIFEST_FILE: &str = "manifest.json";
pub const EXPORT_FORMAT: u32 = 1;

/// In `columns_left_out`, every custom column.
pub const CUSTOM_COLUMNS: &str = "custom.*";

/// A subfolder that holds a finished export whose files are being moved into place. While it
/// exists, a file in it replaces the one of the same name beside it.
pub const PENDING_EXPORT_DIR: &str = ".rollbook-ready";

/// The subfolder for what an export or a run has replaced, with a folder for each time.
pub const EARLIER_DIR: &str = "earlier";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    pub format_version: u32,
    pub domain: String,
    /// RFC 3339.
    pub time: String,
    /// `directory` or `provisioning`.
    pub api: String,
    /// Whether cells were written without formula protection.
    pub raw: bool,
    /// The flags that narrowed the export (`only`, `org_unit`, `group`), with their values.
    pub narrowed: BTreeMap<String, Vec<String>>,
    /// By file name.
    pub files: BTreeMap<String, FileEntry>,
    /// What the server would not give. The files have blanks or no rows for it.
    #[serde(default, skip_serializing_if = "Unread::is_empty")]
    pub unread: Unread,
    /// The products whose licences the server would not list. Mostly the account does not have them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unread_products: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileEntry {
    pub rows: usize,
    /// Of the file's bytes, in hex.
    pub sha256: String,
    /// Columns that were not read, and so are not in the file.
    pub columns_left_out: Vec<String>,
}

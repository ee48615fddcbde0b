//! What differs between operating systems: private files, durable renames, files that another
//! program holds open, locks and the configuration folder.

mod files;
mod lock;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::path::{Path, PathBuf};

pub use self::{
    files::{Access, check_not_held, create, remove_file, rename, replace, replace_with},
    lock::Lock,
    system::{is_private, sync_folder},
};

/// Whether both paths lead to one file or folder that exists.
pub fn is_same_path(a: &Path, b: &Path) -> bool {
    match (a.canonicalize(), b.canonicalize()) {
        (Ok(a), Ok(b)) => a == b,
        _ => false,
    }
}

/// The format of a time in a folder's name. It sorts, and Windows allows it.
pub const TIME_AS_NAME: &str = "%Y-%m-%dT%H-%M-%SZ";

pub fn name_for(time: jiff::Timestamp) -> String {
    time.strftime(TIME_AS_NAME).to_string()
}

/// Where the configuration and the stored sign-in are kept.
pub fn config_dir() -> Option<PathBuf> {
    system::config_root().map(|dir| dir.join("rollbook"))
}

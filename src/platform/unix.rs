//! Linux and macOS, where a file's mode says who may read it and an open file can still be replaced.

use std::{
    fs::File,
    io,
    os::unix::fs::{OpenOptionsExt, PermissionsExt},
    path::{Path, PathBuf},
};

const OWNER_ONLY: u32 = 0o600;
const READABLE_BY_OTHERS: u32 = 0o044;

pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create_new(true).mode(OWNER_ONLY);
    options.open(path)
}

/// False if others can read the file, as on a drive that keeps no permissions.
pub fn is_private(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|found| found.permissions().mode() & READABLE_BY_OTHERS == 0)
}

pub fn may_mean_held(_: &io::Error) -> bool {
    false
}

pub fn is_held(_: &Path) -> bool {
    false
}

/// Makes the renames in a folder durable, where the file system can.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder.join(".")).and_then(|folder| folder.sync_all());
}

pub fn config_root() -> Option<PathBuf> {
    dirs::config_dir()
}

//! Puts an export in its folder whole or not at all.
//!
//! The files are written to a hidden staging folder, and one rename commits them: to the export's own
//! name if that is free, and otherwise to [`PENDING_EXPORT_DIR`] inside it. From there they move into
//! place one by one, which the next export finishes if this one is killed.

use std::{
    fs,
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use super::{
    options::{ExportOptions, file_name},
    pending::finish_pending,
    previous::{check_covered, check_replaceable, exists},
    tables,
};
use crate::{
    model::{Existing, Kind, Manifest, PENDING_EXPORT_DIR},
    platform::{self, Lock},
};

/// A folder that this process alone may export to.
pub struct ExportFolder {
    dir: PathBuf,
    /// `dir` did not exist when the folder was opened.
    is_new: bool,
    staging: PathBuf,
    _lock: Lock,
}

impl ExportFolder {
    /// Refuses what will not work before the domain is read, and tidies up after a killed export.
    pub fn open(dir: &Path, kinds: &[Kind]) -> Result<Self> {
        Self::claim(dir, kinds).with_context(|| format!("cannot export to {}", dir.display()))
    }

    /// Refuses to replace a backup with an export that leaves out part of it, or that is of another domain.
    pub fn check_covers(&self, domain: &str, options: &ExportOptions) -> Result<()> {
        check_covered(&self.dir, domain, options)
    }

    pub fn write(self, existing: &Existing, options: &ExportOptions) -> Result<Manifest> {
        let shown = self.dir.display();
        let manifest = self
            .commit(existing, options)
            .with_context(|| format!("cannot export to {shown}, which is as it was"))?;
        finish_pending(&self.dir).with_context(|| {
            format!("the export is whole, but part of it is still in {PENDING_EXPORT_DIR} in {shown}; export again")
        })?;
        Ok(manifest)
    }

    fn claim(dir: &Path, kinds: &[Kind]) -> Result<Self> {
        let dir: PathBuf = path::absolute(dir)?.components().collect();
        // Staging must be on the export's own file system, or the rename would fail.
        let home = dir
            .ancestors()
            .find(|path| exists(path))
            .context("there is no such drive")?;
        ensure!(home.is_dir(), "{} is not a folder", home.display());
        let prefix = hidden_prefix(&dir, home)?;
        let lock = Lock::take(home.join(format!("{prefix}-lock")))?;
        let lock =
            lock.context("another export is writing there; wait for it, or choose another folder")?;
        let folder = Self {
            staging: home.join(format!("{prefix}-staging")),
            is_new: home != dir,
            dir,
            _lock: lock,
        };
        if exists(&folder.staging) {
            fs::remove_dir_all(&folder.staging).context("clearing away an unfinished export")?;
        }
        finish_pending(&folder.dir).context("putting the previous export in place")?;
        check_replaceable(&folder.dir, kinds.iter().copied().map(file_name))?;
        Ok(folder)
    }

    /// Writes the files, and then makes the one rename after which the export is whole.
    pub(super) fn commit(&self, existing: &Existing, options: &ExportOptions) -> Result<Manifest> {
        fs::create_dir(&self.staging)?;
        let manifest = tables::write_all(&self.staging, existing, options)?;
        let target = if self.is_new {
            self.dir.clone()
        } else {
            self.dir.join(PENDING_EXPORT_DIR)
        };
        // The read may have taken an hour, in which files can appear.
        check_replaceable(&self.dir, manifest.files.keys().cloned())?;
        let parent = target.parent().unwrap_or(&target);
        fs::create_dir_all(parent)?;
        fs::rename(&self.staging, &target)?;
        platform::sync_folder(parent);
        Ok(manifest)
    }
}

impl Drop for ExportFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.staging);
    }
}

/// How the names of the lock and the staging folder start. Both lie in `home`, which is `dir` or the
/// nearest ancestor that exists, so exports to different new folders need different names.
fn hidden_prefix(dir: &Path, home: &Path) -> Result<String> {
    if dir == home {
        return Ok(".rollbook".to_owned());
    }
    ensure!(
        dir.file_name().is_some(),
        "the path ends in `..`; name the folder itself"
    );
    let missing = dir.strip_prefix(home)?.as_os_str().as_encoded_bytes();
    let digest = Sha256::digest(missing);
    Ok(format!(".rollbook-{}", hex::encode(&digest[..6])))
}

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
    history::{self, Retention},
    options::{ExportOptions, file_name},
    pending::finish_pending,
    previous::{check_covered, check_replaceable, exists, read_manifest},
    shortfall::{Backup, Shortfall, shortfalls},
    tables,
};
use crate::{
    model::{Existing, Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR},
    platform::{self, Lock},
};

/// An export that is in its folder.
pub struct Exported {
    pub manifest: Manifest,
    /// Where the previous backup is now, below the folder, if it was kept.
    pub previous: Option<PathBuf>,
    /// What the previous backup has, and this one lacks.
    pub shortfalls: Vec<Shortfall>,
    /// Why old backups that were due to go are still there.
    pub pruning_error: Option<anyhow::Error>,
}

impl Exported {
    /// Whether it has far fewer users or groups than the previous backup.
    pub fn has_shrunk(&self) -> bool {
        let mut shortfalls = self.shortfalls.iter();
        shortfalls.any(|shortfall| matches!(shortfall, Shortfall::Rows { .. }))
    }
}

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

    pub fn write(self, existing: &Existing, options: &ExportOptions) -> Result<Exported> {
        let shown = self.dir.display();
        let mut exported = self
            .commit(existing, options)
            .with_context(|| format!("cannot export to {shown}, which is as it was"))?;
        finish_pending(&self.dir).with_context(|| {
            format!("the export is whole, but part of it is still in {PENDING_EXPORT_DIR} in {shown}; export again")
        })?;
        if let Some(keep) = options.keep {
            exported.pruning_error = history::prune(&self.dir, keep).err();
        }
        Ok(exported)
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
        folder.check_not_held()?;
        Ok(folder)
    }

    /// Fails if another program would keep a file of the previous backup from being replaced.
    fn check_not_held(&self) -> Result<()> {
        for name in Kind::ALL.map(file_name) {
            platform::check_not_held(&self.dir.join(name))?;
        }
        Ok(platform::check_not_held(&self.dir.join(MANIFEST_FILE))?)
    }

    /// Writes the files, and then makes the one rename after which the export is whole.
    pub(super) fn commit(&self, existing: &Existing, options: &ExportOptions) -> Result<Exported> {
        fs::create_dir(&self.staging)?;
        let manifest = tables::write_all(&self.staging, existing, options)?;
        let target = if self.is_new {
            self.dir.clone()
        } else {
            self.dir.join(PENDING_EXPORT_DIR)
        };
        // The read may have taken an hour, in which files can appear or be opened.
        check_replaceable(&self.dir, manifest.files.keys().cloned())?;
        self.check_not_held()?;
        let exported = self.keep_previous(manifest, options)?;
        let parent = target.parent().unwrap_or(&target);
        fs::create_dir_all(parent)?;
        platform::rename(&self.staging, &target)?;
        platform::sync_folder(parent);
        Ok(exported)
    }

    /// Stages a copy of the previous backup, if that was asked for or it is the fuller one.
    fn keep_previous(&self, manifest: Manifest, options: &ExportOptions) -> Result<Exported> {
        let mut exported = Exported {
            manifest,
            previous: None,
            shortfalls: Vec::new(),
            pruning_error: None,
        };
        let Some(previous) = read_manifest(&self.dir)? else {
            return Ok(exported);
        };
        let old = Backup {
            folder: &self.dir,
            manifest: &previous,
        };
        let new = Backup {
            folder: &self.staging,
            manifest: &exported.manifest,
        };
        exported.shortfalls = shortfalls(old, new);
        let retention = if !exported.shortfalls.is_empty() {
            Retention::Spared
        } else if options.keep.is_some_and(|keep| keep > 0) {
            Retention::Prunable
        } else {
            return Ok(exported);
        };
        exported.previous = Some(history::stage(
            &self.dir,
            &previous,
            &self.staging,
            retention,
        )?);
        Ok(exported)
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

//! Puts an export in its folder whole or not at all.
//!
//! The files are written to a hidden staging folder, and one rename commits them: to the export's own
//! name if that is free, and otherwise to [`PENDING_EXPORT_DIR`] inside it. From there they move into
//! place one by one, which the next export finishes if this one is killed.

use std::{
    fs, io,
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};

use super::{ExportOptions, checksum, file_name, tables};
use crate::platform::Lock;
use crate::{
    model::{EXPORT_FORMAT, Existing, Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR},
    platform,
};

/// A folder that this process alone may export to.
pub struct ExportFolder {
    dir: PathBuf,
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
        let Some(previous) = read_manifest(&self.dir)? else {
            return Ok(());
        };
        let dir = self.dir.display();
        ensure!(
            previous.domain == domain,
            "{dir} holds a backup of {}, which this export of {domain} would destroy; choose another folder",
            previous.domain
        );
        ensure!(
            previous.api != "directory" || previous.api == options.api,
            "{dir} holds a backup made with --api directory, which keeps more than this API; choose another folder"
        );
        for (flag, values) in &options.narrowed {
            ensure!(
                previous
                    .narrowed
                    .get(flag)
                    .is_some_and(|old| old.iter().all(|value| values.contains(value))),
                "{dir} holds a backup with more in it than this --{} keeps; choose another folder",
                flag.replace('_', "-")
            );
        }
        Ok(())
    }

    pub fn write(self, domain: &Existing, options: &ExportOptions) -> Result<Manifest> {
        let shown = self.dir.display();
        let manifest = self
            .commit(domain, options)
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
        let is_new = home != dir;
        let mut prefix = String::from(".rollbook");
        if is_new {
            ensure!(
                dir.file_name().is_some(),
                "the path ends in `..`; name the folder itself"
            );
            let missing = dir.strip_prefix(home)?.as_os_str().as_encoded_bytes();
            prefix = format!("{prefix}-{}", hex::encode(&Sha256::digest(missing)[..6]));
        }
        let lock = Lock::take(home.join(format!("{prefix}-lock")))?;
        let lock =
            lock.context("another export is writing there; wait for it, or choose another folder")?;
        let folder = Self {
            staging: home.join(format!("{prefix}-staging")),
            dir,
            is_new,
            _lock: lock,
        };
        if exists(&folder.staging) {
            fs::remove_dir_all(&folder.staging).context("clearing away an unfinished export")?;
        }
        finish_pending(&folder.dir).context("putting the previous export in place")?;
        check_replaceable(&folder.dir, kinds.iter().copied().map(file_name))?;
        Ok(folder)
    }

    pub(super) fn commit(&self, domain: &Existing, options: &ExportOptions) -> Result<Manifest> {
        fs::create_dir(&self.staging)?;
        let manifest = tables::write_all(&self.staging, domain, options)?;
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

/// True of a link that leads nowhere, too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn read_manifest(dir: &Path) -> Result<Option<Manifest>> {
    let path = dir.join(MANIFEST_FILE);
    if !exists(&path) {
        return Ok(None);
    }
    let bytes = fs::read(&path).with_context(|| format!("reading {}", path.display()))?;
    let json: serde_json::Value =
        serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
            .unwrap_or_default();
    if let Some(version) = json["format_version"]
        .as_u64()
        .filter(|version| *version > EXPORT_FORMAT.into())
    {
        bail!(
            "it holds an export of format version {version}, and this Rollbook knows version {EXPORT_FORMAT}; \
             upgrade Rollbook, or choose another folder"
        );
    }
    serde_json::from_value(json)
        .ok()
        .map(Some)
        .with_context(|| not_ours(MANIFEST_FILE))
}

fn not_ours(name: &str) -> String {
    format!(
        "its {name} is not from an export, and would be overwritten; move it away, or choose another folder"
    )
}

/// Passes if each name is free or belongs to the export in `dir`, whose manifest it returns.
fn check_replaceable(dir: &Path, names: impl IntoIterator<Item = String>) -> Result<Manifest> {
    let previous = read_manifest(dir)?.unwrap_or_default();
    for name in names {
        let path = dir.join(&name);
        ensure!(
            !exists(&path) || previous.files.contains_key(&name) && !path.is_dir(),
            not_ours(&name)
        );
    }
    Ok(previous)
}

/// Moves a committed export into place. Safe to repeat from any point, since the manifest moves last.
fn finish_pending(dir: &Path) -> Result<()> {
    let pending = dir.join(PENDING_EXPORT_DIR);
    if !exists(&pending) {
        return Ok(());
    }
    if let Some(manifest) = read_manifest(&pending)? {
        // Names come from our own list, since an edited manifest could name any path.
        let names = Kind::ALL.map(file_name);
        let waiting = || names.iter().filter(|name| exists(&pending.join(name)));
        let previous = check_replaceable(dir, waiting().cloned())?;
        for name in names
            .iter()
            .filter(|name| !manifest.files.contains_key(*name))
        {
            let path = dir.join(name);
            let is_untouched =
                |sha256: &String| checksum::of_file(&path).is_ok_and(|sum| sum == *sha256);
            if previous
                .files
                .get(name)
                .is_some_and(|entry| is_untouched(&entry.sha256))
            {
                fs::remove_file(&path).with_context(|| format!("removing the old {name}"))?;
            }
        }
        let put = |name: &str| {
            replace(&pending.join(name), &dir.join(name))
                .with_context(|| format!("replacing {name}"))
        };
        waiting().try_for_each(|name| put(name))?;
        platform::sync_folder(dir);
        put(MANIFEST_FILE)?;
    }
    fs::remove_dir(&pending).with_context(|| format!("removing {}", pending.display()))?;
    platform::sync_folder(dir);
    Ok(())
}

/// A backup that its owner made private stays private.
fn replace(new: &Path, old: &Path) -> io::Result<()> {
    if let Ok(metadata) = old.metadata() {
        let _ = fs::set_permissions(new, metadata.permissions());
    }
    fs::rename(new, old)
}

//! Moves a committed export from [`PENDING_EXPORT_DIR`] into place.

use std::{fs, path::Path};

use anyhow::{Context, Result};

use super::{
    history,
    options::file_name,
    previous::{check_replaceable, exists, is_untouched, read_manifest},
};
use crate::{
    model::{Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR},
    platform,
};

/// Safe to repeat from any point, since the manifest moves last.
pub fn finish_pending(dir: &Path) -> Result<()> {
    let pending = dir.join(PENDING_EXPORT_DIR);
    if !exists(&pending) {
        return Ok(());
    }
    history::file_staged(&pending, dir).context("filing the previous backup")?;
    if let Some(manifest) = read_manifest(&pending)? {
        move_export(&pending, dir, &manifest)?;
    }
    fs::remove_dir(&pending).with_context(|| format!("removing {}", pending.display()))?;
    platform::sync_folder(dir);
    Ok(())
}

fn move_export(pending: &Path, dir: &Path, manifest: &Manifest) -> Result<()> {
    // Names come from our own list, since an edited manifest could name any path.
    let names = Kind::ALL.map(file_name);
    let mut waiting = names.to_vec();
    waiting.retain(|name| exists(&pending.join(name)));
    let previous = check_replaceable(dir, waiting.iter().cloned())?;

    for name in &names {
        if !manifest.files.contains_key(name) && is_untouched(dir, name, &previous) {
            platform::remove_file(&dir.join(name))
                .with_context(|| format!("removing the old {name}"))?;
        }
    }
    for name in &waiting {
        move_file(name, pending, dir)?;
    }
    platform::sync_folder(dir);
    move_file(MANIFEST_FILE, pending, dir)
}

fn move_file(name: &str, from: &Path, to: &Path) -> Result<()> {
    let new = from.join(name);
    let old = to.join(name);
    // A backup that its owner made private stays private.
    if let Ok(metadata) = old.metadata() {
        let _ = fs::set_permissions(&new, metadata.permissions());
    }
    platform::rename(&new, &old).with_context(|| format!("replacing {name}"))
}

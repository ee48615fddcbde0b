//! The backups before the latest, each a whole export in `earlier/<its time>/`.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::{
    options::file_name,
    previous::{exists, is_untouched, read_manifest, read_manifest_at},
};
use crate::{
    model::{EARLIER_DIR, Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR},
    platform::{self, Access},
};

/// Marks a backup that pruning may remove. It holds the name of its folder, so that a backup which
/// someone has renamed or copied is spared.
const PRUNABLE_FILE: &str = ".rollbook-prunable";

/// The manifest of a backup that is being pruned. Without its own name it makes no backup.
const PRUNED_MANIFEST_FILE: &str = ".rollbook-pruned.json";

/// Whether pruning may remove a backup.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retention {
    Prunable,
    Spared,
}

/// A folder in `earlier/` that is named as we name them.
struct Dated {
    time: String,
    /// Orders the backups of one second, from 1.
    number: u32,
    path: PathBuf,
}

impl Dated {
    fn at(path: PathBuf) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let (time, suffix) = name.split_at_checked(name.find('Z')? + 1)?;
        jiff::civil::DateTime::strptime(platform::TIME_AS_NAME, time).ok()?;
        let number = match suffix {
            "" => 1,
            _ => suffix.strip_prefix('-')?.parse().ok()?,
        };
        let time = time.to_owned();
        Some(Self { time, number, path })
    }

    fn is_whole(&self) -> bool {
        self.path.join(MANIFEST_FILE).is_file()
    }

    fn is_prunable(&self) -> bool {
        let mark = fs::read_to_string(self.path.join(PRUNABLE_FILE));
        mark.is_ok_and(|name| self.path.file_name() == Some(name.as_ref()))
    }
}

/// The latest first. A link is not followed, since we wrote none.
fn list(dir: &Path) -> Vec<Dated> {
    let entries = fs::read_dir(dir.join(EARLIER_DIR)).into_iter().flatten();
    let mut folders: Vec<Dated> = entries
        .filter_map(Result::ok)
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .filter_map(|entry| Dated::at(entry.path()))
        .collect();
    folders.sort_by(|a, b| (&b.time, b.number).cmp(&(&a.time, a.number)));
    folders
}

/// The folder of the latest backup that was kept of those before the one in `dir`.
pub fn backup_before(dir: &Path) -> Option<PathBuf> {
    let folders = list(&dir.join(PENDING_EXPORT_DIR))
        .into_iter()
        .chain(list(dir));
    let mut backups = folders.filter(Dated::is_whole);
    backups.next().map(|backup| backup.path)
}

/// Copies the backup in `dir` into `staging`, so that the rename which commits the new export also
/// commits the copy. Returns the path below `dir` that the copy will have.
pub fn stage(
    dir: &Path,
    manifest: &Manifest,
    staging: &Path,
    retention: Retention,
) -> Result<PathBuf> {
    let earlier = dir.join(EARLIER_DIR).symlink_metadata();
    ensure!(
        earlier.ok().is_none_or(|found| found.is_dir()),
        "its {EARLIER_DIR} is a file or a link, and the previous backup must go in a folder of \
         that name; move it away"
    );
    let name = free_name(dir, manifest);
    let path = Path::new(EARLIER_DIR).join(&name);
    let copy = staging.join(&path);
    fs::create_dir_all(&copy)?;
    let mut names = Kind::ALL.map(file_name).to_vec();
    names.retain(|name| manifest.files.contains_key(name) && dir.join(name).is_file());
    names.push(MANIFEST_FILE.to_owned());
    for name in names {
        copy_file(&dir.join(&name), &copy.join(&name))
            .with_context(|| format!("keeping the previous {name}"))?;
    }
    if retention == Retention::Prunable {
        platform::replace(&copy.join(PRUNABLE_FILE), name.as_bytes(), Access::Usual)?;
    }
    platform::sync_folder(&copy);
    platform::sync_folder(&staging.join(EARLIER_DIR));
    platform::sync_folder(staging);
    Ok(path)
}

/// A name that sorts after those of all other backups of the same second.
fn free_name(dir: &Path, manifest: &Manifest) -> String {
    let made = manifest.time.parse();
    let time = platform::name_for(made.unwrap_or_else(|_| jiff::Timestamp::now()));
    let latest = list(dir).into_iter().find(|backup| backup.time == time);
    let mut number = latest.map_or(1, |backup| u64::from(backup.number) + 1);
    loop {
        let name = match number {
            1 => time.clone(),
            _ => format!("{time}-{number}"),
        };
        if !exists(&dir.join(EARLIER_DIR).join(&name)) {
            return name;
        }
        number += 1;
    }
}

fn copy_file(from: &Path, to: &Path) -> io::Result<()> {
    let mut original = File::open(from)?;
    let mut copy = platform::create(to, Access::Private)?;
    io::copy(&mut original, &mut copy)?;
    copy.sync_all()?;
    // Not every file system has permissions.
    let _ = copy.set_permissions(original.metadata()?.permissions());
    Ok(())
}

/// Moves the copy that [`stage`] made, if there is one, from `pending` into `dir`. Safe to repeat.
pub fn file_staged(pending: &Path, dir: &Path) -> io::Result<()> {
    let staged = pending.join(EARLIER_DIR);
    if !exists(&staged) {
        return Ok(());
    }
    let earlier = dir.join(EARLIER_DIR);
    fs::create_dir_all(&earlier)?;
    for entry in fs::read_dir(&staged)? {
        let entry = entry?;
        platform::rename(&entry.path(), &earlier.join(entry.file_name()))?;
    }
    platform::sync_folder(&earlier);
    fs::remove_dir(staged)
}

/// Removes the prunable backups beyond the latest `keep`, and what a killed pruning left behind.
pub fn prune(dir: &Path, keep: usize) -> Result<()> {
    let mut kept = 0;
    for backup in list(dir).into_iter().filter(Dated::is_prunable) {
        if backup.is_whole() && kept < keep {
            kept += 1;
        } else {
            remove(&backup.path).with_context(|| format!("removing {}", backup.path.display()))?;
        }
    }
    Ok(())
}

/// Removes only what an export wrote. A backup that someone has edited stays whole.
fn remove(folder: &Path) -> Result<()> {
    let names = Kind::ALL.map(file_name);
    let pruned_manifest = folder.join(PRUNED_MANIFEST_FILE);
    if let Some(manifest) = read_manifest(folder)? {
        let is_edited = names.iter().any(|name| {
            manifest.files.contains_key(name)
                && exists(&folder.join(name))
                && !is_untouched(folder, name, &manifest)
        });
        if is_edited {
            return Ok(());
        }
        platform::rename(&folder.join(MANIFEST_FILE), &pruned_manifest)?;
    }
    if let Some(manifest) = read_manifest_at(&pruned_manifest)? {
        for name in &names {
            if is_untouched(folder, name, &manifest) {
                platform::remove_file(&folder.join(name))?;
            }
        }
        fs::remove_file(pruned_manifest)?;
    }
    fs::remove_file(folder.join(PRUNABLE_FILE))?;
    // Someone's own file keeps the folder.
    let _ = fs::remove_dir(folder);
    Ok(())
}

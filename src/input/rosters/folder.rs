//! Lists a folder on disk or in a zip, and reads its files within the limit.

use std::{
    collections::BTreeMap,
    fs,
    io::{Cursor, Read},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use crate::input::{
    formats::archive::{self, Archive},
    limits,
};

/// What a folder holds, by name and without clutter.
pub type Entries = BTreeMap<String, Entry>;

pub enum Entry {
    OnDisk(PathBuf),
    Unpacked(Vec<u8>),
    Folder,
}

impl Entry {
    pub fn read(self) -> Result<Vec<u8>> {
        match self {
            Self::OnDisk(path) => read_file(&path),
            Self::Unpacked(bytes) => Ok(bytes),
            Self::Folder => bail!("it is a folder"),
        }
    }
}

pub fn list(folder: &Path) -> Result<Entries> {
    let mut entries = Entries::new();
    for found in fs::read_dir(folder)? {
        let found = found?;
        let name = found.file_name().to_string_lossy().into_owned();
        if is_clutter(&name) {
            continue;
        }
        let path = found.path();
        let entry = if path.is_dir() {
            Entry::Folder
        } else {
            Entry::OnDisk(path)
        };
        entries.insert(name, entry);
    }
    Ok(entries)
}

/// The files of each folder in a zip, by the folder's path.
pub fn unzip(bytes: &[u8]) -> Result<BTreeMap<String, Entries>> {
    archive::check_unpacked_size(bytes)?;
    let mut archive = Archive::new(Cursor::new(bytes))?;
    let mut folders: BTreeMap<String, Entries> = BTreeMap::new();
    for index in 0..archive.len() {
        let file = archive.by_index(index)?;
        let path = String::from_utf8_lossy(file.name_raw()).replace('\\', "/");
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
        let is_in_clutter = path.split('/').any(|part| part != "." && is_clutter(part));
        if name.is_empty() || is_in_clutter {
            continue;
        }
        let bytes = read_limited(file, 0).with_context(|| path.clone())?;
        let entries = folders
            .entry(folder.trim_start_matches('/').into())
            .or_default();
        entries.insert(name.into(), Entry::Unpacked(bytes));
    }
    Ok(folders)
}

/// Hidden files, Office's lock files, and what file managers leave behind.
fn is_clutter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let size = file.metadata()?.len();
    if size > limits::FILE_BYTES as u64 {
        return Err(limits::file_too_large());
    }
    read_limited(file, size as usize)
}

pub fn read_limited(reader: impl Read, expected_size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_size);
    reader
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(limits::file_too_large());
    }
    Ok(bytes)
}

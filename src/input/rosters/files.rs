//! The files behind the paths that the user gave: in folders, zips and export folders.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};

use crate::input::{cells::Mode, formats::workbook, limits};
use crate::model::{EXPORT_FORMAT, Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR};

const TABLE_ENDINGS: [&str; 9] = [
    "csv", "tsv", "tab", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods",
];

pub struct File {
    /// The path as given.
    pub name: String,
    pub bytes: Vec<u8>,
    pub mode: Mode,
    /// Known from its place in an export.
    pub kind: Option<Kind>,
    /// A `.txt` file in a folder, which may well be a note.
    pub is_optional: bool,
}

enum Content {
    OnDisk(PathBuf),
    Unpacked(Vec<u8>),
    Folder,
}

/// What the paths have yielded so far.
#[derive(Default)]
pub struct Gathered {
    pub files: Vec<File>,
    pub manifests: Vec<Manifest>,
    pub warnings: Vec<String>,
    digest: Sha256,
}

impl Gathered {
    pub fn fingerprint(&self) -> String {
        hex::encode(self.digest.clone().finalize())
    }

    pub fn add(&mut self, path: &Path) -> Result<()> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin {
            "stdin".to_owned()
        } else {
            path.display().to_string()
        };
        let mut add = || {
            if !is_stdin && path.is_dir() {
                let mut entries = list(path)?;
                // The files of a finished export that were not all moved into place.
                entries.extend(list(&path.join(PENDING_EXPORT_DIR)).unwrap_or_default());
                return self.add_folder(path, entries);
            }
            let bytes = if is_stdin {
                read_limited(io::stdin().lock(), 0)?
            } else {
                read_file(path)?
            };
            if bytes.starts_with(b"PK\x03\x04") && workbook::format(&bytes).is_none() {
                let folders = unzip(&bytes)?;
                ensure!(!folders.is_empty(), "the zip holds no files");
                return folders.into_iter().try_for_each(|(inner, entries)| {
                    self.add_folder(&Path::new(&name).join(inner), entries)
                });
            }
            self.push(File {
                name: name.clone(),
                bytes,
                mode: Mode::Ordinary,
                kind: None,
                is_optional: false,
            });
            Ok(())
        };
        add().with_context(|| format!("cannot read {name}"))
    }

    fn push(&mut self, file: File) {
        self.digest.update(&file.bytes);
        self.files.push(file);
    }

    fn add_folder(&mut self, folder: &Path, mut entries: BTreeMap<String, Content>) -> Result<()> {
        let place = |name: &str| folder.join(name).display().to_string();
        let mut passed_over = Vec::new();
        if let Some(content) = entries.remove(MANIFEST_FILE) {
            match parse_manifest(&content.read()?)? {
                Some(manifest) => return self.add_export(folder, entries, manifest),
                None => passed_over.push(MANIFEST_FILE.to_owned()),
            }
        }
        for (name, content) in entries {
            let ending = name
                .rsplit_once('.')
                .map(|(_, ending)| ending.to_lowercase())
                .unwrap_or_default();
            if matches!(content, Content::Folder) || !TABLE_ENDINGS.contains(&ending.as_str()) {
                passed_over.push(name);
                continue;
            }
            let bytes = content.read().with_context(|| name.clone())?;
            self.push(File {
                name: place(&name),
                bytes,
                mode: Mode::Ordinary,
                kind: None,
                is_optional: ending == "txt",
            });
        }
        if !passed_over.is_empty() {
            self.warnings.push(format!(
                "{}: not tables, so passed over: {}",
                folder.display(),
                passed_over.join(", ")
            ));
        }
        Ok(())
    }

    fn add_export(
        &mut self,
        folder: &Path,
        mut entries: BTreeMap<String, Content>,
        manifest: Manifest,
    ) -> Result<()> {
        for (file, listed) in &manifest.files {
            let name = folder.join(file).display().to_string();
            let Some(content) = entries.remove(file) else {
                self.warnings
                    .push(format!("{name}: the manifest lists it, but it is missing"));
                continue;
            };
            let bytes = content.read().with_context(|| file.clone())?;
            let edited = !hex::encode(Sha256::digest(&bytes)).eq_ignore_ascii_case(&listed.sha256);
            if edited {
                self.warnings.push(format!(
                    "{name}: its checksum does not match the manifest, so it has changed since the export; \
                     it is read as it is now"
                ));
            }
            let kind = file.strip_suffix(".csv").and_then(|stem| stem.parse().ok());
            self.push(File {
                name,
                bytes,
                mode: Mode::Backup {
                    raw: manifest.raw,
                    edited,
                },
                kind,
                is_optional: false,
            });
        }
        if !entries.is_empty() {
            let names = entries.into_keys().collect::<Vec<_>>().join(", ");
            self.warnings.push(format!(
                "{}: not in the export's manifest, so passed over: {names}",
                folder.display()
            ));
        }
        self.manifests.push(manifest);
        Ok(())
    }
}

impl Content {
    fn read(self) -> Result<Vec<u8>> {
        match self {
            Self::OnDisk(path) => read_file(&path),
            Self::Unpacked(bytes) => Ok(bytes),
            Self::Folder => bail!("it is a folder"),
        }
    }
}

/// `None` for another program's manifest.
fn parse_manifest(bytes: &[u8]) -> Result<Option<Manifest>> {
    const DAMAGED: &str = "its manifest.json is damaged; restore it, or name the CSV files to import them as ordinary files";
    let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
    let json = serde_json::from_str::<serde_json::Value>(&text);
    if !text.contains("\"format_version\"") && json.is_ok() {
        return Ok(None);
    }
    let json = json.context(DAMAGED)?;
    if json.get("files").is_none() && json.get("domain").is_none() {
        return Ok(None);
    }
    if let Some(version) = json["format_version"]
        .as_u64()
        .filter(|version| *version > EXPORT_FORMAT.into())
    {
        bail!(
            "the export has format version {version}, and this Rollbook reads up to version \
             {EXPORT_FORMAT}; use a newer Rollbook"
        );
    }
    serde_json::from_value(json).map(Some).context(DAMAGED)
}

/// Hidden files, Office's lock files, and what file managers leave behind.
fn is_clutter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}

fn list(folder: &Path) -> Result<BTreeMap<String, Content>> {
    let mut entries = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (name, path) = (
            entry.file_name().to_string_lossy().into_owned(),
            entry.path(),
        );
        if !is_clutter(&name) {
            entries.insert(
                name,
                if path.is_dir() {
                    Content::Folder
                } else {
                    Content::OnDisk(path)
                },
            );
        }
    }
    Ok(entries)
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let size = file.metadata()?.len();
    if size > limits::FILE_BYTES as u64 {
        return Err(limits::file_too_large());
    }
    read_limited(file, size as usize)
}

fn read_limited(reader: impl Read, expected_size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_size);
    reader
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES {
        Err(limits::file_too_large())
    } else {
        Ok(bytes)
    }
}

/// The files of each folder in a zip.
fn unzip(bytes: &[u8]) -> Result<BTreeMap<String, BTreeMap<String, Content>>> {
    workbook::check_unpacked_size(bytes)?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut folders: BTreeMap<String, BTreeMap<String, Content>> = BTreeMap::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        let path = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
        if !name.is_empty() && !path.split('/').any(|part| part != "." && is_clutter(part)) {
            let content = Content::Unpacked(read_limited(entry, 0).with_context(|| path.clone())?);
            folders
                .entry(folder.trim_start_matches('/').into())
                .or_default()
                .insert(name.into(), content);
        }
    }
    Ok(folders)
}

//! The files behind the paths that the user gave: in folders, zips and export folders.

use std::{
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};

use super::{
    folder::{self, Entries, Entry},
    manifest,
};
use crate::{
    input::{cells::Mode, formats::workbook},
    model::{
        EARLIER_DIR, Kind, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR, SheetLink, Spreadsheet,
    },
};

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
    /// The cells, if it is a Google Sheet. `bytes` then serve only the fingerprint.
    pub spreadsheet: Option<Spreadsheet>,
}

impl File {
    /// The name without its folder and ending.
    pub fn stem(&self) -> String {
        let stem = Path::new(&self.name).file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    fn ordinary(name: String, bytes: Vec<u8>) -> Self {
        Self {
            name,
            bytes,
            mode: Mode::Ordinary,
            kind: None,
            is_optional: false,
            spreadsheet: None,
        }
    }
}

/// All that the paths yield.
#[derive(Default)]
pub struct FileSet {
    pub files: Vec<File>,
    pub manifests: Vec<Manifest>,
    pub warnings: Vec<String>,
}

impl FileSet {
    /// `-` is standard input, and a URL is one of the `spreadsheets`.
    pub fn read(paths: &[PathBuf], spreadsheets: &[Spreadsheet]) -> Result<Self> {
        ensure!(
            paths.iter().filter(|path| is_stdin(path)).count() < 2,
            "standard input (-) can be read only once"
        );
        let mut set = Self::default();
        for path in paths {
            let name = if is_stdin(path) {
                "stdin".to_owned()
            } else {
                path.display().to_string()
            };
            let added = match SheetLink::in_path(path) {
                Some(link) => set.add_spreadsheet(link, spreadsheets),
                None => set.add_path(path, &name),
            };
            added.with_context(|| format!("cannot read {name}"))?;
        }
        Ok(set)
    }

    /// SHA-256, in hex, of the files' bytes in order. Unfinished runs are found by it, so it must not change.
    pub fn fingerprint(&self) -> String {
        let mut digest = Sha256::new();
        for file in &self.files {
            digest.update(&file.bytes);
        }
        hex::encode(digest.finalize())
    }

    fn add_spreadsheet(
        &mut self,
        link: Result<SheetLink, &'static str>,
        fetched: &[Spreadsheet],
    ) -> Result<()> {
        let link = link.map_err(|why| anyhow!(why))?;
        let spreadsheet = fetched.iter().find(|sheet| sheet.link == link);
        let spreadsheet = spreadsheet.context("this command does not read Google Sheets")?;
        let name = match spreadsheet.title.trim() {
            "" => link.id,
            title => title.to_owned(),
        };
        self.files.push(File {
            spreadsheet: Some(spreadsheet.clone()),
            ..File::ordinary(name, serde_json::to_vec(&spreadsheet.tabs)?)
        });
        Ok(())
    }

    fn add_path(&mut self, path: &Path, name: &str) -> Result<()> {
        if is_stdin(path) {
            return self.add_file_or_zip(name, folder::read_limited(io::stdin().lock(), 0)?);
        }
        if !path.is_dir() {
            return self.add_file_or_zip(name, folder::read_file(path)?);
        }
        let mut entries = folder::list(path)?;
        // The files of a finished export that were not all moved into place.
        entries.extend(folder::list(&path.join(PENDING_EXPORT_DIR)).unwrap_or_default());
        self.add_folder(path, entries)
    }

    fn add_file_or_zip(&mut self, name: &str, bytes: Vec<u8>) -> Result<()> {
        let is_zip = bytes.starts_with(b"PK\x03\x04") && workbook::Format::of(&bytes).is_none();
        if !is_zip {
            self.files.push(File::ordinary(name.to_owned(), bytes));
            return Ok(());
        }
        let folders = folder::unzip(&bytes)?;
        ensure!(!folders.is_empty(), "the zip holds no files");
        let histories: Vec<PathBuf> = folders
            .iter()
            .filter(|(_, entries)| entries.contains_key(MANIFEST_FILE))
            .map(|(export, _)| Path::new(export).join(EARLIER_DIR))
            .collect();
        for (inner_path, entries) in folders {
            // The backups before the latest would contradict it.
            if histories
                .iter()
                .any(|history| Path::new(&inner_path).starts_with(history))
            {
                continue;
            }
            self.add_folder(&Path::new(name).join(inner_path), entries)?;
        }
        Ok(())
    }

    fn add_folder(&mut self, folder: &Path, mut entries: Entries) -> Result<()> {
        let mut passed_over = Vec::new();
        if let Some(entry) = entries.remove(MANIFEST_FILE) {
            match manifest::parse(&entry.read()?)? {
                Some(manifest) => return self.add_export(folder, entries, manifest),
                None => passed_over.push(MANIFEST_FILE.to_owned()),
            }
        }
        for (name, entry) in entries {
            let (_, ending) = name.rsplit_once('.').unwrap_or_default();
            let ending = ending.to_lowercase();
            if matches!(entry, Entry::Folder) || !TABLE_ENDINGS.contains(&ending.as_str()) {
                passed_over.push(name);
                continue;
            }
            let path = folder.join(&name).display().to_string();
            self.files.push(File {
                is_optional: ending == "txt",
                ..File::ordinary(path, entry.read().context(name)?)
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
        mut entries: Entries,
        manifest: Manifest,
    ) -> Result<()> {
        for (name, listed) in &manifest.files {
            let path = folder.join(name).display().to_string();
            let Some(entry) = entries.remove(name) else {
                self.warnings
                    .push(format!("{path}: the manifest lists it, but it is missing"));
                continue;
            };
            let bytes = entry.read().with_context(|| name.clone())?;
            let edited = !hex::encode(Sha256::digest(&bytes)).eq_ignore_ascii_case(&listed.sha256);
            if edited {
                self.warnings.push(format!(
                    "{path}: its checksum does not match the manifest, so it has changed since the \
                     export; it is read as it is now"
                ));
            }
            self.files.push(File {
                mode: Mode::Backup {
                    raw: manifest.raw,
                    edited,
                },
                kind: name.strip_suffix(".csv").and_then(|stem| stem.parse().ok()),
                ..File::ordinary(path, bytes)
            });
        }
        entries.remove(EARLIER_DIR);
        if !entries.is_empty() {
            let names: Vec<String> = entries.into_keys().collect();
            self.warnings.push(format!(
                "{}: not in the export's manifest, so passed over: {}",
                folder.display(),
                names.join(", ")
            ));
        }
        self.manifests.push(manifest);
        Ok(())
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

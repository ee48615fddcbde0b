//! The run folder: finding an unfinished run, and making room for a new one without losing the last.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::journal::{History, Overview};
use crate::{
    model::EARLIER_DIR,
    platform::{self, Lock},
};

pub const JOURNAL_FILE: &str = "journal.jsonl";
pub const PLAN_FILE: &str = "plan.csv";
pub const RESULTS_FILE: &str = "results.csv";
pub const REPORT_FILE: &str = "report.html";
pub const PASSWORDS_FILE: &str = "passwords.csv";
pub const SLIPS_FILE: &str = "slips.html";
pub(super) const SHEETS_FILE: &str = "sheets.json";
pub const FAILED_DIR: &str = "failed";
/// The journal comes last, so that a move cut short is taken up again.
const RUN_FILES: [&str; 8] = [
    PLAN_FILE,
    RESULTS_FILE,
    REPORT_FILE,
    PASSWORDS_FILE,
    SLIPS_FILE,
    SHEETS_FILE,
    FAILED_DIR,
    JOURNAL_FILE,
];
/// What each attempt writes anew.
const OUTCOME_FILES: [&str; 5] = [
    RESULTS_FILE,
    REPORT_FILE,
    PASSWORDS_FILE,
    SLIPS_FILE,
    FAILED_DIR,
];
pub(super) const DEFAULT_PARENT: &str = "rollbook-runs";

/// A folder that this process holds.
pub struct RunFolder {
    pub path: PathBuf,
    /// The unfinished run of the same inputs that the folder holds.
    pub unfinished: Option<History>,
    /// A dry run has written a plan since the journal was last written.
    pub has_later_plan: bool,
    lock: Option<Lock>,
}

impl RunFolder {
    /// Takes `out`, or else the default folder of an unfinished run with one of these fingerprints,
    /// or else a new folder.
    pub fn open(out: Option<&Path>, fingerprints: &[String]) -> Result<Self> {
        let path = match out {
            Some(path) => path.to_owned(),
            None => default_folder(fingerprints)?,
        };
        let mut folder = Self::take(&path)?;
        if is_unfinished(&path, fingerprints)? {
            folder.unfinished = Some(History::read(&path.join(JOURNAL_FILE))?);
        }
        Ok(folder)
    }

    /// Creates the folder if need be, and holds it.
    pub fn take(path: &Path) -> Result<Self> {
        fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))?;
        Ok(Self {
            path: path.to_owned(),
            unfinished: None,
            has_later_plan: modified_at(&path.join(PLAN_FILE))
                > modified_at(&path.join(JOURNAL_FILE)),
            lock: Some(Self::hold(path)?),
        })
    }

    /// Keeps other processes out of a run folder.
    pub fn hold(path: &Path) -> Result<Lock> {
        let lock = Lock::take(path.join(".rollbook-lock"))
            .with_context(|| format!("cannot write in {}", path.display()))?;
        lock.with_context(|| {
            format!(
                "another Rollbook is using {}; wait for it to end",
                path.display()
            )
        })
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Fails if another program would keep the run from writing its results.
    pub fn check_can_finish(&self) -> Result<()> {
        self.check_not_held(&OUTCOME_FILES)
    }

    fn check_not_held(&self, names: &[&str]) -> Result<()> {
        for name in names {
            platform::check_not_held(&self.file(name))?;
        }
        Ok(())
    }

    /// Moves the files of the run that is in the folder to `earlier/<its time>/`.
    pub fn make_room(&self) -> Result<()> {
        self.set_aside(&RUN_FILES)
    }

    /// Makes room for a plan that will not be applied. An unfinished run stays, and can be continued.
    pub fn make_room_for_plan(&self) -> Result<()> {
        match Overview::read(&self.file(JOURNAL_FILE))? {
            Some(journal) if !journal.is_finished => self.set_aside(&[PLAN_FILE, REPORT_FILE]),
            _ => self.make_room(),
        }
    }

    /// Moves those of these files that are in the folder to `earlier/<the first one's time>/`.
    pub fn set_aside(&self, names: &[&str]) -> Result<()> {
        let present: Vec<&str> = names
            .iter()
            .copied()
            .filter(|name| self.file(name).symlink_metadata().is_ok())
            .collect();
        let Some(first) = present.first() else {
            return Ok(());
        };
        // A run that is half moved could be neither read nor undone.
        self.check_not_held(&present)?;
        let time = modified_at(&self.file(first)).unwrap_or_else(jiff::Timestamp::now);
        let archive = create_numbered(&self.file(EARLIER_DIR), &platform::name_for(time))?;
        for name in present {
            platform::rename(&self.file(name), &archive.join(name))
                .with_context(|| format!("cannot move {name} to {}", archive.display()))?;
        }
        Ok(())
    }
}

impl Drop for RunFolder {
    /// A command that was refused leaves no empty folder of ours behind.
    fn drop(&mut self) {
        // The lock is a file in the folder, so it goes first.
        drop(self.lock.take());
        if self.path.starts_with(DEFAULT_PARENT) && fs::remove_dir(&self.path).is_ok() {
            let _ = fs::remove_dir(DEFAULT_PARENT);
        }
    }
}

fn default_folder(fingerprints: &[String]) -> Result<PathBuf> {
    match latest_unfinished(fingerprints) {
        Some(path) => Ok(path),
        None => {
            let name = platform::name_for(jiff::Timestamp::now());
            create_numbered(Path::new(DEFAULT_PARENT), &name)
        }
    }
}

/// A folder that cannot be read is passed over: it must not keep a new run from starting.
fn latest_unfinished(fingerprints: &[String]) -> Option<PathBuf> {
    default_folders()
        .filter(|folder| is_unfinished(folder, fingerprints).unwrap_or(false))
        .max()
}

pub(super) fn default_folders() -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(DEFAULT_PARENT).into_iter().flatten().flatten();
    entries.map(|entry| entry.path())
}

fn is_unfinished(folder: &Path, fingerprints: &[String]) -> Result<bool> {
    let Some(journal) = Overview::read(&folder.join(JOURNAL_FILE))? else {
        return Ok(false);
    };
    Ok(!journal.is_finished && fingerprints.contains(&journal.header.fingerprint))
}

fn modified_at(path: &Path) -> Option<jiff::Timestamp> {
    let modified = fs::metadata(path).ok()?.modified().ok()?;
    modified.try_into().ok()
}

/// Creates `parent/name`, with a number if that is taken.
fn create_numbered(parent: &Path, name: &str) -> Result<PathBuf> {
    let context = || format!("cannot create a folder in {}", parent.display());
    fs::create_dir_all(parent).with_context(context)?;
    let mut path = parent.join(name);
    let mut number = 1;
    loop {
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                number += 1;
                path = parent.join(format!("{name}-{number}"));
            }
            Err(error) => return Err(error).with_context(context),
        }
    }
}

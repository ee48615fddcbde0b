//! A lock file that goes away with its holder's work.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::PathBuf,
};

/// The system releases it when the process dies, so a file left behind blocks no one.
pub struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    /// `None` if someone else has it.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        let file = File::options().write(true).create(true).truncate(false).open(&path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            // Some network drives have no locks, and a backup there is better than none.
            Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => return Err(error),
            _ => {}
        }
        let is_retired = file.metadata()?.len() > 0;
        Ok((!is_retired).then(|| Self { path, file }))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Whoever opened the file just before its removal could lock it next, unseen by others. The byte warns them.
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.set_len(1);
        }
    }
}

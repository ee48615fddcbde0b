//! Keeps a second Rollbook out of a folder.

use std::{
    fs::{self, File, TryLockError},
    io,
    path::PathBuf,
};

/// A lock file, which is removed when this value is dropped.
///
/// The system releases it when the process dies, so a file left behind blocks no one.
pub struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    /// `None` if someone else has it.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            // Some network drives have no locks, and a backup there is better than none.
            Err(TryLockError::Error(error)) if error.kind() == io::ErrorKind::Unsupported => {}
            Err(TryLockError::Error(error)) => return Err(error),
        }
        // See `drop`: a lock file that is not empty has been removed by its last holder.
        if file.metadata()?.len() > 0 {
            return Ok(None);
        }
        Ok(Some(Self { path, file }))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A process that opened the file just before its removal could lock it next, while a third
        // locks a new file of the same name. Making the removed file one byte long warns it off.
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.set_len(1);
        }
    }
}

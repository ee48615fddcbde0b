//! Creates, replaces, moves and removes files.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
    thread,
    time::Duration,
};

use super::system;

/// A virus scanner or the search index holds a new file for a moment, and Excel until it is closed.
const PAUSES_FOR_A_HOLDER_MS: [u64; 5] = [10, 40, 150, 300, 500];

/// Who may read a file that we write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Whoever the user's defaults allow.
    Usual,
    /// Its owner and the computer's administrators, on a drive that keeps permissions.
    Private,
}

/// Creates or empties a file.
pub fn create(path: &Path, access: Access) -> io::Result<File> {
    if access == Access::Usual {
        return File::create(path);
    }
    // Someone may have the old file open, and could read on whatever its new permissions.
    match remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => system::create_private(path),
    }
}

/// Writes a file so that, whatever happens, it holds either its old content or all of the new.
pub fn replace(path: &Path, content: &[u8], access: Access) -> io::Result<()> {
    replace_with(path, access, |file| file.write_all(content))
}

/// As [`replace`], for content that is written piece by piece.
pub fn replace_with(
    path: &Path,
    access: Access,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".part");
    let draft = Path::new(&draft);
    let written = create(draft, access).and_then(|mut file| {
        write(&mut file)?;
        file.sync_all()
    });
    if let Err(error) = written.and_then(|()| rename(draft, path)) {
        let _ = fs::remove_file(draft);
        if error.kind() == io::ErrorKind::ResourceBusy {
            return Err(error);
        }
        let message = format!("cannot write {}: {error}", path.display());
        return Err(io::Error::new(error.kind(), message));
    }
    if let Some(folder) = path.parent() {
        system::sync_folder(folder);
    }
    Ok(())
}

/// As [`fs::rename`], but it waits a moment for a program that holds either side, then names the file.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to).or_else(|error| {
        if !system::may_mean_held(&error) {
            return Err(error);
        }
        check_not_held(from)?;
        check_not_held(to)?;
        fs::rename(from, to)
    })
}

/// As [`fs::remove_file`], with the patience of [`rename`].
pub fn remove_file(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|error| {
        if !system::may_mean_held(&error) {
            return Err(error);
        }
        check_not_held(path)?;
        fs::remove_file(path)
    })
}

/// Fails if another program keeps the file, or a file in the folder, from being replaced or moved.
/// Only Windows lets a program do that.
pub fn check_not_held(path: &Path) -> io::Result<()> {
    if path.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        for entry in fs::read_dir(path).into_iter().flatten().flatten() {
            check_not_held(&entry.path())?;
        }
        return Ok(());
    }
    let mut pauses = PAUSES_FOR_A_HOLDER_MS.into_iter();
    while system::is_held(path) {
        let Some(pause) = pauses.next() else {
            let message = format!(
                "{} is open in another program, such as Excel; close it",
                path.display()
            );
            return Err(io::Error::new(io::ErrorKind::ResourceBusy, message));
        };
        thread::sleep(Duration::from_millis(pause));
    }
    Ok(())
}

//! The `failed` folder: the rows to correct and import again, in their original columns.

use std::{fs, path::Path};

use anyhow::{Context, Result};

use crate::{
    input::Input,
    model::{ResultRow, RowId},
    platform::{self, Access},
};

/// Writes the failed and skipped rows, in place of those of an earlier attempt.
pub fn write(dir: &Path, input: &Input, rows: &[ResultRow]) -> Result<()> {
    if dir.exists() {
        platform::check_not_held(dir)?;
        remove_earlier_files(dir, input);
    }
    let failed: Vec<RowId> = rows
        .iter()
        .filter(|row| row.status().is_problem())
        .filter_map(ResultRow::id)
        .collect();
    for (name, content) in input.failed_files(&failed) {
        fs::create_dir_all(dir).with_context(|| format!("cannot create {}", dir.display()))?;
        // The rows may hold passwords, and columns that Rollbook never read.
        platform::replace(&dir.join(name), &content, Access::Private)?;
    }
    Ok(())
}

/// Removes the files that an attempt with this input could have written. Any other file is
/// someone's own, and keeps the folder from being removed.
fn remove_earlier_files(dir: &Path, input: &Input) {
    let all_rows: Vec<RowId> = (0..input.desired.rows.len()).collect();
    for (name, _) in input.failed_files(&all_rows) {
        let _ = fs::remove_file(dir.join(name));
    }
    let _ = fs::remove_dir(dir);
}

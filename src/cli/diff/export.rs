//! Reads an export for comparing. It must be whole, since whatever was passed over would show as a
//! difference.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::{
    cli::console,
    diff::{Snapshot, unread},
    input,
    model::{Desired, MANIFEST_FILE, Manifest, PENDING_EXPORT_DIR},
};

const MOST_FAULTS_SHOWN: usize = 20;

pub struct Export {
    desired: Desired,
    pub manifest: Manifest,
}

impl Export {
    /// Reads two exports, less what either of them lacks.
    pub fn read_pair(old: &Path, new: &Path) -> Result<(Self, Self)> {
        let (mut old, mut new) = (Self::read(old)?, Self::read(new)?);
        for desired in [&mut old.desired, &mut new.desired] {
            unread::forget(desired, &old.manifest.unread);
            unread::forget(desired, &new.manifest.unread);
        }
        Ok((old, new))
    }

    pub fn check_is_one(dir: &Path) -> Result<()> {
        let has_manifest = dir.join(MANIFEST_FILE).is_file()
            || dir.join(PENDING_EXPORT_DIR).join(MANIFEST_FILE).is_file();
        ensure!(has_manifest, not_an_export(dir));
        Ok(())
    }

    pub fn read(dir: &Path) -> Result<Self> {
        Self::check_is_one(dir)?;
        let options = input::Options {
            licenses: true,
            ..input::Options::default()
        };
        let input = input::read(&[dir.to_owned()], &options)?;
        for warning in &input.warnings {
            console::warn(warning);
        }
        let manifest = input.manifests.into_iter().next();
        let manifest = manifest.with_context(|| not_an_export(dir))?;
        let desired = input.desired;
        ensure!(
            desired.sources.len() >= manifest.files.len(),
            "{} lacks a file that its manifest lists",
            dir.display()
        );
        let faults = show_faults(&desired);
        ensure!(
            faults == 0,
            "{0} has rows that cannot be read; `rollbook check {0}` lists every fault",
            dir.display()
        );
        Ok(Self { desired, manifest })
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot::new(&self.desired, &self.manifest)
    }
}

fn not_an_export(dir: &Path) -> String {
    format!(
        "{} is not an export: give a folder that `rollbook export` wrote, with its {MANIFEST_FILE}",
        dir.display()
    )
}

/// Prints the first few faults, and returns how many there are in all.
fn show_faults(desired: &Desired) -> usize {
    let mut count = 0;
    for (id, row) in desired.rows.iter().enumerate() {
        for fault in &row.faults {
            if count < MOST_FAULTS_SHOWN {
                console::error(&format!("{}: {fault}", desired.place(id)));
            }
            count += 1;
        }
    }
    count
}

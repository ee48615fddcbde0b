//! `sheets.json`: the Google Sheets as a run read them. A sheet can change at any moment, so an
//! unfinished run goes on from this copy.

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{
    folder::{JOURNAL_FILE, SHEETS_FILE, default_folders},
    journal::Overview,
};
use crate::{
    model::{SheetLink, Spreadsheet},
    platform::{self, Access},
};

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct SheetCopy {
    format_version: u32,
    pub spreadsheets: Vec<Spreadsheet>,
}

impl SheetCopy {
    pub fn write(folder: &Path, spreadsheets: &[Spreadsheet]) -> Result<()> {
        let copy = Self {
            format_version: FORMAT,
            spreadsheets: spreadsheets.to_vec(),
        };
        // The cells may hold passwords.
        let path = folder.join(SHEETS_FILE);
        platform::replace(&path, &serde_json::to_vec(&copy)?, Access::Private)?;
        Ok(())
    }

    /// The copies of these very sheets that unfinished runs hold, in `out` or else in the default
    /// folders. The latest comes first.
    pub fn of_unfinished_runs(out: Option<&Path>, links: &[SheetLink]) -> Result<Vec<Self>> {
        let mut folders = match out {
            Some(folder) => vec![folder.to_owned()],
            None => default_folders().collect(),
        };
        folders.sort();
        let mut copies = Vec::new();
        for folder in folders.iter().rev() {
            let journal = Overview::read(&folder.join(JOURNAL_FILE)).unwrap_or_default();
            let path = folder.join(SHEETS_FILE);
            if journal.is_none_or(|journal| journal.is_finished) || !path.exists() {
                continue;
            }
            let copy =
                Self::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            if copy.spreadsheets.iter().map(|sheet| &sheet.link).eq(links) {
                copies.push(copy);
            }
        }
        Ok(copies)
    }

    fn read(path: &Path) -> Result<Self> {
        // The version is checked first, since a newer copy may have another shape.
        let json: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
        ensure!(
            json["format_version"] == FORMAT,
            "it is not of format version {FORMAT}; upgrade Rollbook"
        );
        Ok(serde_json::from_value(json)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_of_format_1_opens_whole() {
        let copy = SheetCopy::read(Path::new("tests/fixtures/formats/sheets-1.json")).unwrap();
        let [sheet] = &copy.spreadsheets[..] else {
            panic!("one sheet expected");
        };
        assert_eq!(sheet.link.gid, Some(7));
        assert_eq!(
            sheet.tabs[0].rows.as_ref().unwrap()[2][0],
            "ana@example.com"
        );
        assert!(sheet.tabs[1].rows.is_none());
    }
}

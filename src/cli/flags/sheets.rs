//! Fetching Google Sheets for the commands that otherwise work offline.

use std::{path::PathBuf, sync::Arc};

use anyhow::Result;

use super::connect::ConnectArgs;
use crate::{cli::progress::Progress, job::spreadsheets, model::Spreadsheet};

impl ConnectArgs {
    /// The Google Sheets among `files`. If there are none, not even the configuration is read.
    pub fn fetch_sheets(self, files: &[PathBuf], tabs: &[String]) -> Result<Arc<[Spreadsheet]>> {
        let links = spreadsheets::links(files)?;
        if links.is_empty() {
            return Ok(Arc::default());
        }
        spreadsheets::fetch(&links, tabs, &self.resolve()?, &mut Progress::new())
    }
}

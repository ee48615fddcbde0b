//! Fetches the Google Sheets that a command's paths name.

use std::{path::PathBuf, sync::Arc};

use anyhow::{Context, Result, anyhow};

use super::{
    observer::{Observer, Phase},
    session::{ConnectOptions, Session},
};
use crate::{
    backend::auth::{Mode, scopes},
    model::{Feature, SheetLink, Spreadsheet},
};

/// Empty if every path is a file's.
pub fn links(paths: &[PathBuf]) -> Result<Vec<SheetLink>> {
    let mut links = Vec::new();
    for path in paths {
        if let Some(link) = SheetLink::in_path(path) {
            links.push(link.map_err(|why| anyhow!("cannot read {}: {why}", path.display()))?);
        }
    }
    Ok(links)
}

/// `tabs` are those that `--sheet` names. Without a link, nothing is called.
pub fn fetch(
    links: &[SheetLink],
    tabs: &[String],
    connect: &ConnectOptions,
    observer: &mut dyn Observer,
) -> Result<Arc<[Spreadsheet]>> {
    if links.is_empty() {
        return Ok(Arc::default());
    }
    let scopes = scopes::for_features(&[Feature::Sheets], Mode::Read);
    let session = Session::open(connect, scopes, None, observer)?;
    session.require(&[Feature::Sheets])?;
    let directory = session
        .directory()
        .context("this API cannot read Google Sheets")?;
    observer.begin(Phase::ReadingSheets);
    let fetched = links.iter().map(|link| {
        let spreadsheet = directory.spreadsheet(link, tabs);
        spreadsheet.with_context(|| format!("cannot read the Google Sheet {}", link.id))
    });
    let fetched = fetched.collect();
    observer.end();
    fetched
}

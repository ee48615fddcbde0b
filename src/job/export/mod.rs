//! Backs the domain up to a folder.
//!
//! A fuller backup is never lost to a poorer one. The folder refuses an export that is narrower
//! than the one it holds, and keeps a fuller one in `earlier/`. [`check_whole`] refuses a read from
//! which nothing could be restored.

mod selection;

use std::path::PathBuf;

use anyhow::{Result, ensure};

pub use self::selection::Selection;
use super::{
    observer::Observer,
    session::{ConnectOptions, Session},
};
use crate::{
    backend::auth::scopes,
    model::{
        Existing, Feature, Kind,
        words::{a_few, counted},
    },
    output::{ExportFolder, ExportOptions, Exported},
};

pub struct Request {
    pub folder: PathBuf,
    pub selection: Selection,
    /// Leaves formula protection off.
    pub raw: bool,
    /// How many previous backups to keep.
    pub keep: Option<usize>,
    pub connect: ConnectOptions,
}

pub fn run(request: &Request, observer: &mut dyn Observer) -> Result<Exported> {
    let kinds = request.selection.kinds();
    let folder = ExportFolder::open(&request.folder, &kinds)?;
    let scopes = scopes::for_reads(&request.selection.read_set());
    let session = Session::open(&request.connect, scopes, None, observer)?;
    if request.selection.includes(Kind::Licenses) {
        session.require(&[Feature::Licenses])?;
    }
    let selection = request.selection.in_domain(&session.domain);
    let options = ExportOptions {
        kinds,
        raw: request.raw,
        keep: request.keep,
        api: session.api.name().to_owned(),
        narrowed: selection.as_flags(),
    };
    folder.check_covers(&session.domain, &options)?;

    let mut existing = session.nothing_read();
    ensure!(
        selection.subtree.is_none() || existing.abilities.has_org_units(),
        "--org-unit: {} has no org units",
        existing.abilities.api
    );
    session.read(&mut existing, |_| selection.read_set(), observer)?;
    check_whole(&existing)?;
    for warning in &existing.warnings {
        observer.warn(warning);
    }
    if let Some(reason) = &existing.settings_unavailable {
        observer.warn(&format!(
            "groups.csv has no email_permission or extra, since group settings are not available: \
             {reason}"
        ));
    }
    if !existing.guests.is_empty() {
        let guests = counted(existing.guests.len(), "guest is", "guests are");
        observer.warn(&format!(
            "{guests} not in the backup, since only Google can make a guest's account"
        ));
    }
    check_licenses(&existing, observer)?;
    for object in existing.unread.iter() {
        observer.warn(&object.to_string());
    }
    selection.narrow(&mut existing)?;
    let exported = folder.write(&existing, &options)?;
    warn_of_history(request, &exported, observer);
    Ok(exported)
}

fn warn_of_history(request: &Request, exported: &Exported, observer: &mut dyn Observer) {
    if let Some(fuller) = &exported.previous
        && !exported.shortfalls.is_empty()
    {
        let reasons: Vec<String> = exported
            .shortfalls
            .iter()
            .map(ToString::to_string)
            .collect();
        observer.warn(&format!(
            "this backup is poorer than the one before: {}. The fuller one is now in {}, and stays \
             until you delete it",
            reasons.join("; "),
            request.folder.join(fuller).display()
        ));
    }
    if let Some(error) = &exported.pruning_error {
        observer.warn(&format!(
            "the backup is written, but older ones were not pruned: {error:#}"
        ));
    }
}

/// Refuses a read that lacks something which a restore would need.
fn check_whole(existing: &Existing) -> Result<()> {
    let abilities = &existing.abilities;
    let lacks_org_units =
        existing.read.org_units && abilities.has_org_units() && existing.org_units.is_none();
    let lacks_schemas = existing.read.schemas
        && abilities.schemas
        && existing.schemas.is_none()
        && has_custom_values(existing);
    ensure!(
        !lacks_org_units && !lacks_schemas,
        "the backup would not be whole, so nothing is written: {}",
        existing.warnings.join("; ")
    );
    Ok(())
}

/// Google may refuse the products that an account does not have, but never all of them.
fn check_licenses(existing: &Existing, observer: &mut dyn Observer) -> Result<()> {
    let refusals = existing.licenses.iter();
    let refusals = refusals
        .filter_map(|(product, holders)| Some((product.to_string(), holders.as_ref().err()?)));
    let (products, reasons): (Vec<_>, Vec<_>) = refusals.unzip();
    let Some(reason) = reasons.first() else {
        return Ok(());
    };
    ensure!(
        products.len() < existing.licenses.len(),
        "no licences could be read, so nothing is written: {reason}"
    );
    observer.warn(&format!(
        "licenses.csv lacks the products that Google would not list, which the account may not have ({}): {reason}",
        a_few(&products)
    ));
    Ok(())
}

fn has_custom_values(existing: &Existing) -> bool {
    let mut values = existing.users.iter().flat_map(|user| user.values.iter());
    values.any(|(field, _)| field.custom_path().is_some())
}

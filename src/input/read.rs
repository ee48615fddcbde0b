//! Runs the stages, from paths to an [`Input`].

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::{
    collected::Input,
    columns::{
        claims::position_of,
        doubt::Setting,
        sheet::{Outline, Sheet},
        warnings::sheet_warnings,
    },
    load::{self, Contents, Loaded},
    options::Options,
    rosters::{
        files::{File, FileSet},
        sets,
    },
    target::Target,
    unused_flags,
};
use crate::model::Kind;

/// Reads files, folders and zips; `-` is standard input. A bad row is not an error, but an unusable file is.
pub fn read(paths: &[PathBuf], options: &Options) -> Result<Input> {
    let set = FileSet::read(paths, &options.spreadsheets)?;
    let mut input = Input::default();
    input.fingerprint = set.fingerprint();
    input.warnings = set.warnings;
    input.manifests = set.manifests;

    let (school_sets, files) = sets::gather(set.files, options);
    let is_alone = files.len() == 1 && school_sets.is_empty();
    let mut sheets = Vec::new();
    for file in files {
        sheets.extend(sheets_of(file, is_alone, options, &mut input.warnings)?);
    }
    // Growing the rows sheet by sheet would copy them, and for a moment hold them twice.
    let row_count = sheets.iter().map(Sheet::row_count).sum();
    input.desired.rows.reserve_exact(row_count);
    for sheet in sheets {
        input.add_sheet(sheet);
    }
    for files in school_sets {
        sets::join(files, &mut input, options)?;
    }

    if input.desired.sources.is_empty() && input.manifests.is_empty() {
        let names: Vec<String> = paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        bail!(
            "there is no table of users, groups or the like in {}",
            names.join(", ")
        );
    }
    let flag_warnings = unused_flags::check(input.outlines(), options)?;
    input.warnings.extend(flag_warnings);
    if !options.licenses {
        input.leave_out_licenses();
    }
    input.finish();
    Ok(input)
}

/// The tables of a file, before their rows are read.
fn sheets_of(
    file: File,
    is_alone: bool,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Sheet>> {
    let name = file.name.clone();
    let kind_if_empty = file.kind.or(options.kind).unwrap_or(Kind::Users);
    let tables =
        load::tables(file, options, warnings).with_context(|| format!("cannot read {name}"))?;
    let mut sheets = Vec::new();
    for loaded in tables {
        let Loaded {
            origin,
            table,
            contents,
        } = loaded;
        let sheet = match contents {
            Contents::Empty => Sheet::without_columns(origin, table, kind_if_empty),
            Contents::List(header) => {
                let context = format!("cannot read {}", origin.name);
                let sheet = Sheet::new(origin, table, &header, options).context(context)?;
                if !is_alone && !header.is_plain() {
                    refuse_vague_name(&sheet.outline)?;
                }
                sheet
            }
        };
        warnings.extend(sheet_warnings(&sheet, options));
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// Among other files, a table that has only a `Name` may as well list sites or courses.
fn refuse_vague_name(outline: &Outline) -> Result<()> {
    let Some(index) = position_of(&outline.columns, &Target::FullName) else {
        return Ok(());
    };
    let heading = outline.columns[index].heading.text.clone();
    bail!(
        "cannot tell whether {} lists people; if it does, pass {}, and otherwise leave the file out",
        outline.origin.name,
        Setting::Map(heading, Target::FullName)
    )
}

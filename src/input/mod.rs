//! Bytes to tables to records.
//!
//! `files` finds the bytes, `load` makes tables of them, `header` and `columns` say what each column
//! means, and `rows` makes a record of each row. Other programs' column names are in `layouts.toml`.

mod cells;
mod columns;
mod formats;
mod limits;
mod load;
mod options;
mod rosters;
mod rows;
mod target;
#[cfg(test)]
mod tests;
mod write;

use std::{
    collections::{BTreeMap, HashSet},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};

use self::{
    cells::quoted,
    columns::sheet::Sheet,
    rosters::{files, oneroster},
    rows::rehires,
    write::records::Usernames,
};
pub use self::{
    columns::sheet::Reading,
    formats::delimited::can_separate,
    options::{Options, template::Template},
    target::Target,
};
use crate::model::{Desired, Kind, Manifest, Row, RowId, Source};

#[derive(Default)]
pub struct Input {
    pub desired: Desired,
    pub warnings: Vec<String>,
    /// Of the export folders read.
    pub manifests: Vec<Manifest>,
    /// SHA-256, in hex, of the tables' bytes in the order read.
    pub fingerprint: String,
    /// One for each source.
    origins: Vec<Origin>,
    is_delta: bool,
}

struct Origin {
    sheet: Sheet,
    first_row: RowId,
    /// Its rows mean nothing without other tables, so failed ones are written from their records.
    is_joined: bool,
}

/// Reads files, folders and zips; `-` is standard input. A bad row is not an error, but an unusable file is.
pub fn read(paths: &[PathBuf], options: &Options) -> Result<Input> {
    ensure!(
        paths.iter().filter(|path| *path == Path::new("-")).count() < 2,
        "standard input (-) can be read only once"
    );
    let mut gathered = files::Gathered::default();
    paths.iter().try_for_each(|path| gathered.add(path))?;
    let fingerprint = gathered.fingerprint();
    let mut input = Input {
        fingerprint,
        warnings: gathered.warnings,
        manifests: gathered.manifests,
        ..Input::default()
    };
    let mut rosters: BTreeMap<Option<PathBuf>, Vec<_>> = BTreeMap::new();
    for file in gathered.files {
        let (name, kind) = (file.name.clone(), file.kind.or(options.kind));
        for (loaded, header) in load::tables(file, options, &mut input.warnings)
            .with_context(|| format!("cannot read {name}"))?
        {
            if let Some(header) = header {
                let context = format!("cannot read {}", loaded.name);
                input.add(Sheet::new(loaded, &header, options).context(context)?);
            } else if let Some(part) = oneroster::Part::of(&loaded.table) {
                rosters
                    .entry(Path::new(&name).parent().map(Path::to_owned))
                    .or_default()
                    .push((part, loaded));
            } else {
                input.add(Sheet::bare(loaded, kind.unwrap_or(Kind::Users)));
            }
        }
    }
    rosters
        .into_values()
        .try_for_each(|parts| oneroster::read(parts, &mut input, options))?;
    if input.origins.is_empty() && input.manifests.is_empty() {
        let names: Vec<_> = paths
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        bail!(
            "there is no table of users, groups or the like in {}",
            names.join(", ")
        );
    }
    input.check_flags_were_used(options)?;
    rehires::prefer_current_rows(&mut input.desired);
    Ok(input)
}

impl Input {
    /// Whether some of the input lists only changes, so that absence from it means nothing.
    pub fn is_delta(&self) -> bool {
        self.is_delta
    }

    /// Whether some of the input was written by `rollbook link`, and so lists only some people.
    pub fn holds_links(&self) -> bool {
        self.origins.iter().any(|origin| origin.sheet.holds_links())
    }

    /// How each source was read.
    pub fn readings(&self) -> Vec<Reading> {
        let reading = |origin: &Origin| match origin.is_joined {
            true => Reading {
                layout: Some("OneRoster enrolments"),
                columns: Vec::new(),
                ..origin.sheet.reading()
            },
            false => origin.sheet.reading(),
        };
        self.origins.iter().map(reading).collect()
    }

    /// Writes the good rows in our own columns: a table for each kind, with a blank line between.
    pub fn print(&self, mut out: impl io::Write) -> io::Result<()> {
        let mut gap = "";
        for kind in Kind::ALL {
            let is_listed = |row: &&Row| {
                row.faults.is_empty() && write::records::kind_of(&row.record) == Some(kind)
            };
            let rows: Vec<&Row> = self.desired.rows.iter().filter(is_listed).collect();
            if !rows.is_empty()
                || self
                    .desired
                    .sources
                    .iter()
                    .any(|source| source.kind == kind)
            {
                out.write_all(std::mem::replace(&mut gap, "\n").as_bytes())?;
                write::records::records(&self.desired, kind, &rows, Usernames::Shown, &mut out)?;
            }
        }
        Ok(())
    }

    /// The name and content of a CSV file for each source of these rows, to fix and import with the same flags.
    ///
    /// A OneRoster enrolment is written with the `email` that its person's record has by now.
    pub fn failed_files(&self, rows: &[RowId]) -> Vec<(String, Vec<u8>)> {
        let mut rows = rows.to_vec();
        // A row that asked for nothing must not come back as one that does.
        rows.retain(|id| {
            self.desired.rows.get(*id).is_some_and(|row| {
                write::records::kind_of(&row.record).is_some() || !row.faults.is_empty()
            })
        });
        rows.sort_unstable();
        rows.dedup();
        let (mut files, mut taken) = (Vec::new(), HashSet::new());
        for Origin {
            sheet,
            first_row,
            is_joined,
        } in &self.origins
        {
            let span = *first_row..first_row + sheet.table.len() - sheet.first_row;
            let ids = rows.iter().filter(|id| span.contains(id));
            let mut content = write::records::BOM.to_vec();
            let written = if ids.clone().next().is_none() {
                continue;
            } else if *is_joined {
                let rows: Vec<&Row> = ids.filter_map(|id| self.desired.rows.get(*id)).collect();
                write::records::records(
                    &self.desired,
                    sheet.kind,
                    &rows,
                    Usernames::Withheld,
                    &mut content,
                )
            } else {
                write::records::originals(
                    sheet,
                    &ids.map(|id| id - first_row + sheet.first_row)
                        .collect::<Vec<_>>(),
                    &mut content,
                )
            };
            debug_assert!(written.is_ok(), "writing to memory does not fail");
            files.push((unique_name(&sheet.stem, &mut taken), content));
        }
        files
    }

    fn add(&mut self, sheet: Sheet) {
        let first_row = self.desired.rows.len();
        rows::reader::read(&sheet, self.desired.sources.len(), &mut self.desired.rows);
        self.add_origin(Origin {
            sheet,
            first_row,
            is_joined: false,
        });
    }

    /// For a sheet whose rows have just been added.
    fn add_joined(&mut self, sheet: Sheet) {
        let first_row = self.desired.rows.len() - sheet.rows().count();
        self.add_origin(Origin {
            sheet,
            first_row,
            is_joined: true,
        });
    }

    fn add_origin(&mut self, origin: Origin) {
        let Sheet {
            name,
            kind,
            mode,
            ends_abruptly,
            ..
        } = &origin.sheet;
        let source = Source {
            name: name.clone(),
            kind: *kind,
            backup: mode.is_backup(),
            ends_abruptly: *ends_abruptly,
        };
        self.desired.sources.push(source);
        self.warnings.extend(origin.sheet.warnings());
        self.origins.push(origin);
    }

    /// A flag that fits no file is most likely mistyped.
    fn check_flags_were_used(&mut self, options: &Options) -> Result<()> {
        let sheets = || {
            self.origins
                .iter()
                .map(|origin| &origin.sheet)
                .filter(|sheet| !sheet.columns.is_empty() && !sheet.holds_links())
        };
        if self.holds_links() && sheets().next().is_none() {
            return Ok(());
        }
        // Of a set of files, only some may come back from `failed/`, with the same flags.
        let has_people = sheets().any(|sheet| sheet.kind == Kind::Users);
        let columns = || sheets().flat_map(|sheet| &sheet.columns);
        let mut warnings = Vec::new();
        for (name, target) in &options.map {
            if columns().any(|column| column.heading.is_called(name) && column.is(target)) {
                continue;
            }
            let message = match columns().any(|column| column.heading.is_called(name)) {
                true => format!(
                    "--map: column {} cannot be {} in this kind of file; see --kind",
                    quoted(name),
                    target.name()
                ),
                false => {
                    let near = crate::model::nearest(
                        name,
                        columns().map(|column| column.heading.text.as_str()),
                    );
                    let hint = near
                        .map(|near| format!("; did you mean {}?", quoted(near)))
                        .unwrap_or_default();
                    format!("--map: no file has a column {}{hint}", quoted(name))
                }
            };
            ensure!(
                !has_people && !sheets().any(|sheet| target.suits(sheet.kind)),
                message
            );
            warnings.push(message);
        }
        for name in options
            .ignore
            .iter()
            .filter(|name| !columns().any(|column| column.heading.is_called(name)))
        {
            warnings.push(format!("--ignore: no file has a column {}", quoted(name)));
        }
        for (target, _) in options
            .set
            .iter()
            .filter(|(target, _)| !sheets().any(|sheet| sheet.templates.sets(target)))
        {
            let message = format!(
                "--set {}: no file is of a kind with that field and has its placeholders; see --kind",
                target.name()
            );
            ensure!(!has_people, message);
            warnings.push(message);
        }
        let fits: Vec<_> = sheets()
            .filter_map(|sheet| sheet.templates.username_fit())
            .collect();
        if let (Some(Err(error)), false) = (fits.first(), fits.iter().any(Result::is_ok)) {
            bail!("{error}");
        }
        self.warnings.append(&mut warnings);
        Ok(())
    }
}

/// A file name that is safe on any system and, whatever its case, not taken.
fn unique_name(stem: &str, taken: &mut HashSet<String>) -> String {
    let safe = |c: char| {
        if c.is_alphanumeric() || "-_ .".contains(c) {
            c
        } else {
            '_'
        }
    };
    let stem: String = stem
        .trim_start_matches('.')
        .chars()
        .map(safe)
        .take(60)
        .collect();
    let stem = if stem.is_empty() { "rows" } else { &stem };
    let numbered = |number| {
        if number == 1 {
            format!("{stem}.csv")
        } else {
            format!("{stem}-{number}.csv")
        }
    };
    (1..)
        .map(numbered)
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

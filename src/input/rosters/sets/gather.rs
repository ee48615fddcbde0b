//! Picks the files of each set out of those that were given, by their headers and names.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use super::{
    catalogue::{SETS, Set, TableSpec},
    marks::Looks,
};
use crate::input::{
    columns::heading::key,
    formats::{
        decode::decode,
        delimited::{self, Dialect},
        table::TableRow,
        workbook,
    },
    options::Options,
    rosters::files::File,
};

/// How much of a file is searched for its header.
const PROBE_BYTES: usize = 16 * 1024;
const PROBE_ROWS: usize = 10;
/// No heading of a set's is this long, and making a key of a huge cell takes time.
const LONGEST_HEADING: usize = 40;
/// The keys of columns that joining adds. A table with one is a file of failed rows, and stands alone.
const JOINED_COLUMNS: [&str; 2] = ["personstatus", "classkey"];

/// The files of one set in one folder.
pub struct SetFiles {
    pub(super) set: &'static Set,
    pub(super) files: Vec<SetFile>,
    /// The set's unneeded tables count too.
    pub(super) file_count: usize,
}

pub struct SetFile {
    pub spec: &'static TableSpec,
    pub file: File,
    pub header: HeaderPlace,
}

#[derive(Clone, Copy, Default)]
pub struct HeaderPlace {
    pub separator: u8,
    /// Its index among the rows.
    pub row: usize,
    pub width: usize,
}

/// A file that may be a set's, with the row that would be its header.
struct Candidate {
    /// Its place among all the files.
    index: usize,
    file: File,
    looks: Looks,
    header: HeaderPlace,
}

/// What a file is to a set.
#[derive(Clone, Copy)]
struct Fit {
    /// `None` for a table that is not needed.
    spec: Option<&'static TableSpec>,
    /// No ordinary file looks like this.
    is_decisive: bool,
}

/// The sets, and the other files in their order. A set's unneeded tables are in neither.
pub fn gather(files: Vec<File>, options: &Options) -> (Vec<SetFiles>, Vec<File>) {
    let mut others = BTreeMap::new();
    let mut folders: BTreeMap<Option<PathBuf>, Vec<Candidate>> = BTreeMap::new();
    for (index, file) in files.into_iter().enumerate() {
        let Some((looks, header)) = probe(&file, options) else {
            others.insert(index, file);
            continue;
        };
        let folder = Path::new(&file.name).parent().map(Path::to_owned);
        folders.entry(folder).or_default().push(Candidate {
            index,
            file,
            looks,
            header,
        });
    }
    let mut sets = Vec::new();
    for mut candidates in folders.into_values() {
        while let Some(set) = best_set(&candidates, options) {
            sets.push(take_files(set, &mut candidates));
        }
        others.extend(candidates.into_iter().map(|left| (left.index, left.file)));
    }
    (sets, others.into_values().collect())
}

/// `None` for a file that cannot be a set's.
fn probe(file: &File, options: &Options) -> Option<(Looks, HeaderPlace)> {
    let is_workbook = file.spreadsheet.is_some() || workbook::Format::of(&file.bytes).is_some();
    if file.mode.is_backup() || is_workbook {
        return None;
    }
    let start = &file.bytes[..file.bytes.len().min(PROBE_BYTES)];
    let text = decode(start.to_vec(), options.encoding).ok()?.text;
    let asked = options
        .delimiter
        .or_else(|| delimited::declared_separator(&text));
    let separators = asked.map_or(delimited::SEPARATORS.to_vec(), |separator| vec![separator]);
    let (headings, place) = separators
        .into_iter()
        .filter_map(|separator| header_under(separator, &text))
        .max_by_key(|(headings, _)| headings.len())
        .unwrap_or_default();
    let looks = Looks {
        stem: key(&file.stem()),
        headings,
    };
    let is_joined = JOINED_COLUMNS.iter().any(|column| looks.has_column(column));
    (!is_joined).then_some((looks, place))
}

/// The keys of the first row that is more than a title.
fn header_under(separator: u8, text: &str) -> Option<(Vec<String>, HeaderPlace)> {
    let dialect = Dialect {
        separator,
        width: None,
    };
    let table = delimited::parse(text, dialect, PROBE_ROWS).ok()?;
    let row = table.rows_from(0).position(|row| filled_cells(row) > 1)?;
    let headings: Vec<String> = table.row(row).cells().map(heading_key).collect();
    let place = HeaderPlace {
        separator,
        row,
        width: headings.len(),
    };
    Some((headings, place))
}

fn filled_cells(row: TableRow) -> usize {
    row.cells().filter(|cell| !cell.trim().is_empty()).count()
}

fn heading_key(cell: &str) -> String {
    if cell.len() < LONGEST_HEADING {
        key(cell)
    } else {
        String::new()
    }
}

fn fit(set: &'static Set, looks: &Looks) -> Option<Fit> {
    let needed = set.tables.iter();
    let needed = needed.map(|spec| (Some(spec), &spec.when, &spec.beside));
    let unneeded = (None, &set.unneeded.when, &set.unneeded.beside);
    for (spec, when, beside) in needed.chain([unneeded]) {
        let is_decisive = when.fit(looks);
        if is_decisive || beside.fit(looks) {
            return Some(Fit { spec, is_decisive });
        }
    }
    None
}

/// Of the sets that some file decides for, the first that has most of its tables here.
fn best_set(candidates: &[Candidate], options: &Options) -> Option<&'static Set> {
    let mut best: Option<(&Set, usize)> = None;
    for set in SETS.iter() {
        let fits: Vec<(Fit, &Candidate)> = candidates
            .iter()
            .filter_map(|candidate| Some((fit(set, &candidate.looks)?, candidate)))
            .collect();
        let is_taken_by_flags = match fits[..] {
            [(fit, only)] => holds_enrolments(set, fit) && has_named_column(&only.looks, options),
            _ => false,
        };
        if is_taken_by_flags || !fits.iter().any(|(fit, _)| fit.is_decisive) {
            continue;
        }
        let needed = fits.iter().filter(|(fit, _)| fit.spec.is_some()).count();
        if best.is_none_or(|(_, most)| needed > most) {
            best = Some((set, needed));
        }
    }
    best.map(|(set, _)| set)
}

fn holds_enrolments(set: &Set, fit: Fit) -> bool {
    let mut tables = set.enrolments.iter().map(|enrolments| &enrolments.table);
    fit.spec
        .is_some_and(|spec| tables.any(|table| *table == spec.file))
}

/// A table of ids is of no use alone, unless `--map` or a template gives its columns a meaning.
fn has_named_column(looks: &Looks, options: &Options) -> bool {
    let mapped = options.map.iter().map(|(column, _)| column.as_str());
    let in_templates = options
        .templates()
        .flat_map(|template| template.placeholders());
    let mut named = mapped.chain(in_templates).map(key);
    named.any(|column| column.ends_with("id") && looks.has_column(&column))
}

fn take_files(set: &'static Set, candidates: &mut Vec<Candidate>) -> SetFiles {
    let mut taken = SetFiles {
        set,
        files: Vec::new(),
        file_count: 0,
    };
    for candidate in std::mem::take(candidates) {
        let Some(fit) = fit(set, &candidate.looks) else {
            candidates.push(candidate);
            continue;
        };
        taken.file_count += 1;
        if let Some(spec) = fit.spec {
            taken.files.push(SetFile {
                spec,
                file: candidate.file,
                header: candidate.header,
            });
        }
    }
    taken
}

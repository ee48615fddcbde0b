//! A text file to its table: delimited, or the Admin console's JSON.

use anyhow::{Result, ensure};

use super::loaded::{Contents, Loaded, no_header_warning};
use crate::input::{
    columns::{
        header::{Header, Hints},
        sheet::Origin,
    },
    formats::{
        console_json,
        decode::decode,
        delimited::{self, Dialect},
        table::Table,
    },
    limits,
    options::Options,
    rosters::files::File,
};

/// How much of a text is tried with each separator.
const PROBE_BYTES: usize = 2 * limits::MB;

/// `None` for an optional file that turns out to be no table.
pub fn load(file: File, options: &Options, warnings: &mut Vec<String>) -> Result<Option<Loaded>> {
    let stem = file.stem();
    let hints = Hints {
        kind: file.kind.or(options.kind),
        title: &stem,
        is_backup: file.mode.is_backup(),
    };
    // The flags describe the user's own files; an export is as we wrote it or as Excel saved it.
    let asked_encoding = if file.mode.is_backup() {
        None
    } else {
        options.encoding
    };
    let decoded = decode(file.bytes, asked_encoding)?;
    let encoding_warning = decoded.warning(&file.name);
    let mut origin = Origin {
        name: file.name,
        stem: stem.clone(),
        format: decoded.encoding,
        mode: file.mode,
        ..Origin::default()
    };
    let table = match console_json::parse(&decoded.text)? {
        Some(table) => table,
        None => parse_delimited(&decoded.text, &mut origin, hints, options)?,
    };
    let contents = match contents_of(&table, hints, options) {
        // Any table in a folder may have a column called `Name`.
        Some(Contents::List(header)) if file.is_optional && !header.is_plain() => None,
        found => found,
    };
    let contents = match contents {
        Some(contents) => contents,
        None if file.is_optional => {
            warnings.push(no_header_warning(&origin.name));
            return Ok(None);
        }
        None => {
            check_is_table(&decoded.text)?;
            Contents::List(Header::unknown(&table, options))
        }
    };
    warnings.extend(encoding_warning);
    Ok(Some(Loaded {
        origin,
        table,
        contents,
    }))
}

fn contents_of(table: &Table, hints: Hints, options: &Options) -> Option<Contents> {
    if table.is_empty() {
        return Some(Contents::Empty);
    }
    Header::find(table, hints, options).map(Contents::List)
}

/// Notes in `origin` what the separator is, and how the text ends.
fn parse_delimited(
    text: &str,
    origin: &mut Origin,
    hints: Hints,
    options: &Options,
) -> Result<Table> {
    let is_backup = origin.mode.is_backup();
    let asked = if is_backup { None } else { options.delimiter };
    let mut dialect = match asked.or_else(|| delimited::declared_separator(text)) {
        Some(separator) => best_dialect(text, &[separator], hints, options),
        None => best_dialect(text, &delimited::SEPARATORS, hints, options),
    };
    // We wrote a backup's quotes, so a cell that looks like rows is still one cell.
    if is_backup {
        dialect.width = None;
    }
    origin.ends_abruptly = delimited::ends_abruptly(text);
    origin.separator = Some(dialect.separator);
    delimited::parse(text, dialect, usize::MAX)
}

/// How much sense a header makes. The greater, by the order of these fields, makes more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HeaderFit {
    known_columns: usize,
    width: usize,
}

/// The first of `separators` under which the header makes most sense, and that header's width.
fn best_dialect(text: &str, separators: &[u8], hints: Hints, options: &Options) -> Dialect {
    let mut end = PROBE_BYTES.min(text.len());
    while !text.is_char_boundary(end) {
        end -= 1;
    }
    let probe = &text[..end];
    let is_absent = |separator: &&u8| !probe.as_bytes().contains(separator);
    // Separators that the text lacks all give the same table, so the first stands for the others.
    let first_absent = separators.iter().find(is_absent);
    let mut best_separator = separators[0];
    let mut best_fit = None;
    for separator in separators {
        if is_absent(&separator) && Some(separator) != first_absent {
            continue;
        }
        let fit = header_fit(probe, *separator, hints, options);
        if fit > best_fit {
            best_separator = *separator;
            best_fit = fit;
        }
    }
    Dialect {
        separator: best_separator,
        width: best_fit.map(|fit| fit.width),
    }
}

fn header_fit(text: &str, separator: u8, hints: Hints, options: &Options) -> Option<HeaderFit> {
    let dialect = Dialect {
        separator,
        width: None,
    };
    let table = delimited::parse(text, dialect, limits::HEADER_SEARCH).ok()?;
    if table.is_empty() {
        return None;
    }
    let header =
        Header::find(&table, hints, options).unwrap_or_else(|| Header::unknown(&table, options));
    // One unknown column is what any wrong separator gives.
    (header.known_columns > 0 || header.headings.len() > 1).then_some(HeaderFit {
        known_columns: header.known_columns,
        width: header.headings.len(),
    })
}

fn check_is_table(text: &str) -> Result<()> {
    let start = text.trim_start();
    ensure!(
        !start.starts_with('<'),
        "it is a web page or XML, not a table; open it and save it as CSV or .xlsx"
    );
    ensure!(
        !start.starts_with("%PDF"),
        "it is a PDF, not a table; export the list as CSV or .xlsx"
    );
    Ok(())
}

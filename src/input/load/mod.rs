//! A file's bytes to its tables.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde_json::Value;

use crate::input::{
    Options,
    cells::quoted,
    columns::header::{self, Header, Hints},
    columns::sheet::Loaded,
    formats::delimited::{self, Dialect},
    formats::encoding as decode,
    formats::table::Table,
    formats::workbook,
    limits,
    rosters::files::File,
    rosters::oneroster,
};
use crate::model::Kind;

/// How much of a text is tried with each separator.
const PROBE_BYTES: usize = 2 * limits::MB;

/// A table, with its header unless it is empty or part of a OneRoster set.
pub type Found = (Loaded, Option<Header>);

pub fn tables(file: File, options: &Options, warnings: &mut Vec<String>) -> Result<Vec<Found>> {
    let stem = Path::new(&file.name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    if let Some(format) = workbook::format(&file.bytes) {
        return worksheets(&file, &stem, format, options, warnings);
    }
    // The flags describe the user's own files; an export is as we wrote it or as Excel saved it.
    let backup = file.mode.is_backup();
    let decoded = decode::decode(file.bytes, options.encoding.filter(|_| !backup))?;
    let text = decoded.text.as_str();
    let hints = Hints {
        kind: file.kind.or(options.kind),
        title: &stem,
    };
    let mut loaded = Loaded {
        name: file.name,
        stem: stem.clone(),
        format: decoded.encoding,
        mode: file.mode,
        ..Loaded::default()
    };
    if let Some(table) = console_json(text)? {
        loaded.table = table;
    } else {
        let asked = options
            .delimiter
            .filter(|_| !backup)
            .or_else(|| delimited::declared_separator(text));
        let (separator, width) = sniff(text, asked, hints, options);
        loaded.table = delimited::parse(
            text,
            Dialect {
                separator,
                width: width.filter(|_| !backup),
            },
            usize::MAX,
        )?;
        loaded.separator = Some(separator);
        let last_line = text.rsplit(['\n', '\r']).next().unwrap_or_default();
        loaded.ends_abruptly = !last_line.trim().is_empty();
    }
    let is_headless = loaded.table.is_empty() || oneroster::Part::of(&loaded.table).is_some();
    let header = if is_headless {
        None
    } else {
        Header::find(&loaded.table, hints, options)
    };
    if !is_headless && header.is_none() {
        if file.is_optional {
            warnings.push(format!(
                "{}: passed over, as it has no header that we know",
                loaded.name
            ));
            return Ok(Vec::new());
        }
        let start = text.trim_start();
        ensure!(
            !start.starts_with('<'),
            "it is a web page or XML, not a table; open it and save it as CSV or .xlsx"
        );
        ensure!(
            !start.starts_with("%PDF"),
            "it is a PDF, not a table; export the list as CSV or .xlsx"
        );
        ensure!(
            options.delimiter.is_none(),
            "{}; or check --delimiter",
            header::NOT_FOUND
        );
        bail!(header::NOT_FOUND);
    }
    if decoded.guessed {
        let Loaded { name, format, .. } = &loaded;
        warnings.push(format!(
            "{name}: not UTF-8, so read as {format}; if accents look wrong, name it with --encoding"
        ));
    }
    Ok(vec![(loaded, header)])
}

/// The separator under which the header makes most sense, and that header's width.
fn sniff(text: &str, asked: Option<u8>, hints: Hints, options: &Options) -> (u8, Option<usize>) {
    let end = (0..=PROBE_BYTES.min(text.len()))
        .rfind(|end| text.is_char_boundary(*end))
        .unwrap_or(0);
    let score = |separator: u8| {
        let table = delimited::parse(
            &text[..end],
            Dialect {
                separator,
                width: None,
            },
            limits::HEADER_SEARCH,
        )
        .ok()?;
        if oneroster::Part::of(&table).is_some() {
            return Some((usize::MAX, table.row(0).width()));
        }
        Header::find(&table, hints, options).map(|header| (header.known, header.headings.len()))
    };
    let candidates = asked
        .as_ref()
        .map_or(&delimited::SEPARATORS[..], std::slice::from_ref);
    // Reversed, as the last of equals wins.
    let best = candidates
        .iter()
        .rev()
        .map(|separator| (*separator, score(*separator)))
        .max_by_key(|(_, score)| *score);
    best.map_or((b',', None), |(separator, score)| {
        (separator, score.map(|(_, width)| width))
    })
}

/// The Admin console's JSON download: `{"users": [...]}`, keyed by the headings of its CSV.
fn console_json(text: &str) -> Result<Option<Table>> {
    #[derive(serde::Deserialize)]
    struct Download {
        users: Vec<serde_json::Map<String, Value>>,
    }
    let Some(Download { users }) = text
        .trim_start()
        .starts_with('{')
        .then(|| serde_json::from_str(text).ok())
        .flatten()
    else {
        return Ok(None);
    };
    let headings: std::collections::BTreeSet<&str> = users
        .iter()
        .flat_map(|user| user.keys())
        .map(String::as_str)
        .collect();
    let mut table = Table::default();
    table.push_row(headings.iter().copied(), 0)?;
    for (number, user) in (1..).zip(&users) {
        let cell = |heading: &&str| {
            user.get(*heading)
                .map(crate::model::Schema::cell)
                .unwrap_or_default()
        };
        table.push_row(
            headings
                .iter()
                .map(cell)
                .collect::<Vec<_>>()
                .iter()
                .map(String::as_str),
            number,
        )?;
    }
    Ok(Some(table))
}

fn worksheets(
    file: &File,
    stem: &str,
    format: &str,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Found>> {
    let sheets = workbook::read(&file.bytes, format, &options.sheet)?;
    let has = |name: &&String| {
        sheets
            .iter()
            .any(|sheet| workbook::is_called(&sheet.name, name))
    };
    if let Some(missing) = options.sheet.iter().find(|name| !has(name)) {
        let names: Vec<String> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
        bail!(
            "it has no sheet {}; --sheet takes {}",
            quoted(missing),
            names.join(", ")
        );
    }
    let loaded = |name, stem, table| Loaded {
        name,
        stem,
        format: format!("{format} workbook"),
        table,
        ..Loaded::default()
    };
    let is_chosen = !options.sheet.is_empty();
    let (mut found, mut unknown): (Vec<Found>, _) = (Vec::new(), Vec::new());
    for sheet in sheets {
        let name = format!("{}[{}]", file.name, sheet.name);
        let Some(table) = sheet.table else {
            warnings.extend(
                (!is_chosen)
                    .then(|| format!("{name}: passed over, as it is hidden; --sheet reads it")),
            );
            continue;
        };
        let Some(header) = Header::find(
            &table,
            Hints {
                kind: options.kind,
                title: &sheet.name,
            },
            options,
        ) else {
            ensure!(
                !is_chosen || table.is_empty(),
                "sheet {}: {}",
                quoted(&sheet.name),
                header::NOT_FOUND
            );
            unknown.extend((!table.is_empty()).then(|| (name, table.row(0).width())));
            continue;
        };
        let kind_with_rows = |table: &Table, header: &Header| {
            header.kind().ok().filter(|_| table.len() > header.row + 1)
        };
        let twin = found.iter().find(|(other, its)| {
            let kind = kind_with_rows(&table, &header);
            kind.is_some()
                && kind
                    == its
                        .as_ref()
                        .and_then(|its| kind_with_rows(&other.table, its))
        });
        // They may be last year's list and this year's.
        if let Some((twin, _)) = twin.filter(|_| !is_chosen) {
            let kind = header.kind()?.name();
            bail!(
                "{} and {name} both hold {kind}; name the one to read with --sheet, or repeat --sheet for several",
                twin.name
            );
        }
        found.push((
            loaded(name, format!("{stem}-{}", sheet.name), table),
            Some(header),
        ));
    }
    if found.is_empty() {
        ensure!(unknown.is_empty(), header::NOT_FOUND);
        found.push((
            loaded(file.name.clone(), stem.to_owned(), Table::default()),
            None,
        ));
    }
    for (name, width) in unknown {
        warnings.push(format!(
            "{name}: passed over, as it has no header that we know"
        ));
        // It may be more people under a lost header. As a list without rows, it keeps them from counting as absent.
        let is_alike = |header: &Header| {
            header.headings.len() == width && header.kind().ok() == Some(Kind::Users)
        };
        if width > 1
            && found
                .iter()
                .filter_map(|(_, header)| header.as_ref())
                .any(is_alike)
        {
            found.push((loaded(name, stem.to_owned(), Table::default()), None));
        }
    }
    Ok(found)
}

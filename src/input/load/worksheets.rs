//! A workbook to the tables of the sheets that are to be read.

use anyhow::{Result, bail, ensure};

use super::loaded::{Contents, Loaded, no_header_warning};
use crate::{
    input::{
        cells::quoted,
        columns::{
            header::{Header, Hints},
            sheet::Origin,
        },
        formats::{
            table::Table,
            workbook::{self, Format, Worksheet},
        },
        options::Options,
        rosters::files::File,
    },
    model::{Kind, Spreadsheet, words::is_same_name},
};

pub fn load(
    file: &File,
    format: Format,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Loaded>> {
    let sheets = workbook::read(&file.bytes, format, &options.sheet)?;
    let format = format!("{} workbook", format.name());
    choose(
        file,
        sheets,
        &format,
        !options.sheet.is_empty(),
        options,
        warnings,
    )
}

/// Its rows keep the numbers that the sheet shows.
pub fn load_google_sheet(
    file: &File,
    spreadsheet: &Spreadsheet,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Loaded>> {
    let mut sheets = Vec::new();
    for tab in &spreadsheet.tabs {
        let mut table = Table::default();
        for (row, line) in tab.rows.iter().flatten().zip(1..) {
            table.push_row(row, line)?;
        }
        sheets.push(Worksheet {
            name: tab.title.clone(),
            table: tab.rows.is_some().then_some(table),
        });
    }
    let is_chosen_by_link = options.sheet.is_empty() && spreadsheet.link.gid.is_some();
    ensure!(
        !is_chosen_by_link || sheets.iter().any(|sheet| sheet.table.is_some()),
        "the tab that the link's gid names is gone; copy the link again, or --sheet takes {}",
        names_of(&sheets)
    );
    let were_chosen = is_chosen_by_link || !options.sheet.is_empty();
    choose(file, sheets, "Google Sheet", were_chosen, options, warnings)
}

/// Takes the sheets that `were_chosen` by the user, or else those that have a header we know.
fn choose(
    file: &File,
    sheets: Vec<Worksheet>,
    format: &str,
    were_chosen: bool,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Loaded>> {
    check_chosen_sheets_exist(&sheets, &options.sheet)?;
    let mut lists = Vec::new();
    let mut unknown = Vec::new();
    for sheet in sheets {
        let name = format!("{}[{}]", file.name, sheet.name);
        let Some(table) = sheet.table else {
            if !were_chosen {
                warnings.push(format!(
                    "{name}: passed over, as it is hidden; --sheet reads it"
                ));
            }
            continue;
        };
        let hints = Hints {
            kind: options.kind,
            title: &sheet.name,
            is_backup: false,
        };
        let header = Header::find(&table, hints, options);
        if header.is_none() && table.is_empty() {
            continue;
        }
        let header = header.unwrap_or_else(|| Header::unknown(&table, options));
        let is_known = header.is_plain();
        let list = Loaded {
            origin: origin(name, format!("{}-{}", file.stem(), sheet.name), format),
            table,
            contents: Contents::List(header),
        };
        if were_chosen {
            lists.push(list);
        } else if is_known {
            refuse_second_of_kind(&list, &lists)?;
            lists.push(list);
        } else {
            unknown.push(list);
        }
    }
    if lists.is_empty() {
        // With nothing better, the largest sheet is read by its values, or its columns are named.
        let largest = (0..unknown.len())
            .rev()
            .max_by_key(|at| unknown[*at].table.len());
        lists.push(match largest {
            Some(at) => unknown.remove(at),
            None => empty_list(file.name.clone(), file, format),
        });
    }
    for sheet in unknown {
        warnings.push(no_header_warning(&sheet.origin.name));
        let width = sheet.table.row(0).width();
        // It may be more people under a lost header. As a list without rows, it keeps them from
        // counting as absent.
        if width > 1 && lists.iter().any(|list| lists_people_in(list, width)) {
            lists.push(empty_list(sheet.origin.name, file, format));
        }
    }
    Ok(lists)
}

fn check_chosen_sheets_exist(sheets: &[Worksheet], chosen: &[String]) -> Result<()> {
    for name in chosen {
        if !sheets.iter().any(|sheet| is_same_name(&sheet.name, name)) {
            bail!(
                "it has no sheet {}; --sheet takes {}",
                quoted(name),
                names_of(sheets)
            );
        }
    }
    Ok(())
}

fn names_of(sheets: &[Worksheet]) -> String {
    let names = sheets.iter().map(|sheet| quoted(&sheet.name));
    Vec::from_iter(names).join(", ")
}

/// Two sheets of one kind may be last year's list and this year's.
fn refuse_second_of_kind(list: &Loaded, earlier: &[Loaded]) -> Result<()> {
    let Some(kind) = kind_of_rows(list) else {
        return Ok(());
    };
    if let Some(first) = earlier
        .iter()
        .find(|other| kind_of_rows(other) == Some(kind))
    {
        bail!(
            "{} and {} both hold {}; name the one to read with --sheet, or repeat --sheet for several",
            first.origin.name,
            list.origin.name,
            kind.name()
        );
    }
    Ok(())
}

/// `None` if there is no row under the header, or the kind is in doubt.
fn kind_of_rows(list: &Loaded) -> Option<Kind> {
    match &list.contents {
        Contents::List(header) if list.table.len() > header.first_row() => header.kind().ok(),
        _ => None,
    }
}

/// Whether it is a list of users with this many columns.
fn lists_people_in(list: &Loaded, width: usize) -> bool {
    let Contents::List(header) = &list.contents else {
        return false;
    };
    header.headings.len() == width && header.kind().ok() == Some(Kind::Users)
}

fn empty_list(name: String, file: &File, format: &str) -> Loaded {
    Loaded {
        origin: origin(name, file.stem(), format),
        table: Table::default(),
        contents: Contents::Empty,
    }
}

fn origin(name: String, stem: String, format: &str) -> Origin {
    Origin {
        name,
        stem,
        format: format.to_owned(),
        ..Origin::default()
    }
}

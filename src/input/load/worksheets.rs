//! A workbook to the tables of the sheets that are to be read.

use anyhow::{Result, bail, ensure};

use super::loaded::{Contents, Loaded, no_header_warning};
use crate::{
    input::{
        cells::quoted,
        columns::{
            header::{self, Header, Hints},
            sheet::Origin,
        },
        formats::{
            table::Table,
            workbook::{self, Format, Worksheet},
        },
        options::Options,
        rosters::files::File,
    },
    model::Kind,
};

/// A sheet that has rows, but no header that we know.
struct UnknownSheet {
    name: String,
    width: usize,
}

pub fn load(
    file: &File,
    format: Format,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<Loaded>> {
    let sheets = workbook::read(&file.bytes, format, &options.sheet)?;
    check_chosen_sheets_exist(&sheets, &options.sheet)?;
    let were_chosen = !options.sheet.is_empty();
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
        };
        if let Some(header) = Header::find(&table, hints, options) {
            let list = Loaded {
                origin: origin(name, format!("{}-{}", file.stem(), sheet.name), format),
                table,
                contents: Contents::List(header),
            };
            if !were_chosen {
                refuse_second_of_kind(&list, &lists)?;
            }
            lists.push(list);
        } else if !table.is_empty() {
            ensure!(
                !were_chosen,
                "sheet {}: {}",
                quoted(&sheet.name),
                header::NOT_FOUND
            );
            let width = table.row(0).width();
            unknown.push(UnknownSheet { name, width });
        }
    }
    if lists.is_empty() {
        ensure!(unknown.is_empty(), header::NOT_FOUND);
        lists.push(empty_list(file.name.clone(), file, format));
    }
    for sheet in unknown {
        warnings.push(no_header_warning(&sheet.name));
        // It may be more people under a lost header. As a list without rows, it keeps them from
        // counting as absent.
        if sheet.width > 1 && lists.iter().any(|list| lists_people_in(list, sheet.width)) {
            lists.push(empty_list(sheet.name, file, format));
        }
    }
    Ok(lists)
}

fn check_chosen_sheets_exist(sheets: &[Worksheet], chosen: &[String]) -> Result<()> {
    for name in chosen {
        if !sheets
            .iter()
            .any(|sheet| workbook::is_called(&sheet.name, name))
        {
            let names: Vec<String> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
            bail!(
                "it has no sheet {}; --sheet takes {}",
                quoted(name),
                names.join(", ")
            );
        }
    }
    Ok(())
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
        Contents::List(header) if list.table.len() > header.row + 1 => header.kind().ok(),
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

fn empty_list(name: String, file: &File, format: Format) -> Loaded {
    Loaded {
        origin: origin(name, file.stem(), format),
        table: Table::default(),
        contents: Contents::Empty,
    }
}

fn origin(name: String, stem: String, format: Format) -> Origin {
    Origin {
        name,
        stem,
        format: format!("{} workbook", format.name()),
        ..Origin::default()
    }
}

//! The sheets of an Excel or OpenDocument workbook as tables of text.

use std::{
    collections::HashMap,
    io::{self, Cursor, Read},
    panic::{AssertUnwindSafe, catch_unwind},
};

use anyhow::{Context, Result, anyhow, bail};
use calamine::{
    Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsb, Xlsx,
};

use crate::input::{formats::table::Table, limits};

/// An `.xls` sheet is held as a full grid, however few of its cells are filled.
const MAX_XLS_CELLS: usize = 20_000_000;

pub struct Worksheet {
    pub name: String,
    /// `None` if it was not wanted.
    pub table: Option<Table>,
}

/// The kind of workbook, by content: exporters often give a file the wrong ending.
pub fn format(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Some("xls");
    }
    let archive = bytes
        .starts_with(b"PK")
        .then(|| zip::ZipArchive::new(Cursor::new(bytes)).ok())??;
    [
        ("xl/workbook.bin", "xlsb"),
        ("[Content_Types].xml", "xlsx"),
        ("xl/workbook.xml", "xlsx"),
        ("content.xml", "ods"),
    ]
    .into_iter()
    .find(|(part, _)| archive.index_for_name(part).is_some())
    .map(|(_, format)| format)
}

/// Refuses a zip that unpacks to too much, by what it declares and then by what it holds.
pub fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).context("the file is damaged or cut off")?;
    let mut room = limits::UNPACKED_BYTES as u64;
    if archive
        .decompressed_size()
        .is_some_and(|size| size > room.into())
    {
        return Err(limits::unpacks_too_large());
    }
    for index in 0..archive.len() {
        let size = io::copy(
            &mut archive.by_index(index)?.take(room + 1),
            &mut io::sink(),
        )
        .context("the file is damaged")?;
        room = room
            .checked_sub(size)
            .ok_or_else(limits::unpacks_too_large)?;
    }
    Ok(())
}

/// Every worksheet, with the tables of those that `wanted` names or, if it names none, of the visible ones.
pub fn read(bytes: &[u8], format: &str, wanted: &[String]) -> Result<Vec<Worksheet>> {
    if format != "xls" {
        check_unpacked_size(bytes)?;
    }
    let read = || {
        let mut workbook = open(bytes, format)?;
        let sheets = workbook.sheets_metadata().to_vec();
        let mut room = limits::FILE_BYTES;
        let worksheets = sheets
            .into_iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| {
                let is_wanted = match wanted {
                    [] => sheet.visible == SheetVisible::Visible,
                    _ => wanted.iter().any(|name| is_called(&sheet.name, name)),
                };
                let table = is_wanted
                    .then(|| table(&mut workbook, &sheet.name, room))
                    .transpose();
                let table = table.with_context(|| format!("sheet {:?}", sheet.name))?;
                room = room.saturating_sub(table.as_ref().map_or(0, Table::size));
                Ok(Worksheet {
                    name: sheet.name,
                    table,
                })
            });
        worksheets.collect()
    };
    // calamine indexes by what the file says, and a damaged file can say anything.
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| bail!("the workbook is damaged; open it and save it again"))
}

pub fn is_called(sheet: &str, name: &str) -> bool {
    sheet.trim().to_lowercase() == name.trim().to_lowercase()
}

fn open<'a>(bytes: &'a [u8], format: &str) -> Result<Sheets<Cursor<&'a [u8]>>> {
    let reader = Cursor::new(bytes);
    let opened = match format {
        "xlsx" => Xlsx::new(reader)
            .map(Sheets::Xlsx)
            .map_err(calamine::Error::from),
        "xlsb" => Xlsb::new(reader).map(Sheets::Xlsb).map_err(Into::into),
        "ods" => Ods::new(reader).map(Sheets::Ods).map_err(Into::into),
        _ => {
            let mut options = XlsOptions::default();
            options.max_cells = MAX_XLS_CELLS;
            Xls::new_with_options(reader, options)
                .map(Sheets::Xls)
                .map_err(Into::into)
        }
    };
    opened.map_err(|error| {
        anyhow!(
            "it cannot be opened as a workbook ({error}); remove any password, or save it as CSV"
        )
    })
}

fn table(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str, room: usize) -> Result<Table> {
    let mut grid = Grid {
        table: Table::default(),
        row: 0,
        room,
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // Streamed, so that one far-off cell does not cost a whole grid, and with each cell's format.
        let mut cells = workbook.worksheet_cells_reader(name)?;
        let digits: Vec<usize> = (cells.styles().iter())
            .map(|style| {
                style
                    .number_format
                    .as_ref()
                    .map_or(0, |format| padded_digits(&format.format_code))
            })
            .collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let text = text(
                cell.get_value().clone().into(),
                digits.get(style).copied().unwrap_or(0),
            );
            grid.put(cell.get_position(), &text)?;
        }
    } else {
        let range = workbook.worksheet_range(name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            grid.put(
                (top + row as u32, left + column as u32),
                &text(value.clone(), 0),
            )?;
        }
    }
    let merged = match workbook {
        Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name)?,
        _ => Vec::new(),
    };
    fill_down(grid.finish()?, &merged, room)
}

/// A cell merged down a column is stored in its first row only, but is meant for all of them.
fn fill_down(table: Table, merged: &[Dimensions], room: usize) -> Result<Table> {
    let tall = merged
        .iter()
        .filter(|area| area.end.0 > area.start.0 && area.end.1 == area.start.1);
    let last_rows: HashMap<(u32, u32), u32> = tall.map(|area| (area.start, area.end.0)).collect();
    if last_rows.is_empty() {
        return Ok(table);
    }
    let mut grid = Grid {
        table: Table::default(),
        row: 0,
        room,
    };
    // For each column, the merged text and its last row.
    let mut carried: Vec<Option<(&str, u32)>> = Vec::new();
    for cells in table.rows_from(0) {
        let row = cells.line() - 1;
        carried.resize(carried.len().max(cells.width()), None);
        for (column, carry) in (0..).zip(&mut carried) {
            let own = cells.cell(column as usize);
            let begun = last_rows.get(&(row, column)).map(|last| (own, *last));
            *carry = begun.or(*carry).filter(|(_, last)| row <= *last);
            grid.put((row, column), carry.map_or(own, |(text, _)| text))?;
        }
    }
    grid.finish()
}

struct Grid {
    table: Table,
    row: u32,
    room: usize,
}

impl Grid {
    fn finish(mut self) -> Result<Table> {
        self.table.end_row(self.row.saturating_add(1), false)?;
        Ok(self.table)
    }

    fn put(&mut self, (row, column): (u32, u32), text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if row > self.row {
            self.table.end_row(self.row + 1, false)?;
            self.row = row;
        }
        if row < self.row || (column as usize) < self.table.next_column() {
            bail!("its cells are out of order; open it and save it again");
        }
        if self.table.size() > self.room {
            return Err(limits::file_too_large());
        }
        self.table
            .put_cell(column as usize, text, row.saturating_add(1))
    }
}

/// The format `00000` shows the id 123 as 00123.
fn padded_digits(format: &str) -> usize {
    if format.len() <= 30 && format.bytes().all(|byte| byte == b'0') {
        format.len()
    } else {
        0
    }
}

fn text(value: Data, digits: usize) -> String {
    match value {
        Data::String(text) => text,
        Data::Int(number) => format!("{number:0digits$}"),
        // A spreadsheet keeps 15 digits. Written so, a longer id is seen to be rounded.
        Data::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        Data::Float(number) if number.fract() == 0.0 => format!("{:0digits$}", number as i64),
        Data::Float(number) => format!("{number:.14e}")
            .parse()
            .unwrap_or(number)
            .to_string(),
        Data::DateTime(time) if time.is_datetime() && (0.0..3e6).contains(&time.as_f64()) => {
            match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
                }
            }
        }
        other => other.to_string(),
    }
}

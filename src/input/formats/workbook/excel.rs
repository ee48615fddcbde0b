//! Excel's three formats, through calamine.

use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{Dimensions, Reader, Sheet, SheetType, SheetVisible, Xls, XlsOptions, Xlsb, Xlsx};

use super::{
    budget::Budget,
    grid::Grid,
    merges::Merges,
    values,
    worksheet::{Wanted, Worksheet, cannot_open},
    xls_size,
};
use crate::input::{formats::table::Table, limits};

type Bytes<'a> = Cursor<&'a [u8]>;

/// The zipped formats are streamed, so that one far-off cell does not cost a whole grid.
pub enum Excel<'a> {
    Xls(Box<Xls<Bytes<'a>>>),
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    Xlsb(Box<Xlsb<Bytes<'a>>>),
}

impl<'a> Excel<'a> {
    /// calamine loads every sheet of an `.xls` as a full grid on opening, so the limits come first.
    pub fn open_xls(bytes: &'a [u8]) -> Result<Self> {
        xls_size::check(bytes)?;
        let mut options = XlsOptions::default();
        options.max_cells = limits::WORKBOOK_CELLS;
        match Xls::new_with_options(Cursor::new(bytes), options) {
            Ok(workbook) => Ok(Self::Xls(workbook.into())),
            Err(calamine::XlsError::CellLimitExceeded { .. }) => Err(limits::too_many_cells()),
            Err(error) => Err(opening_error(error)),
        }
    }

    pub fn open_xlsx(bytes: &'a [u8]) -> Result<Self> {
        let workbook = Xlsx::new(Cursor::new(bytes)).map_err(opening_error)?;
        Ok(Self::Xlsx(workbook.into()))
    }

    pub fn open_xlsb(bytes: &'a [u8]) -> Result<Self> {
        let workbook = Xlsb::new(Cursor::new(bytes)).map_err(opening_error)?;
        Ok(Self::Xlsb(workbook.into()))
    }

    pub fn read(&mut self, wanted: Wanted, budget: &mut Budget) -> Result<Vec<Worksheet>> {
        let mut worksheets = Vec::new();
        for sheet in self.sheets().to_vec() {
            if sheet.typ != SheetType::WorkSheet {
                continue;
            }
            let name = sheet.name;
            let mut table = None;
            if wanted.includes(&name, sheet.visible == SheetVisible::Visible) {
                let read = self.read_table(&name, budget);
                table = Some(read.with_context(|| format!("sheet {name:?}"))?);
            }
            worksheets.push(Worksheet { name, table });
        }
        Ok(worksheets)
    }

    fn sheets(&self) -> &[Sheet] {
        match self {
            Self::Xls(workbook) => workbook.sheets_metadata(),
            Self::Xlsx(workbook) => workbook.sheets_metadata(),
            Self::Xlsb(workbook) => workbook.sheets_metadata(),
        }
    }

    fn read_table(&mut self, name: &str, budget: &mut Budget) -> Result<Table> {
        let budget_before = *budget;
        let mut grid = Grid::new(budget);
        match self {
            Self::Xls(workbook) => put_xls_cells(workbook, name, &mut grid)?,
            Self::Xlsx(workbook) => put_xlsx_cells(workbook, name, &mut grid)?,
            Self::Xlsb(workbook) => put_xlsb_cells(workbook, name, &mut grid)?,
        }
        let table = grid.finish()?;
        if budget.allows_storing()
            && let Some(merges) = Merges::among(&self.merged_areas(name)?)
        {
            // The filled table takes this one's place, so only it is charged.
            *budget = budget_before;
            return merges.fill_down(&table, budget);
        }
        Ok(table)
    }

    fn merged_areas(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        Ok(match self {
            Self::Xls(workbook) => workbook.merge_cells_by_sheet_name(name)?,
            Self::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name)?,
            Self::Xlsb(_) => Vec::new(),
        })
    }
}

fn opening_error(error: impl Into<calamine::Error>) -> anyhow::Error {
    cannot_open(error.into())
}

fn put_xls_cells(workbook: &mut Xls<Bytes>, name: &str, grid: &mut Grid) -> Result<()> {
    let range = workbook.worksheet_range(name)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        let position = (top + row as u32, left + column as u32);
        grid.put(position, &values::text(value, 0))?;
    }
    Ok(())
}

fn put_xlsx_cells(workbook: &mut Xlsx<Bytes>, name: &str, grid: &mut Grid) -> Result<()> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let digits_by_style: Vec<usize> = cells
        .styles()
        .iter()
        .map(|style| match &style.number_format {
            Some(format) => values::padded_digits(&format.format_code),
            None => 0,
        })
        .collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let min_digits = digits_by_style.get(style).copied().unwrap_or(0);
        let text = values::streamed_text(cell.get_value(), min_digits);
        grid.put(cell.get_position(), &text)?;
    }
    Ok(())
}

fn put_xlsb_cells(workbook: &mut Xlsb<Bytes>, name: &str, grid: &mut Grid) -> Result<()> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell()? {
        let text = values::streamed_text(cell.get_value(), 0);
        grid.put(cell.get_position(), &text)?;
    }
    Ok(())
}

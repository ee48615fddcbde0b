//! A cell merged down a column is stored in its first row only, but is meant for all of them.

use std::collections::BTreeMap;

use anyhow::Result;
use calamine::Dimensions;

use super::{budget::Budget, grid::Grid};
use crate::input::formats::table::Table;

/// The last row of each cell that is merged down one column, by its first row and its column.
pub struct Merges(BTreeMap<(u32, u32), u32>);

#[derive(Clone, Copy)]
struct MergedCell<'a> {
    text: &'a str,
    last_row: u32,
}

impl Merges {
    /// `None` if none of the merged areas is one column wide and several rows tall.
    pub fn among(areas: &[Dimensions]) -> Option<Self> {
        let mut last_rows = BTreeMap::new();
        for area in areas {
            let (first_row, first_column) = area.start;
            let (last_row, last_column) = area.end;
            if last_row > first_row && last_column == first_column {
                last_rows.insert(area.start, last_row);
            }
        }
        (!last_rows.is_empty()).then_some(Self(last_rows))
    }

    /// The table with each merged cell's text in all of its rows.
    pub fn fill_down(&self, table: &Table, budget: &mut Budget) -> Result<Table> {
        let mut grid = Grid::new(budget);
        let mut merged_by_column: Vec<Option<MergedCell>> = Vec::new();
        let mut width_above = 0;
        for cells in table.rows_from(0) {
            let row = cells.line() - 1;
            let widest = merged_by_column.len().max(cells.width());
            merged_by_column.resize(widest, None);
            for (&(_, column), &last_row) in self.0.range((row, 0)..(row, widest as u32)) {
                let text = cells.cell(column as usize);
                merged_by_column[column as usize] = Some(MergedCell { text, last_row });
            }
            let width = cells.width().max(width_above);
            width_above = 0;
            for (column, merged) in merged_by_column.iter().enumerate().take(width) {
                let text = match merged {
                    Some(merged) if row <= merged.last_row => merged.text,
                    _ => cells.cell(column),
                };
                if !text.is_empty() {
                    grid.put((row, column as u32), text)?;
                    width_above = column + 1;
                }
            }
        }
        grid.finish()
    }
}

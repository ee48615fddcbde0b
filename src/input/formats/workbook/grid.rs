//! Builds a table from a sheet's filled cells, which arrive in order with their positions.

use anyhow::{Result, ensure};

use super::budget::{Budget, Size};
use crate::input::{formats::table::Table, limits};

pub struct Grid<'a> {
    table: Table,
    budget: &'a mut Budget,
    /// The open row, from 0.
    row: u32,
    /// Of the open row. Its count of cells is also the first column that is still free.
    row_size: Size,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Self {
            table: Table::default(),
            budget,
            row: 0,
            row_size: Size::default(),
        }
    }

    pub fn put(&mut self, (row, column): (u32, u32), text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if row > self.row {
            self.move_to_row(row)?;
        }
        let column = column as usize;
        ensure!(
            row == self.row && column >= self.row_size.cells,
            "its cells are out of order; open it and save it again"
        );
        limits::check_cell(column, text.len(), self.line())?;
        let size = Size {
            cells: column + 1 - self.row_size.cells,
            text_bytes: text.len(),
        };
        self.budget.charge(size)?;
        self.row_size = self.row_size.plus(size);
        if self.budget.allows_storing() {
            self.table.put_cell(column, text, self.line())?;
        }
        Ok(())
    }

    /// Ends `row`, and puts this many copies of it under it. Copies of an empty row cost nothing.
    pub fn copy_row_down(&mut self, row: u32, copies: u32) -> Result<()> {
        if row != self.row || self.row_size.cells == 0 {
            return Ok(());
        }
        let line = self.line();
        self.budget
            .charge_copies(self.row_size, copies as usize, line)?;
        let index = self.table.len();
        self.move_to_row(row.saturating_add(copies))?;
        let is_blank = self.table.len() == index;
        if is_blank || !self.budget.allows_storing() {
            return Ok(());
        }
        let cells: Vec<String> = self.table.row(index).cells().map(String::from).collect();
        for copy in 1..=copies {
            self.table.push_row(&cells, line.saturating_add(copy))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Table> {
        self.table.end_row(self.line())?;
        Ok(self.table)
    }

    /// The open row as the spreadsheet numbers it.
    fn line(&self) -> u32 {
        self.row.saturating_add(1)
    }

    fn move_to_row(&mut self, row: u32) -> Result<()> {
        self.table.end_row(self.line())?;
        self.row = row;
        self.row_size = Size::default();
        Ok(())
    }
}

//! Counts a workbook's cells against the limits, before they take memory.

use anyhow::Result;

use crate::input::limits;

/// How much memory the tables may take before the whole workbook is known to be within the limits.
const UNMEASURED_MEMORY: usize = 64 * limits::MB;

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub cells: usize,
    pub text_bytes: usize,
}

impl Size {
    pub fn plus(self, other: Self) -> Self {
        Self {
            cells: self.cells.saturating_add(other.cells),
            text_bytes: self.text_bytes.saturating_add(other.text_bytes),
        }
    }

    pub fn times(self, factor: usize) -> Self {
        Self {
            cells: self.cells.saturating_mul(factor),
            text_bytes: self.text_bytes.saturating_mul(factor),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Budget {
    spent: Size,
    repeated_rows: usize,
    repeated_bytes: usize,
    max_memory: usize,
}

impl Budget {
    pub fn for_first_reading() -> Self {
        Self {
            spent: Size::default(),
            repeated_rows: 0,
            repeated_bytes: 0,
            max_memory: UNMEASURED_MEMORY,
        }
    }

    pub fn for_measured_workbook() -> Self {
        Self {
            spent: Size::default(),
            repeated_rows: 0,
            repeated_bytes: 0,
            max_memory: usize::MAX,
        }
    }

    pub fn charge(&mut self, size: Size) -> Result<()> {
        let spent = self.spent.plus(size);
        if spent.cells > limits::WORKBOOK_CELLS {
            return Err(limits::too_many_cells());
        }
        if spent.text_bytes > limits::FILE_BYTES {
            return Err(limits::too_much_text());
        }
        self.spent = spent;
        Ok(())
    }

    /// Charges for this many copies of the filled row on `line`.
    pub fn charge_copies(&mut self, row: Size, copies: usize, line: u32) -> Result<()> {
        let size = row.times(copies);
        self.charge(size)?;
        self.repeated_rows = self.repeated_rows.saturating_add(copies);
        self.repeated_bytes += size.text_bytes;
        if self.repeated_rows > limits::REPEATED_ROWS
            || self.repeated_bytes > limits::REPEATED_BYTES
        {
            return Err(limits::too_many_repeats(line));
        }
        Ok(())
    }

    /// Once this is false, cells are only counted, and the tables are incomplete.
    pub fn allows_storing(&self) -> bool {
        self.spent.text_bytes + self.spent.cells * size_of::<u32>() <= self.max_memory
    }
}

//! Reads a workbook of any format within the limits.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, bail};

use super::{
    budget::Budget,
    excel::Excel,
    format::Format,
    ods,
    worksheet::{Wanted, Worksheet},
};
use crate::input::formats::archive;

/// Every worksheet, with the tables of those that `wanted` names or, if it names none, of the visible ones.
pub fn read(bytes: &[u8], format: Format, wanted: &[String]) -> Result<Vec<Worksheet>> {
    if format != Format::Xls {
        archive::check_unpacked_size(bytes)?;
    }
    // calamine indexes by what the file says, and a damaged file can say anything.
    catch_unwind(AssertUnwindSafe(|| {
        read_unguarded(bytes, format, Wanted(wanted))
    }))
    .unwrap_or_else(|_| bail!("the workbook is damaged; open it and save it again"))
}

fn read_unguarded(bytes: &[u8], format: Format, wanted: Wanted) -> Result<Vec<Worksheet>> {
    let mut excel = match format {
        Format::Ods => return within_limits(|budget| ods::read(bytes, wanted, budget)),
        Format::Xls => Excel::open_xls(bytes)?,
        Format::Xlsx => Excel::open_xlsx(bytes)?,
        Format::Xlsb => Excel::open_xlsb(bytes)?,
    };
    within_limits(|budget| excel.read(wanted, budget))
}

/// Reads an ordinary workbook once. A very large one is measured by the first reading, and stored by a second.
fn within_limits(
    mut read: impl FnMut(&mut Budget) -> Result<Vec<Worksheet>>,
) -> Result<Vec<Worksheet>> {
    let mut budget = Budget::for_first_reading();
    let sheets = read(&mut budget)?;
    if budget.allows_storing() {
        return Ok(sheets);
    }
    drop(sheets);
    read(&mut Budget::for_measured_workbook())
}

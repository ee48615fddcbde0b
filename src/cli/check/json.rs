//! What `check --json` prints.

use serde::Serialize;

use crate::input::{Input, Reading};

#[derive(Serialize)]
pub struct Summary<'a> {
    files: Vec<Reading>,
    rows: usize,
    invalid: usize,
    warnings: &'a [String],
    faults: Vec<PlacedFault<'a>>,
}

#[derive(Serialize)]
struct PlacedFault<'a> {
    file: &'a str,
    line: u32,
    column: Option<&'a str>,
    message: &'a str,
}

impl<'a> Summary<'a> {
    pub fn new(input: &'a Input, invalid_rows: usize) -> Self {
        let desired = &input.desired;
        let mut faults = Vec::new();
        for row in &desired.rows {
            for fault in &row.faults {
                faults.push(PlacedFault {
                    file: &desired.sources[row.source].name,
                    line: row.line,
                    column: fault.column.as_deref(),
                    message: &fault.message,
                });
            }
        }
        Self {
            files: input.readings(),
            rows: desired.rows.len(),
            invalid: invalid_rows,
            warnings: &input.warnings,
            faults,
        }
    }
}

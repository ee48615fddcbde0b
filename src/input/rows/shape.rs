//! Rows whose cells cannot be trusted to be in their columns.

use crate::input::{
    cells, columns::layout::key, columns::sheet::Sheet, formats::table::TableRow, target::Target,
};
use crate::model::Fault;

/// What the rows of a table have in common.
pub struct Shape {
    /// The last row is short, unlike the others, and no line end follows it.
    pub is_cut_off: bool,
    /// All rows end in a separator too many, so that is the writer's habit.
    is_padded: bool,
}

impl Shape {
    pub fn of(sheet: &Sheet) -> Self {
        let named = sheet
            .columns
            .iter()
            .rposition(|column| !column.heading.text.is_empty())
            .map_or(0, |at| at + 1);
        let count = sheet.rows().count();
        let first_short = sheet.rows().position(|row| row.width() < named);
        let wide = sheet
            .rows()
            .filter(|row| row.width() > sheet.columns.len())
            .count();
        Self {
            is_cut_off: sheet.ends_abruptly && first_short.is_some_and(|at| at + 1 == count),
            is_padded: count > 1 && wide == count,
        }
    }

    pub fn fault(&self, sheet: &Sheet, index: usize) -> Option<Fault> {
        let (row, width) = (sheet.table.row(index), sheet.columns.len());
        let message = if row.has_bad_quote() {
            "a quote on this line has no partner, and would swallow what follows; close it or remove it".to_owned()
        } else if sheet.separator.is_some() && row.width() > width && self.overflows(row, width) {
            let count = row.width();
            format!(
                "the row has {count} cells but the header has {width}; \
                 put quotes around a value that holds the separator"
            )
        } else if self.is_cut_off && index + 1 == sheet.table.len() {
            let count = row.width();
            format!(
                "the file stops after {count} of this row's {width} cells, so it seems cut off; copy or export it again"
            )
        } else if !sheet.mode.is_backup() && is_another_header(sheet, row) {
            "the row looks like the header of another table; give each table a file or sheet of its own".to_owned()
        } else {
            return None;
        };
        Some(Fault {
            column: None,
            message,
        })
    }

    fn overflows(&self, row: TableRow, width: usize) -> bool {
        // `Lead, Sales` without quotes pushes only a blank cell off the end if the last column is blank.
        let is_split_prose = || {
            !self.is_padded
                && row
                    .cells()
                    .any(|cell| cell.starts_with(' ') && !cell.trim().is_empty())
        };
        row.cells()
            .skip(width)
            .any(|cell| !cells::trim(cell).is_empty())
            || is_split_prose()
    }
}

/// A line of dashes, or the total that ends a report. Read as data, it would be the bare name `total`.
pub fn is_decoration(row: TableRow, is_last: bool) -> bool {
    let is_total = || {
        let words: String = row
            .cells()
            .map(key)
            .collect::<String>()
            .replace(|c: char| c.is_ascii_digit(), "");
        [
            "total",
            "totals",
            "grandtotal",
            "totalrows",
            "totalrecords",
            "summe",
            "gesamt",
        ]
        .contains(&words.as_str())
    };
    row.cells()
        .all(|cell| cell.chars().all(|c| "-=_`~ ".contains(c)))
        || is_last && is_total()
}

/// Read as data, `email,first_name` would be someone with the bare name `email`.
fn is_another_header(sheet: &Sheet, row: TableRow) -> bool {
    let is_key = |cell: &str| {
        ["email", "e-mail", "email address", "group", "alias"]
            .iter()
            .any(|name| cell.trim().eq_ignore_ascii_case(name))
    };
    let is_column = |cell: &&str| cell.len() < 20 && Target::named(cell).is_some();
    let has_address = || row.cells().any(|cell| cell.contains('@'));
    sheet.columns.len() > 1
        && !has_address()
        && row.cells().any(is_key)
        && row.cells().filter(is_column).count() > 1
}

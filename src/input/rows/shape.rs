//! Rows whose cells cannot be trusted to be in their columns.

use crate::{
    input::{cells, columns::sheet::Sheet, formats::table::TableRow, target::Target},
    model::Fault,
};

/// Headings of which nearly every table has one.
const KEY_HEADINGS: [&str; 5] = ["email", "e-mail", "email address", "group", "alias"];

/// What the rows of a table have in common.
pub struct Shape {
    /// The last row is short, unlike the others, and no line end follows it.
    pub is_cut_off: bool,
    /// All rows end in a separator too many, so that is the writer's habit.
    is_padded: bool,
}

impl Shape {
    pub fn of(sheet: &Sheet) -> Self {
        let columns = &sheet.outline.columns;
        let last_named = columns
            .iter()
            .rposition(|column| !column.heading.text.is_empty());
        let named_width = last_named.map_or(0, |index| index + 1);
        let first_short = sheet.rows().position(|row| row.width() < named_width);
        let only_last_is_short = first_short.is_some_and(|index| index + 1 == sheet.row_count());
        Self {
            is_cut_off: sheet.outline.origin.ends_abruptly && only_last_is_short,
            is_padded: sheet.row_count() > 1 && sheet.rows().all(|row| row.width() > columns.len()),
        }
    }

    /// Of the sheet's row at `index`.
    pub fn fault(&self, sheet: &Sheet, index: usize) -> Option<Fault> {
        let outline = &sheet.outline;
        let row = sheet.row(index);
        let count = row.width();
        let width = outline.columns.len();
        let message = if row.has_stray_quote() {
            "a quote on this line has no partner, and would swallow what follows; \
             close it or remove it"
                .to_owned()
        } else if outline.is_delimited() && count > width && self.overflows(row, width) {
            format!(
                "the row has {count} cells but the header has {width}; \
                 put quotes around a value that holds the separator"
            )
        } else if self.is_cut_off && index + 1 == sheet.row_count() {
            format!(
                "the file stops after {count} of this row's {width} cells, so it seems cut off; \
                 copy or export it again"
            )
        } else if !outline.is_backup() && width > 1 && is_another_header(row) {
            "the row looks like the header of another table; \
             give each table a file or sheet of its own"
                .to_owned()
        } else {
            return None;
        };
        Some(Fault {
            column: None,
            message,
        })
    }

    /// Whether a row that is wider than the header has more than a harmless trailing separator.
    fn overflows(&self, row: TableRow, width: usize) -> bool {
        if row
            .cells()
            .skip(width)
            .any(|cell| !cells::trim(cell).is_empty())
        {
            return true;
        }
        // `Lead, Sales` without quotes pushes only a blank cell off the end if the last column is
        // blank. The space after its comma gives it away.
        !self.is_padded
            && row
                .cells()
                .any(|cell| cell.starts_with(' ') && !cell.trim().is_empty())
    }
}

/// Read as data, `email,first_name` would be someone with the bare name `email`.
fn is_another_header(row: TableRow) -> bool {
    !row.cells().any(|cell| cell.contains('@'))
        && row.cells().any(is_key_heading)
        && row.cells().filter(|cell| is_own_heading(cell)).count() > 1
}

fn is_key_heading(cell: &str) -> bool {
    KEY_HEADINGS
        .iter()
        .any(|heading| cell.trim().eq_ignore_ascii_case(heading))
}

fn is_own_heading(cell: &str) -> bool {
    cell.len() < 20 && Target::named(cell).is_some()
}

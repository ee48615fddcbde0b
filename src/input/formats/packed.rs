//! A table's rows in a fraction of its memory, for keeping until a run ends.
//!
//! Most cells repeat the one above, or end as it does (`@example.com`). So only the start of each
//! cell is stored, with the length of the ending that it shares. The rows can be read in order only.

use super::table::TableRow;

#[derive(Default)]
pub struct PackedRows {
    /// For each row its width, and then for each cell either 0 if it is empty, or the length of its
    /// own start plus one and the length of its shared ending. Each is a LEB128 number.
    lengths: Vec<u8>,
    starts: String,
}

impl PackedRows {
    pub fn new<'a>(rows: impl Iterator<Item = TableRow<'a>>) -> Self {
        let mut packed = Self::default();
        let mut above: Vec<&str> = Vec::new();
        for row in rows {
            packed.push_length(row.width());
            above.resize(row.width(), "");
            for (cell, cell_above) in row.cells().zip(&mut above) {
                packed.push_cell(cell, cell_above);
                *cell_above = cell;
            }
        }
        packed.lengths.shrink_to_fit();
        packed.starts.shrink_to_fit();
        packed
    }

    pub fn reader(&self) -> PackedReader<'_> {
        PackedReader {
            lengths: self.lengths.iter(),
            starts: &self.starts,
            rows_read: 0,
            cells: Vec::new(),
        }
    }

    fn push_cell(&mut self, cell: &str, above: &str) {
        if cell.is_empty() {
            self.lengths.push(0);
            return;
        }
        let shared = shared_ending(cell, above);
        let start = &cell[..cell.len() - shared];
        self.push_length(start.len() + 1);
        self.push_length(shared);
        self.starts.push_str(start);
    }

    fn push_length(&mut self, mut length: usize) {
        while length >= 0x80 {
            self.lengths.push(length as u8 | 0x80);
            length >>= 7;
        }
        self.lengths.push(length as u8);
    }
}

/// The length in bytes of the whole characters that both texts end with.
fn shared_ending(cell: &str, above: &str) -> usize {
    if cell == above {
        return cell.len();
    }
    let from_the_end = cell.bytes().rev().zip(above.bytes().rev());
    let mut shared = from_the_end.take_while(|(a, b)| a == b).count();
    while !cell.is_char_boundary(cell.len() - shared) {
        shared -= 1;
    }
    shared
}

pub struct PackedReader<'a> {
    lengths: std::slice::Iter<'a, u8>,
    starts: &'a str,
    rows_read: usize,
    /// The row that was read last.
    cells: Vec<String>,
}

impl PackedReader<'_> {
    /// The cells of the row at `index`, which is not before the last row asked for.
    pub fn advance_to(&mut self, index: usize) -> &[String] {
        while self.rows_read <= index {
            let width = self.read_length();
            self.cells.resize(width, String::new());
            for column in 0..width {
                self.read_cell(column);
            }
            self.rows_read += 1;
        }
        &self.cells
    }

    fn read_cell(&mut self, column: usize) {
        let Some(start_length) = self.read_length().checked_sub(1) else {
            self.cells[column].clear();
            return;
        };
        let shared = self.read_length();
        let (start, rest) = self.starts.split_at(start_length);
        self.starts = rest;
        let cell = &mut self.cells[column];
        cell.replace_range(..cell.len() - shared, start);
    }

    fn read_length(&mut self) -> usize {
        let mut length = 0;
        for (place, byte) in self.lengths.by_ref().enumerate() {
            length |= usize::from(byte & 0x7f) << (7 * place);
            if *byte < 0x80 {
                break;
            }
        }
        length
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::formats::table::Table;

    #[test]
    fn any_rows_come_back_exactly() {
        // `é` and `©` end in the same byte, and the long piece needs two bytes for its length.
        let pieces = ["", "", "a", "é", "©", "@example.com", &"x".repeat(200)];
        let mut random = fastrand::Rng::with_seed(1);
        let mut table = Table::default();
        for line in 0..500 {
            for _ in 0..random.usize(..6) {
                let cell = random.choose_multiple(pieces, 2).concat();
                table.push_cell(&cell, line).unwrap();
            }
            table.end_row(line).unwrap();
        }
        let packed = PackedRows::new(table.rows_from(0));
        for step in [1, 7] {
            let mut reader = packed.reader();
            for index in (0..table.len()).step_by(step) {
                let cells: Vec<&str> = table.row(index).cells().collect();
                assert_eq!(reader.advance_to(index), cells, "row {index}");
            }
        }
    }

    #[test]
    fn a_membership_takes_a_few_bytes() {
        let mut table = Table::default();
        for line in 0..1000 {
            let member = format!("u{line:03}@example.com");
            table
                .push_row(["staff@example.com", &member, "member"], line)
                .unwrap();
        }
        let packed = PackedRows::new(table.rows_from(0));
        assert!(packed.lengths.len() + packed.starts.len() < 12 * 1000);
    }
}

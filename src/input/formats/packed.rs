//! A table's rows, compressed, for keeping until a run ends. They can be read in order only.
//!
//! Each row is stored as its width, and then each cell as its length and its text.

use std::io::{self, BufWriter, Read, Write};

use flate2::{Compression, bufread::DeflateDecoder, write::DeflateEncoder};

use super::table::TableRow;

pub struct PackedRows(Vec<u8>);

impl PackedRows {
    pub fn new<'a>(rows: impl Iterator<Item = TableRow<'a>>) -> Self {
        // Writing to memory does not fail. If it did, reading the rows would say so.
        Self(compress(rows).unwrap_or_default())
    }

    pub fn reader(&self) -> PackedReader<'_> {
        PackedReader {
            bytes: io::BufReader::new(DeflateDecoder::new(&self.0)),
            rows_read: 0,
            cells: Vec::new(),
        }
    }
}

fn compress<'a>(rows: impl Iterator<Item = TableRow<'a>>) -> io::Result<Vec<u8>> {
    let encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    let mut out = BufWriter::with_capacity(64 * 1024, encoder);
    for row in rows {
        write_length(&mut out, row.width())?;
        for cell in row.cells() {
            write_length(&mut out, cell.len())?;
            out.write_all(cell.as_bytes())?;
        }
    }
    out.into_inner()?.finish()
}

/// As LEB128: seven bits to a byte, with the top bit set in all but the last.
fn write_length(out: &mut impl Write, mut length: usize) -> io::Result<()> {
    while length >= 0x80 {
        out.write_all(&[length as u8 | 0x80])?;
        length >>= 7;
    }
    out.write_all(&[length as u8])
}

pub struct PackedReader<'a> {
    bytes: io::BufReader<DeflateDecoder<&'a [u8]>>,
    rows_read: usize,
    /// The row that was read last.
    cells: Vec<String>,
}

impl PackedReader<'_> {
    /// The cells of the row at `index`, which is not before the last row asked for.
    pub fn advance_to(&mut self, index: usize) -> io::Result<&[String]> {
        while self.rows_read <= index {
            self.cells.clear();
            for _ in 0..self.read_length()? {
                let mut cell = vec![0; self.read_length()?];
                self.bytes.read_exact(&mut cell)?;
                self.cells
                    .push(String::from_utf8(cell).map_err(io::Error::other)?);
            }
            self.rows_read += 1;
        }
        Ok(&self.cells)
    }

    fn read_length(&mut self) -> io::Result<usize> {
        let mut length = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let mut byte = [0];
            self.bytes.read_exact(&mut byte)?;
            length |= usize::from(byte[0] & 0x7f) << shift;
            if byte[0] < 0x80 {
                break;
            }
        }
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::formats::table::Table;

    #[test]
    fn any_rows_come_back_exactly() {
        // The long piece needs two bytes for its length.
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
                assert_eq!(reader.advance_to(index).unwrap(), cells, "row {index}");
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
        assert!(packed.0.len() < 6 * 1000);
    }
}

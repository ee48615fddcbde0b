//! CSV that a spreadsheet opens correctly and does not run.

use std::io::{self, Write};

use crate::model::cell;

/// Without it Excel takes UTF-8 for the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// What becomes of a cell that a spreadsheet would run as a formula.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Formulas {
    /// It gets an apostrophe in front, which an import takes off again.
    Disarmed,
    Raw,
}

pub struct CsvFile<W: Write> {
    writer: csv::Writer<W>,
    /// The row being written. The writer is quickest with a whole one.
    record: csv::ByteRecord,
    formulas: Formulas,
    rows: usize,
}

impl<W: Write> CsvFile<W> {
    pub fn new(mut sink: W, header: &[impl AsRef<str>], formulas: Formulas) -> io::Result<Self> {
        sink.write_all(BYTE_ORDER_MARK.as_bytes())?;
        let mut writer = csv::WriterBuilder::new()
            .buffer_capacity(1 << 16)
            .from_writer(sink);
        writer.write_record(header.iter().map(AsRef::as_ref))?;
        Ok(Self {
            writer,
            record: csv::ByteRecord::new(),
            formulas,
            rows: 0,
        })
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        self.record.clear();
        for text in cells {
            let text = match self.formulas {
                Formulas::Disarmed => cell::protect(text),
                Formulas::Raw => text.into(),
            };
            self.record.push_field(text.as_bytes());
        }
        self.rows += 1;
        Ok(self.writer.write_byte_record(&self.record)?)
    }

    /// The sink, with everything written to it, and the number of rows below the header.
    pub fn finish(self) -> io::Result<(W, usize)> {
        let sink = self
            .writer
            .into_inner()
            .map_err(|error| error.into_error())?;
        Ok((sink, self.rows))
    }
}

//! Measures an `.xls` before calamine opens it, as calamine copies a shared string into every cell
//! that uses it.
//!
//! The record names are those of Microsoft's [MS-XLS] specification. Whatever cannot be understood
//! here is passed over, and left for calamine to report.

use std::io::{Cursor, Read};

use anyhow::Result;

use super::budget::{Budget, Size};

const BOF: u16 = 0x0809;
const EOF: u16 = 0x000a;
const BOUND_SHEET: u16 = 0x0085;
const SST: u16 = 0x00fc;
const CONTINUE: u16 = 0x003c;
const LABEL_SST: u16 = 0x00fd;

/// The most UTF-8 that one UTF-16 unit can need.
const BYTES_PER_CHARACTER: usize = 3;

pub fn check(bytes: &[u8]) -> Result<()> {
    let Some(stream) = workbook_stream(bytes) else {
        return Ok(());
    };
    let globals = Globals::read(&stream);
    let mut budget = Budget::for_first_reading();
    for offset in &globals.sheet_offsets {
        let sheet = stream.get(*offset..).unwrap_or_default();
        charge_sheet(sheet, &globals.string_lengths, &mut budget)?;
    }
    Ok(())
}

fn workbook_stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    let mut stream = file
        .open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"))
        .ok()?;
    let mut content = Vec::new();
    stream.read_to_end(&mut content).ok()?;
    Some(content)
}

/// Each record counts as a cell, since many sheets can point at the same records.
fn charge_sheet(sheet: &[u8], string_lengths: &[usize], budget: &mut Budget) -> Result<()> {
    // A chart inside the sheet has a beginning and an end of its own.
    let mut depth = 0;
    for record in Records(sheet) {
        let mut text_bytes = record.data.len();
        match record.kind {
            BOF => depth += 1,
            EOF if depth <= 1 => break,
            EOF => depth -= 1,
            LABEL_SST => {
                let length = u32_at(record.data, 6).and_then(|index| string_lengths.get(index));
                text_bytes = length.map_or(0, |length| length * BYTES_PER_CHARACTER);
            }
            _ => {}
        }
        budget.charge(Size {
            cells: 1,
            text_bytes,
        })?;
    }
    Ok(())
}

/// What the records before the first sheet say.
#[derive(Default)]
struct Globals {
    sheet_offsets: Vec<usize>,
    /// Of each shared string, in characters.
    string_lengths: Vec<usize>,
}

impl Globals {
    fn read(stream: &[u8]) -> Self {
        let mut globals = Self::default();
        let mut records = Records(stream);
        while let Some(record) = records.next() {
            match record.kind {
                BOUND_SHEET => globals.sheet_offsets.extend(u32_at(record.data, 0)),
                SST => {
                    let mut strings = SharedStrings {
                        // Two counts come before the strings.
                        data: record.data.get(8..).unwrap_or_default(),
                        following: records.clone(),
                    };
                    globals.string_lengths = std::iter::from_fn(|| strings.skip_string()).collect();
                }
                EOF => break,
                _ => {}
            }
        }
        globals
    }
}

struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

#[derive(Clone)]
struct Records<'a>(&'a [u8]);

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let (kind, rest) = self.0.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let (data, rest) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
        self.0 = rest;
        Some(Record {
            kind: u16::from_le_bytes(*kind),
            data,
        })
    }
}

/// The table of shared strings, which runs on through `Continue` records.
struct SharedStrings<'a> {
    /// What is left of the current record.
    data: &'a [u8],
    following: Records<'a>,
}

impl SharedStrings<'_> {
    const IS_UTF16: u8 = 0x01;
    const HAS_PHONETICS: u8 = 0x04;
    const HAS_FORMATTING: u8 = 0x08;

    /// Returns the string's length in characters.
    fn skip_string(&mut self) -> Option<usize> {
        if self.data.is_empty() {
            self.next_record()?;
        }
        let length = u16::from_le_bytes(self.take()?).into();
        let [flags] = self.take()?;
        let mut trailer_bytes = 0;
        if flags & Self::HAS_FORMATTING != 0 {
            trailer_bytes += 4 * usize::from(u16::from_le_bytes(self.take()?));
        }
        if flags & Self::HAS_PHONETICS != 0 {
            trailer_bytes += u32::from_le_bytes(self.take()?) as usize;
        }
        self.skip_characters(length, flags)?;
        self.skip_bytes(trailer_bytes)?;
        Some(length)
    }

    /// Where characters run on into another record, a new byte of flags comes first.
    fn skip_characters(&mut self, mut count: usize, mut flags: u8) -> Option<()> {
        loop {
            let width = if flags & Self::IS_UTF16 != 0 { 2 } else { 1 };
            let here = count.min(self.data.len() / width);
            self.data = &self.data[here * width..];
            count -= here;
            if count == 0 {
                return Some(());
            }
            self.next_record()?;
            [flags] = self.take()?;
        }
    }

    fn skip_bytes(&mut self, mut count: usize) -> Option<()> {
        while count > self.data.len() {
            count -= self.data.len();
            self.next_record()?;
        }
        self.data = &self.data[count..];
        Some(())
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.data.split_first_chunk()?;
        self.data = rest;
        Some(*taken)
    }

    fn next_record(&mut self) -> Option<()> {
        let record = self.following.next()?;
        self.data = record.data;
        (record.kind == CONTINUE).then_some(())
    }
}

fn u32_at(data: &[u8], offset: usize) -> Option<usize> {
    let bytes = data.get(offset..)?.first_chunk()?;
    Some(u32::from_le_bytes(*bytes) as usize)
}

//! Tells the kinds of workbook apart.

use std::io::Cursor;

use crate::input::formats::archive::Archive;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xls,
    Xlsx,
    Xlsb,
    Ods,
}

/// A part that marks each zipped format. An `.xlsb` has the content types too, so it comes first.
const MARKS: [(&str, Format); 4] = [
    ("xl/workbook.bin", Format::Xlsb),
    ("[Content_Types].xml", Format::Xlsx),
    ("xl/workbook.xml", Format::Xlsx),
    ("content.xml", Format::Ods),
];

impl Format {
    /// By content, as exporters often give a file the wrong ending. `None` if it is no workbook.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Some(Self::Xls);
        }
        if !bytes.starts_with(b"PK") {
            return None;
        }
        let archive = Archive::new(Cursor::new(bytes)).ok()?;
        let (_, format) = MARKS
            .into_iter()
            .find(|(part, _)| archive.index_for_name(part).is_some())?;
        Some(format)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Xls => "xls",
            Self::Xlsx => "xlsx",
            Self::Xlsb => "xlsb",
            Self::Ods => "ods",
        }
    }
}

//! The text encodings that can be read, and their names.

use std::str::FromStr;

use encoding_rs::{MACINTOSH, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// One that browsers know.
    Web(&'static encoding_rs::Encoding),
    /// Excel's "CSV (MS-DOS)" in western Europe. Code page 437 has its accented letters in the same places.
    Cp850,
    Utf32 {
        big_endian: bool,
    },
}

const CP850_UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                                └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let label = label.trim().to_lowercase().replace('_', "-");
        let without_dashes = label.replace('-', "");
        Ok(match without_dashes.as_str() {
            "cp850" | "ibm850" | "850" | "cp437" | "ibm437" | "437" | "dos" => Self::Cp850,
            "macroman" => Self::Web(MACINTOSH),
            "ansi" => Self::Web(WINDOWS_1252),
            "utf8sig" | "utf8bom" => Self::Web(UTF_8),
            "utf16" | "utf16le" => Self::Web(UTF_16LE),
            "utf16be" => Self::Web(UTF_16BE),
            "cp932" => Self::Web(SHIFT_JIS),
            _ => {
                let windows = format!("windows-{}", without_dashes.trim_start_matches("windows"));
                [label, without_dashes, windows]
                    .iter()
                    .find_map(|label| {
                        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
                    })
                    .map(Self::Web)
                    .ok_or("use a name such as utf-8, utf-16le, windows-1252, macintosh or cp850")?
            }
        })
    }
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Self::Web(encoding) => encoding.name(),
            Self::Cp850 => "cp850",
            Self::Utf32 { .. } => "UTF-32",
        }
    }

    /// Bytes that mean nothing become U+FFFD, which fails the row that uses them.
    pub(super) fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            Self::Cp850 => {
                let page: Vec<char> = ('\0'..='\x7f').chain(CP850_UPPER_HALF.chars()).collect();
                bytes.iter().map(|byte| page[usize::from(*byte)]).collect()
            }
            Self::Utf32 { big_endian: true } => decode_utf32(bytes, u32::from_be_bytes),
            Self::Utf32 { big_endian: false } => decode_utf32(bytes, u32::from_le_bytes),
        }
    }
}

fn decode_utf32(bytes: &[u8], code_point: fn([u8; 4]) -> u32) -> String {
    let (units, cut_off_unit) = bytes.as_chunks::<4>();
    let mut text: String = units
        .iter()
        .map(|unit| char::from_u32(code_point(*unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    if !cut_off_unit.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text
}

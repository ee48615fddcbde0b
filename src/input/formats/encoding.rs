//! Bytes to text: by the byte-order mark, else `--encoding`, else UTF-8, else the likeliest code page.

use std::str::FromStr;

use anyhow::{Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// Excel's "CSV (MS-DOS)" in western Europe. Code page 437 has its accented letters in the same places.
    Cp850,
    Utf32 {
        big_endian: bool,
    },
}

const CP850_UPPER_HALF: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                                └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

/// How much of the non-ASCII text a guess rests on.
const SAMPLE_BYTES: usize = 16 * 1024;

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let label = label.trim().to_lowercase().replace('_', "-");
        let found = match label.replace('-', "").as_str() {
            "cp850" | "ibm850" | "850" | "cp437" | "ibm437" | "437" | "dos" => {
                return Ok(Self::Cp850);
            }
            "macroman" => Some(MACINTOSH),
            "ansi" => Some(WINDOWS_1252),
            "utf8sig" | "utf8bom" => Some(UTF_8),
            "utf16" | "utf16le" => Some(UTF_16LE),
            "utf16be" => Some(UTF_16BE),
            "cp932" => Some(encoding_rs::SHIFT_JIS),
            squeezed => [
                label.as_str(),
                squeezed,
                &format!("windows-{}", squeezed.trim_start_matches("windows")),
            ]
            .into_iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())),
        };
        found.map(Self::Web).ok_or_else(|| {
            "use a name such as utf-8, utf-16le, windows-1252, macintosh or cp850".into()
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
    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            Self::Cp850 => {
                let page: Vec<char> = (0..128u8)
                    .map(char::from)
                    .chain(CP850_UPPER_HALF.chars())
                    .collect();
                bytes.iter().map(|byte| page[usize::from(*byte)]).collect()
            }
            Self::Utf32 { big_endian } => {
                let number = if big_endian {
                    u32::from_be_bytes
                } else {
                    u32::from_le_bytes
                };
                let units = bytes
                    .chunks(4)
                    .map(|unit| char::from_u32(number(unit.try_into().ok()?)));
                units
                    .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
                    .collect()
            }
        }
    }
}

pub struct Decoded {
    pub text: String,
    pub encoding: String,
    /// The file does not say what its encoding is, and it is not UTF-8.
    pub guessed: bool,
}

/// A byte-order mark outranks `asked`, so that the UTF-8 files in `failed/` import with the same flags.
pub fn decode(mut bytes: Vec<u8>, asked: Option<Encoding>) -> Result<Decoded> {
    let marked = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => Some((Encoding::Utf32 { big_endian: false }, 4)),
        [0, 0, 0xfe, 0xff, ..] => Some((Encoding::Utf32 { big_endian: true }, 4)),
        _ => encoding_rs::Encoding::for_bom(&bytes)
            .map(|(encoding, length)| (Encoding::Web(encoding), length)),
    };
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let known = marked
        .map(|(encoding, _)| encoding)
        .or(asked)
        .or_else(|| unmarked_utf16(&bytes));
    let certain = |text, encoding: Encoding| Decoded {
        text,
        encoding: encoding.name().into(),
        guessed: false,
    };
    let utf8 = Encoding::Web(UTF_8);
    let mut decoded = match known {
        Some(encoding) if encoding != utf8 => certain(encoding.decode(&bytes), encoding),
        _ => match String::from_utf8(bytes) {
            Ok(text) => certain(text, utf8),
            Err(error) if known.is_some() || is_cut_utf8(&error) => {
                certain(utf8.decode(error.as_bytes()), utf8)
            }
            Err(error) => guess(error.as_bytes()),
        },
    };
    // DOS programs end a file with Ctrl-Z.
    decoded
        .text
        .truncate(decoded.text.trim_end_matches(['\u{1a}', '\0']).len());
    let controls = decoded
        .text
        .bytes()
        .take(2048)
        .filter(|byte| *byte < 9)
        .count();
    ensure!(
        controls < 8 || controls * 50 < decoded.text.len().min(2048),
        "it is neither text nor a workbook; save it as CSV or .xlsx, or name its encoding with --encoding"
    );
    Ok(decoded)
}

/// UTF-8 that stops inside its last character, rather than a code page whose only accent comes last.
fn is_cut_utf8(error: &std::string::FromUtf8Error) -> bool {
    error.utf8_error().error_len().is_none()
        && !error.as_bytes()[..error.utf8_error().valid_up_to()].is_ascii()
}

/// A header is mostly ASCII, which in UTF-16 makes every second byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<Encoding> {
    let pairs = bytes.chunks_exact(2).take(64);
    let zero_at = |side: usize| {
        pairs
            .clone()
            .filter(|pair| pair[side] == 0 && pair[1 - side] != 0)
            .count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(side, _)| zero_at(*side) * 2 > pairs.len())
        .map(|(_, encoding)| Encoding::Web(encoding))
}

fn guess(bytes: &[u8]) -> Decoded {
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\r' | b'\n'));
    let (mut sample, mut utf8_lines, mut other_lines) = (Vec::new(), 0, 0);
    for line in lines().filter(|line| !line.is_ascii()) {
        if str::from_utf8(line).is_ok() {
            utf8_lines += 1;
        } else {
            other_lines += 1;
            sample.extend(line.iter().take(SAMPLE_BYTES.saturating_sub(sample.len())));
        }
    }
    let encoding = likeliest(&sample);
    // Rows pasted together from two sources. A code page is valid UTF-8 only by rare accident.
    if utf8_lines * 10 >= other_lines {
        let text = lines()
            .map(|line| str::from_utf8(line).map_or_else(|_| encoding.decode(line), str::to_owned));
        return Decoded {
            text: text.collect(),
            encoding: format!("UTF-8 mixed with {}", encoding.name()),
            guessed: true,
        };
    }
    Decoded {
        text: encoding.decode(bytes),
        encoding: encoding.name().into(),
        guessed: true,
    }
}

/// chardetng knows neither the Mac nor the DOS code page, so its answer competes with those.
fn likeliest(sample: &[u8]) -> Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let detected = Encoding::Web(detector.guess(None, Utf8Detection::Deny));
    // chardetng needs more than a few names to recognise Japanese, but kana give it away.
    let japanese = Encoding::Web(encoding_rs::SHIFT_JIS);
    let has_kana = japanese
        .decode(sample)
        .contains(|c| matches!(c, 'ぁ'..='ヶ'));
    let western = Encoding::Web(WINDOWS_1252);
    let score = |encoding: &Encoding| plausibility(&encoding.decode(sample));
    // Of equals the last wins: on a few names, chardetng can take western accents for another alphabet.
    [Encoding::Cp850, detected, Encoding::Web(MACINTOSH), western]
        .into_iter()
        .chain(has_kana.then_some(japanese))
        .max_by_key(score)
        .unwrap_or(western)
}

/// How much the non-ASCII characters look like parts of words.
fn plausibility(text: &str) -> i64 {
    let chars: Vec<char> = "  "
        .chars()
        .chain(text.chars())
        .chain("  ".chars())
        .collect();
    let score = |around: &[char]| {
        let &[earlier, before, c, after, later] = around else {
            return 0;
        };
        let in_word = before.is_alphabetic() || after.is_alphabetic();
        match c {
            _ if c.is_ascii() => 0,
            _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => -10,
            '\u{a0}' if !(before.is_lowercase() && after.is_lowercase()) => 2,
            '’' if !earlier.is_alphabetic()
                || after.is_uppercase()
                || after == 's' && !later.is_alphabetic() =>
            {
                3
            }
            '–' | '—' | '“' | '”' | '«' | '»' | '°' | '€'
                if !(before.is_alphabetic() && after.is_alphabetic()) =>
            {
                1
            }
            '\u{2500}'..='\u{25ff}' => -5,
            _ if !c.is_alphabetic() || "ƒˆªºµ".contains(c) => -i64::from(in_word) * 2,
            _ if c.is_uppercase() && before.is_lowercase() => -3,
            _ if c > '\u{24f}' && (before.is_ascii_alphabetic() || after.is_ascii_alphabetic()) => {
                -3
            }
            // One such character takes two bytes, which another code page would score twice.
            '\u{2e80}'..='\u{d7af}' => 7,
            _ if c > '\u{24f}' => 3,
            _ if !in_word || !before.is_ascii() && !after.is_ascii() => 0,
            _ if c.is_lowercase() && after.is_uppercase() => -2,
            _ if c.is_uppercase() && before.is_uppercase() && after.is_lowercase() => -1,
            'ä' | 'ö' | 'ü' if "aeiou".contains(before) || !before.is_alphabetic() => 1,
            // Where the western page puts these, others have č, ć, ř, ń, ő, ă, ğ and ş.
            'è' if "aeiou".contains(after) || "aeo".contains(before) || !after.is_alphabetic() => {
                2
            }
            'ø' | 'æ' if "aeiou".contains(before) || !after.is_ascii_alphabetic() => 2,
            'ñ' | 'õ' | 'ã' if !"aeiouéí".contains(after) => 2,
            'È' | 'ð' | 'þ' | 'Þ' | 'ý' | 'Ý' => 2,
            'š' | 'ž' | 'Ÿ' | 'Ž' | 'ì' | 'ò' | 'ù' | 'û' | 'ÿ' => 2,
            _ => 3,
        }
    };
    chars.windows(5).map(score).sum()
}

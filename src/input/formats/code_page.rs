//! Guesses the code page of text that is not UTF-8, by which one makes it look most like names.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, SHIFT_JIS, WINDOWS_1252};

use super::encoding::Encoding;

/// The last character of the Latin alphabets.
const LAST_LATIN: char = '\u{24f}';

/// chardetng knows neither the Mac nor the DOS code page, so its answer competes with those.
pub fn likeliest(sample: &[u8]) -> Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let detected = Encoding::Web(detector.guess(None, Utf8Detection::Deny));
    let western = Encoding::Web(WINDOWS_1252);
    // Of equals the last wins: on a few names, chardetng can take western accents for another alphabet.
    let mut candidates = vec![Encoding::Cp850, detected, Encoding::Web(MACINTOSH), western];
    // chardetng needs more than a few names to recognise Japanese, but kana give it away.
    let japanese = Encoding::Web(SHIFT_JIS);
    if japanese
        .decode(sample)
        .contains(|c| matches!(c, 'ぁ'..='ヶ'))
    {
        candidates.push(japanese);
    }
    candidates
        .into_iter()
        .max_by_key(|encoding| plausibility(&encoding.decode(sample)))
        .unwrap_or(western)
}

/// How much the non-ASCII characters look like parts of words.
fn plausibility(text: &str) -> i64 {
    let chars: Vec<char> = format!("  {text}  ").chars().collect();
    let mut total = 0;
    for window in chars.windows(5) {
        if let [two_before, before, c, after, two_after] = *window {
            let around = Neighbours {
                two_before,
                before,
                after,
                two_after,
            };
            total += character_score(c, around);
        }
    }
    total
}

#[derive(Clone, Copy)]
struct Neighbours {
    two_before: char,
    before: char,
    after: char,
    two_after: char,
}

impl Neighbours {
    fn touch_a_letter(self) -> bool {
        self.before.is_alphabetic() || self.after.is_alphabetic()
    }

    /// As in `d’Arc`, `Dell’Acqua` or `Children’s`.
    fn suit_an_apostrophe(self) -> bool {
        let is_elision = !self.two_before.is_alphabetic() || self.after.is_uppercase();
        let is_possessive = self.after == 's' && !self.two_after.is_alphabetic();
        is_elision || is_possessive
    }
}

/// From 3 for a likely letter (7 for one of two bytes) down to -10 for what no text holds.
fn character_score(c: char, around: Neighbours) -> i64 {
    if c.is_ascii() {
        0
    } else if c.is_control() || c == char::REPLACEMENT_CHARACTER {
        -10
    } else if !c.is_alphabetic() || "ƒˆªºµ".contains(c) {
        symbol_score(c, around)
    } else if c.is_uppercase() && around.before.is_lowercase() {
        -3
    } else if c > LAST_LATIN {
        other_alphabet_score(c, around)
    } else {
        latin_score(c, around)
    }
}

fn symbol_score(c: char, around: Neighbours) -> i64 {
    let Neighbours { before, after, .. } = around;
    let is_inside_word = before.is_alphabetic() && after.is_alphabetic();
    let is_between_small_letters = before.is_lowercase() && after.is_lowercase();
    match c {
        '\u{a0}' if !is_between_small_letters => 2,
        '’' if around.suit_an_apostrophe() => 3,
        '–' | '—' | '“' | '”' | '«' | '»' | '°' | '€' if !is_inside_word => 1,
        // The lines and blocks that DOS draws boxes with.
        '\u{2500}'..='\u{25ff}' => -5,
        _ if around.touch_a_letter() => -2,
        _ => 0,
    }
}

fn other_alphabet_score(c: char, around: Neighbours) -> i64 {
    if around.before.is_ascii_alphabetic() || around.after.is_ascii_alphabetic() {
        return -3;
    }
    // An East Asian character takes two bytes, which another code page would score twice.
    if matches!(c, '\u{2e80}'..='\u{d7af}') {
        7
    } else {
        3
    }
}

fn latin_score(c: char, around: Neighbours) -> i64 {
    let Neighbours { before, after, .. } = around;
    let is_among_accents = !before.is_ascii() && !after.is_ascii();
    if !around.touch_a_letter() || is_among_accents {
        return 0;
    }
    if c.is_lowercase() && after.is_uppercase() {
        return -2;
    }
    if c.is_uppercase() && before.is_uppercase() && after.is_lowercase() {
        return -1;
    }
    match c {
        'ä' | 'ö' | 'ü' if is_vowel(before) || !before.is_alphabetic() => 1,
        // Where the western page puts these, others have č, ć, ř, ń, ő, ă, ğ and ş.
        'è' if is_vowel(after) || "aeo".contains(before) || !after.is_alphabetic() => 2,
        'ø' | 'æ' if is_vowel(before) || !after.is_ascii_alphabetic() => 2,
        'ñ' | 'õ' | 'ã' if !"aeiouéí".contains(after) => 2,
        'È' | 'ð' | 'þ' | 'Þ' | 'ý' | 'Ý' => 2,
        // Rare in western names, and where the Mac and DOS pages have common letters.
        'š' | 'ž' | 'Ÿ' | 'Ž' | 'ì' | 'ò' | 'ù' | 'û' | 'ÿ' => 2,
        _ => 3,
    }
}

fn is_vowel(c: char) -> bool {
    "aeiou".contains(c)
}

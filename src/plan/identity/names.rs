//! When two names may be one person's.

use std::{collections::HashMap, sync::LazyLock};

use unicode_normalization::UnicodeNormalization;

use crate::model::{Field, Values};

/// Each name in `short_names.txt`, with the others that share a line with it.
static OTHER_FORMS: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut forms: HashMap<&str, Vec<&str>> = HashMap::new();
    for line in include_str!("short_names.txt").lines() {
        if line.starts_with('#') {
            continue;
        }
        for name in line.split_whitespace() {
            let others = line.split_whitespace().filter(|other| *other != name);
            forms.entry(name).or_default().extend(others);
        }
    }
    forms
});

/// Words that unrelated surnames share.
const PARTICLES: [&str; 21] = [
    "al", "bin", "da", "de", "del", "den", "der", "di", "do", "dos", "el", "ii", "iii", "jr", "la",
    "le", "sr", "st", "van", "von", "y",
];

/// How two first names compare, the least alike first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FirstNames {
    Conflict,
    /// One of them is missing.
    Unknown,
    /// `J` and `Jane`.
    Initial,
    /// `Ann` and `Mary Ann`.
    GoesByMiddleName,
    /// `Bob` and `Robert`.
    ShortForm,
    /// `Mary` and `Mary Ann`.
    AddsMiddleName,
    /// But for case, accents, spaces and punctuation.
    Same,
}

/// How two surnames compare, the least alike first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Surnames {
    Differ,
    /// One of them is missing.
    Unknown,
    /// `García` and `García López`.
    Overlap,
    Same,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Likeness {
    pub first: FirstNames,
    pub last: Surnames,
    /// One of the two has the first name and the surname the wrong way round.
    pub is_swapped: bool,
}

impl Likeness {
    pub fn is_exact(self) -> bool {
        self.first == FirstNames::Same && self.last == Surnames::Same && !self.is_swapped
    }

    pub fn agrees(self) -> bool {
        self.first_names_agree() && self.last >= Surnames::Overlap
    }

    pub fn first_names_agree(self) -> bool {
        self.first >= FirstNames::Initial
    }

    pub fn first_names_conflict(self) -> bool {
        self.first == FirstNames::Conflict
    }

    /// More than one name is changed. A short form counts beside a new surname, since Sam Wu is not
    /// Samuel Patel.
    pub fn both_differ(self) -> bool {
        let keeps_first_name =
            self.first >= FirstNames::AddsMiddleName || self.first == FirstNames::Unknown;
        match self.last {
            Surnames::Differ => !keeps_first_name,
            Surnames::Overlap => self.first_names_conflict(),
            Surnames::Same | Surnames::Unknown => false,
        }
    }
}

/// A first name or a surname as words of lower-case ASCII.
#[derive(Clone, Debug)]
struct Spelling {
    words: Vec<String>,
    joined: String,
}

impl Spelling {
    fn of(text: &str) -> Self {
        let ascii = any_ascii::any_ascii(text)
            .to_lowercase()
            .replace(['\'', '`'], "");
        let words: Vec<String> = ascii
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_owned)
            .collect();
        Self {
            joined: words.concat(),
            words,
        }
    }

    fn family_words(&self) -> impl Iterator<Item = &str> {
        self.words
            .iter()
            .map(String::as_str)
            .filter(|word| !PARTICLES.contains(word))
    }

    fn is_part_of(&self, other: &Self) -> bool {
        self.family_words().next().is_some()
            && self
                .family_words()
                .all(|word| other.words.iter().any(|held| held == word))
    }
}

/// One half of a name in each way that it is written without accents: `Muller` and `Mueller`.
#[derive(Clone, Debug)]
struct Part {
    spellings: Vec<Spelling>,
    /// The name as written, if it has Chinese characters: many different ones are read alike.
    characters: Option<Spelling>,
}

impl Part {
    fn of(text: &str) -> Self {
        let mut spellings = vec![Spelling::of(text)];
        if !text.is_ascii() {
            let mut expanded: String = text.to_lowercase().nfc().collect();
            for (letter, pair) in [
                ("ä", "ae"),
                ("ö", "oe"),
                ("ü", "ue"),
                ("ø", "oe"),
                ("å", "aa"),
            ] {
                expanded = expanded.replace(letter, pair);
            }
            spellings.push(Spelling::of(&expanded));
        }
        spellings.retain(|spelling| !spelling.words.is_empty());
        spellings.dedup_by(|a, b| a.joined == b.joined);
        let characters = text.contains(is_han).then(|| {
            let joined: String = text.nfkc().filter(|c| c.is_alphanumeric()).collect();
            Spelling {
                words: vec![joined.clone()],
                joined,
            }
        });
        Self {
            spellings,
            characters,
        }
    }

    fn plain(&self) -> &str {
        self.spellings
            .first()
            .map_or("", |spelling| &spelling.joined)
    }

    /// How alike the closest two spellings are; `None` if either name is missing.
    fn closest<T: Ord>(&self, other: &Self, compare: fn(&Spelling, &Spelling) -> T) -> Option<T> {
        if let (Some(ours), Some(theirs)) = (&self.characters, &other.characters) {
            return Some(compare(ours, theirs));
        }
        self.spellings
            .iter()
            .flat_map(|ours| {
                other
                    .spellings
                    .iter()
                    .map(move |theirs| compare(ours, theirs))
            })
            .max()
    }

    /// Each spelling whole, and word by word.
    fn keys(&self) -> Vec<&str> {
        let mut keys = Vec::new();
        for spelling in &self.spellings {
            keys.push(spelling.joined.as_str());
            keys.extend(spelling.words.iter().map(String::as_str));
        }
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}

fn is_han(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// Compares two first names and two surnames.
fn compare_parts(first_names: [&Part; 2], surnames: [&Part; 2]) -> Likeness {
    let first = first_names[0].closest(first_names[1], compare_first_names);
    let last = surnames[0].closest(surnames[1], compare_surnames);
    Likeness {
        first: first.unwrap_or(FirstNames::Unknown),
        last: last.unwrap_or(Surnames::Unknown),
        is_swapped: false,
    }
}

/// The first name and the surname of a row or an account.
#[derive(Clone, Debug)]
pub struct Name {
    first: Part,
    last: Part,
}

impl Name {
    pub fn new(first: &str, last: &str) -> Self {
        Self {
            first: Part::of(first),
            last: Part::of(last),
        }
    }

    pub fn of(values: &Values) -> Self {
        Self::new(
            values.text(&Field::FirstName),
            values.text(&Field::LastName),
        )
    }

    /// The first name as lower-case letters and digits; empty if it is missing.
    pub fn first(&self) -> &str {
        self.first.plain()
    }

    /// The surname as lower-case letters and digits; empty if it is missing.
    pub fn last(&self) -> &str {
        self.last.plain()
    }

    pub fn is_whole(&self) -> bool {
        !self.first().is_empty() && !self.last().is_empty()
    }

    pub fn swapped(&self) -> Self {
        Self {
            first: self.last.clone(),
            last: self.first.clone(),
        }
    }

    pub fn compare(&self, other: &Self) -> Likeness {
        let straight = compare_parts([&self.first, &other.first], [&self.last, &other.last]);
        if straight.agrees() {
            return straight;
        }
        // Either of the two may be the one that is the wrong way round.
        let mut crossed = compare_parts([&self.last, &other.first], [&self.first, &other.last]);
        if !crossed.agrees() {
            crossed = compare_parts([&self.first, &other.last], [&self.last, &other.first]);
        }
        if crossed.first >= FirstNames::ShortForm && crossed.agrees() {
            Likeness {
                is_swapped: true,
                ..crossed
            }
        } else {
            straight
        }
    }

    pub fn shares_surname(&self, other: &Self) -> bool {
        self.last.closest(&other.last, compare_surnames) >= Some(Surnames::Overlap)
    }

    /// Words of which two surnames that are the same or overlap have at least one in common.
    pub fn surname_keys(&self) -> Vec<&str> {
        let mut keys = self.last.keys();
        keys.retain(|key| *key == self.last() || !PARTICLES.contains(key));
        keys
    }

    pub fn first_name_keys(&self) -> Vec<&str> {
        self.first.keys()
    }

    /// Words of which every first name that agrees with this one has one among its
    /// [`Self::first_name_keys`]. `None` for an initial, which agrees with too many to list.
    pub fn agreeing_first_name_keys(&self) -> Option<Vec<&str>> {
        let mut keys = self.first.keys();
        for spelling in &self.first.spellings {
            let word = spelling.words.first()?;
            if word.len() == 1 {
                return None;
            }
            keys.push(&word[..1]);
            keys.extend(other_forms(word));
        }
        Some(keys)
    }
}

/// Compares the names of a row and an account.
pub fn likeness(row: &Values, account: &Values) -> Likeness {
    // Nearly every row of a nightly run has its account's names to the letter.
    let is_copy = [Field::FirstName, Field::LastName]
        .iter()
        .all(|field| !row.text(field).is_empty() && row.text(field) == account.text(field));
    if is_copy {
        return Likeness {
            first: FirstNames::Same,
            last: Surnames::Same,
            is_swapped: false,
        };
    }
    Name::of(row).compare(&Name::of(account))
}

/// How many of the names that the row gives are not the account's.
pub fn differing_names(row: &Values, account: &Values) -> usize {
    let likeness = likeness(row, account);
    let first = row.get(&Field::FirstName).is_some() && likeness.first != FirstNames::Same;
    let last = row.get(&Field::LastName).is_some() && likeness.last != Surnames::Same;
    usize::from(first) + usize::from(last)
}

fn other_forms(word: &str) -> &'static [&'static str] {
    OTHER_FORMS.get(word).map_or(&[], Vec::as_slice)
}

fn is_initial_of(initial: &str, word: &str) -> bool {
    initial.len() == 1 && word.starts_with(initial)
}

fn compare_words(a: &str, b: &str) -> FirstNames {
    if a == b {
        FirstNames::Same
    } else if other_forms(a).contains(&b) {
        FirstNames::ShortForm
    } else if is_initial_of(a, b) || is_initial_of(b, a) {
        FirstNames::Initial
    } else {
        FirstNames::Conflict
    }
}

fn compare_first_names(a: &Spelling, b: &Spelling) -> FirstNames {
    if a.joined == b.joined {
        return FirstNames::Same;
    }
    let (fewer, more) = if a.words.len() <= b.words.len() {
        (&a.words, &b.words)
    } else {
        (&b.words, &a.words)
    };
    let (Some((first, middle)), Some((other_first, other_middle))) =
        (fewer.split_first(), more.split_first())
    else {
        return FirstNames::Unknown;
    };
    // Mary Ann and Mary Jane are two people.
    let middle_names_agree = middle.iter().all(|word| {
        other_middle
            .iter()
            .any(|other| compare_words(word, other) != FirstNames::Conflict)
    });
    let leading = compare_words(first, other_first);
    if leading != FirstNames::Conflict && middle_names_agree {
        leading.min(FirstNames::AddsMiddleName)
    } else if middle.is_empty() && first.len() > 1 && other_middle.contains(first) {
        FirstNames::GoesByMiddleName
    } else {
        FirstNames::Conflict
    }
}

fn compare_surnames(a: &Spelling, b: &Spelling) -> Surnames {
    if a.joined == b.joined {
        Surnames::Same
    } else if a.is_part_of(b) || b.is_part_of(a) {
        Surnames::Overlap
    } else {
        Surnames::Differ
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each name is written `first/last`. The order of the two must not matter.
    fn compare(a: &str, b: &str) -> Likeness {
        let [a, b] = [a, b].map(|name| {
            let (first, last) = name.split_once('/').unwrap();
            Name::new(first, last)
        });
        assert_eq!(a.compare(&b), b.compare(&a), "{a:?} {b:?}");
        a.compare(&b)
    }

    #[test]
    fn first_names_agree_only_in_the_listed_ways() {
        use FirstNames::*;
        for (a, b, expected) in [
            ("ZOË", "zoe", Same),
            ("Jürgen", "Juergen", Same),
            ("Ju\u{308}rgen", "Juergen", Same),
            ("Mary-Ann", "Maryann", Same),
            ("Mary", "Mary Ann", AddsMiddleName),
            ("Mary A.", "Mary Ann", AddsMiddleName),
            ("Ann", "Mary Ann", GoesByMiddleName),
            ("Bob", "Robert", ShortForm),
            ("Bob", "Robert James", ShortForm),
            ("Kate", "Katie", ShortForm),
            ("Sam", "Samantha", ShortForm),
            ("J.", "Jane", Initial),
            ("", "Jane", Unknown),
            ("-", "Jane", Unknown),
            ("Samuel", "Samantha", Conflict),
            ("Jack", "Jane", Conflict),
            ("Daniel", "Danielle", Conflict),
            ("Jean-Paul", "Jean-Pierre", Conflict),
            ("Jane", "Mary J", Conflict),
            ("Michael", "Michal", Conflict),
            ("伟", "Wei", Same),
            ("伟", "薇", Conflict),
        ] {
            let likeness = compare(&format!("{a}/Ray"), &format!("{b}/Ray"));
            assert_eq!(likeness.first, expected, "{a} and {b}");
        }
    }

    #[test]
    fn surnames_overlap_by_whole_words_that_are_no_particles() {
        use Surnames::*;
        for (a, b, expected) in [
            ("O'Brien", "OBrien", Same),
            ("Müller", "Mueller", Same),
            ("García", "Garcia López", Overlap),
            ("Smith", "Jones-Smith", Overlap),
            ("van Berg", "Berg", Overlap),
            ("van Berg", "van Dam", Differ),
            ("Le", "Le Roux", Differ),
            ("García Ruiz", "García López", Differ),
            ("Smith", "Smithson", Differ),
        ] {
            let likeness = compare(&format!("Ana/{a}"), &format!("Ana/{b}"));
            assert_eq!(likeness.last, expected, "{a} and {b}");
        }
    }

    #[test]
    fn names_agree_when_both_are_swapped() {
        assert!(compare("Wei/Zhang", "Zhang/Wei").agrees());
        assert!(compare("Ray/Bob", "Robert/Ray").agrees());
        assert!(compare("James/Patel", "Oliver/James").both_differ());
    }

    #[test]
    fn a_short_form_does_not_excuse_a_new_surname() {
        assert!(compare("Sam/Wu", "Samuel/Patel").both_differ());
        assert!(!compare("Sam/Wu", "Sam/Patel").both_differ());
        assert!(!compare("Sam/Wu", "Samuel/Wu-Patel").both_differ());
    }

    #[test]
    fn the_table_is_in_the_form_that_names_are_looked_up_in() {
        assert!(OTHER_FORMS.len() > 500);
        for name in OTHER_FORMS.keys() {
            assert_eq!(Spelling::of(name).words, [*name]);
        }
    }
}

//! Seeded, so that a failure can be repeated.

use encoding_rs::{MACINTOSH, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use fastrand::Rng;

use super::*;
use crate::model::{Field, cell::protect};

const NAMES: [&str; 12] = [
    "José",
    "Müller",
    "François",
    "Núñez",
    "Élodie",
    "García",
    "Søren",
    "Zoë",
    "Jörg",
    "Groß",
    "O’Neil",
    "Hélène",
];

fn names(input: &Input, field: &Field) -> Vec<String> {
    let users = input.desired.rows.iter().map(Row::user);
    users
        .map(|user| user.map_or("", |user| user.values.text(field)).to_owned())
        .collect()
}

fn encode(text: &str, rng: &mut Rng) -> Vec<u8> {
    let marked = if rng.bool() {
        format!("\u{feff}{text}")
    } else {
        text.to_owned()
    };
    match rng.u8(..3) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

/// Text made of the pieces that a CSV writer must quote or protect.
fn awkward_value(rng: &mut Rng) -> String {
    let pieces = [
        "a", "Zoë", "王", ",", ";", "|", "\t", "\"\"", " ", "'", "=", "\\", "x\ny", "<clear>",
    ];
    let mut value = String::new();
    for _ in 0..rng.usize(..5) {
        value += pieces[rng.usize(..pieces.len())];
    }
    value.trim().to_owned()
}

/// A file of these home addresses, with any separator, line end and style of quoting.
fn in_any_dialect(addresses: &[String], rng: &mut Rng) -> String {
    let line_ends = [
        csv::Terminator::CRLF,
        csv::Terminator::Any(b'\n'),
        csv::Terminator::Any(b'\r'),
    ];
    let mut writer = csv::WriterBuilder::new()
        .delimiter(formats::delimited::SEPARATORS[rng.usize(..4)])
        .terminator(line_ends[rng.usize(..3)])
        .quote_style(if rng.bool() {
            csv::QuoteStyle::Always
        } else {
            csv::QuoteStyle::Necessary
        })
        .from_writer(Vec::new());
    writer
        .write_record(["Email", "Home address", "Note"])
        .unwrap();
    for address in addresses {
        writer
            .write_record(["a@example.com", &protect(address), "n"])
            .unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

#[test]
fn any_dialect_gives_the_same_values() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let values: Vec<String> = (0..rng.usize(1..6)).map(|_| awkward_value(rng)).collect();
        let text = in_any_dialect(&values, rng);
        let input = read_text(encode(&text, rng));
        assert_eq!(
            names(&input, &Field::HomeAddress),
            values,
            "seed {seed}: {:?}",
            faults(&input)
        );
        assert_eq!(
            names(
                &read_again(&input, &Options::default()),
                &Field::HomeAddress
            ),
            values,
            "seed {seed}"
        );
    }
}

#[test]
fn windows_and_mac_code_pages_are_told_apart() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut wanted = vec!["Ann"; rng.usize(..20)];
        wanted.extend(rng.choose_multiple(NAMES, 2));
        let text = format!(
            "email,last_name{}",
            wanted
                .iter()
                .map(|name| format!("\na,{name}"))
                .collect::<String>()
        );
        let page = if rng.bool() { WINDOWS_1252 } else { MACINTOSH };
        assert_eq!(
            names(&read_text(page.encode(&text).0), &Field::LastName),
            wanted,
            "seed {seed}: {}",
            page.name()
        );
    }
}

#[test]
fn other_code_pages_are_guessed_and_the_flag_overrides() {
    for (page, name) in [
        (WINDOWS_1250, "Dvořák Łukasz Wałęsa"),
        (WINDOWS_1251, "Юлия Смирнова"),
        (encoding_rs::SHIFT_JIS, "山田 はなこ"),
    ] {
        let input = read_text(page.encode(&format!("email,last_name\na,{name}\n")).0);
        assert_eq!(names(&input, &Field::LastName), [name]);
        assert!(input.warnings[0].contains("--encoding"));
    }
    assert_eq!(
        names(
            &read_text(b"email,last_name\na,M\x81ller Jos\x82\n"),
            &Field::LastName
        ),
        ["Müller José"]
    );
    let mac = Options {
        encoding: Some("mac".parse().unwrap()),
        ..Options::default()
    };
    assert_eq!(
        names(
            &read_with(b"email,last_name\na,Lu\x92s\n", &mac).unwrap(),
            &Field::LastName
        ),
        ["Luís"]
    );
}

#[test]
fn no_damage_to_a_file_panics() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/layouts");
    let mut paths: Vec<PathBuf> = fs::read_dir(&folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.push(folder.join("oneroster-1.1/users.csv"));
    paths.sort();
    let samples: Vec<Vec<u8>> = paths
        .iter()
        .filter_map(|path| fs::read(path).ok())
        .collect();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut bytes = samples[rng.usize(..samples.len())].clone();
        bytes.truncate(rng.usize(1..bytes.len() * 2));
        for _ in 0..rng.usize(..12) {
            let at = rng.usize(..bytes.len());
            bytes[at] = if rng.bool() {
                rng.u8(..)
            } else {
                b"\",\r\n<>@"[rng.usize(..7)]
            };
        }
        if let Ok(input) = read_with(
            &bytes,
            &templates(Some("{first_name:2}{last_name:-2}"), &[]),
        ) {
            printed(&input);
            input.failed_files(&(0..input.desired.rows.len()).collect::<Vec<_>>());
        }
    }
}

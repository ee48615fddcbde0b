//! What a reader sees, as snapshots. `INSTA_UPDATE=always cargo test --lib output` rewrites them.

mod examples;
mod links;
mod report;
mod results;
mod slips;
mod terminal;

use std::{fs, io, path::Path};

use regex_lite::Regex;

/// Markup, a formula, and characters that drive a terminal or reorder text.
const HOSTILE: &str = "=\"></script><img src=x onerror=alert(1)>\u{1b}[2J\r\u{202e}";

/// What `write` puts in the file that it is given.
fn written(write: impl FnOnce(&Path) -> io::Result<()>) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    write(&path).unwrap();
    fs::read_to_string(path).unwrap()
}

/// A page without its style sheet, its script and their checksums.
fn without_assets(mut page: String) -> String {
    for (asset, stand_in) in [
        ("(?s)<style>.*</style>", "[style]"),
        (r#"(?s)<script type="module">.*</script>"#, "[script]"),
        ("sha256-[^']+", "[checksum]"),
    ] {
        let asset = Regex::new(asset).unwrap();
        page = asset.replace_all(&page, stand_in).into_owned();
    }
    page
}
